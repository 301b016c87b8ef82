#include "stream/block.h"

#include <stdio.h>
#include <string.h>

#include "method/method.h"

static void name_of(int column, char name[32]) {
    static const char *const names[LB_COLUMNS] = {"m",
                                                  "theta",
                                                  "phi",
                                                  "weight",
                                                  "pixel",
                                                  "sky_err",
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
                                                  "flag"};
    const int i = column - (column < LB_MOMENT ? LB_I : LB_MOMENT);
    const char *part = i % 2 ? "im" : "re";
    if (names[column])
        snprintf(name, 32, "%s", names[column]);
    else if (column < LB_MOMENT)
        snprintf(name, 32, "I%s_%c_%s", lb_side_name(i / 6), 'x' + i % 6 / 2, part);
    else
        snprintf(name, 32, "M%s_%c%c_%s", lb_side_name(i / 18), 'x' + i % 18 / 6, 'x' + i % 6 / 2, part);
}

void lb_column_name(int column, lb_buffer *text) {
    char name[32];
    name_of(column, name);
    lb_buffer_print(text, "%s", name);
}

int lb_column_find(const char *name) {
    for (int column = 0; column < LB_COLUMNS; column++) {
        char known[32];
        name_of(column, known);
        if (!strcmp(name, known))
            return column;
    }
    return -1;
}

const char *lb_column_word(int column, size_t number) {
    static const char *const flags[LB_FLAGS] = {"ok",     "dark",    "singular", "flat",
                                                "merged", "inexact", "early"};
    if (column == LB_FLAG)
        return number < LB_FLAGS ? flags[number] : NULL;
    return (column == LB_METHOD || column == LB_METHOD + 1) && number < LB_METHODS
               ? lb_method_of((lb_method_id)number)->name
               : NULL;
}

bool lb_layout_has(const lb_layout *layout, int column) {
    for (size_t i = 0; i < layout->count; i++)
        if (layout->column[i] == column)
            return true;
    return false;
}

void lb_layout_add(lb_layout *layout, int first, int count) {
    for (int column = first; column < first + count; column++)
        if (!lb_layout_has(layout, column))
            layout->column[layout->count++] = column;
}

static bool resize(double **column, size_t rows) {
    double *moved = realloc(*column, rows * sizeof *moved);
    *column = moved ? moved : *column;
    return moved != NULL;
}

bool lb_block_reserve(lb_block *block, const lb_layout *layout, size_t rows) {
    if (rows > block->capacity) {
        rows = (rows + 1023) / 1024 * 1024;
        uint8_t *is_lit = realloc(block->is_lit, rows);
        if (!is_lit)
            return false;
        block->is_lit = is_lit;
        for (int column = 0; column < LB_COLUMNS; column++)
            if ((column < LB_FIRST_VALUE || block->column[column]) && !resize(&block->column[column], rows))
                return false;
        block->capacity = rows;
    }
    for (size_t i = 0; i < layout->count; i++)
        if (!block->column[layout->column[i]] && !resize(&block->column[layout->column[i]], block->capacity))
            return false;
    return true;
}

void lb_block_free(lb_block *block) {
    for (int column = 0; column < LB_COLUMNS; column++)
        free(block->column[column]);
    free(block->is_lit);
    *block = (lb_block){0};
}

void lb_block_set_rows(lb_block *block, size_t rows) {
    block->rows = block->lit = rows;
    memset(block->is_lit, 1, rows);
    memset(block->fill, 0, sizeof block->fill);
}
