/* The rows that the solver works on, a block at a time, stored by column. */
#ifndef LB_BLOCK_H
#define LB_BLOCK_H

#include "base/buffer.h"
#include "base/receiver.h"
#include "integral/integral.h"
#include "sky/compass.h"

typedef enum {
    /* Keys, which every row has. */
    LB_M,
    LB_THETA,
    LB_PHI,
    LB_WEIGHT,
    LB_PIXEL,
    LB_SKY_ERR, /* 3: of P, pdot and Ldot, relative to P */
    LB_REPLICATE = LB_SKY_ERR + 3,
    LB_M_HIGH, /* the last mode of a row that stands for several */
    /* Values, which only lit rows store. */
    LB_FIRST_VALUE,
    LB_I = LB_FIRST_VALUE,   /* 12: minus then plus, x y z, re im */
    LB_MOMENT = LB_I + 12,   /* 36: minus then plus, xx xy ... zz, re im */
    LB_ERR = LB_MOMENT + 36, /* 2 */
    LB_METHOD = LB_ERR + 2,  /* 2 */
    LB_SUM = LB_METHOD + 2,  /* 4: power and ldot of all modes together */
    LB_POWER = LB_SUM + 4,
    LB_LDOT,                 /* 3 */
    LB_STOKES = LB_LDOT + 3, /* 3 */
    LB_POWER_ERR = LB_STOKES + 3,
    LB_LDOT_ERR,
    LB_FLAG,
    LB_PDOT, /* 3: of a row that stands for many directions */
    LB_COLUMNS = LB_PDOT + 3
} lb_column;

/* The column of the real part of a mover's lb_integral.value[i]; the imaginary part follows it. */
static inline int lb_value_column(int side, int i) {
    if (i < LB_I_VALUES)
        return LB_I + 2 * (side * LB_I_VALUES + i);
    return LB_MOMENT + 2 * (side * (LB_ALL_VALUES - LB_I_VALUES) + i - LB_I_VALUES);
}

/* Start from {0}. */
typedef struct {
    uint64_t id; /* rises along the unsplit stream */
    size_t rows, lit;
    size_t
        directions; /* the number of directions; as planned, the rows are some modes, each in all of these */
    uint8_t *is_lit;
    double *column[LB_COLUMNS]; /* a value column holds the lit rows only */
    double fill[LB_COLUMNS];    /* the value that a dark row has in that column */
    size_t capacity;
} lb_block;

typedef LB_RECEIVER(lb_block) lb_block_receiver;

typedef struct {
    int column[LB_COLUMNS];
    size_t count;
} lb_layout;

bool lb_layout_has(const lb_layout *layout, int column);
void lb_layout_add(lb_layout *layout, int first, int count);

/* Makes room for `rows` in the keys and in the layout's columns, keeping what is there. Each column
 * has LB_LANES more, so that the kernels can always take a whole pack. */
bool lb_block_reserve(lb_block *block, const lb_layout *layout, size_t rows) LB_MUST_USE;
void lb_block_free(lb_block *block);
/* Sets the number of rows, all lit. */
void lb_block_set_rows(lb_block *block, size_t rows);

/* Steps through the rows; start from {0}. */
typedef struct {
    size_t row, lit;
} lb_cursor;

static inline double lb_block_get(const lb_block *block, lb_cursor at, int column) {
    if (column < LB_FIRST_VALUE)
        return block->column[column][at.row];
    return block->is_lit[at.row] ? block->column[column][at.lit] : block->fill[column];
}

static inline lb_cursor lb_block_next(const lb_block *block, lb_cursor at) {
    return (lb_cursor){at.row + 1, at.lit + block->is_lit[at.row]};
}

static inline lb_frame lb_block_frame(const lb_block *block, size_t row, lb_compass *compass) {
    return lb_compass_frame(compass, block->column[LB_THETA][row], block->column[LB_PHI][row]);
}

/* Takes out the rows that have this mode. */
void lb_block_drop_mode(lb_block *block, const lb_layout *layout, double mode);

/* Copies the rows' keys, and makes them all lit. False: out of memory. */
bool lb_block_copy_keys(lb_block *to, const lb_block *from, const lb_layout *layout) LB_MUST_USE;

#endif
