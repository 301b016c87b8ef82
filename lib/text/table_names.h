/* What a line of names says: which form a table has, which field holds each column, and in which unit. */
#ifndef LB_TEXT_TABLE_NAMES_H
#define LB_TEXT_TABLE_NAMES_H

#include "text/fields.h"
#include "text/table_form.h"

enum { LB_UNIT_SIZE = 40 };

typedef struct {
    const lb_table_form *form;
    size_t width;                                  /* fields in a row */
    size_t place[LB_TABLE_MAX_COLUMNS];            /* of each column, or SIZE_MAX */
    size_t twin[LB_TABLE_MAX_COLUMNS];             /* another field with an equal claim to it, or SIZE_MAX */
    char unit[LB_TABLE_MAX_COLUMNS][LB_UNIT_SIZE]; /* the words that follow its name */
} lb_table_layout;

static inline size_t lb_form_required(const lb_table_form *form) {
    return form->columns - form->optional;
}

/* The form's required columns in their order. */
lb_table_layout lb_plain_layout(const lb_table_form *form);

/* The same columns after so many further fields. */
void lb_layout_shift(lb_table_layout *layout, size_t fields);

/* Between blanks, a unit in brackets belongs to the name before it, and this joins the two. With `forms`, it
 * also joins a bare unit, and two words that together are a name: m low. */
void lb_names_join(lb_fields *names, const lb_table_forms *forms);

/* True if the names hold all the required columns of a form. */
bool lb_names_layout(lb_table_forms forms, const lb_fields *names, lb_table_layout *layout);

/* For names that fit no form: one that we know, and that contradicts the layout. NULL if there is none. */
const char *lb_names_contradiction(lb_table_forms forms, const lb_table_layout *layout,
                                   const lb_fields *names);

/* An angle's unit in radians: 0 if the words name none, and NaN if it is one that we do not take. */
double lb_angle_unit(const char *words);

/* True if the words after a name make it another quantity, as in P/Gamma or P (%). */
bool lb_unit_changes_quantity(const char *words);

/* The first spelling of a name is so long. */
int lb_name_size(const char *name);

/* The names of a form's first so many columns, with blanks between them. */
void lb_form_print(const lb_table_form *form, size_t columns, lb_buffer *text);

#endif
