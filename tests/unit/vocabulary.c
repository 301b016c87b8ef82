/* Prints the names and the units that tables may use, as docs/formats.md lists them. */
#include <stdio.h>
#include <string.h>

#include "base/units.h"
#include "table/quantities.h"

static void print_names(const char *names) {
    printf("`");
    for (; *names; names++)
        printf(*names == '|' ? "`, `" : "%c", *names);
    printf("`");
}

int main(void) {
    printf("\n| quantity | also | its own unit |\n|---|---|---|\n");
    for (const lb_table_quantity *q = lb_table_quantities; q < lb_table_quantities + lb_table_quantity_count;
         q++) {
        const char *others = strchr(q->names, '|');
        printf("| `%.*s` | ", (int)strcspn(q->names, "|"), q->names);
        if (others)
            print_names(others + 1);
        printf(" | %s |\n", q->traits & LB_ANY_SCALE ? "any length" : q->unit);
    }

    for (int prefixed = 1; prefixed >= 0; prefixed--) {
        printf("\nUnits that take %s prefix:", prefixed ? "an SI" : "no");
        const char *separator = " ";
        for (const lb_unit_row *row = lb_unit_rows; row < lb_unit_rows + lb_unit_row_count; row++)
            if (row->takes_prefix == prefixed) {
                printf("%s", separator);
                print_names(row->names);
                separator = "; ";
            }
        printf(".\n");
    }
    printf("\n");
    return 0;
}
