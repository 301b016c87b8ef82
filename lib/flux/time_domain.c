#include "flux/time_domain.h"

#include <string.h>

#include "base/fft.h"
#include "flux/flux.h"
#include "loop/fourier.h"

/* A circle needs CHORDS_FOR_A_CIRCLE / sqrt(tolerance) chords, fitted on the aco loop's closed form, and
 * other curves more as their mean curvature. The extrapolation needs FEWEST_CHORDS. */
static const double CHORDS_FOR_A_CIRCLE = 1.8;
static const double MOST_CHORDS_FOR_A_CIRCLE = 4096;
static const double FEWEST_CHORDS = 128;
/* A segment whose phase rises by less than this lies along the direction, to rounding, and gives nothing. */
static const double LEAST_RISE = 1e-14;

/* An event takes 24 bytes on each thread. */
static const double MOST_EVENTS = 2e7;
/* Nominal seconds for a direction and for each of its events, fitted on one core. */
static const double DIRECTION_SECONDS = 3e-7;
static const double EVENT_SECONDS = 1.5e-8;
/* The relative rounding of a direction's flux, against closed forms. */
static const double ROUNDING = 1e-11;

static size_t chords_for(const lb_loop *loop, double tolerance) {
    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        if (lb_mover_is_smooth(mover)) {
            double bend2 = 0; /* the mean square of a'' / 2 pi */
            for (size_t n = 1; n <= mover->count; n++)
                bend2 += lb_square(LB_TAU * (double)(n * n) * lb_harmonic_size(mover, n)) / 2;
            const double wanted =
                sqrt(bend2) * lb_min(MOST_CHORDS_FOR_A_CIRCLE, CHORDS_FOR_A_CIRCLE / sqrt(tolerance));
            return lb_power_of_two((size_t)lb_max(lb_max(wanted, FEWEST_CHORDS), 4 * (double)mover->count));
        }

    return 0;
}

/* A smooth mover's three spacings have 1 + 1/2 + 1/4 times its chords. */
static double event_count(const lb_loop *loop, double tolerance) {
    double cost = 1;
    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        cost *= lb_mover_is_smooth(mover) ? 1.75 * (double)chords_for(loop, tolerance) : (double)mover->count;
    return cost;
}

double lb_time_domain_seconds(const lb_loop *loop, double tolerance) {
    return DIRECTION_SECONDS + EVENT_SECONDS * event_count(loop, tolerance);
}

int lb_time_domain_check(const lb_loop *loop, double tolerance, lb_report *report) {
    const double events = event_count(loop, tolerance);
    if (events > MOST_EVENTS)
        return LB_REFUSE(report,
                         "the rows with m = 0 take %.3g pairs of kinks each, over the limit of %.0e; run "
                         "centers again, and it will sample the sum",
                         events, MOST_EVENTS);
    return LB_OK;
}

bool lb_time_domain_init(lb_time_domain *sum, const lb_loop *loop, double tolerance) {
    *sum = (lb_time_domain){.loop = loop, .chords = chords_for(loop, tolerance)};
    size_t events = 1;
    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &loop->mover[side];
        const size_t count = lb_mover_is_smooth(mover) ? sum->chords : mover->count;
        if (lb_mover_is_smooth(mover)) {
            sum->vertex = lb_fourier_sample(mover, count, lb_filter_derivative, 0);
            if (!sum->vertex)
                return false;
        }

        sum->kink[side] = calloc(count, sizeof(lb_kink));
        events *= count;
    }

    sum->event = calloc(events, sizeof *sum->event);
    sum->bucket = calloc(2 * events + 2, sizeof *sum->bucket);
    return sum->kink[0] && sum->kink[1] && sum->event && sum->bucket;
}

void lb_time_domain_free(lb_time_domain *sum) {
    free(sum->vertex);
    free(sum->kink[0]);
    free(sum->kink[1]);
    free(sum->event);
    free(sum->bucket);
    *sum = (lb_time_domain){0};
}

static double complex across(lb_vec a, const lb_frame *frame) {
    return lb_complex(lb_dot(a, frame->u), lb_dot(a, frame->v));
}

/* A smooth mover takes every `stride`-th vertex. */
static void find_kinks(lb_time_domain *sum, int side, size_t stride, const lb_frame *frame) {
    const lb_mover *mover = &sum->loop->mover[side];
    const size_t count = mover->segment ? mover->count : sum->chords / stride;
    sum->count[side] = count;

    lb_kink *const kink = sum->kink[side];
    double phase = 0;
    double complex before = 0;

    for (size_t j = 0; j < count; j++) {
        lb_vec start;
        lb_vec chord;
        double rise;
        if (mover->segment) {
            const lb_segment *s = &mover->segment[j];
            start = s->start;
            chord = lb_scale(s->length, s->tangent);
            rise = s->length * lb_distance2(frame->k, s->tangent) / 2;
        } else {
            start = lb_add(mover->mean, sum->vertex[j * stride]);
            chord = lb_sub(sum->vertex[j + 1 < count ? (j + 1) * stride : 0], sum->vertex[j * stride]);
            rise = 1 / (double)count - lb_dot(frame->k, chord);
        }

        const double complex f = rise > LEAST_RISE ? across(chord, frame) / rise : 0;
        kink[j] = (lb_kink){phase, f - before, f * f - before * before, across(start, frame)};
        phase += rise;
        before = f;
    }

    kink[0].jump -= before;
    kink[0].square_jump -= before * before;
}

static double event_time(const lb_time_domain *sum, size_t i, size_t j) {
    const double time = sum->kink[0][i].phase + sum->kink[1][j].phase;
    return time - (double)(int)time;
}

/* The times are spread evenly enough for buckets to leave little to an insertion sort. */
static size_t sort_events(lb_time_domain *sum) {
    const size_t count = sum->count[0] * sum->count[1];
    const size_t buckets = 2 * count;
    uint32_t *const start = sum->bucket;
    lb_event *const event = sum->event;

    memset(start, 0, (buckets + 2) * sizeof *start);
    for (size_t i = 0; i < sum->count[0]; i++)
        for (size_t j = 0; j < sum->count[1]; j++)
            start[(int)(event_time(sum, i, j) * (double)buckets) + 1]++;

    for (size_t b = 0; b < buckets; b++)
        start[b + 1] += start[b];
    for (uint32_t i = 0; i < sum->count[0]; i++)
        for (uint32_t j = 0; j < sum->count[1]; j++) {
            const double time = event_time(sum, i, j);
            event[start[(int)(time * (double)buckets)]++] = (lb_event){time, {i, j}};
        }

    for (size_t n = 1, place; n < count; n++) {
        const lb_event moving = event[n];
        for (place = n; place && event[place - 1].time > moving.time; place--)
            event[place] = event[place - 1];
        event[place] = moving;
    }

    return count;
}

static double time_to_next(const lb_event *event, size_t count, size_t n) {
    const double next = n + 1 < count ? event[n + 1].time : 1 + event[0].time;
    return next - event[n].time;
}

/* `rate` is the derivative of T = F * G, less its unknown start, which its mean of 0 then fixes. For the
 * angular momentum, the partners of T in flux.c become `ramp` (4 d tau_eee / dt), which is linear between
 * events, and `level`, which is constant there. docs/methods.md derives the sum, under "Kinks in the time
 * domain". */
static double sweep(lb_time_domain *sum, const lb_frame *frame, lb_vec *ldot) {
    const size_t count = sort_events(sum);
    const lb_event *const event = sum->event;
    double complex rate = 0;
    double complex mean = 0;
    double square = 0;

    for (size_t n = 0; n < count; n++) {
        const double span = time_to_next(event, count, n);
        rate += sum->kink[0][event[n].kink[0]].jump * sum->kink[1][event[n].kink[1]].jump;
        mean += span * rate;
        square += span * lb_abs2(rate);
    }

    if (ldot) {
        double complex ramp = 0;
        double complex slope = 0;
        double complex level = 0;
        double complex with_ramp = 0;
        double complex with_level = 0;
        double complex with_time = 0;

        rate = -mean;
        for (size_t n = 0; n < count; n++) {
            const lb_kink *a = &sum->kink[0][event[n].kink[0]];
            const lb_kink *b = &sum->kink[1][event[n].kink[1]];
            const double span = time_to_next(event, count, n);
            const double complex jump = a->jump * b->jump;
            const double complex position = a->position + b->position;

            rate += jump;
            ramp += 2 * jump * position;
            level -= 6 * jump * conj(position);
            slope += 2 * (a->jump * b->square_jump + b->jump * a->square_jump);

            const double complex weight = span * conj(rate);
            with_ramp += weight * (ramp + span / 2 * slope);
            with_level += weight * level;
            with_time += weight * (event[n].time + span / 2);
            ramp += span * slope;
        }

        /* The ramp's unknown first slope is what brings it back to its start. */
        *ldot = lb_flux_torque(with_ramp - ramp * with_time, with_level, 1, frame);
    }

    return (square - lb_abs2(mean)) / M_PI;
}

lb_rates lb_time_domain_flux(lb_time_domain *sum, const lb_frame *frame, bool with_ldot, lb_rates *bias) {
    /* Over the sky the chords' error goes as h^2 log h and h^2. The first weights cancel both; the
     * second are their difference from weights that cancel h^2 alone. */
    static const double weight[3] = {16. / 9, -8. / 9, 1. / 9};
    static const double bias_weight[3] = {4. / 9, -5. / 9, 1. / 9};
    lb_rates flux = {0};
    *bias = (lb_rates){0};

    for (int level = 0; level < (sum->chords ? 3 : 1); level++) {
        for (int side = 0; side < 2; side++)
            find_kinks(sum, side, (size_t)1 << level, frame);

        lb_vec ldot = {0, 0, 0};
        const double power = sweep(sum, frame, with_ldot ? &ldot : NULL);
        const lb_rates part = lb_rates_along(frame->k, power, ldot);
        if (sum->chords) {
            lb_rates_add(&flux, weight[level], &part);
            lb_rates_add(bias, bias_weight[level], &part);
        } else {
            flux = part;
        }
    }

    flux.power_err = ROUNDING * fabs(flux.power);
    flux.pdot_err = flux.power_err;
    flux.ldot_err = flux.power_err;
    return flux;
}
