/* A table's text as lines, and the shape of those that are data. */
#ifndef LB_TABLE_LINES_H
#define LB_TABLE_LINES_H

#include "table/fields.h"

typedef struct {
    char *text;
    uint32_t size;   /* up to any comment; 0 if the line is one */
    uint32_t number; /* in the file, from 1 */
} lb_table_line;

/* Start from {0}. */
typedef struct {
    lb_table_line *item;
    size_t count, capacity;
    lb_fields fields; /* of the line that was last split */

    char separator;
    size_t first_row;                      /* its place among the lines */
    size_t numbers, place[LB_MOST_FIELDS]; /* the fields in which most rows have numbers */
    size_t width, widest;                  /* the fields of such a row, and of any */
    double last_index;                     /* if the first field counts the rows from 0 or 1; otherwise 0 */
    const lb_table_line *hidden_row;       /* a comment that would be a good row, or NULL */
} lb_table_lines;

void lb_table_lines_free(lb_table_lines *lines);

/* Cuts `text` up. Blank lines and rules of dashes are left out. */
int lb_table_lines_cut(char *text, lb_table_lines *lines, lb_report *report) LB_MUST_USE;

/* Finds the separator, the usual row and the first one. */
int lb_table_lines_measure(lb_table_lines *lines, lb_report *report) LB_MUST_USE;

/* Splits a line as a row, and counts its numbers in the usual places. */
size_t lb_line_numbers(lb_table_lines *lines, const lb_table_line *line);

/* The line, or if it is a comment, what follows the mark. */
const char *lb_line_words(const lb_table_line *line);

/* Joins rows that were wrapped, if runs of them make up exactly `width` fields. */
bool lb_table_lines_unwrap(lb_table_lines *lines, size_t width);

/* Sets last_index, for the rows from first_row on. */
void lb_table_lines_find_index(lb_table_lines *lines);

#endif
