#include "table/fields.h"

#include <ctype.h>
#include <string.h>

/* Fortran's fixed widths leave no blank before a minus sign: 5.0E-01-8.6E-01. Both numbers have a point,
 * which tells this from an exponent. */
static bool starts_next_number(const char *field, const char *at) {
    if (*at != '-' || at == field || !isdigit((unsigned char)at[-1]) ||
        !memchr(field, '.', (size_t)(at - field)))
        return false;
    return at[1 + strspn(at + 1, "0123456789")] == '.';
}

/* Copies one field to *to, and returns what follows it, or NULL at the end of the line. */
static const char *copy_field(const char *at, const char *end, char separator, char **to) {
    const char *const start = at;
    bool quoted = false;
    for (; at < end; at++) {
        if (!quoted && (*at == separator || (separator == ' ' && *at == '\t')))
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

void lb_fields_split(lb_fields *fields, const char *line, size_t size, char separator) {
    lb_buffer *copy = &fields->copy;
    const char *const end = line + size;
    fields->count = 0;
    fields->with_blanks = 0;
    copy->failed = copy->failed || !lb_grow(&copy->data, &copy->capacity, size + LB_MOST_FIELDS + 1, 1);
    if (copy->failed)
        return;

    if (separator == '|' && size > 0 && line[strspn(line, " ")] == '|')
        line = strchr(line, '|') + 1;

    for (char *to = copy->data; line && fields->with_blanks < LB_MOST_FIELDS;) {
        if (separator == ' ')
            line += strspn(line, " \t");
        if (separator == ' ' && line >= end)
            break;

        char *const field = to;
        line = copy_field(line, end, separator, &to);
        *to++ = 0;
        fields->field[fields->with_blanks++] = lb_trim(field);
        if (*fields->field[fields->with_blanks - 1])
            fields->count = fields->with_blanks;
    }
}
