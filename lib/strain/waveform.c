/* h+ + i hx = 2 integral of (a-'.e) (a+'.e) / phase+' dz- along the curve phase- + phase+ = 2t. */
#include "strain/waveform.h"

#include "base/gauss.h"

/* Away from sharp features, rounding moves the strain by less than this many times the rounding error of the
 * phase. */
static const double ERROR_IN_BLURS = 100;

bool lb_waveform_init(lb_waveform *waveform, const lb_loop *loop, lb_frame frame, double tolerance) {
    *waveform = (lb_waveform){.loop = loop, .frame = frame, .tolerance = tolerance};
    for (int side = 0; side < 2 && lb_loop_is_smooth(loop); side++)
        if (!lb_centers_find(&loop->mover[side], frame.k, &waveform->centers[side]))
            return false;
    return true;
}

void lb_waveform_free(lb_waveform *waveform) {
    free(waveform->centers[LB_MINUS].item);
    free(waveform->centers[LB_PLUS].item);
}

double lb_waveform_blur(const lb_waveform *waveform, double time) {
    return DBL_EPSILON * (fabs(2 * time) + lb_loop_extent(waveform->loop));
}

/* The other mover at the end of a segment's stretch of phase. */
typedef struct {
    double z;
    double complex position; /* across k */
    double complex slope;    /* of that, against the phase */
    double rounding;         /* of the position, given that of the phase */
} partner;

static partner partner_at(const lb_waveform *w, const lb_mover *other, double phase, double guess,
                          double blur) {
    const double z = lb_mover_unphase(other, w->frame.k, phase, guess);
    lb_vec position;
    lb_vec tangent;
    other->kind->at(other, z, &position, &tangent);

    /* The slope is 2 / angle; but no part of a mover moves across k by more than the angle times its length.
     */
    const double angle = lb_distance(w->frame.k, tangent);
    const double complex slope = 2 * lb_transverse(w, tangent) / (angle * angle + DBL_MIN);
    return (partner){z, lb_transverse(w, position), slope, blur + lb_min(cabs(slope) * blur, sqrt(2 * blur))};
}

/* Along a segment a'.e / phase' is constant, so the integral is a difference of the other mover's positions.
 * Near the segment's own direction that difference is all rounding, and the other's slope serves better. */
static lb_strain kinked_strain(const lb_waveform *w, const lb_mover *kinked, const lb_mover *other,
                               double phase, double blur) {
    const lb_vec k = w->frame.k;
    long double running = phase + lb_dot(k, kinked->segment[0].start);
    partner end = partner_at(w, other, (double)running, (double)running, blur);
    lb_strain strain = {0, 0};

    for (const lb_segment *s = kinked->segment; s < kinked->segment + kinked->count; s++) {
        const double phase_slope = lb_distance2(k, s->tangent) / 2;
        const partner start = end;
        running -= s->length * phase_slope;
        end = partner_at(w, other, (double)running, start.z, blur);

        const double complex across = lb_transverse(w, s->tangent);
        const double size = cabs(across);
        const double of_difference = size * (start.rounding + end.rounding) / (phase_slope + DBL_MIN);
        const double of_slope = size * s->length * cabs(start.slope - end.slope);
        const bool short_stretch = s->length * phase_slope < sqrt(blur);

        if (short_stretch && of_slope <= of_difference) {
            strain.h += across * s->length * (start.slope + end.slope);
            strain.error += 2 * of_slope + 4 * DBL_EPSILON * s->length * cabs(start.slope);
        } else {
            strain.h += 2 * across / phase_slope * (start.position - end.position);
            strain.error += 2 * of_difference;
        }
    }
    return strain;
}

/* For smooth movers the curve is followed in s = z- - z+. The integrand then has the sum of the two
 * slopes below it, and is bounded even towards a cusp. */
enum { NODES = 12 };
typedef struct {
    const lb_waveform *w;
    double phase, s, z; /* z is the last z- found */
    double node[NODES], weight[NODES];
    double allowed; /* in each panel */
    double error;
    int panels;
} slice;

static double phase_excess(const void *context, double z, double *slope) {
    const slice *c = context;
    const lb_mover *mover = c->w->loop->mover;
    double other_slope;
    const double sum = lb_mover_phase(&mover[LB_MINUS], c->w->frame.k, z, slope) +
                       lb_mover_phase(&mover[LB_PLUS], c->w->frame.k, z - c->s, &other_slope);

    *slope += other_slope;
    return sum - c->phase;
}

static double complex integrand(slice *c, double s) {
    const lb_mover *mover = c->w->loop->mover;
    const lb_vec k = c->w->frame.k;
    const double middle = (c->phase + s + lb_dot(k, lb_add(mover[LB_MINUS].mean, mover[LB_PLUS].mean))) / 2;
    const double reach = mover[LB_MINUS].radius + mover[LB_PLUS].radius;

    const double guess = c->z + (s - c->s) / 2;
    c->s = s;
    c->z = lb_solve_increasing(phase_excess, c, middle - reach, middle + reach, guess);

    lb_vec position;
    lb_vec minus;
    lb_vec plus;
    mover->kind->at(&mover[LB_MINUS], c->z, &position, &minus);
    mover->kind->at(&mover[LB_PLUS], c->z - s, &position, &plus);
    return 4 * lb_transverse(c->w, minus) * lb_transverse(c->w, plus) /
           (lb_distance2(k, minus) + lb_distance2(k, plus) + DBL_MIN);
}

static double complex panel(slice *c, double from, double to) {
    double complex sum = 0;
    for (int i = 0; i < NODES; i++)
        sum += c->weight[i] * integrand(c, from + (to - from) * c->node[i]);
    return sum * (to - from);
}

static double complex refine(slice *c, double from, double to, double complex whole) {
    /* Towards a cusp, the rounding of the phase blurs z by more than this. */
    static const double NARROWEST_PANEL = 1e-7;
    enum { MOST_PANELS = 20000 };
    const double middle = (from + to) / 2;
    const double complex left = panel(c, from, middle);
    const double complex right = panel(c, middle, to);

    const double change = cabs(left + right - whole);
    if (change > c->allowed && to - from > NARROWEST_PANEL && c->panels++ < MOST_PANELS)
        return refine(c, from, middle, left) + refine(c, middle, to, right);

    c->error += change;
    return left + right;
}

/* The pair of centres whose burst is nearest, and how far it is in phase. A burst that is rounded off counts
 * as farther by its own width. */
typedef struct {
    const lb_center *minus;
    double delay;
} nearest_burst;

static nearest_burst find_nearest_burst(const lb_waveform *w, double phase) {
    /* The width of a burst is at least this share of phase'^(3/2). */
    static const double ROUNDING_OFF = 0.1;
    nearest_burst nearest = {NULL, INFINITY};

    for (size_t i = 0; i < w->centers[LB_MINUS].count; i++)
        for (size_t j = 0; j < w->centers[LB_PLUS].count; j++) {
            const double *minus = w->centers[LB_MINUS].item[i].phase;
            const double *plus = w->centers[LB_PLUS].item[j].phase;
            const double slope = minus[1] + plus[1];
            const double offset = phase - minus[0] - plus[0];
            const double delay = fabs(offset - rint(offset)) + ROUNDING_OFF * slope * sqrt(slope);
            if (delay < nearest.delay)
                nearest = (nearest_burst){&w->centers[LB_MINUS].item[i], delay};
        }
    return nearest;
}

/* The s at which the curve passes a centre. */
static double passing_of(const lb_waveform *w, int side, const lb_center *center, double phase) {
    const double other = lb_mover_unphase(&w->loop->mover[!side], w->frame.k, phase - center->phase[0], 0);
    return side == LB_MINUS ? center->z - other : other - center->z;
}

/* Panels end where the curve passes a centre close to k, so that no narrow feature is stepped over. Near a
 * cusp the feature is the cube root of the delay wide, with faint skirts, so they also grow from there by a
 * fixed factor. */
static bool find_breaks(const lb_waveform *w, double phase, nearest_burst burst, lb_doubles *breaks) {
    /* A centre with a larger phase' than this is as wide as the mover's own turns. */
    static const double WIDE_CENTER = 0.1;
    static const double WIDEST_GRADED = 0.02;
    static const double GRADING = 4;
    bool made = true;
    for (int i = -2; i <= 2; i++)
        made = made && LB_PUSH(breaks, i / 2.0);

    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < w->centers[side].count; i++)
            if (w->centers[side].item[i].phase[1] <= WIDE_CENTER)
                made = made &&
                       LB_PUSH(breaks, remainder(passing_of(w, side, &w->centers[side].item[i], phase), 2));

    double width = cbrt(burst.delay);
    const double middle = width < WIDEST_GRADED ? passing_of(w, LB_MINUS, burst.minus, phase) : 0;
    while (made && width < WIDEST_GRADED) {
        made = LB_PUSH(breaks, remainder(middle - width, 2)) && LB_PUSH(breaks, remainder(middle + width, 2));
        width *= GRADING;
    }

    if (made)
        qsort(breaks->item, breaks->count, sizeof(double), lb_ascending);
    return made;
}

static lb_strain smooth_strain(const lb_waveform *w, double phase, double blur) {
    /* A bound on a burst's slope over |t|^(-2/3). On a cusp, the rounding of the time then moves h by 1e-5.
     */
    static const double STEEPEST_BURST = 8;
    /* The tolerance is shared among about this many panels. The error of timing is in the few at a cusp. */
    static const double PANELS = 200;
    static const double PANELS_AT_A_CUSP = 20;

    nearest_burst burst = find_nearest_burst(w, phase);
    burst.delay += blur;
    LB_OWNED lb_doubles breaks = {0};
    if (!find_breaks(w, phase, burst, &breaks))
        return (lb_strain){0, INFINITY};

    slice c = {.w = w, .phase = phase};
    c.error = blur * lb_max(ERROR_IN_BLURS, STEEPEST_BURST / cbrt(lb_square(burst.delay)));
    c.allowed = lb_max(w->tolerance / PANELS, c.error / PANELS_AT_A_CUSP);
    lb_gauss_rule(NODES, c.node, c.weight);

    double complex sum = 0;
    for (const double *end = breaks.item + 1; end < breaks.item + breaks.count; end++)
        if (end[0] > end[-1])
            sum += refine(&c, end[-1], end[0], panel(&c, end[-1], end[0]));
    return (lb_strain){sum, c.error};
}

lb_strain lb_waveform_at(const lb_waveform *waveform, double time) {
    const lb_mover *mover = waveform->loop->mover;
    const double phase = remainder(2 * time, 1);
    const double blur = lb_waveform_blur(waveform, time);
    if (lb_loop_is_smooth(waveform->loop))
        return smooth_strain(waveform, phase, blur);

    int kinked = lb_mover_is_smooth(&mover[LB_MINUS]) ? LB_PLUS : LB_MINUS;
    if (lb_loop_is_polygon(waveform->loop) && mover[LB_PLUS].count < mover[LB_MINUS].count)
        kinked = LB_PLUS;
    lb_strain strain = kinked_strain(waveform, &mover[kinked], &mover[!kinked], phase, blur);

    /* The rounding of the segments' phases adds up as a random walk, and its effect is found by trial. */
    const double shift = 8 * blur * sqrt((double)mover[kinked].count);
    strain.error += ERROR_IN_BLURS * shift;
    for (int sign = -1; sign < 2; sign += 2)
        strain.error +=
            cabs(kinked_strain(waveform, &mover[kinked], &mover[!kinked], phase + sign * shift, blur).h -
                 strain.h);
    return strain;
}
