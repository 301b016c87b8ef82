#include "base/units.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

/* docs/formats.md lists these rows, and a test holds it to them. */
const lb_unit_row lb_unit_rows[] = {
    {"rad|radian", {1, {[LB_OF_ANGLE] = 1}}, true},
    {"deg|degree|dms|d:m:s", {LB_DEGREE, {[LB_OF_ANGLE] = 1}}, true},
    {"arcmin|arcminute|amin", {LB_DEGREE / 60, {[LB_OF_ANGLE] = 1}}, false},
    {"arcsec|arcsecond|asec|as", {LB_DEGREE / 3600, {[LB_OF_ANGLE] = 1}}, true},
    {"hourangle|hms|h:m:s", {15 * LB_DEGREE, {[LB_OF_ANGLE] = 1}}, false},
    {"turn|cycle|rev", {2 * M_PI, {[LB_OF_ANGLE] = 1}}, false},
    {"sr|steradian", {1, {[LB_OF_ANGLE] = 2}}, false},
    {"sqdeg", {LB_DEGREE * LB_DEGREE, {[LB_OF_ANGLE] = 2}}, false},
    {"m|metre|meter", {1, {[LB_OF_LENGTH] = 1}}, true},
    {"au", {LB_ASTRONOMICAL_UNIT, {[LB_OF_LENGTH] = 1}}, false},
    {"ly|lyr", {LB_LIGHT_SPEED * LB_YEAR, {[LB_OF_LENGTH] = 1}}, true},
    {"pc|parsec", {LB_PARSEC, {[LB_OF_LENGTH] = 1}}, true},
    {"s|sec|second", {1, {[LB_OF_TIME] = 1}}, true},
    {"min|minute", {60, {[LB_OF_TIME] = 1}}, false},
    {"h|hr|hrs|hour", {3600, {[LB_OF_TIME] = 1}}, false},
    {"d|day", {86400, {[LB_OF_TIME] = 1}}, false},
    {"yr|yrs|year", {LB_YEAR, {[LB_OF_TIME] = 1}}, true},
    {"Hz|hertz", {1, {[LB_OF_TIME] = -1}}, true},
    {"c", {LB_LIGHT_SPEED, {[LB_OF_LENGTH] = 1, [LB_OF_TIME] = -1}}, false},
    {"W|watt", {1, {[LB_OF_LENGTH] = 2, [LB_OF_TIME] = -3, [LB_OF_MASS] = 1}}, true},
    {"erg", {1e-7, {[LB_OF_LENGTH] = 2, [LB_OF_TIME] = -2, [LB_OF_MASS] = 1}}, false},
    {"%|percent|pct", {0.01, {[LB_OF_SHARE] = 1}}, false},
    {"pi", {M_PI, {0}}, false},
    {"Gmu|G|mu|l|r", {1, {0}}, false},
    {"dimensionless|unitless|none|strain|J2000|B1950|ICRS|FK5", {1, {0}}, false},
};
const size_t lb_unit_row_count = LB_COUNT(lb_unit_rows);

static const struct {
    const char *name;
    double factor;
} PREFIXES[] = {{"", 1},       {"p", 1e-12},  {"n", 1e-9},    {"u", 1e-6},     {"mu", 1e-6},
                {"m", 1e-3},   {"c", 1e-2},   {"k", 1e3},     {"K", 1e3},      {"M", 1e6},
                {"G", 1e9},    {"T", 1e12},   {"nano", 1e-9}, {"micro", 1e-6}, {"milli", 1e-3},
                {"kilo", 1e3}, {"mega", 1e6}, {"giga", 1e9}};

enum { DEEPEST_NESTING = 8 };

/* A recursive descent through a product of units. A fault makes the size NaN. */
typedef struct {
    const char *at;
    bool of_angle;
    int depth;
} scanner;

static lb_physical_unit scan_product(scanner *s);
static lb_physical_unit scan_factor(scanner *s);

static lb_physical_unit times_power(lb_physical_unit a, lb_physical_unit b, double exponent) {
    a.size *= isnan(b.size) ? NAN : pow(b.size, exponent);
    for (int d = 0; d < LB_DIMENSIONS; d++)
        a.power[d] += exponent * b.power[d];
    return a;
}

/* The length of the name that the text starts with, or 0. Case counts in a single letter alone, and a longer
 * name may be in the plural. */
static size_t length_of_name(const char *text, const char *names) {
    for (size_t size; *names; names += size + (names[size] != 0)) {
        size = strcspn(names, "|");
        if (size > 1 ? strncasecmp(text, names, size) != 0 : *text != *names)
            continue;

        const size_t whole = size + (size > 2 && tolower((unsigned char)text[size]) == 's');
        if (!isalpha((unsigned char)text[whole]) && text[whole] != ':')
            return whole;
    }
    return 0;
}

static lb_physical_unit scan_name(scanner *s) {
    for (size_t p = 0; p < LB_COUNT(PREFIXES); p++) {
        const size_t prefix = strlen(PREFIXES[p].name);
        for (size_t i = 0; i < lb_unit_row_count && !strncmp(s->at, PREFIXES[p].name, prefix); i++) {
            const size_t size = length_of_name(s->at + prefix, lb_unit_rows[i].names);
            if (size == 0 || (prefix > 0 && !lb_unit_rows[i].takes_prefix))
                continue;

            lb_physical_unit unit = lb_unit_rows[i].unit;
            if (s->of_angle && unit.size == 3600)
                unit = (lb_physical_unit){15 * LB_DEGREE, {[LB_OF_ANGLE] = 1}};
            unit.size *= PREFIXES[p].factor;
            s->at += prefix + size;
            return unit;
        }
    }
    return (lb_physical_unit){NAN};
}

static bool accept(scanner *s, const char *word) {
    const bool found = !strncmp(s->at, word, strlen(word));
    s->at += found ? strlen(word) : 0;
    return found;
}

/* ^2, **-0.5, ^(-1/2), -1 and (1/2) are all exponents. With none it is 1. */
static double scan_exponent(scanner *s) {
    const char *start = s->at;
    (void)(accept(s, "^") || accept(s, "**"));
    const bool bracketed = accept(s, "(") || accept(s, "{");
    const double sign = accept(s, "-") ? -1 : 1;
    (void)(accept(s, "+") || accept(s, "^"));

    double exponent;
    const char *rest = isdigit((unsigned char)*s->at) ? lb_decimal_scan(s->at, &exponent) : NULL;
    s->at = rest ? rest : start;
    if (rest && accept(s, "/2"))
        exponent /= 2;
    if (rest && (!bracketed || accept(s, ")") || accept(s, "}")))
        return sign * exponent;

    s->at = start;
    return 1;
}

static lb_physical_unit scan_base(scanner *s) {
    static const lb_physical_unit ONE = {1};
    if (accept(s, "sqrt") || accept(s, "root") || accept(s, "rt"))
        return times_power(ONE, scan_factor(s), 0.5);
    if (accept(s, "square ") || accept(s, "sq "))
        return times_power(ONE, scan_factor(s), 2);

    if (accept(s, "(") || accept(s, "[") || accept(s, "{")) {
        const lb_physical_unit inside = scan_product(s);
        return accept(s, ")") || accept(s, "]") || accept(s, "}") ? inside : (lb_physical_unit){NAN};
    }

    lb_physical_unit number = ONE;
    const char *rest = isdigit((unsigned char)*s->at) ? lb_decimal_scan(s->at, &number.size) : NULL;
    if (!rest)
        return scan_name(s);
    s->at = rest;
    return number;
}

static lb_physical_unit scan_factor(scanner *s) {
    if (++s->depth > DEEPEST_NESTING)
        return (lb_physical_unit){NAN};

    s->at += strspn(s->at, " \\");
    const lb_physical_unit base = scan_base(s);
    s->depth--;
    return times_power((lb_physical_unit){1}, base, scan_exponent(s));
}

static lb_physical_unit scan_product(scanner *s) {
    lb_physical_unit product = {1};
    for (;;) {
        s->at += strspn(s->at, " *._,$\\'-");
        if (!*s->at || strchr(")]}", *s->at) || isnan(product.size))
            return product;
        if (accept(s, "in ") || accept(s, "units of ") || accept(s, "rm ") || accept(s, "mathrm"))
            continue;

        const double exponent = accept(s, "/") || accept(s, "per ") || accept(s, "per_") ? -1 : 1;
        product = times_power(product, scan_factor(s), exponent);
    }
}

bool lb_unit_parse(const char *text, bool of_angle, lb_physical_unit *unit) {
    scanner s = {text, of_angle, 0};
    *unit = scan_product(&s);
    return !*s.at && isnormal(unit->size);
}

bool lb_units_alike(const lb_physical_unit *a, const lb_physical_unit *b) {
    for (int d = 0; d < LB_DIMENSIONS; d++)
        if (a->power[d] != b->power[d])
            return false;
    return true;
}

bool lb_unit_is_number(const lb_physical_unit *unit) {
    return lb_units_alike(unit, &(lb_physical_unit){1});
}

/* A number, and then a unit of this one dimension. */
static bool amount_is(const char *text, int dimension, double *amount) {
    lb_physical_unit wanted = {1};
    wanted.power[dimension] = 1;

    lb_physical_unit unit;
    const char *rest = lb_number_scan(text, amount);
    if (!rest || !isalpha((unsigned char)rest[strspn(rest, " ")]) || !lb_unit_parse(rest, false, &unit))
        return false;

    *amount *= unit.size;
    return lb_units_alike(&unit, &wanted) && isfinite(*amount);
}

bool lb_time_is(const char *text, double *seconds) {
    return amount_is(text, LB_OF_TIME, seconds);
}

int lb_length_parse(const char *text, double *metres, lb_report *report) {
    static const double LONGEST = 1e230;
    bool known = amount_is(text, LB_OF_LENGTH, metres);
    if (!known && amount_is(text, LB_OF_TIME, metres)) {
        *metres *= LB_LIGHT_SPEED;
        known = true;
    }

    if (known && *metres > 0 && *metres < LONGEST)
        return LB_OK;
    return LB_REFUSE(
        report, "'%.60s' is not a positive length with a unit (m, km, s, au, ly, pc, kpc, Mpc, Gpc)", text);
}

int lb_tension_check(double gmu, lb_report *report) {
    if (gmu >= 1e-30 && gmu <= LB_GREATEST_TENSION)
        return LB_OK;
    return LB_REFUSE(report, "G mu is %g, outside 1e-30 to 1e-3; give the number, and not its logarithm",
                     gmu);
}
