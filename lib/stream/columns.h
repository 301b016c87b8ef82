/* The names of a block's columns, and the words that some of them hold. */
#ifndef LB_STREAM_COLUMNS_H
#define LB_STREAM_COLUMNS_H

#include "job/block.h"

/* Appends the column's name. */
void lb_column_name(int column, lb_buffer *text);

/* -1 if there is none of that name. */
int lb_column_find(const char *name);

/* For a column of words: the word with this number, or NULL past the last. Otherwise NULL. */
const char *lb_column_word(int column, size_t number);

#endif
