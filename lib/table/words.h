/* A line that is no data, split into a name or a unit for each column. */
#ifndef LB_TABLE_WORDS_H
#define LB_TABLE_WORDS_H

#include "table/lines.h"
#include "table/names.h"

/* The ways to split it: at each separator, at wide gaps, at blanks, and at blanks outside any known name. */
enum { LB_AT_WIDE_GAPS = 5, LB_AT_BLANKS, LB_BETWEEN_NAMES, LB_WAYS_TO_SPLIT };

/* Splits a line into words, and passes over a key such as "columns:". */
void lb_words_split(lb_table_lines *lines, const lb_table_line *line, int way, const lb_table_reader *reader);

/* The column of the i-th word, if the words are one for each field, or one for each number. Otherwise
 * SIZE_MAX. With a `shift` of 1 the first field has no word. */
size_t lb_word_place(const lb_table_lines *lines, size_t i, size_t shift);

/* Past a column's number, as in 2:phi, (2)phi or Column 2: phi. *number is 0 if there is none. */
const char *lb_after_numbering(const char *text, size_t *number);

#endif
