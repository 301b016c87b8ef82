/* The flux of evenly spaced modes. docs/methods.md derives it, under "Combs of modes".
 *
 * Either kind of mover is a set of sources: its kinks, or the live points of its shifted line. Mode m gets
 * coefficient * exp(2 pi i m phase) from each, so one complex product takes a source from tooth to tooth.
 * With e = u + i v and its conjugate for the two helicities, the power needs one such sum, I.e, and the
 * angular momentum three more. */
#include "flux/comb_task.h"

#include "flux/comb_terms.h"
#include "flux/pack_torque.h"

/* Below this phase' a segment lies along the direction, to rounding, and f is 0 / 0. */
static const double ALONG_SEGMENT = 1e-28;
/* Weights are held above 2 to this power at the last tooth, which keeps subnormal numbers away. Single
 * precision serves only combs that span less than a factor of 3, so the first tooth's floor is 2^-30. */
static const double FAINTEST_EXPONENT = SOURCES_IN_A_VECTOR == 1 ? -800 : -90;

/* A term's own rounding, in units of TERM_EPSILON: that of its phase, times 2 pi, and of its factors. */
static const double TERM_ROUNDINGS = 8;

/* One pack of the task's lanes. */
typedef struct {
    const lb_comb_task *task;
    lb_pack3 k, u, v;
    lb_pack first;
} view;

LB_INLINE lb_pack dot(lb_pack3 a, lb_vec b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

LB_INLINE lb_wave gather(const helical *sum, int helicity, const bool kinked) {
    const lb_pack sign = (lb_pack){0} + (helicity == 0 ? 1 : -1);
    return kinked ? lb_wave_plus_i_times(sum->of[0], sign, sum->of[1]) : sum->of[helicity];
}

/* The polygon is cut open at z = 0, with f = 0 outside, so that the rounding of the phase on the way round
 * falls between the ends of no segment. Phases are kept modulo 1 for the same reason. */
static void sum_kinks(const view *at, const lb_mover *mover, mover_sums *sums) {
    const lb_comb_task *task = at->task;
    const lb_pack zero = {0};
    sources s;
    s.count = 0;
    lb_wave f_before = {zero, zero};
    lb_pack weight_turns = zero;
    lb_pack step_turns = zero;
    lb_pack jumps2 = zero;

    for (size_t j = 0; j <= mover->count; j++) {
        const lb_segment *segment = &mover->segment[j < mover->count ? j : 0];
        const double length = j < mover->count ? segment->length : 0;
        const lb_pack slope = lb_pack_distance2(at->k, segment->tangent) / 2;
        const lb_bits along = (lb_bits)(slope < ALONG_SEGMENT);
        const lb_pack inverse = lb_pack_select(along, zero, (double)(j < mover->count) / (slope + DBL_MIN));

        const lb_wave f = {dot(at->u, segment->tangent) * inverse, dot(at->v, segment->tangent) * inverse};
        const lb_wave jump = lb_wave_minus(f, f_before);
        set_source(s.coefficient[CURRENT][0], s.count, jump);

        if (task->ldot_spacing) {
            const lb_vec corner = lb_sub(segment->start, mover->mean);
            const lb_wave position = {dot(at->u, corner), dot(at->v, corner)};
            lb_wave mixed = lb_wave_times(jump, lb_wave_conj(position));
            mixed.re -= lb_pack_select(along, zero + 2 * length, zero); /* the limit of its two ends */

            set_source(s.coefficient[MOMENT_E][0], s.count, lb_wave_times(jump, position));
            set_source(s.coefficient[MOMENT_CONJ_E][0], s.count, mixed);
            set_source(s.coefficient[CORRECTION][0], s.count, lb_wave_times(jump, lb_wave_plus(f, f_before)));
        }

        set_source(s.weight, s.count, (lb_wave){weight_turns, zero});
        set_source(s.step, s.count, (lb_wave){step_turns, zero});
        weight_turns = lb_pack_fraction(weight_turns + at->first * (length * slope));
        step_turns = lb_pack_fraction(step_turns + task->stride * (length * slope));
        jumps2 += lb_wave_abs2(jump);
        f_before = f;

        if (++s.count == BATCH || j == mover->count)
            sum_batch(&s, task, true, sums);
    }

    /* The sine and the cosine are rounded. The recurrence's error grows as the square of its length where the
     * step is small, but as its length to the power 3/2 on average over the steps. */
    const double teeth = (double)task->teeth;
    const double roundings = TERM_ROUNDINGS + teeth * sqrt(teeth) / 2;
    sums->noise2 = lb_square(roundings * TERM_EPSILON / LB_TAU) * jumps2 / (at->first * at->first);
}

LB_INLINE lb_wave project(lb_pack3 axis, const double complex a[3]) {
    return (lb_wave){dot(axis, (lb_vec){creal(a[0]), creal(a[1]), creal(a[2])}),
                     dot(axis, (lb_vec){cimag(a[0]), cimag(a[1]), cimag(a[2])})};
}

LB_INLINE helical across(const view *at, const double complex a[3]) {
    const lb_pack one = (lb_pack){0} + 1;
    const lb_wave u = project(at->u, a);
    const lb_wave v = project(at->v, a);
    return (helical){{lb_wave_plus_i_times(u, one, v), lb_wave_plus_i_times(u, -one, v)}};
}

/* Returns the squared size of the first. */
LB_INLINE lb_pack set_point_coefficients(const view *at, const lb_point *point, lb_vec mean, sources *s) {
    const helical tangent = across(at, point->value);
    set_source(s->coefficient[CURRENT][0], s->count, tangent.of[0]);
    set_source(s->coefficient[CURRENT][1], s->count, tangent.of[1]);
    if (!at->task->ldot_spacing)
        return lb_wave_abs2(tangent.of[0]);

    const double complex *lifted = point->lifted;
    const helical position =
        across(at, (double complex[]){lifted[0] - mean.x, lifted[1] - mean.y, lifted[2] - mean.z});
    const lb_wave along = project(at->k, point->value);
    for (int h = 0; h < 2; h++) {
        set_source(s->coefficient[MOMENT_E][h], s->count, lb_wave_times(tangent.of[h], position.of[h]));
        set_source(s->coefficient[MOMENT_CONJ_E][h], s->count, lb_wave_times(tangent.of[h], position.of[!h]));
    }
    set_source(s->coefficient[CORRECTION][0], s->count, along);
    return lb_wave_abs2(tangent.of[0]);
}

/* The points' exponents are those of the table's own mode (see lb_point), and scale with the mode. */
static void sum_line(const view *at, const lb_line *line, mover_sums *sums) {
    const lb_comb_task *task = at->task;
    const lb_curve *curve = line->table->curve;
    const double top_mode = line->table->mode;
    const lb_pack zero = {0};
    const lb_pack first = at->first / (curve->repeat * top_mode);
    const double stride = task->stride / (curve->repeat * top_mode);
    const lb_pack faintest = FAINTEST_EXPONENT / (first + (double)task->teeth * stride);
    lb_pack sizes2 = zero;
    sources s;
    s.count = 0;

    for (size_t n = 0; n < line->live.count; n++) {
        const lb_span *span = &line->live.item[n];
        const lb_point_table *table = &line->table[span->level];
        const lb_point *const *points = line->points.item + span->first;
        const double damping = table->damping * M_LOG2E;
        const double pace = top_mode / (double)table->design.points / 2;

        const lb_pack start = top_mode * points[0]->z - dot(at->k, points[0]->position);
        const lb_pack weight_start = lb_pack_fraction(first * start);
        const lb_pack step_start = lb_pack_fraction(stride * start);
        lb_pack turns = zero;

        for (size_t j = 0; j < span->count; j++) {
            const lb_point *point = points[j];
            const lb_pack distance2 = lb_pack_distance2(at->k, point->tangent);
            const lb_pack exponent =
                lb_pack_max(faintest, lb_pack_add_dot(-damping * distance2, at->k, point->gain));

            set_source(s.weight, s.count,
                       (lb_wave){lb_pack_fraction(weight_start + first * turns), first * exponent});
            set_source(s.step, s.count,
                       (lb_wave){lb_pack_fraction(step_start + stride * turns), stride * exponent});
            sizes2 += set_point_coefficients(at, point, curve->mover.mean, &s);
            turns -= lb_pack_add_dot(-pace * distance2, at->k, point->lag);

            if (++s.count == BATCH || (j + 1 == span->count && n + 1 == line->live.count))
                sum_batch(&s, task, false, sums);
        }
    }

    /* The weights are of order 1 at most, and each step rounds them again. */
    sums->noise2 = lb_square((TERM_ROUNDINGS + 2 * (double)task->teeth) * TERM_EPSILON) * sizes2;
}

/* A kinked mover's all lack a factor of i / rate. */
LB_INLINE lb_pack_amplitudes amplitudes_of(const lb_line *line, const mover_sums *sums, size_t tooth,
                                           size_t i, int helicity, lb_pack inverse_rate) {
    const bool kinked = !line;
    const lb_wave correction = gather(&sums->moment[i][CORRECTION - 1], kinked ? helicity : 0, kinked);
    lb_pack_amplitudes a = {gather(&sums->current[tooth], helicity, kinked),
                            gather(&sums->moment[i][MOMENT_E - 1], helicity, kinked),
                            gather(&sums->moment[i][MOMENT_CONJ_E - 1], helicity, kinked)};
    if (kinked) {
        a.moment = lb_wave_plus_i_times(a.moment, inverse_rate, correction);
        return a;
    }

    /* The line is that of one pass round the curve, enlarged by its number of passes. */
    const double shrink = 1 / line->table->curve->repeat;
    a.moment = (lb_wave){shrink * a.moment.re, shrink * a.moment.im};
    a.mixed = lb_wave_plus_i_times((lb_wave){shrink * a.mixed.re, shrink * a.mixed.im}, -2 * inverse_rate,
                                   correction);
    return a;
}

/* rate^2 / pi, with the factors that kinked movers' sums lack. */
LB_INLINE lb_pack power_factor(const lb_comb_task *task, lb_pack rate) {
    const int kinked_movers = !task->line[LB_MINUS] + !task->line[LB_PLUS];
    if (kinked_movers == 1)
        return (lb_pack){0} + M_1_PI;
    return kinked_movers == 0 ? M_1_PI * rate * rate : M_1_PI / (rate * rate);
}

static void store_power(const view *at, const mover_sums sums[2], int lane, lb_comb_flux *flux) {
    const lb_comb_task *task = at->task;
    lb_pack mover_power[2] = {{0}, {0}};

    for (size_t tooth = 0; tooth < task->teeth; tooth++) {
        const lb_pack rate = LB_TAU * (at->first + (double)tooth * task->stride);
        lb_pack size[2][2];
        for (int side = 0; side < 2; side++) {
            for (int h = 0; h < 2; h++)
                size[side][h] = lb_wave_abs2(gather(&sums[side].current[tooth], h, !task->line[side]));

            const lb_pack both = M_1_PI * (size[side][0] + size[side][1]);
            mover_power[side] += task->line[side] ? both * rate * rate : both;
        }

        const lb_pack helicities = size[0][0] * size[1][0] + size[0][1] * size[1][1];
        lb_pack_store(&flux->power[tooth][lane], power_factor(task, rate) * helicities);
    }

    for (int side = 0; side < 2; side++) {
        lb_pack_store(&flux->mover_power[side][lane], mover_power[side]);
        lb_pack_store(&flux->noise2[side][lane], sums[side].noise2);
    }
}

static void store_ldot(const view *at, const mover_sums sums[2], int lane, lb_comb_flux *flux) {
    const lb_comb_task *task = at->task;

    for (size_t i = 0; i < task->teeth / task->ldot_spacing; i++) {
        const size_t tooth = task->ldot_offset + i * task->ldot_spacing;
        const lb_pack rate = LB_TAU * (at->first + (double)tooth * task->stride);
        const lb_pack inverse_rate = 1 / rate;
        lb_pack_torque torque = {{0}, {0}};

        for (int h = 0; h < 2; h++) {
            const lb_pack_amplitudes a = amplitudes_of(task->line[0], &sums[0], tooth, i, h, inverse_rate);
            const lb_pack_amplitudes b = amplitudes_of(task->line[1], &sums[1], tooth, i, h, inverse_rate);
            lb_pack_add_torque(&torque, a, b, h);
        }

        lb_pack_store_torque(torque, power_factor(task, rate) / 4, at->u, at->v, flux->ldot[i], lane);
    }
}

static void run(const lb_comb_task *task, lb_comb_flux *flux) {
    const size_t ldot_teeth = task->ldot_spacing ? task->teeth / task->ldot_spacing : 0;
    mover_sums sums[2];

    for (int lane = 0; lane < task->k.count; lane += LB_WIDTH) {
        view at = {task, lb_pack3_load(task->k.x, task->k.y, task->k.z, (size_t)lane),
                   .first = lb_pack_load(task->first + lane)};
        lb_pack3_frame(at.k, &at.u, &at.v);

        for (int side = 0; side < 2; side++) {
            memset(sums[side].current, 0, task->teeth * sizeof sums->current[0]);
            memset(sums[side].moment, 0, ldot_teeth * sizeof sums->moment[0]);
            if (task->line[side])
                sum_line(&at, task->line[side], &sums[side]);
            else
                sum_kinks(&at, &task->loop->mover[side], &sums[side]);
        }

        store_power(&at, sums, lane, flux);
        if (ldot_teeth)
            store_ldot(&at, sums, lane, flux);
    }
}

#ifdef LB_SINGLE
#define KERNEL LB_ON_PATH(lb_single_comb_kernel)
#else
#define KERNEL LB_ON_PATH(lb_comb_kernel)
#endif
extern const lb_comb_kernel KERNEL;
const lb_comb_kernel KERNEL = {run};
