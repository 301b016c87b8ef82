#include "grid/bounded_rings.h"

#include "integral/bend.h"

/* With more harmonics the lines must stay low, and the chords' bound is as good. Above HIGHEST_MODE, fitted
 * rings have fewer nodes, since they let fringes cancel along one axis. */
enum { MOST_HARMONICS = 12 };
static const double HIGHEST_MODE = 400;

/* The angles are made complex by SHIFT (accuracy / m)^(1/3), and MOST_SHIFT at most. Any shift gives a bound.
 * On the paper's loops, 0.5 or 0.8 gives up to 20% more nodes. */
static const double SHIFT = 0.65;
static const double MOST_SHIFT = 1.2;

/* Each direction takes the best of these lines. Their heights are shares of that at which the integrand may
 * grow by TOP_GROWTH of the accuracy. */
static const double HEIGHTS[] = {0.1, 0.25, 0.4, 0.55, 0.75, 1};
static const double TOP_GROWTH = 0.6;

/* The size's peaks are no narrower than a Gaussian that follows from the curvature of its exponent. Samples
 * lie this many of its deviations apart, on a line and on the sky, so they may miss two e-foldings. The bound
 * has more to spare, since it counts on no cancellation: tests/unit/rings.c finds errors of a fiftieth of it
 * at most. */
static const double LINE_SPACING = 3;
static const double SKY_SPACING = 3.5;
enum { FEWEST_POINTS_FOR_A_HARMONIC = 4, FEWEST_RINGS = 6 };

/* lb_pack_above_exp2 takes exponents up to this. */
static const double MOST_EXPONENT = 950;

/* pdot has one more factor of k than P. Ldot has two, but its error is stated with a lever arm that covers
 * one. */
static const double VECTOR_DEGREE = 1;

typedef struct {
    size_t count;
    lb_bounding_point *point;
} line;

typedef struct {
    const lb_kernels *kernels;
    double mode, shift;
    line lines[2][LB_COUNT(HEIGHTS)];
    double curvature; /* of the log of the flux's size, over the sky */
} bounder;

static void bounder_free(bounder *b) {
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < LB_COUNT(HEIGHTS); i++)
            free(b->lines[side][i].point);
}

bool lb_rings_can_be_bounded(const lb_shape *shape, double mode) {
    for (int side = 0; side < 2; side++) {
        const lb_curve *curve = lb_shape_curve(shape, side);
        if (!curve || curve->mover.count > MOST_HARMONICS || mode / curve->repeat > HIGHEST_MODE)
            return false;
    }
    return true;
}

static double shift_for(const lb_shape *shape, double mode, double accuracy) {
    return lb_min(SHIFT * cbrt(accuracy * shape->lattice / mode), MOST_SHIFT);
}

static double top_height(const lb_curve *curve, double rate, double accuracy) {
    int rung = curve->top_rung;
    while (rung < LB_RUNGS - 1 &&
           rate * curve->rung[rung].growth + curve->rung[rung].tangent_growth > TOP_GROWTH * accuracy)
        rung++;
    return curve->rung[rung].height;
}

/* At least the long semi-axis of the ellipse that a harmonic traces. */
static double semi_axis(const lb_harmonic *harmonic) {
    const double longer2 =
        lb_max(lb_dot(harmonic->cosine, harmonic->cosine), lb_dot(harmonic->sine, harmonic->sine));
    return sqrt(longer2 + fabs(lb_dot(harmonic->cosine, harmonic->sine)));
}

/* A bound on this derivative of Im (k.a), along a line and in any shifted direction. */
static double largest_exponent(const lb_mover *mover, double height, double shift, int order) {
    double sum = 0;
    for (size_t n = 1; n <= mover->count; n++) {
        const double rate = LB_TAU * (double)n;
        sum += pow(rate, order) * semi_axis(&mover->harmonic[n - 1]) * sinh(rate * height + shift);
    }
    return sum;
}

/* A line whose exponents could leave the range of doubles is left empty. */
static bool make_line(const bounder *b, const lb_curve *curve, double height, line *out) {
    const lb_mover *mover = &curve->mover;
    const double rate = LB_TAU * b->mode / curve->repeat;
    if (rate * M_LOG2E * (height + largest_exponent(mover, height, b->shift, 0)) > MOST_EXPONENT)
        return true;

    const double for_peaks = sqrt(rate * largest_exponent(mover, height, b->shift, 2)) / LINE_SPACING;
    out->count = (size_t)ceil(lb_max(for_peaks, FEWEST_POINTS_FOR_A_HARMONIC * (double)(mover->count + 1)));
    out->point = malloc(lb_padded(out->count) * sizeof *out->point);
    if (!out->point)
        return false;

    const lb_bend straight = {{height, (int64_t)out->count}};
    const double level = -rate * M_LOG2E * height - log2((double)out->count);
    for (size_t first = 0; first < out->count; first += LB_LANES) {
        lb_bend_points at;
        lb_bend_sample(&straight, curve, b->kernels, (int64_t)first, &at);

        for (int lane = 0; lane < LB_LANES; lane++)
            out->point[first + (size_t)lane] =
                (lb_bounding_point){lb_scale(rate * M_LOG2E, lb_lane(&at.mover.position_im, lane)),
                                    lb_scale(rate * M_LOG2E, lb_lane(&at.mover.position_re, lane)), level,
                                    lb_lane(&at.mover.tangent_re, lane), lb_lane(&at.mover.tangent_im, lane)};
    }
    return true;
}

static bool make_lines(bounder *b, const lb_curve *curve, double accuracy, line *lines) {
    const double rate = LB_TAU * b->mode / curve->repeat;
    const double top = top_height(curve, rate, accuracy);
    for (size_t i = 0; i < LB_COUNT(HEIGHTS); i++)
        if (!make_line(b, curve, HEIGHTS[i] * top, &lines[i]))
            return false;

    /* The exponent of each point's term is linear in k. Each mover appears twice in the flux, and its terms
     * are largest on the lowest lines. */
    b->curvature += 2 * rate * (HEIGHTS[1] * top * cosh(b->shift) + curve->mover.radius * sinh(b->shift));
    return true;
}

/* The sum, over LB_LANES complex directions, of a bound on |dP/dOmega| there. */
static double flux_off_sky(const bounder *b, const lb_lanes *re, const lb_lanes *im) {
    double product[LB_LANES];
    for (int lane = 0; lane < LB_LANES; lane++)
        product[lane] = 1;

    for (int side = 0; side < 2; side++) {
        double least[2][LB_LANES];
        for (int sign = 0; sign < 2; sign++)
            for (int lane = 0; lane < LB_LANES; lane++)
                least[sign][lane] = INFINITY;

        for (const line *l = b->lines[side]; l < b->lines[side] + LB_COUNT(HEIGHTS) && l->count > 0; l++) {
            double size[2][LB_LANES];
            b->kernels->bound_off_sky(l->point, l->count, re, im, size);
            for (int sign = 0; sign < 2; sign++)
                for (int lane = 0; lane < LB_LANES; lane++)
                    least[sign][lane] = lb_min(least[sign][lane], size[sign][lane]);
        }

        for (int lane = 0; lane < LB_LANES; lane++)
            product[lane] *= least[0][lane] * least[1][lane];
    }

    double sum = 0;
    for (int lane = 0; lane < LB_LANES; lane++)
        sum += product[lane];

    /* Each mover's two polarisation vectors have lengths whose product is at most 2 cosh 2s. */
    return 8 * M_PI * lb_square(b->mode * 2 * cosh(2 * b->shift)) * sum;
}

/* The integral over phi of that bound, with theta + i s in size[0] and with phi + i s in size[1]. */
static void measure_ring(const bounder *b, double theta, double spacing, double size[2]) {
    const double c = cosh(b->shift);
    const double s = sinh(b->shift);
    const size_t count = lb_padded((size_t)ceil(LB_TAU * hypot(sin(theta), s) / spacing));
    const double complex step = lb_turn(1 / (double)count);
    const double cos_theta = cos(theta);
    const double sin_theta = sin(theta);
    double complex turn = 1;
    size[0] = 0;
    size[1] = 0;

    for (size_t first = 0; first < count; first += LB_LANES) {
        lb_lanes re[2] = {{.count = LB_LANES}, {.count = LB_LANES}};
        lb_lanes im[2];
        for (int lane = 0; lane < LB_LANES; lane++, turn *= step) {
            const lb_frame frame = lb_frame_of(cos_theta, sin_theta, creal(turn), cimag(turn));
            lb_set_lane(&re[0], lane, lb_scale(c, frame.k));
            lb_set_lane(&im[0], lane, lb_scale(s, frame.v));
            lb_set_lane(&re[1], lane, (lb_vec){c * frame.k.x, c * frame.k.y, frame.k.z});
            lb_set_lane(&im[1], lane, lb_scale(s * sin_theta, frame.u));
        }

        for (int axis = 0; axis < 2; axis++)
            size[axis] += LB_TAU / (double)count * flux_off_sky(b, &re[axis], &im[axis]);
    }
}

/* The degree at which an error of `size` exp(-degree s) is within `allowed`. */
static double degree_for(const bounder *b, double size, double allowed) {
    if (!isfinite(size))
        return INFINITY;
    return lb_max(0, (log(size + DBL_MIN) - log(allowed)) / b->shift) + VECTOR_DEGREE;
}

bool lb_rings_bound(const lb_shape *shape, const lb_kernels *kernels, double mode, double allowed,
                    double accuracy, lb_rings *rings) {
    LB_SCOPED(bounder_free) bounder b = {kernels, mode, shift_for(shape, mode, accuracy)};
    for (int side = 0; side < 2; side++)
        if (!make_lines(&b, &shape->curve[side], accuracy, b.lines[side]))
            return false;

    *rings = (lb_rings){{INFINITY, INFINITY}, accuracy};
    const size_t steps = (size_t)ceil(lb_max(M_PI * sqrt(b.curvature) / SKY_SPACING, FEWEST_RINGS));
    if (steps >= LB_MOST_LATITUDES)
        return true;

    /* Each axis gets half of the error. Along phi there are two aliases, and the rings' weights add up to 2.
     */
    const double spacing = M_PI / (double)steps;
    double along_theta = 0;
    rings->degree[1] = 0;
    rings->latitudes = (int)steps + 1;

    for (size_t i = 0; i <= steps; i++) {
        const double theta = spacing * (double)i;
        const double weight = i == 0 || i == steps ? spacing / 2 : spacing;
        double size[2];
        measure_ring(&b, theta, spacing, size);

        along_theta += weight * hypot(sin(theta), sinh(b.shift)) * size[0];
        rings->length[i] = degree_for(&b, 4 * size[1], allowed / 2);
        rings->degree[1] = lb_max(rings->degree[1], rings->length[i]);
    }

    rings->degree[0] = degree_for(&b, 2 * along_theta, allowed / 2);
    rings->whole_degree = lb_rings_enough(shape->chords.longest, mode, accuracy);
    return true;
}

lb_rings lb_rings_loosen(const lb_rings *rings, const lb_shape *shape, double mode, double e_foldings) {
    static const double LEAST_DEGREE = 4;
    const double less = e_foldings / shift_for(shape, mode, rings->accuracy);
    lb_rings loose = *rings;

    for (int axis = 0; axis < 2; axis++)
        loose.degree[axis] = lb_max(rings->degree[axis] - less, LEAST_DEGREE);
    for (int i = 0; i < rings->latitudes; i++)
        loose.length[i] = lb_max(rings->length[i] - less, LEAST_DEGREE);
    return loose;
}
