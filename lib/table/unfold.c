#include "table/unfold.h"

#include <stdio.h>
#include <string.h>

#include "base/vec.h"
#include "table/fields.h"

/* {{1, 2}, {3, 4}} or [[1, 2], [3, 4]] */
static void unfold_nested_list(char *text, char opening) {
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

/* Columns of fixed widths, as a header describes them. */
typedef struct {
    lb_buffer names; /* a line with tabs */
    size_t count, start[LB_MOST_FIELDS], end[LB_MOST_FIELDS];
    const char *rows;
} fixed_columns;

static const char *next_line(const char *line) {
    line += strcspn(line, "\n");
    return line + (*line != 0);
}

static void add_slice(lb_buffer *text, const char *line, size_t start, size_t end, const char *after) {
    const size_t size = strcspn(line, "\n");
    start = lb_fewer(start, size);
    lb_buffer_print(text, "%.*s%s", (int)(lb_fewer(end, size) - start), line + start, after);
}

/* "Byte-by-byte Description", then a line for each column, "1-3 F3.1 rad phi ...". The rows follow the last
 * rule. A unit in brackets marks a logarithm. */
static void describe_mrt(const char *line, fixed_columns *f) {
    for (int rules = 0; *line; line = next_line(line)) {
        if (!strncmp(line, "--------", 8)) {
            rules++;
            f->rows = next_line(line);
        }

        char *rest;
        const size_t first = strtoul(line + strspn(line, " "), &rest, 10);
        const size_t last = *rest == '-' ? strtoul(rest + 1, &rest, 10) : first;
        char word[3][40];
        char tail[128];
        snprintf(tail, sizeof tail, "%.*s", (int)strcspn(rest, "\n"), rest);
        if (rules != 2 || first == 0 || last < first || f->count == LB_MOST_FIELDS ||
            sscanf(tail, "%39s %39s %39s", word[0], word[1], word[2]) != 3)
            continue;

        const bool logarithm = *word[1] == '[' && strncmp(word[2], "log", 3) != 0;
        lb_buffer_print(&f->names, "%s%s [%s]\t", logarithm ? "log10 " : "", word[2], word[1]);
        f->start[f->count] = first - 1;
        f->end[f->count++] = last;
    }
}

/* Lines between bars give the names, the types, the units and the nulls. The rows have no bars. */
static void describe_ipac(const char *names, fixed_columns *f) {
    f->rows = names;
    size_t header_lines = 0;
    for (; *f->rows == '|'; f->rows = next_line(f->rows))
        header_lines++;
    if (header_lines > 4 || !*f->rows || strchr(f->rows, '|'))
        return;

    for (size_t at = 1; names[at + strcspn(names + at, "|\n")] == '|' && f->count < LB_MOST_FIELDS; at++) {
        f->start[f->count] = at;
        at += strcspn(names + at, "|");
        f->end[f->count] = at;
        add_slice(&f->names, names, f->start[f->count], at, header_lines > 2 ? " [" : "\t");
        if (header_lines > 2)
            add_slice(&f->names, next_line(next_line(names)), f->start[f->count], at, "]\t");
        f->count++;
    }
}

void lb_table_unfold(lb_buffer *text) {
    const char *first = text->data + strspn(text->data, " \t\n");
    if (*first && strchr("{[", *first) && first[1 + strspn(first + 1, " \t\n")] == *first) {
        unfold_nested_list(text->data, *first);
        return;
    }

    LB_OWNED fixed_columns f = {0};
    while (*first == '\\')
        first = next_line(first);
    const char *description = strstr(text->data, "\nByte-by-byte Description");
    if (description)
        describe_mrt(description, &f);
    else if (*first == '|')
        describe_ipac(first, &f);
    if (f.count == 0)
        return;

    /* The header becomes comments, with the names in its last line, so that each row keeps its number. */
    lb_buffer plain = {.failed = f.names.failed};
    for (const char *line = text->data; *line; line = next_line(line)) {
        if (next_line(line) == f.rows)
            lb_buffer_print(&plain, "%s", lb_buffer_text(&f.names));
        else if (*line == '\\')
            add_slice(&plain, line, 0, SIZE_MAX, "");
        for (size_t c = 0; line >= f.rows && c < f.count; c++)
            add_slice(&plain, line, f.start[c], f.end[c], "\t");
        lb_buffer_add(&plain, "\n", 1);
    }
    free(text->data);
    *text = plain;
}
