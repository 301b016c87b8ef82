/* The rows of a stream, a block at a time, stored by column. */
#ifndef LB_BLOCK_H
#define LB_BLOCK_H

#include "base/buffer.h"
#include "base/vec.h"

typedef enum {
    /* Keys, which every row has. */
    LB_M,
    LB_THETA,
    LB_PHI,
    LB_WEIGHT,
    LB_PIXEL,
    LB_SKY_ERR,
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
    LB_COLUMNS
} lb_column;

/* Appends the column's name. */
void lb_column_name(int column, lb_buffer *text);
/* -1 if there is none of that name. */
int lb_column_find(const char *name);
/* For a column of words: the word with this number, or NULL past the last. Otherwise NULL. */
const char *lb_column_word(int column, size_t number);

/* Start from {0}. */
typedef struct {
    uint64_t id; /* rises along the unsplit stream */
    size_t rows, lit;
    uint8_t *is_lit;
    double *column[LB_COLUMNS]; /* a value column holds the lit rows only */
    double fill[LB_COLUMNS];    /* and this stands for it in the others */
    size_t capacity;
} lb_block;

typedef struct {
    int column[LB_COLUMNS];
    size_t count;
} lb_layout;

bool lb_layout_has(const lb_layout *layout, int column);
void lb_layout_add(lb_layout *layout, int first, int count);

/* Makes room for `rows` in the keys and in the layout's columns, keeping what is there. */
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

/* The frames of successive rows, which often share theta and are close in phi. Start from {0}. */
typedef struct {
    bool known;
    double theta, mark, cos_theta, sin_theta, cos_mark, sin_mark;
} lb_compass;

/* phi's cosine and sine come from those of the nearest sixteenth, by a series that is good to rounding. */
static inline lb_frame lb_block_frame(const lb_block *block, size_t row, lb_compass *c) {
    const double theta = block->column[LB_THETA][row], phi = block->column[LB_PHI][row];
    if (!c->known || theta != c->theta)
        c->theta = theta, c->cos_theta = cos(theta), c->sin_theta = sin(theta);
    if (!c->known || !(fabs(phi - c->mark) < 1. / 32)) {
        c->mark = fabs(phi) < 1e15 ? rint(16 * phi) / 16 : phi;
        c->cos_mark = cos(c->mark), c->sin_mark = sin(c->mark);
    }
    c->known = true;
    const double d = phi - c->mark, q = d * d;
    const double sine = d + d * q * (-1. / 6 + q * (1. / 120 - q * (1. / 5040))),
                 versine = q * (1. / 2 + q * (-1. / 24 + q * (1. / 720 - q * (1. / 40320))));
    return lb_frame_of(c->cos_theta, c->sin_theta, c->cos_mark - (c->cos_mark * versine + c->sin_mark * sine),
                       c->sin_mark + (c->cos_mark * sine - c->sin_mark * versine));
}

#endif
