#include "table/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Words that may follow a name and add nothing to it. */
static const char FILLERS[] = "(f)|(t)|angle|coordinate|coord|position|component|value|number|J2000|ICRS";

bool lb_next_quantity(const char **list, char name[LB_NAME_SIZE]) {
    if (!*list || !**list)
        return false;

    const size_t size = strcspn(*list, " ");
    snprintf(name, LB_NAME_SIZE, "%.*s", (int)size, *list);
    *list += size + ((*list)[size] != 0);
    return true;
}

lb_table_quantity lb_quantity_named(const char *name) {
    const size_t size = strlen(name);
    for (const lb_table_quantity *q = lb_table_quantities; q < lb_table_quantities + lb_table_quantity_count;
         q++)
        if (!strncmp(q->names, name, size) && strchr("|", q->names[size]))
            return *q;
    return (lb_table_quantity){name, "", 0};
}

double lb_unit_factor(const char *unit, const char *quantity) {
    lb_physical_unit given;
    lb_physical_unit wanted;
    (void)lb_unit_parse(lb_quantity_named(quantity).unit, false, &wanted);
    if (!lb_unit_parse(unit, wanted.power[LB_OF_ANGLE] == 1, &given))
        return NAN;
    if (lb_unit_is_number(&given))
        return given.size;
    return lb_units_alike(&given, &wanted) ? given.size / wanted.size : NAN;
}

static const char *after_word(const char *text, const char *word) {
    return strncasecmp(text, word, strlen(word)) ? text : text + strlen(word);
}

/* What follows a spelling of `size` letters at the start of the name, or NULL. Only a spelling that is itself
 * a product, as h2Omega is, may be written with * and ^. */
static const char *after_spelling(const char *name, const char *spelling, size_t size) {
    const char *marks = memchr(spelling, '2', size) ? " _-.:$\\'`{}()[]*^" : " _-.:$\\'`{}()[]";
    int open = 0;
    for (const char *letter = spelling; letter < spelling + size; letter++) {
        if (strchr(" _:", *letter))
            continue;
        while (*name && *name != *letter && strchr(marks, *name)) {
            open += (strchr("([", *name) != NULL) - (strchr(")]", *name) != NULL);
            name = *name == '\\' ? after_word(after_word(name + 1, "rm "), "mathrm") : name + 1;
        }
        if (tolower((unsigned char)*name++) != tolower((unsigned char)*letter))
            return NULL;
    }

    name += strspn(name, "$`}");
    return name + (open > 0 && *name && strchr(")]", *name));
}

/* After the longest of the spellings that ends where a word does. The name itself, if none does. */
static const char *after_any(const char *name, const char *spellings) {
    const char *longest = name;
    for (size_t size; *spellings; spellings += size + (spellings[size] != 0)) {
        size = strcspn(spellings, "|");
        const char *rest = after_spelling(name, spellings, size);
        if (rest && rest > longest && !isalnum((unsigned char)*rest))
            longest = rest;
    }
    return longest;
}

static const char *after_logarithm(const char *name, double *base) {
    static const char *const words[] = {"log10", "log_10", "log_{10}", "lg", "ln", "log_e", "log2", "log"};
    static const double bases[] = {10, 10, 10, 10, M_E, M_E, 2, 10};
    for (size_t i = 0; i < LB_COUNT(words); i++)
        if (after_word(name, words[i]) != name && strcasecmp(name, "lng") != 0) {
            *base = bases[i];
            return after_word(after_word(name, words[i]), " of ");
        }
    return name;
}

/* Sets the unit from what follows a name, and returns the worst rank that this leaves it. In brackets, or
 * after "in", any text is a unit. Otherwise it is one only if it suits the quantity: ra_deg, but not P_err.
 */
static int take_unit(const char *rest, const char *quantity, lb_claim *claim) {
    const bool joined = isalnum((unsigned char)*rest);
    rest += strspn(rest, " _,:.*$");
    const char *closing = strchr(rest, ')');
    const bool closes_logarithm = closing && !closing[1] && !strchr(rest, '(');
    snprintf(claim->unit, LB_NAME_SIZE, "%.*s", (int)strlen(rest) - closes_logarithm, rest);
    if (!*claim->unit)
        return LB_SAME_NAME;

    /* f/Hz is in hertz, and strain/sqrt(Hz) per root hertz. */
    const bool any_scale = lb_quantity_named(quantity).traits & LB_ANY_SCALE;
    if (*rest == '/' && (any_scale || !isnan(lb_unit_factor(claim->unit + 1, quantity))))
        memmove(claim->unit, claim->unit + 1, strlen(claim->unit));

    const bool suits = !isnan(lb_unit_factor(claim->unit, quantity));
    if (strchr("([", *rest) || after_word(rest, "in ") != rest || (*rest == '/' && (suits || any_scale)))
        return suits || any_scale ? LB_SAME_NAME : LB_IN_WRONG_UNIT;

    const bool is_word = isalpha((unsigned char)*rest) && strlen(rest) > (joined ? 2U : 0U);
    return suits && is_word && isnan(lb_unit_factor(rest, "number")) ? LB_SAME_NAME : LB_NO_CLAIM;
}

/* A name may say its quantity twice, in words and as a symbol: "frequency f". */
static void try_spellings(const char *name, double log_base, const char *quantity, lb_claim *best) {
    const char *const names = lb_quantity_named(quantity).names;
    size_t size;
    for (const char *spelling = names; *spelling; spelling += size + (spelling[size] != 0)) {
        size = strcspn(spelling, "|");
        const char *rest = after_spelling(name, spelling, size);
        if (!rest)
            continue;

        rest = after_any(rest, FILLERS);
        if (*rest == ' ' && isnan(lb_unit_factor(rest, quantity)))
            rest = after_any(after_any(rest, names), FILLERS);

        lb_claim claim = {LB_SYNONYM, log_base};
        if (spelling == names && log_base == 0)
            claim.rank = strncmp(name, spelling, size) ? LB_OTHER_CASE : LB_SAME_NAME;
        const int by_unit = take_unit(rest, quantity, &claim);
        claim.rank = by_unit > claim.rank ? by_unit : claim.rank;
        if (claim.rank < best->rank)
            *best = claim;
    }
}

lb_claim lb_name_claim(const char *name, const char *quantity) {
    name += strspn(name, "$\\* ");
    lb_claim best = {LB_NO_CLAIM};
    const char *inside = after_word(after_logarithm(name, &best.log_base), "the ");
    const char *bracket = strpbrk(inside + (*inside != 0), "([");
    if (bracket && strchr(")]", name[strlen(name) - 1]))
        snprintf(best.unit, LB_NAME_SIZE, "%s", bracket);

    /* astropy writes a coordinate's parts as coord.ra and coord.dec. */
    const double log_base = best.log_base;
    const size_t owner = strcspn(name, ". ([");
    try_spellings(inside, log_base, quantity, &best);
    if (name[owner] == '.' && owner > 2 && !lb_name_is_formula(name) && best.rank == LB_NO_CLAIM)
        try_spellings(name + owner + 1, 0, quantity, &best);

    const bool has_dimension = isnan(lb_unit_factor(best.unit, "number"));
    if (best.rank > LB_BY_UNIT && lb_quantity_named(quantity).traits & LB_KNOWN_BY_UNIT && has_dimension &&
        !isnan(lb_unit_factor(best.unit, quantity)))
        best.rank = LB_BY_UNIT;
    return best;
}

int lb_name_rank(const lb_table_reader *reader, const char *name) {
    char quantity[LB_NAME_SIZE];
    int best = LB_NO_CLAIM;
    for (const lb_table_form *form = reader->form; form < reader->form + reader->count; form++)
        for (const char *list = form->required; lb_next_quantity(&list, quantity);) {
            const int rank = lb_name_claim(name, quantity).rank;
            best = rank < best ? rank : best;
        }
    return best;
}

bool lb_name_is_formula(const char *name) {
    static const char *const words[] = {"cum",   "sum",    "running", "frac", "share", "norm",
                                        "ratio", "scaled", "perc",    "sqrt", "times", "err",
                                        "sigma", "squar",  "cos",     "sin"};
    bool found = strcspn(name, "^*/+%") < strcspn(name, "[");
    for (size_t i = 0; i < LB_COUNT(words); i++)
        found = found || strcasestr(name, words[i]);
    return found;
}
