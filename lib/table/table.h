/* Users' tables of numbers, however a person, a spreadsheet or a program saved them. */
#ifndef LB_TABLE_H
#define LB_TABLE_H

#include "table/values.h"

void lb_table_free(lb_table *table);

/* Messages name the line. */
int lb_table_parse(const char *bytes, size_t size, const lb_table_reader *reader, lb_table *table,
                   lb_report *report) LB_MUST_USE;

/* The place of a quantity in each row, or SIZE_MAX if the table lacks it. */
size_t lb_table_find(const lb_table *table, const char *quantity);

/* Appends the value of each comment "key: value" as a line. False if there is none. */
bool lb_table_note(const lb_table *table, const char *key, lb_buffer *values);

#endif
