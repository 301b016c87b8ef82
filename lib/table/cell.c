#include "table/cell.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"

enum { LONGEST_CELL = 511, DEEPEST_NESTING = 32 };
static const char DIGITS[] = "0123456789";

/* A recursive descent through an expression. A fault gives NaN, which then spreads to the result. */
typedef struct {
    const char *at;
    int depth;
} scanner;

static double scan_sum(scanner *s);

static bool accept(scanner *s, char wanted) {
    s->at += strspn(s->at, " ");
    if (*s->at != wanted)
        return false;

    s->at++;
    return true;
}

static bool accept_name(scanner *s, const char *name) {
    const size_t size = strlen(name);
    if (strncasecmp(s->at, name, size) != 0 || isalnum((unsigned char)s->at[size]))
        return false;

    s->at += size;
    return true;
}

static double scan_bracket(scanner *s) {
    char closing = ')';
    if (accept(s, '['))
        closing = ']';
    else if (!accept(s, '('))
        return NAN;

    const double value = scan_sum(s);
    return accept(s, closing) ? value : NAN;
}

static double itself(double x) {
    return x;
}

static double scan_name(scanner *s) {
    static const struct {
        const char *name;
        double (*apply)(double);
    } functions[] = {{"Sqrt", sqrt},   {"Sin", sin},     {"Cos", cos}, {"Tan", tan}, {"ArcSin", asin},
                     {"ArcCos", acos}, {"ArcTan", atan}, {"Exp", exp}, {"Log", log}, {"np.float64", itself}};

    if (accept_name(s, "Pi"))
        return M_PI;
    if (accept_name(s, "Degree"))
        return M_PI / 180;

    for (size_t i = 0; i < LB_COUNT(functions); i++)
        if (accept_name(s, functions[i].name))
            return functions[i].apply(scan_bracket(s));
    return NAN;
}

static double scan_atom(scanner *s) {
    s->at += strspn(s->at, " ");
    if (*s->at == '(')
        return scan_bracket(s);
    if (isalpha((unsigned char)*s->at))
        return scan_name(s);

    double value;
    const char *rest = lb_decimal_scan(s->at, &value);
    if (!rest)
        return NAN;

    s->at = rest;
    return value;
}

static double scan_power(scanner *s) {
    if (++s->depth > DEEPEST_NESTING)
        return NAN;

    double value;
    if (accept(s, '-')) {
        value = -scan_power(s);
    } else {
        value = scan_atom(s);
        if (accept(s, '^') && !isnan(value)) {
            const double exponent = scan_power(s);
            value = isnan(exponent) ? NAN : pow(value, exponent);
        }
    }

    s->depth--;
    return value;
}

static double scan_product(scanner *s) {
    double value = scan_power(s);
    for (;;) {
        if (accept(s, '*'))
            value *= scan_power(s);
        else if (accept(s, '/'))
            value /= scan_power(s);
        else
            return value;
    }
}

static double scan_sum(scanner *s) {
    double value = scan_product(s);
    for (;;) {
        if (accept(s, '+'))
            value += scan_product(s);
        else if (accept(s, '-'))
            value -= scan_product(s);
        else
            return value;
    }
}

/* With no name in it, 2024-01-02 is a date and (1.5) an accountant's negative, so neither is worked out. */
static bool read_expression(const char *cell, double *value) {
    if (!strcasestr(cell, "pi") && !strstr(cell, "Degree") && !strcasestr(cell, "sqrt") &&
        !strpbrk(cell, "[^") && !strstr(cell, "float64"))
        return false;

    scanner s = {cell, 0};
    *value = scan_sum(&s);
    return !*s.at && isfinite(*value);
}

static bool read_fortran(const char *cell, double *value) {
    enum { EXPONENT_SIZE = 4 };
    const size_t size = strlen(cell);
    if (size < EXPONENT_SIZE + 2 || !strchr(cell, '.'))
        return false;

    const char *exponent = cell + size - EXPONENT_SIZE;
    if (!strchr("+-", *exponent) || strspn(exponent + 1, DIGITS) != EXPONENT_SIZE - 1 || exponent[1] == '0')
        return false;

    char plain[LONGEST_CELL + 2];
    snprintf(plain, sizeof plain, "%.*se%s", (int)(exponent - cell), cell, exponent);
    return lb_number_is(plain, value);
}

bool lb_cell_read(const char *cell, double *value) {
    const size_t size = strlen(cell);
    if (size > LONGEST_CELL)
        return false;
    if (lb_number_is(cell, value))
        return true;

    char plain[LONGEST_CELL + 1];
    memcpy(plain, cell, size + 1);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    return (comma && lb_number_is(plain, value)) || read_fortran(cell, value) || read_expression(cell, value);
}

bool lb_cell_read_sexagesimal(const char *cell, double *value) {
    const double sign = *cell == '-' ? -1 : 1;
    cell += *cell == '-' || *cell == '+';
    *value = 0;
    for (int place = 0; place < 3; place++) {
        double part;
        cell = lb_decimal_scan(cell, &part);
        if (!cell || (place > 0 && part > 60))
            return false;
        *value += sign * part / pow(60, place);
        if (*cell++ != ':')
            return !cell[-1];
    }
    return false;
}

bool lb_cell_is_spreadsheet_error(const char *text) {
    const size_t letters = *text == '#' ? strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    return letters > 2 &&
           (text[1 + letters] == '!' || !strncmp(text, "#N/A", 4) || !strncmp(text, "#NAME?", 6));
}

bool lb_cell_looks_numeric(const char *cell) {
    static const char *const failures[] = {"nan", "inf", "infinity", "indeterminate", "complexinfinity",
                                           "na"};
    const char *bare = cell + strspn(cell, "+-");
    const char *digit = bare + strspn(bare, "(.-");
    if ((isdigit((unsigned char)*digit) && !strchr(digit, ' ')) || lb_cell_read(cell, &(double){0}))
        return true;

    for (size_t i = 0; i < LB_COUNT(failures); i++)
        if (!strcasecmp(bare, failures[i]))
            return true;

    /* Fortran fills a field that overflows with stars, and Mathematica leaves Sin[x + 1] as it is. */
    const bool stars = strspn(bare, "*") >= 3 && !bare[strspn(bare, "*")];
    const char *bracket = bare + strspn(bare, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");
    const bool function = isupper((unsigned char)*bare) && *bracket == '[' &&
                          (strpbrk(bracket, DIGITS) || strstr(bracket, "Pi"));
    return stars || function || lb_cell_is_spreadsheet_error(cell);
}
