#include "text/fields.h"

#include <ctype.h>
#include <string.h>

#include "text/cell.h"

/* Fortran's fixed widths leave no blank before a minus sign: 5.0E-01-8.6E-01. Both numbers have a point,
 * which tells this from an exponent. */
static bool starts_next_number(const char *field, const char *at) {
    if (*at != '-' || at == field || !isdigit((unsigned char)at[-1]) ||
        !memchr(field, '.', (size_t)(at - field)))
        return false;
    return at[1 + strspn(at + 1, "0123456789")] == '.';
}

static bool is_separator(char c, char separator) {
    return c == separator || (separator == ' ' && c == '\t');
}

/* Copies one field to *to, and returns what follows it, or NULL at the end of the line. */
static const char *copy_field(const char *at, char separator, char **to) {
    if (separator == ' ')
        at += strspn(at, " \t");

    const char *const start = at;
    bool quoted = false;
    for (; *at; at++) {
        if (!quoted && is_separator(*at, separator))
            return at + 1;
        if (!quoted && separator == ' ' && starts_next_number(start, at))
            return at;

        if (*at == '"')
            quoted = !quoted;
        else if (*at != '{' && *at != '}')
            *(*to)++ = *at;
    }
    return NULL;
}

void lb_fields_split(lb_fields *fields, const char *line, char separator) {
    lb_buffer *copy = &fields->copy;
    fields->count = 0;
    fields->with_blanks = 0;
    if (!lb_grow(&copy->data, &copy->capacity, strlen(line) + LB_MOST_FIELDS + 1, 1)) {
        copy->failed = true;
        return;
    }

    if (separator == '|' && line[strspn(line, " ")] == '|')
        line = strchr(line, '|') + 1;

    char *to = copy->data;
    while (line && fields->count < LB_MOST_FIELDS) {
        char *const field = to;
        line = copy_field(line, separator, &to);
        *to++ = 0;
        fields->field[fields->count++] = lb_trim(field);
    }

    fields->with_blanks = fields->count;
    while (fields->count && !*fields->field[fields->count - 1])
        fields->count--;
    if (separator == ' ')
        fields->with_blanks = fields->count;
}

size_t lb_fields_numeric(const lb_fields *fields) {
    size_t count = 0;
    for (size_t i = 0; i < fields->count; i++)
        count += lb_cell_looks_numeric(fields->field[i]);
    return count;
}

void lb_unfold_nested_list(char *text) {
    const char *first = text + strspn(text, " \t\n");
    const char opening = *first;
    if ((opening != '{' && opening != '[') || first[1 + strspn(first + 1, " \t\n")] != opening)
        return;

    const char closing = opening == '{' ? '}' : ']';
    char *to = text;
    int depth = 0;
    for (const char *at = text; *at; at++) {
        if (at[0] == '\\' && at[1] == '\n') { /* Mathematica breaks a long number so */
            at++;
        } else if (*at == opening) {
            depth++;
        } else if (*at == closing) {
            if (depth-- == 2)
                *to++ = '\n';
        } else if (depth >= 2 && *at == '\n') {
            *to++ = ' ';
        } else if (depth != 1 || !strchr(", \t\n", *at)) {
            *to++ = *at;
        }
    }
    *to = 0;
}
