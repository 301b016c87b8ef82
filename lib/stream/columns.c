#include "stream/columns.h"

#include <stdio.h>
#include <string.h>

#include "method/method.h"

enum { NAME_SIZE = 32 };

/* The names of I and M are made up from their indices. */
static const char *const NAMES[LB_COLUMNS] = {"m",
                                              "theta",
                                              "phi",
                                              "weight",
                                              "pixel",
                                              "sky_err",
                                              "sky_err_pdot",
                                              "sky_err_ldot",
                                              "replicate",
                                              "m_high",
                                              [LB_ERR] = "err_minus",
                                              "err_plus",
                                              "method_minus",
                                              "method_plus",
                                              "sum_power",
                                              "sum_ldot_x",
                                              "sum_ldot_y",
                                              "sum_ldot_z",
                                              "power",
                                              "ldot_x",
                                              "ldot_y",
                                              "ldot_z",
                                              "Q",
                                              "U",
                                              "V",
                                              "power_err",
                                              "ldot_err",
                                              "flag",
                                              "pdot_x",
                                              "pdot_y",
                                              "pdot_z"};

static void name_of(int column, char name[NAME_SIZE]) {
    if (NAMES[column]) {
        snprintf(name, NAME_SIZE, "%s", NAMES[column]);
        return;
    }

    const char *part = (column - LB_I) % 2 ? "im" : "re";
    if (column < LB_MOMENT) {
        const int i = (column - LB_I) / 2;
        snprintf(name, NAME_SIZE, "I%s_%c_%s", lb_side_name(i / 3), 'x' + i % 3, part);
    } else {
        const int i = (column - LB_MOMENT) / 2;
        snprintf(name, NAME_SIZE, "M%s_%c%c_%s", lb_side_name(i / 9), 'x' + i % 9 / 3, 'x' + i % 3, part);
    }
}

void lb_column_name(int column, lb_buffer *text) {
    char name[NAME_SIZE];
    name_of(column, name);
    lb_buffer_print(text, "%s", name);
}

int lb_column_find(const char *name) {
    for (int column = 0; column < LB_COLUMNS; column++) {
        char known[NAME_SIZE];
        name_of(column, known);
        if (!strcmp(name, known))
            return column;
    }

    return -1;
}

const char *lb_column_word(int column, size_t number) {
    static const char *const flags[LB_FLAGS] = {"ok",     "dark",    "singular", "flat",
                                                "merged", "inexact", "early"};

    if (column == LB_FLAG && number < LB_FLAGS)
        return flags[number];
    if ((column == LB_METHOD || column == LB_METHOD + 1) && number < LB_METHODS)
        return lb_method_of((lb_method_id)number)->name;
    return NULL;
}
