#include "evolve/cuts.h"

#include "base/threads.h"
#include "loop/crossings.h"
#include "loop/patches.h"

/* A smaller share of the loop is not cut off. Such slivers come from the mesh's own kinks near a cusp, and
 * change P by about their share. */
static const double SMALLEST_CUT = 2e-3;

/* A step is searched in stretches of x this long at most, over which a crossing's equations are nearly
 * linear. A crossing can then slip through only if it lasts for less than about the square of this. */
static const double LONGEST_SWEEP = 0.01;

/* A cut is placed this closely in x. */
static const double CUT_PRECISION = 1e-6;

static int suggest_passing_through(int status, lb_report *report) {
    if (status == LB_OK)
        return LB_OK;

    const lb_report reason = *report;
    return LB_FAIL(report, "%s; --no-reconnect lets it pass through itself", reason.message);
}

int lb_cut_polygon(const lb_loop *polygon, lb_daughter *larger, lb_report *report) {
    return suggest_passing_through(lb_loop_cut_first(polygon, SMALLEST_CUT, larger, report), report);
}

static int crosses_at(const lb_stepper *stepper, double distance, bool *crosses, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_OWNED lb_crossings first = {0};
    LB_TRY(lb_stepper_loop_at(stepper, distance, &polygon, NULL, report));
    LB_TRY(suggest_passing_through(lb_crossings_find_first(&polygon, SMALLEST_CUT, &first, report), report));
    *crosses = first.count > 0;
    return LB_OK;
}

/* One stretch of a step, and the places in it at which some pair of diamonds seems to cross. */
typedef struct {
    double from, to;
    lb_loop polygon[2];
    lb_doubles suspects;
    bool out_of_memory;
} sweep;

/* A range of the sweep, as shares of it. */
typedef struct {
    double low, high;
} range;

/* Keeps the part in which the line through these two values is not negative. */
static void keep_positive(range *r, double at_start, double at_end) {
    if (at_start < 0 && at_end < 0)
        r->high = -1;
    else if (at_start < 0)
        r->low = lb_max(r->low, at_start / (at_start - at_end));
    else if (at_end < 0)
        r->high = lb_min(r->high, at_start / (at_start - at_end));
}

/* The cut's length less the smallest, times the determinant. */
static double beyond_a_sliver(const lb_patch_meeting *m) {
    return m->numerator[0] + m->numerator[1] + (m->between[LB_MINUS] - SMALLEST_CUT) * m->determinant;
}

/* Multiplied by the determinant, each condition for a crossing is smooth in x, and is taken as a line. */
static range range_of_crossing(const lb_patch_meeting m[2], double sign) {
    range r = {0, 1};
    for (int i = 0; i < 4 && r.low <= r.high; i++) {
        keep_positive(&r, sign * m[0].numerator[i], sign * m[1].numerator[i]);
        keep_positive(&r, sign * (m[0].segment[i]->length * m[0].determinant - m[0].numerator[i]),
                      sign * (m[1].segment[i]->length * m[1].determinant - m[1].numerator[i]));
    }
    keep_positive(&r, sign * beyond_a_sliver(&m[0]), sign * beyond_a_sliver(&m[1]));
    return r;
}

static void try_patches(void *context, const lb_patch_pair *pair) {
    sweep *s = context;
    const lb_patch_meeting m[2] = {lb_patches_meet(&s->polygon[0], pair),
                                   lb_patches_meet(&s->polygon[1], pair)};

    for (int sign = -1; sign <= 1; sign += 2) {
        const range r = range_of_crossing(m, sign);
        if (r.low >= r.high)
            continue;

        /* One that lasts to the end is looked for there, where the lines are exact. */
        const double share = r.high == 1 ? 1 : (r.low + r.high) / 2;
        if (!LB_PUSH(&s->suspects, s->from + share * (s->to - s->from)))
            s->out_of_memory = true;
    }
}

typedef struct {
    const lb_stepper *stepper;
    size_t count;
    sweep *sweep;
} sweeps;

static void sweeps_free(sweeps *all) {
    for (size_t n = 0; all->sweep && n < all->count; n++) {
        lb_loop_free(&all->sweep[n].polygon[0]);
        lb_loop_free(&all->sweep[n].polygon[1]);
        free(all->sweep[n].suspects.item);
    }
    free(all->sweep);
}

static int find_suspects(void *context, size_t item, int thread, lb_report *report) {
    (void)thread;
    const sweeps *all = context;
    sweep *s = &all->sweep[item];
    s->from = all->stepper->size * (double)item / (double)all->count;
    s->to = all->stepper->size * (double)(item + 1) / (double)all->count;
    LB_TRY(lb_stepper_loop_at(all->stepper, s->from, &s->polygon[0], NULL, report));
    LB_TRY(lb_stepper_loop_at(all->stepper, s->to, &s->polygon[1], NULL, report));

    if (!lb_patch_pairs(&s->polygon[0], &s->polygon[1], try_patches, s) || s->out_of_memory)
        return LB_NO_MEMORY(report);
    if (s->suspects.count > 0)
        qsort(s->suspects.item, s->suspects.count, sizeof(double), lb_ascending);
    return LB_OK;
}

/* The loop is whole at `clear`, and crosses itself at *crossed, which is brought down to the threshold. */
static int find_onset(const lb_stepper *stepper, double clear, double *crossed, lb_report *report) {
    while (*crossed - clear > CUT_PRECISION) {
        const double middle = (clear + *crossed) / 2;
        bool crosses;
        LB_TRY(crosses_at(stepper, middle, &crosses, report));
        if (crosses)
            *crossed = middle;
        else
            clear = middle;
    }
    return LB_OK;
}

int lb_first_cut_in_step(const lb_stepper *stepper, int threads, double *distance, lb_report *report) {
    const size_t count = (size_t)ceil(stepper->size / LONGEST_SWEEP);
    LB_SCOPED(sweeps_free) sweeps all = {stepper, count, calloc(count, sizeof(sweep))};
    if (!all.sweep)
        return LB_NO_MEMORY(report);
    LB_TRY(lb_parallel_for(count, threads, find_suspects, &all, report));

    double clear = 0;
    for (const sweep *s = all.sweep; s < all.sweep + count; s++) {
        clear = lb_max(clear, s->from);
        for (size_t i = 0; i < s->suspects.count; i++) {
            *distance = s->suspects.item[i];
            if (*distance <= clear)
                continue;

            bool crosses;
            LB_TRY(crosses_at(stepper, *distance, &crosses, report));
            if (crosses)
                return find_onset(stepper, clear, distance, report);
            clear = *distance;
        }
    }

    *distance = INFINITY;
    return LB_OK;
}
