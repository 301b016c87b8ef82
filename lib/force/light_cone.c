/* The integral over U, the middle of the minus mover's stretch, is outermost. Inside it is that over V, the
 * plus mover's, and inside that the one over w, half their mean length. */
#include "force/light_cone.h"

#include "base/threads.h"
#include "force/light_cone_kernel.h"
#include "loop/centers.h"
#include "loop/fourier.h"

enum { NODES = LB_PEAKED_NODES };

/* P is about this times the root of the number of cusps and pseudocusps; it only sets the errors to aim at.
 * If the result then misses the tolerance, it is found once more, aiming at this share of it. */
static const double USUAL_POWER = 40;
static const double SECOND_AIM = 0.5;

/* The share of P that rounding may leave, and the least width of a peak that doubles resolve. */
static const double ROUNDING = 1e-10;
static const double NARROWEST_PEAK = 1e-12;

/* Tangents are known to this, beside a mover's own defect. Where the curves meet at a small angle, P depends
 * on them strongly: by up to SENSITIVITY of itself for each radian, over that angle. Burden's loops have a
 * twentieth of that or less, and Turok's a fifth where they touch. */
static const double ROUNDING_OF_A_TANGENT = 4 * DBL_EPSILON;
static const double SENSITIVITY = 3;

/* The peak in w is this wide, for a unit of the tangents' distance over their speed. The movers' scale in w,
 * and a peak's width in V, are taken this much narrower than they seem. Twice either takes a fifth more
 * nodes. */
static const double PEAK_IN_W = 0.25;
static const double NARROWING = 0.7;

/* A loop nearly repeats itself if a shift of both movers moves them by less than this share of their size.
 * Beyond it, the plain rule finds the second peak by itself. */
static const double NEARLY_REPEATED = 0.1;
enum { MOST_PEAKS_IN_W = 33 };

/* Rounding hides a peak whose shift d moves the movers by less than this. The loop is then taken to repeat
 * itself. Its cusps' copies in fact stop adding in phase above the mode 1 / d, which lowers P by 0.45 d^(1/3)
 * for Burden's doubled loop; the second number leaves room for others. */
static const double LEAST_DISPLACEMENT = 3e-9;
static const double ERROR_OF_REPEATING = 2;

/* A tangent nearly stalls at a cusp if |a''| there is below this share of its usual size. */
static const double NEARLY_STALLED = 0.2;

/* The nominal cost of a panel in w, and of each harmonic in it, measured with AVX2. */
static const double PANEL_SECONDS = 2.5e-6;
static const double HARMONIC_SECONDS = 0.3e-6;

/* A loose total takes PANELS n^PANELS_EXPONENT panels, where n is the product of the numbers of scales in the
 * two movers. A tight one takes (DOUBLING_TOLERANCE / tolerance)^TOLERANCE_EXPONENT times that many more.
 * This was within a factor 3 on 45 loops of up to 10 harmonics. */
static const double PANELS = 62;
static const double PANELS_EXPONENT = 1.36;
static const double DOUBLING_TOLERANCE = 3e-6;
static const double TOLERANCE_EXPONENT = 0.4;

/* The root mean square of a derivative of a. */
static double derivative_size(const lb_mover *mover, int order) {
    double sum = 0;
    for (size_t n = 1; n <= mover->count; n++) {
        const lb_harmonic *h = &mover->harmonic[n - 1];
        sum += pow(LB_TAU * (double)n, 2 * order) * (lb_dot(h->cosine, h->cosine) + lb_dot(h->sine, h->sine));
    }
    return sqrt(sum / 2);
}

/* The distance in z over which a'' changes. */
static double scale_of(const lb_mover *mover) {
    return derivative_size(mover, 2) / derivative_size(mover, 3);
}

static double panel_seconds(const lb_loop *loop) {
    return PANEL_SECONDS +
           HARMONIC_SECONDS * (double)(loop->mover[LB_MINUS].count + loop->mover[LB_PLUS].count);
}

double lb_light_cone_passes(const lb_loop *loop) {
    return lb_loop_lattice(loop) /
           (double)lb_fewer(loop->mover[LB_MINUS].repeat, loop->mover[LB_PLUS].repeat);
}

double lb_light_cone_seconds(const lb_loop *loop, double tolerance) {
    const lb_mover *minus = &loop->mover[LB_MINUS];
    const lb_mover *plus = &loop->mover[LB_PLUS];
    const double scales = 1 / (scale_of(minus) * scale_of(plus) * (double)(minus->repeat * plus->repeat));
    const double refinement = 1 + pow(DOUBLING_TOLERANCE / lb_max(tolerance, ROUNDING), TOLERANCE_EXPONENT);
    return PANELS * pow(scales, PANELS_EXPONENT) * lb_light_cone_passes(loop) * refinement *
           panel_seconds(loop);
}

typedef LB_LIST(lb_peak) lb_peaks;

typedef struct {
    const lb_light_cone_request *request;
    lb_mover mover[2]; /* borrowed, and perhaps exchanged, so that "minus" means the outer one */
    lb_peaked_rule rule;
    double most_panels;
    double scale[2], tangent_speed;
    double period[2], last_w;

    /* The peaks in w. The first is at w = 0, and its width depends on U and V. The others are where the loop
     * nearly repeats itself. */
    lb_peak peak_in_w[MOST_PEAKS_IN_W];
    size_t peaks_in_w;

    /* The panel in U that the threads share. Each of its nodes has an equal part of the time, and counts the
     * panels in w that it has taken here and in the panels before. */
    lb_peaked_panel *panel;
    double panels[NODES];
} integral;

/* The work at one U. */
typedef struct {
    const integral *whole;
    lb_local_mover mover[2];
    lb_centers centers;
    double panels;
} slice;

static void slice_free(slice *s) {
    free(s->mover[LB_MINUS].harmonic);
    free(s->mover[LB_PLUS].harmonic);
    free(s->centers.item);
}

static void expand_about(const lb_mover *mover, double z, lb_local_mover *local) {
    const double complex first = lb_turn(z);
    double complex turn = 1;
    local->count = mover->count;
    local->tangent = (lb_vec){0};

    for (size_t i = 0; i < mover->count; i++) {
        turn *= first;
        const double complex slope = LB_TAU * (double)(i + 1) * turn;
        local->harmonic[i].cosine = lb_harmonic_at(&mover->harmonic[i], I * slope);
        local->harmonic[i].sine = lb_harmonic_at(&mover->harmonic[i], -slope);
        local->tangent = lb_add(local->tangent, local->harmonic[i].cosine);
    }
}

static int values_in_w(void *context, lb_peaked_panel *panel, lb_report *report) {
    static lb_light_cone_kernel *const kernels[] = {LB_EACH_PATH(lb_light_cone)};
    slice *s = context;
    if (++s->panels > s->whole->most_panels / NODES)
        return LB_FAIL(report, "its integral did not converge in the time allowed");

    double span[NODES];
    for (int i = 0; i < NODES; i++) {
        span[i] = panel->x[i];
        for (const lb_peak *peak = s->whole->peak_in_w + 1; peak < s->whole->peak_in_w + s->whole->peaks_in_w;
             peak++)
            span[i] = lb_min(span[i], fabs(panel->x[i] - peak->place) + peak->width);
    }
    kernels[s->whole->request->simd](s->mover, panel->x, span, panel->value);
    return LB_OK;
}

static int integrate_over_w(const integral *whole, const lb_peaked_function *f, double first_width,
                            double allowed, lb_rates *sum, lb_report *report) {
    const size_t count = whole->peaks_in_w;
    allowed /= (double)(2 * count - 1);

    for (size_t i = 0; i < count; i++) {
        const lb_peak *known = &whole->peak_in_w[i];
        const lb_peak peak = {known->place, lb_min(known->width, first_width)};
        const double end = i + 1 < count ? (peak.place + known[1].place) / 2 : whole->last_w;
        if (i > 0)
            LB_TRY(lb_peaked_flank(f, peak, (known[-1].place - peak.place) / 2, allowed, sum, report));
        if (end > peak.place + NARROWEST_PEAK)
            LB_TRY(lb_peaked_flank(f, peak, end - peak.place, allowed, sum, report));
    }
    return LB_OK;
}

static int values_in_v(void *context, lb_peaked_panel *panel, lb_report *report) {
    slice *s = context;
    const integral *whole = s->whole;
    const double scale = NARROWING * lb_min(whole->scale[LB_MINUS], whole->scale[LB_PLUS]);
    const lb_peaked_function f = {&whole->rule, scale, values_in_w, s, LB_INNER_TRUSTED_DECAYS};

    for (int i = 0; i < NODES; i++) {
        expand_about(&whole->mover[LB_PLUS], panel->x[i], &s->mover[LB_PLUS]);
        const double apart = lb_distance(s->mover[LB_MINUS].tangent, s->mover[LB_PLUS].tangent);
        const double width = PEAK_IN_W * lb_max(apart, NARROWEST_PEAK) / whole->tangent_speed;

        panel->value[i] = (lb_rates){0};
        LB_TRY(integrate_over_w(whole, &f, width, panel->allowed[i], &panel->value[i], report));
    }
    return LB_OK;
}

/* The peaks in V are where the plus tangent comes closest to the minus one, at the ends of the stretches of a
 * peak in w. */
static bool list_peaks_in_v(slice *s, double u, lb_peaks *peaks) {
    const integral *whole = s->whole;
    for (const lb_peak *in_w = whole->peak_in_w; in_w < whole->peak_in_w + whole->peaks_in_w; in_w++) {
        lb_vec jet[2];
        lb_fourier_jet(&whole->mover[LB_MINUS], u + in_w->place, 1, jet);
        if (!lb_centers_find(&whole->mover[LB_PLUS], jet[1], &s->centers))
            return false;

        for (const lb_center *center = s->centers.item; center < s->centers.item + s->centers.count;
             center++) {
            const double apart = sqrt(2 * center->phase[1]);
            const double width =
                fmin(apart / sqrt(fabs(center->phase[3])), sqrt(apart) * whole->scale[LB_PLUS]);
            if (!LB_PUSH(peaks,
                         ((lb_peak){center->z - in_w->place, lb_max(NARROWING * width, NARROWEST_PEAK)})))
                return false;
        }
    }
    return LB_RESERVE(peaks, peaks->count + 1);
}

static int value_at_u(void *context, size_t node, int thread, lb_report *report) {
    (void)thread;
    integral *whole = context;
    LB_SCOPED(slice_free) slice s = {whole, .panels = whole->panels[node]};
    LB_OWNED lb_peaks peaks = {0};
    for (int side = 0; side < 2; side++)
        s.mover[side].harmonic = calloc(whole->mover[side].count, sizeof(lb_harmonic));
    if (!s.mover[LB_MINUS].harmonic || !s.mover[LB_PLUS].harmonic ||
        !list_peaks_in_v(&s, whole->panel->x[node], &peaks))
        return LB_NO_MEMORY(report);

    expand_about(&whole->mover[LB_MINUS], whole->panel->x[node], &s.mover[LB_MINUS]);
    const lb_peaked_function f = {&whole->rule, whole->scale[LB_PLUS], values_in_v, &s,
                                  LB_INNER_TRUSTED_DECAYS};
    whole->panel->value[node] = (lb_rates){0};
    LB_TRY(lb_peaked_period(&f, peaks.item, peaks.count, whole->period[LB_PLUS], whole->panel->allowed[node],
                            &whole->panel->value[node], report));
    whole->panels[node] = s.panels;
    return LB_OK;
}

static int values_in_u(void *context, lb_peaked_panel *panel, lb_report *report) {
    integral *whole = context;
    whole->panel = panel;
    return lb_parallel_for(NODES, whole->request->threads, value_at_u, whole, report);
}

static double blur_of_tangents(const lb_loop *loop) {
    return ROUNDING_OF_A_TANGENT + loop->mover[LB_MINUS].speed_defect + loop->mover[LB_PLUS].speed_defect;
}

/* The peaks in U are the cusps, and the pseudocusps, where the curves part as parabolas. Curves that touch
 * may cross or part within their blur. The width is in units of the mover's scale. */
static double width_of_peak(const lb_cusp *cusp, double blur) {
    if (cusp->contact == LB_CROSSING)
        return 0;
    return sqrt(cusp->contact == LB_APART ? cusp->separation : blur);
}

double lb_light_cone_rounding(const lb_shape *shape) {
    const double blur = blur_of_tangents(shape->loop);
    double rounding = ROUNDING;
    for (size_t i = 0; i < shape->cusps.count; i++) {
        const lb_cusp *cusp = &shape->cusps.item[i];
        const double angle = cusp->contact == LB_CROSSING ? cusp->angle : width_of_peak(cusp, blur);
        rounding += SENSITIVITY * blur / lb_max(angle, sqrt(blur));
    }
    return rounding;
}

/* The root mean square of a(z + shift) - a(z). */
static double displacement(const lb_mover *mover, double shift) {
    double sum = 0;
    for (size_t n = 1; n <= mover->count; n++) {
        const lb_harmonic *h = &mover->harmonic[n - 1];
        sum += 2 * lb_square(sin(M_PI * (double)n * shift)) *
               (lb_dot(h->cosine, h->cosine) + lb_dot(h->sine, h->sine));
    }
    return sqrt(sum);
}

static double displacement_of_both(const lb_mover mover[2], double shift) {
    return hypot(displacement(&mover[0], shift), displacement(&mover[1], shift));
}

/* The most times that both movers repeat themselves to within a displacement. They do so `exact` times
 * exactly. */
static size_t times_within(const lb_mover mover[2], size_t exact, double within) {
    size_t times = exact;
    for (size_t k = 2 * exact;
         k <= lb_fewer(mover[0].count, mover[1].count) && k < 2 * exact * MOST_PEAKS_IN_W; k += exact)
        if (displacement_of_both(mover, 1 / (double)k) < within)
            times = k;
    return times;
}

/* A mover that repeats itself is taken once. If both nearly repeat themselves k times, the ends of their
 * stretches nearly meet at each w = j / 2k. Returns the share of P by which what is too near to resolve may
 * be off. */
static double lay_out(integral *whole) {
    const lb_mover *mover = whole->mover;
    const size_t exact = lb_common_divisor(mover[0].repeat, mover[1].repeat);
    const size_t taken = times_within(mover, exact, LEAST_DISPLACEMENT);
    for (int side = 0; side < 2; side++)
        whole->period[side] =
            (double)lb_common_divisor(mover[side].repeat, taken) / (double)(mover[side].repeat * taken);
    whole->last_w = 0.25 / (double)taken;

    const double size = hypot(derivative_size(&mover[0], 0), derivative_size(&mover[1], 0));
    const size_t times = times_within(mover, taken, NEARLY_REPEATED * size);
    whole->peak_in_w[0] = (lb_peak){0, INFINITY};
    whole->peaks_in_w = 1 + times / taken / 2;
    for (size_t j = 1; j < whole->peaks_in_w; j++) {
        const double shift = (double)j / (double)times;
        whole->peak_in_w[j] =
            (lb_peak){shift / 2, PEAK_IN_W * lb_max(displacement_of_both(mover, shift), LEAST_DISPLACEMENT)};
    }
    return taken == exact
               ? 0
               : ERROR_OF_REPEATING * cbrt((double)taken * displacement_of_both(mover, 1 / (double)taken));
}

/* |a''| at a cusp, over its usual size. */
static double briskness(const lb_loop *loop, const lb_cusp *cusp, int side) {
    return lb_norm(cusp->bend[side]) / derivative_size(&loop->mover[side], 2);
}

/* A stall is mild in its own mover's z, and a sharp peak in the other's. So the mover that stalls more goes
 * outside. */
static int outer_side(const lb_shape *shape) {
    double least[2] = {NEARLY_STALLED, NEARLY_STALLED};
    for (const lb_cusp *cusp = shape->cusps.item; cusp < shape->cusps.item + shape->cusps.count; cusp++)
        for (int side = 0; side < 2 && cusp->separation < NEARLY_STALLED; side++)
            least[side] = lb_min(least[side], briskness(shape->loop, cusp, side));
    return least[LB_PLUS] < least[LB_MINUS] ? LB_PLUS : LB_MINUS;
}

/* If the inner mover nearly stalls too, the peak has structure on scales as fine as a power of its briskness.
 */
static lb_peak peak_in_u(const lb_loop *loop, const lb_cusp *cusp, int outer, double scale) {
    const double inner = briskness(loop, cusp, !outer);
    double width = width_of_peak(cusp, blur_of_tangents(loop));
    if (inner < NEARLY_STALLED && cusp->contact != LB_APART)
        width = lb_max(lb_square(lb_square(inner)), NARROWEST_PEAK);
    else if (inner < NEARLY_STALLED)
        width = lb_min(width, lb_max(cusp->separation, NARROWEST_PEAK));
    return (lb_peak){cusp->z[outer], width * scale};
}

int lb_light_cone_total(const lb_light_cone_request *request, lb_rates *total, lb_report *report) {
    const lb_loop *loop = request->shape->loop;
    const int outer = outer_side(request->shape);
    integral whole = {request,
                      {loop->mover[outer], loop->mover[!outer]},
                      lb_peaked_rule_make(),
                      request->seconds / panel_seconds(loop)};
    for (int side = 0; side < 2; side++) {
        whole.scale[side] = scale_of(&whole.mover[side]);
        whole.tangent_speed = lb_max(whole.tangent_speed, derivative_size(&whole.mover[side], 2));
    }
    const double unresolved = lay_out(&whole);
    const double copies = 1 / (4 * whole.last_w * whole.period[LB_MINUS] * whole.period[LB_PLUS]);

    const lb_cusps *cusps = &request->shape->cusps;
    const lb_peaked_function f = {&whole.rule, whole.scale[LB_MINUS], values_in_u, &whole,
                                  LB_OUTER_TRUSTED_DECAYS};
    LB_OWNED lb_peak *peaks = calloc(cusps->count * whole.peaks_in_w + 1, sizeof *peaks);
    if (!peaks)
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < cusps->count * whole.peaks_in_w; i++) {
        const lb_peak *in_w = &whole.peak_in_w[i / cusps->count];
        peaks[i] = peak_in_u(loop, &cusps->item[i % cusps->count], outer, f.scale);
        peaks[i].place -= in_w->place;
    }

    const double rounding = lb_light_cone_rounding(request->shape) + unresolved;
    const double tolerance = lb_max(request->tolerance - rounding, rounding);
    double allowed = tolerance * USUAL_POWER * sqrt(lb_max((double)cusps->count, 1)) / copies;
    lb_rates copy;
    for (int attempt = 0; attempt < 2; attempt++) {
        copy = (lb_rates){0};
        LB_TRY(lb_peaked_period(&f, peaks, cusps->count * whole.peaks_in_w, whole.period[LB_MINUS], allowed,
                                &copy, report));

        const double miss = lb_rates_worst_error(&copy, 1) / (tolerance * fabs(copy.power));
        if (!(miss > 1))
            break;
        allowed *= SECOND_AIM / miss;
    }

    *total = (lb_rates){0};
    lb_rates_add(total, copies, &copy);
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(total, quantity, rounding * fabs(total->power));
    lb_loop_recentre(loop, total);
    total->ldot_err += lb_norm(lb_loop_centre(loop)) * total->pdot_err;
    return LB_OK;
}
