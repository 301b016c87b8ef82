#include "base/number.h"

#include <ctype.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"

static const char DIGITS[] = "0123456789";

/* A program that links the library may have set a locale with decimal commas. This one is never freed. */
static locale_t c_locale;

static void make_c_locale(void) {
    c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

static const char *start_of_exponent(const char *text) {
    if (*text && strchr("eEdD", *text))
        return text + 1;
    return strncmp(text, "*^", 2) ? NULL : text + 2;
}

const char *lb_decimal_scan(const char *text, double *value) {
    size_t size = strspn(text, DIGITS);
    size_t digits = size;
    if (text[size] == '.') {
        digits += strspn(text + size + 1, DIGITS);
        size = digits + 1;
    }
    char plain[400];
    if (digits == 0 || size > sizeof plain - 16)
        return NULL;
    memcpy(plain, text, size);
    const char *rest = text + size;
    if (*rest == '`') /* Mathematica's precision mark */
        rest += 1 + strspn(rest + 1, "0123456789.");

    const char *exponent = start_of_exponent(rest);
    if (exponent) {
        const size_t sign = *exponent == '-' || *exponent == '+';
        const size_t length = strspn(exponent + sign, DIGITS);
        if (length > 0 && length < 10) {
            plain[size++] = 'e';
            memcpy(plain + size, exponent, sign + length);
            size += sign + length;
            rest = exponent + sign + length;
        }
    }
    plain[size] = 0;

    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_c_locale);
    if (!c_locale)
        return NULL;

    *value = strtod_l(plain, NULL, c_locale);
    return rest;
}

/* A decimal, pi, or a decimal times pi with no sign between them. */
static const char *scan_factor(const char *text, double *value) {
    *value = 1;
    const char *rest = strncasecmp(text, "pi", 2) ? lb_decimal_scan(text, value) : text;
    if (rest && !strncasecmp(rest, "pi", 2)) {
        *value *= M_PI;
        rest += 2;
    }
    return rest;
}

const char *lb_number_scan(const char *text, double *value) {
    const bool negative = *text == '-';
    text = scan_factor(text + (negative || *text == '+'), value);
    while (text && (*text == '*' || *text == '/')) {
        const bool divide = *text == '/';
        double factor;
        text = scan_factor(text + 1, &factor);
        /* 1/2pi is read both ways in print, so it is not read at all. */
        if (!text || (divide && tolower((unsigned char)text[-1]) == 'i' && text[-3] != '/'))
            return NULL;
        *value = divide ? *value / factor : *value * factor;
    }

    if (text && !strncmp(text, "deg", 3)) {
        *value = *value / 180 * M_PI;
        text += 3;
    }

    if (negative)
        *value = -*value;
    return text && isfinite(*value) ? text : NULL;
}

bool lb_number_is(const char *text, double *value) {
    const char *rest = lb_number_scan(text, value);
    return rest && !*rest;
}

int lb_number_parse(const char *text, double *value, lb_report *report) {
    if (!lb_number_is(text, value))
        return LB_REFUSE(report, "'%.60s' is not a finite number (such as 0.15, 3/20, 1e6, -18pi/25, 45deg)",
                         text);
    return LB_OK;
}

int lb_integer_parse(const char *text, int64_t low, int64_t high, int64_t *value, lb_report *report) {
    double number;
    if (!lb_number_is(text, &number) || number != rint(number) || number < (double)low ||
        number > (double)high)
        return LB_REFUSE(report, "'%.60s' is not a whole number from %" PRId64 " to %" PRId64, text, low,
                         high);

    *value = (int64_t)number;
    return LB_OK;
}

int lb_numbers_parse(const char *text, double *values, size_t count, lb_report *report) {
    const char *rest = text;
    for (size_t i = 0; i < count; i++) {
        rest = lb_number_scan(rest + strspn(rest, " "), &values[i]);
        if (!rest || *rest++ != (i + 1 < count ? ',' : 0))
            return LB_REFUSE(report, "'%.80s' is not %zu finite numbers between commas", text, count);
    }

    return LB_OK;
}

static int parse_range(char *text, lb_doubles *values, lb_report *report) {
    double from;
    LB_TRY(lb_number_parse(lb_trim(lb_cut(&text, ':')), &from, report));
    if (!text)
        return LB_PUSH(values, from) ? LB_OK : LB_NO_MEMORY(report);

    double to;
    LB_TRY(lb_number_parse(lb_trim(lb_cut(&text, ':')), &to, report));
    if (!text)
        return LB_REFUSE(report, "a range needs its count: FROM:TO:20, or FROM:TO:log20");

    const bool logarithmic = !strncmp(text, "log", 3);
    int64_t count = 0;
    LB_TRY(lb_within(report,
                     lb_integer_parse(text + (logarithmic ? 3 : 0), 2, LB_MAX_MODE_COUNT, &count, report),
                     "count"));
    if (logarithmic && !(from > 0 && to > 0))
        return LB_REFUSE(report, "a logarithmic range needs positive ends");
    if (values->count + (size_t)count > LB_MAX_MODE_COUNT)
        return LB_REFUSE(report, "more than the limit of %d values", LB_MAX_MODE_COUNT);
    if (!LB_RESERVE(values, values->count + (size_t)count))
        return LB_NO_MEMORY(report);

    values->item[values->count++] = from;
    for (int64_t i = 1; i + 1 < count; i++) {
        const double steps = (double)(count - 1);
        double value = from + (to - from) * (double)i / steps;
        if (logarithmic)
            value = pow(10, log10(from) + (log10(to) - log10(from)) * (double)i / steps);
        values->item[values->count++] = value;
    }
    values->item[values->count++] = to;
    return LB_OK;
}

int lb_list_parse(const char *text, lb_doubles *values, lb_report *report) {
    LB_OWNED char *copy = strdup(text);
    if (!copy)
        return LB_NO_MEMORY(report);

    for (char *rest = copy; rest;)
        LB_TRY(parse_range(lb_cut(&rest, ','), values, report));
    return LB_OK;
}
