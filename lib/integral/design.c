#include "integral/design.h"

/* Rounding grows with the integrand's size, so a line may enlarge it by this many e-foldings at most. */
static const double MOST_GROWTH = 3;
/* Heights are tried downwards in these steps; the number of points is flat near its least. */
static const double HEIGHT_STEP = 0.8;
enum { HEIGHT_TRIALS = 40 };

/* The log of the integrand's largest size on a rung's line; M has two factors that grow. */
static double size_above(const lb_rung *rung, double rate) {
    return rate * rung->growth + 2 * rung->tangent_growth;
}

/* 2 pi n for the alias below a line at `height`. Lines under the real axis help at low modes. */
static double rate_for_lower_alias(const lb_curve *curve, double rate, double height, double accuracy) {
    double best = height > 0 ? accuracy / height : INFINITY;
    for (const lb_rung *r = curve->rung + curve->top_rung; best > 2 * rate && r < curve->rung + LB_RUNGS; r++)
        best = lb_min(best, (accuracy + 2 * rate * r->height + size_above(r, rate)) / (height + r->height));
    return best;
}

static double rate_for_upper_alias(const lb_curve *curve, double rate, double height, double accuracy) {
    double best = INFINITY;
    for (const lb_rung *r = curve->rung + curve->top_rung; r->height > height; r++)
        best = lb_min(best, (accuracy + size_above(r, rate)) / (r->height - height));
    return best;
}

int64_t lb_design_real(const lb_curve *curve, double mode, double accuracy) {
    return (int64_t)ceil(rate_for_lower_alias(curve, LB_TAU * mode, 0, accuracy) / LB_TAU);
}

lb_design lb_design_line(const lb_curve *curve, double mode, double accuracy) {
    const double rate = LB_TAU * mode;
    /* The two aliases balance where the distance between the outer lines is best used. */
    double balanced = INFINITY;

    for (const lb_rung *r = curve->rung + curve->top_rung; r < curve->rung + LB_RUNGS; r++)
        balanced = lb_min(balanced, (2 * accuracy + size_above(r, rate)) / r->height);
    double height = accuracy / balanced;
    double best = INFINITY;
    lb_design design = {0};

    for (int trial = 0; trial < HEIGHT_TRIALS; trial++, height *= HEIGHT_STEP) {
        const lb_rung rung = lb_curve_rung(curve, height);
        if (rate * rung.growth + rung.tangent_growth > MOST_GROWTH)
            continue;

        const double needed = lb_max(rate_for_lower_alias(curve, rate, height, accuracy),
                                     rate_for_upper_alias(curve, rate, height, accuracy));
        if (needed >= best)
            break;

        best = needed;
        design = (lb_design){height, (int64_t)ceil(needed / LB_TAU)};
    }

    return design;
}
