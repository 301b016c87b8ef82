/* The inner loop of comb.h. comb_kernel.c is compiled once for each vector path. */
#ifndef LB_COMB_TASK_H
#define LB_COMB_TASK_H

#include "integral/line.h"
#include "loop/loop.h"

enum {
    /* The most modes of one call. Its sums then still fit in the second-level cache. */
    LB_MOST_TEETH = 128,
    /* Modes are summed this many at a time, which fills the vector registers. */
    LB_TEETH_AT_ONCE = 4
};

/* The modes first[lane] + j stride, for j < teeth, in LB_LANES directions. */
typedef struct {
    const lb_loop *loop;
    const lb_line *line[2]; /* in focus on the directions; NULL for a kinked mover */
    lb_lanes k;
    double first[LB_LANES];
    double stride;
    bool single;  /* precision, in the innermost sums */
    size_t teeth; /* a multiple of LB_TEETH_AT_ONCE */
    /* Ldot is found for the teeth j = ldot_offset + i ldot_spacing, where the spacing is 1 or
     * LB_TEETH_AT_ONCE. A spacing of 0 leaves it out. */
    size_t ldot_offset, ldot_spacing;
} lb_comb_task;

typedef struct {
    double power[LB_MOST_TEETH][LB_LANES];
    double ldot[LB_MOST_TEETH][3]
               [LB_LANES];           /* about the loop's centre; [i] is for the i-th tooth that has it */
    double mover_power[2][LB_LANES]; /* the teeth's summed power if the other mover's I.e were 1 */
    double noise2[2][LB_LANES];      /* the mean square of the rounding error of each mover's I.e */
} lb_comb_flux;

typedef struct {
    void (*run)(const lb_comb_task *task, lb_comb_flux *flux);
} lb_comb_kernel;

#endif
