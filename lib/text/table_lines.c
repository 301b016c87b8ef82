#include "text/table_lines.h"

#include <string.h>

#include "text/cell.h"

/* Cuts the line at its comment, which it returns. A # in quotes is text, unless it opens a line that holds no
 * numbers: that is how a spreadsheet saves a comment. */
static char *cut_comment(char *line) {
    const char *closing = line[0] == '"' ? strrchr(line + 1, '"') : NULL;
    const bool quoted_comment = closing && line[1] == '#' && !strpbrk(closing, "0123456789");

    bool quoted = false;
    for (char *at = line; *at; at++) {
        if (*at == '"')
            quoted = !quoted;
        if (*at == '#' && (!quoted || quoted_comment)) {
            *at = 0;
            return at + 1;
        }
    }
    return NULL;
}

/* #N/A or #DIV/0! is a failed cell and no comment. */
static bool is_spreadsheet_error(const char *comment) {
    const size_t letters = strspn(comment, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return !strncmp(comment, "N/A", 3) ||
           (letters > 0 && (comment[letters] == '!' || !strncmp(comment, "NAME?", 5)));
}

/* A spreadsheet pads a comment with separators, and may quote it. */
static char *trim_comment(char *comment) {
    comment += strspn(comment, " \t");
    size_t size = strlen(comment);
    while (size && strchr(" \t,;\"", comment[size - 1]))
        size--;
    comment[size] = 0;
    return comment;
}

static bool is_blank_or_rule(const char *line) {
    if (!line[strspn(line, " \t,;|\"{}")])
        return true;
    return !line[strspn(line, " \t|+:=-")] && (strstr(line, "---") || strstr(line, "==="));
}

int lb_table_lines_cut(char *text, lb_table_lines *lines, lb_report *report) {
    for (size_t number = 1; text; number++) {
        char *line = lb_cut(&text, '\n');
        char *comment = cut_comment(line);
        if (comment && is_spreadsheet_error(comment))
            return LB_REFUSE(report, "line %zu holds a spreadsheet's error value", number);

        const lb_table_line cut = {number, is_blank_or_rule(line) ? NULL : line,
                                   comment ? trim_comment(comment) : NULL};
        if ((cut.text || cut.comment) && !LB_PUSH(lines, cut))
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

/* Fields that hold digits and are no number: a wrong separator leaves many. */
static size_t count_broken(const lb_fields *fields) {
    size_t broken = 0;
    for (size_t i = 0; i < fields->count; i++) {
        const char *field = fields->field[i];
        double value;
        if (strpbrk(field, "0123456789"))
            broken += field[strlen(field) - 1] == ',' || !lb_cell_read(field, &value);
    }
    return broken;
}

char lb_row_separator(const char *row, lb_fields *fields) {
    char best = ' ';
    size_t fewest = SIZE_MAX;

    for (const char *separator = LB_SEPARATORS; *separator; separator++) {
        lb_fields_split(fields, row, *separator);
        const size_t broken = count_broken(fields);
        if (fields->with_blanks > 1 && broken < fewest) {
            best = *separator;
            fewest = broken;
        }
    }

    lb_fields_split(fields, row, best);
    return best;
}
