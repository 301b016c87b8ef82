/* A column's name as a quantity and a unit: ra_deg, f [mHz], log10 of the frequency in Hz. */
#ifndef LB_TABLE_NAMES_H
#define LB_TABLE_NAMES_H

#include "base/units.h"
#include "table/form.h"
#include "table/quantities.h"

enum { LB_NAME_SIZE = 96 };

/* How well a name stands for a quantity, from the best down. */
enum { LB_SAME_NAME, LB_OTHER_CASE, LB_SYNONYM, LB_BY_UNIT, LB_IN_WRONG_UNIT, LB_NO_CLAIM };

typedef struct {
    int rank;
    double log_base; /* 0 unless the column is a logarithm */
    char unit[LB_NAME_SIZE];
} lb_claim;

/* Takes the next quantity from a form's list, which may be NULL. False at its end. */
bool lb_next_quantity(const char **list, char name[LB_NAME_SIZE]);

/* The quantity's row. If it has none, the result points at `name`. */
lb_table_quantity lb_quantity_named(const char *name);

/* Even with LB_NO_CLAIM, it holds a logarithm that the name starts with, and a unit in brackets at its end.
 */
lb_claim lb_name_claim(const char *name, const char *quantity);

/* The name's best claim to a quantity that one of the reader's forms requires. */
int lb_name_rank(const lb_table_reader *reader, const char *name);

/* True for a formula or a running sum, such as m^(4/3) P or cumulative P. */
bool lb_name_is_formula(const char *name);

/* What takes a number in this unit to the quantity's own. NaN if the unit is unknown, or of another kind. */
double lb_unit_factor(const char *unit, const char *quantity);

#endif
