#include "job/block.h"

#include <string.h>

#include "integral/kernels.h"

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
    double *moved = realloc(*column, (rows + LB_LANES) * sizeof *moved);
    if (moved)
        *column = moved;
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

void lb_block_drop_mode(lb_block *block, const lb_layout *layout, double mode) {
    lb_cursor kept = {0};
    for (lb_cursor at = {0}, next; at.row < block->rows; at = next) {
        next = lb_block_next(block, at);
        if (block->column[LB_M][at.row] == mode)
            continue;

        for (size_t i = 0; i < layout->count; i++) {
            double *column = block->column[layout->column[i]];
            if (layout->column[i] < LB_FIRST_VALUE)
                column[kept.row] = column[at.row];
            else if (block->is_lit[at.row])
                column[kept.lit] = column[at.lit];
        }
        block->is_lit[kept.row] = block->is_lit[at.row];
        kept = lb_block_next(block, kept);
    }
    block->rows = kept.row;
    block->lit = kept.lit;
}

bool lb_block_copy_keys(lb_block *to, const lb_block *from, const lb_layout *layout) {
    if (!lb_block_reserve(to, layout, from->rows))
        return false;

    to->id = from->id;
    lb_block_set_rows(to, from->rows);
    for (size_t i = 0; i < layout->count; i++)
        if (layout->column[i] < LB_FIRST_VALUE)
            memcpy(to->column[layout->column[i]], from->column[layout->column[i]],
                   from->rows * sizeof(double));
    return true;
}
