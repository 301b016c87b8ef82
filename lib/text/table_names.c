#include "text/table_names.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* A field's claim to a column is the sum of these, and of the spelling's place among the column's. The lowest
 * claim wins, so an exact name beats one that only starts alike. */
enum { OTHER_CASE = 1, LATER_SPELLING = 2, WITH_UNIT = 100, WITH_OTHER_WORDS = 200, NO_CLAIM = 1000 };

/* Marks that people and TeX put within a name: v_x, m low, $\theta$. */
static const char DECORATION[] = " _-$\\.'`*";

typedef struct {
    int rank;
    const char *rest; /* what follows the name */
} claim;

lb_table_layout lb_plain_layout(const lb_table_form *form) {
    lb_table_layout layout = {.form = form, .width = lb_form_required(form)};
    for (size_t c = 0; c < LB_TABLE_MAX_COLUMNS; c++) {
        layout.place[c] = c < layout.width ? c : SIZE_MAX;
        layout.twin[c] = SIZE_MAX;
    }
    return layout;
}

void lb_layout_shift(lb_table_layout *layout, size_t fields) {
    for (size_t c = 0; c < LB_TABLE_MAX_COLUMNS; c++) {
        if (layout->place[c] != SIZE_MAX)
            layout->place[c] += fields;
        if (layout->twin[c] != SIZE_MAX)
            layout->twin[c] += fields;
    }
    layout->width += fields;
}

int lb_name_size(const char *name) {
    return (int)strcspn(name, "|");
}

void lb_form_print(const lb_table_form *form, size_t columns, lb_buffer *text) {
    for (size_t c = 0; c < columns; c++)
        lb_buffer_print(text, c ? " %.*s" : "%.*s", lb_name_size(form->name[c]), form->name[c]);
}

static bool holds_any(const char *text, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcasestr(text, words[i]))
            return true;
    return false;
}

double lb_angle_unit(const char *words) {
    static const char *const others[] = {"arc", "hour", "(h)",  "[h]",  "hms",  "dms", "h:m",
                                         "d:m", "pi",   "mrad", "urad", "grad", "mas", "turn"};
    words += strspn(words, " _");

    if (strcasestr(words, "deg"))
        return M_PI / 180;
    if (!strncasecmp(words + strspn(words, "([/"), "rad", 3) || strcasestr(words, " rad"))
        return 1;

    /* Other words, such as (J2000), name no unit. */
    return holds_any(words, others, LB_COUNT(others)) || !strcmp(words, "h") ? NAN : 0;
}

bool lb_unit_changes_quantity(const char *words) {
    static const char *const marks[] = {"gamma", "tot", "%",   "percent", "share", "frac",
                                        "norm",  "log", "cum", "err",     "sigma"};
    return holds_any(words, marks, LB_COUNT(marks));
}

/* Past a column's number, as in 2:phi or (2)phi. */
static const char *skip_numbering(const char *field) {
    const char *digits = field + strspn(field, "([");
    const char *after = digits + strspn(digits, "0123456789");
    return after > digits && *after && strchr(":.)]", *after) ? after + 1 : field;
}

static claim claim_to_spelling(const char *field, const char *spelling) {
    const char *const end = spelling + lb_name_size(spelling);
    int rank = 0;

    for (field = skip_numbering(field); spelling < end; spelling++) {
        if (strchr(DECORATION, *spelling))
            continue;
        field += strspn(field, DECORATION);
        if (tolower((unsigned char)*field) != tolower((unsigned char)*spelling))
            return (claim){NO_CLAIM, ""};
        if (*field++ != *spelling)
            rank = OTHER_CASE;
    }

    field += strspn(field, "$`*.:");
    if (!*field)
        return (claim){rank, field};

    const bool with_unit = *field == '_' && lb_angle_unit(field) != 0;
    if (!with_unit && !strchr(" ([/", *field))
        return (claim){NO_CLAIM, ""};

    const bool bracketed = strchr("([", field[strspn(field, " ")]) != NULL;
    const bool is_unit = (with_unit || bracketed) && !lb_unit_changes_quantity(field);
    return (claim){rank + (is_unit ? WITH_UNIT : WITH_OTHER_WORDS), field};
}

static claim claim_to_column(const char *field, const char *spellings) {
    claim best = {NO_CLAIM, ""};
    for (int later = 0; *spellings; later += LATER_SPELLING) {
        const claim next = claim_to_spelling(field, spellings);
        if (next.rank + later < best.rank)
            best = (claim){next.rank + later, next.rest};

        spellings += lb_name_size(spellings);
        spellings += *spellings != 0;
    }
    return best;
}

/* The column of the form that the field names best, or SIZE_MAX. */
static size_t column_of(const lb_table_form *form, const char *field, claim *best) {
    size_t column = SIZE_MAX;
    *best = (claim){NO_CLAIM, ""};
    for (size_t c = 0; c < form->columns; c++) {
        const claim next = claim_to_column(field, form->name[c]);
        if (next.rank < best->rank) {
            *best = next;
            column = c;
        }
    }
    return column;
}

static bool is_known_name(lb_table_forms forms, const char *field) {
    for (size_t f = 0; f < forms.count; f++) {
        claim found;
        if (column_of(&forms.form[f], field, &found) != SIZE_MAX && found.rank < WITH_OTHER_WORDS)
            return true;
    }
    return false;
}

static bool is_bracket_open(const char *text) {
    int depth = 0;
    for (; *text; text++)
        depth += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
    return depth > 0;
}

static bool belong_together(const char *name, const char *next, const lb_table_forms *forms) {
    if (is_bracket_open(name) || ((*next == '(' || *next == '[') && skip_numbering(next) == next))
        return true;
    if (!forms)
        return false;

    char both[2 * LB_UNIT_SIZE];
    snprintf(both, sizeof both, "%s %s", name, next);
    const bool bare_unit = !strncasecmp(next, "deg", 3) || !strncasecmp(next, "rad", 3);
    return bare_unit || !*skip_numbering(name) || is_known_name(*forms, both);
}

void lb_names_join(lb_fields *names, const lb_table_forms *forms) {
    size_t kept = 0;
    for (size_t i = 0; i < names->count; i++) {
        char *next = names->field[i];
        if (kept == 0 || !belong_together(names->field[kept - 1], next, forms)) {
            names->field[kept++] = next;
            continue;
        }

        /* The fields lie one after another in their buffer, so there is room. */
        char *end = strchr(names->field[kept - 1], 0);
        *end = ' ';
        memmove(end + 1, next, strlen(next) + 1);
    }
    names->count = kept;
    names->with_blanks = kept;
}

static bool match_form(const lb_table_form *form, const lb_fields *names, lb_table_layout *layout) {
    *layout = lb_plain_layout(form);
    layout->width = names->count;
    int rank[LB_TABLE_MAX_COLUMNS];
    for (size_t c = 0; c < LB_TABLE_MAX_COLUMNS; c++) {
        layout->place[c] = SIZE_MAX;
        rank[c] = NO_CLAIM;
    }

    for (size_t i = 0; i < names->count; i++) {
        claim found;
        const size_t c = column_of(form, names->field[i], &found);
        if (c == SIZE_MAX || found.rank > rank[c])
            continue;

        if (found.rank == rank[c] && !strcmp(found.rest, layout->unit[c])) {
            layout->twin[c] = i;
        } else if (found.rank < rank[c]) {
            rank[c] = found.rank;
            layout->place[c] = i;
            layout->twin[c] = SIZE_MAX;
            snprintf(layout->unit[c], LB_UNIT_SIZE, "%s", found.rest);
        }
    }

    for (size_t c = 0; c < lb_form_required(form); c++)
        if (layout->place[c] == SIZE_MAX)
            return false;
    return true;
}

static bool contains_form(const lb_table_form *larger, const lb_table_form *smaller) {
    bool same = lb_form_required(larger) > lb_form_required(smaller);
    for (size_t c = 0; same && c < lb_form_required(smaller); c++)
        same = !strcmp(larger->name[c], smaller->name[c]);
    return same;
}

/* The form with the most names wins, and the earlier of two equals. But a mistaken form must be the whole
 * header, or hold the wanted one: x y z vx vy vz is a snapshot, though it has the columns of a curve. */
static bool is_better(const lb_table_layout *layout, const lb_table_layout *best, const lb_fields *names) {
    const size_t named = layout->width - !*names->field[0]; /* pandas leaves its index without a name */

    if (layout->form->advice && best->form && !best->form->advice)
        return contains_form(layout->form, best->form);
    if (layout->form->advice && named != lb_form_required(layout->form))
        return false;
    return !best->form || lb_form_required(layout->form) > lb_form_required(best->form);
}

bool lb_names_layout(lb_table_forms forms, const lb_fields *names, lb_table_layout *layout) {
    layout->form = NULL;
    for (size_t f = 0; f < forms.count; f++) {
        lb_table_layout candidate;
        if (match_form(&forms.form[f], names, &candidate) && is_better(&candidate, layout, names))
            *layout = candidate;
    }
    return layout->form != NULL;
}

const char *lb_names_contradiction(lb_table_forms forms, const lb_table_layout *layout,
                                   const lb_fields *names) {
    for (size_t i = 0; i < names->count; i++) {
        const char *name = names->field[i];
        claim found;
        const size_t c = column_of(layout->form, name, &found);
        if (c != SIZE_MAX && layout->place[c] != i)
            return name;

        /* A single letter may stand for anything. */
        if (c == SIZE_MAX && strlen(name) > 1 && is_known_name(forms, name))
            return name;
    }
    return NULL;
}
