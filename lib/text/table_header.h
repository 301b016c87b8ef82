/* Which of a table's fields are which columns. */
#ifndef LB_TEXT_TABLE_HEADER_H
#define LB_TEXT_TABLE_HEADER_H

#include "text/fields.h"
#include "text/table.h"

typedef struct {
    const lb_table_form *form;
    size_t width; /* fields in a row */
    size_t place[LB_TABLE_MAX_COLUMNS];
    double unit;  /* of angles, in radians; 0 if none is named, NaN if it is unknown or mixed */
    bool indexed; /* the first field counts the rows, and no header says so */
} lb_table_layout;

/* The form's required columns in their order. */
lb_table_layout lb_plain_layout(const lb_table_form *form);

/* The same with a first field that counts the rows. */
lb_table_layout lb_indexed_layout(lb_table_layout layout);

/* True if the line names all the required columns of a form. `fields` is work space. */
bool lb_header_layout(lb_table_forms forms, const char *line, lb_fields *fields, lb_table_layout *layout);

/* For a header that fits no form: a column's name that it has in another than its plain place, or NULL. */
const char *lb_misplaced_name(const lb_table_layout *layout, const lb_fields *header);

/* The first spelling of a name is so long. */
int lb_name_size(const char *name);

/* The required columns' names, with blanks between them. */
void lb_form_print(const lb_table_form *form, lb_buffer *text);

#endif
