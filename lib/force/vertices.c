#include "force/vertices.h"

#include <string.h>

#include "force/walk_kernel.h"

/* A bracket that starts at 0 starts at this, which is far below what the shortest segment adds to it. */
static const double NEARLY_ZERO = 1e-40;

/* An angle within this of pi may have either sign. */
static const double MARGIN = 1e-11;

/* A segment of the other mover, against the two that meet at the observer's kink. */
typedef struct {
    double complex bracket, log; /* with the one after the kink */
    lb_generator after, before;  /* the two diamonds' */
    double turn;                 /* the change of the bracket's phase at the next kink */
} diamond_pair;

typedef struct {
    lb_spinor *own, *other; /* two periods of each */
    diamond_pair *pair;
    lb_vertex *vertex;
    lb_segment_generator *of_row;
    double *work;
} tables;

static void tables_free(tables *t) {
    free(t->own);
    free(t->other);
    free(t->pair);
    free(t->vertex);
    free(t->of_row);
    free(t->work);
}

static lb_spinor *two_periods(const lb_mover *mover) {
    lb_spinor *spinor = malloc(2 * mover->count * sizeof *spinor);
    for (size_t i = 0; spinor && i < mover->count; i++) {
        spinor[i] = lb_spinor_of(&mover->segment[i]);
        spinor[i + mover->count] = spinor[i];
    }
    return spinor;
}

/* The vertex (k, l) is a corner of four diamonds. Each gives twice its generator times ln (<lambda b> /
 * <lambda a>), with a plus at its two side corners and a minus at its first and last. A constant that is
 * added to a logarithm for every l cancels round the loop, so those of the observer's mover start at 0. */
static void set_vertices(const lb_vertex_row *row, const diamond_pair *pair) {
    const double complex at_kink = lb_bracket(row->own, &row->own[row->own_count - 1]);

    for (size_t l = 0; l < row->other_count; l++) {
        const diamond_pair *after = &pair[l];
        const diamond_pair *before = &pair[(l + row->other_count - 1) % row->other_count];
        lb_vertex *vertex = &row->vertex[l];
        *vertex = (lb_vertex){.bracket = {NEARLY_ZERO, after->bracket, before->bracket, at_kink},
                              .log = {log(NEARLY_ZERO), after->log, before->log, 0}};

        lb_generator *coefficient = vertex->coefficient;
        lb_generator_add(&coefficient[LB_OTHER_AFTER], -2, &after->after);
        lb_generator_add(&coefficient[LB_OTHER_AFTER], 2, &after->before);
        lb_generator_add(&coefficient[LB_OTHER_BEFORE], 2, &before->after);
        lb_generator_add(&coefficient[LB_OTHER_BEFORE], -2, &before->before);
        lb_generator_add(&coefficient[LB_OWN_BEFORE], -2, &after->before);
        lb_generator_add(&coefficient[LB_OWN_BEFORE], 2, &before->before);
    }
}

static void set_pairs(const lb_vertex_row *row, diamond_pair *pair) {
    for (size_t l = 0; l < row->other_count; l++) {
        const lb_spinor *b = &row->other[l];
        const double complex bracket = lb_bracket(row->own, b);
        pair[l] = (diamond_pair){bracket, lb_complex(log(lb_abs2(bracket)) / 2, carg(bracket)),
                                 lb_diamond_generator(row->own, b),
                                 lb_diamond_generator(&row->own[row->own_count - 1], b),
                                 carg(lb_bracket(&row->own[1], b) * conj(bracket))};
    }
}

/* The kernel follows each logarithm continuously, from a principal value. A diamond's angle, though, is known
 * when the observer has just left it, and the two may differ by whole turns. */
static lb_generator whole_turns(lb_vertex_row *row, const diamond_pair *pair) {
    lb_generator sum = {{0}};
    for (size_t l = 0; l < row->other_count; l++) {
        const size_t before = (l + row->other_count - 1) % row->other_count;
        const size_t after = (l + 1) % row->other_count;
        const double angle = remainder(pair[l].turn - pair[before].turn, LB_TAU);
        const double followed = row->vertex[l].first_phase - row->vertex[after].first_phase;

        row->marginal = row->marginal || fabs(angle) > M_PI - MARGIN;
        lb_generator_add(&sum, lb_complex(0, 2 * LB_TAU * rint((angle - followed) / LB_TAU)), &pair[l].after);
    }
    return sum;
}

int lb_add_vertex_force(const lb_vertex_task *task, lb_segment_generator *sum, bool *marginal,
                        lb_report *report) {
    static const lb_walk_kernel *const kernels[LB_SIMD_PATHS] = {LB_EACH_PATH(lb_walk_kernel)};
    const lb_mover *own = &task->loop->mover[task->side];
    const lb_mover *other = &task->loop->mover[!task->side];

    LB_SCOPED(tables_free)
    tables t = {two_periods(own),
                two_periods(other),
                malloc(other->count * sizeof *t.pair),
                malloc(other->count * sizeof *t.vertex),
                malloc(own->count * sizeof *t.of_row),
                aligned_alloc(64, own->count * LB_WALK_WORK * sizeof(double))};
    if (!t.own || !t.other || !t.pair || !t.vertex || !t.of_row || !t.work)
        return LB_NO_MEMORY(report);

    for (size_t k = task->first; k < task->first + task->count; k++) {
        lb_vertex_row row = {t.own + k, t.other, own->count, other->count, t.vertex, task->with_moments};
        set_pairs(&row, t.pair);
        set_vertices(&row, t.pair);

        memset(t.of_row, 0, own->count * sizeof *t.of_row);
        kernels[task->simd]->walk(&row, t.work, t.of_row);
        const lb_generator turns = whole_turns(&row, t.pair);
        *marginal = *marginal || row.marginal;

        /* On the segment that starts at the kink, each diamond's two vertices are seen along that segment,
         * and cancel. */
        for (size_t i = 1; i < own->count; i++) {
            lb_segment_generator *to = &sum[(k + i) % own->count];
            lb_generator_add(&to->plain, 1, &t.of_row[i].plain);
            lb_generator_add(&to->moment, 1, &t.of_row[i].moment);
            lb_segment_generator_add(to, 0, row.own[i].length, &turns);
        }
    }
    return LB_OK;
}
