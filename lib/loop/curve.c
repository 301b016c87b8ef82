#include "loop/curve.h"

#include <string.h>

#include "base/fft.h"
#include "loop/fourier.h"

/* Rungs by 2 pi times the top harmonic times their height. Above HIGHEST_RUNG the harmonics overflow when
 * they are multiplied. Below LOWEST_MEASURED_RUNG the bounds follow their leading powers. Where the top
 * harmonics are weak they do so sooner: once a rung is within SETTLED of that law, all lower ones are within
 * 1%. */
static const double HIGHEST_RUNG = 100;
static const double LOWEST_MEASURED_RUNG = 0.1;
static const double SETTLED = 0.003;
/* A line on which a' swells by more e-foldings than this has a growth far too large to bound anything. */
static const double MOST_SWELL = 20;
/* With this many samples to the top harmonic's period, MARGIN holds. */
enum { SAMPLES_FOR_A_HARMONIC = 32, LEAVES_FOR_A_HARMONIC = SAMPLES_FOR_A_HARMONIC / 2 };
/* A search is content with a distance that is within this share of the true one. */
static const double DISTANCE_SLACK = 0.05;

/* Covers the maxima that fall between samples. */
static const double MARGIN = 1.05;

double lb_lift_growth(lb_vec tangent, lb_vec lift, double height) {
    return height * (2 * lb_dot(tangent, lift) + lb_dot(lift, lift)) / (lb_norm(lb_add(tangent, lift)) + 1);
}

static double swell_at(const lb_mover *mover, double height) {
    double tangent_growth = 0;
    for (size_t n = 1; n <= mover->count; n++)
        tangent_growth +=
            LB_TAU * (double)n * lb_harmonic_size(mover, n) * expm1(LB_TAU * (double)n * height);
    return log1p(tangent_growth);
}

static void measure_rung(const lb_mover *mover, const lb_vec *tangent, lb_grid_sampler *sampler,
                         lb_rung *rung) {
    const lb_vec *lift = lb_grid_sample(sampler, mover, lb_filter_lift, rung->height);
    const size_t size = sampler->size;

    /* The growth is greatest where |tangent + lift|^2 - 1 is. */
    size_t steepest = 0;
    double excess = -INFINITY;
    for (size_t j = 0; j < size; j++) {
        const double own = lb_dot(lb_step(lift[j], 2, tangent[j]), lift[j]);
        if (own > excess) {
            excess = own;
            steepest = j;
        }
    }
    rung->growth = lb_max(0, MARGIN * lb_lift_growth(tangent[steepest], lift[steepest], rung->height));

    const double longest = MARGIN * lb_longest(lift, size);
    rung->skew = longest * (1 + longest);
}

/* Each bound falls at least as fast as its leading power of the height. */
static lb_rung lower_rung(const lb_rung *above, double height) {
    const double ratio = height / above->height;
    return (lb_rung){height, above->growth * ratio * ratio * ratio, above->skew * ratio * ratio,
                     log1p(expm1(above->tangent_growth) * ratio)};
}

static bool build_ladder(lb_curve *curve) {
    const lb_mover *mover = &curve->mover;
    const size_t size = lb_fft_good_size(SAMPLES_FOR_A_HARMONIC * mover->count);
    LB_OWNED lb_vec *tangent = malloc(size * sizeof *tangent);
    LB_SCOPED(lb_grid_sampler_free) lb_grid_sampler sampler = {0};
    if (!tangent || !lb_grid_sampler_init(&sampler, mover, size))
        return false;
    memcpy(tangent, lb_grid_sample(&sampler, mover, lb_filter_derivative, 1), size * sizeof *tangent);

    bool settled = false;
    for (int i = 0; i < LB_RUNGS; i++) {
        lb_rung *rung = &curve->rung[i];
        const double height = exp2(-i / 4.0);
        const double exponent = LB_TAU * (double)mover->count * height;
        if (settled) {
            *rung = lower_rung(rung - 1, height);
            continue;
        }

        *rung =
            (lb_rung){height, .tangent_growth = exponent > HIGHEST_RUNG ? INFINITY : swell_at(mover, height)};
        if (rung->tangent_growth > MOST_SWELL) {
            curve->top_rung = i + 1;
            continue;
        }

        measure_rung(mover, tangent, &sampler, rung);
        settled = exponent < LOWEST_MEASURED_RUNG ||
                  (i > curve->top_rung && lower_rung(rung - 1, height).skew < (1 + SETTLED) * rung->skew);
    }

    return true;
}

lb_rung lb_curve_rung(const lb_curve *curve, double height) {
    const int i = (int)lb_min(lb_max(floor(-4 * log2(height)), curve->top_rung), LB_RUNGS - 1);
    return lower_rung(&curve->rung[i], height);
}

/* How far the tangent can move within half_width of a point with this a''. */
static double radius_about(const lb_curve *curve, lb_vec bend, double half_width) {
    return half_width * (lb_norm(bend) + curve->jerk * half_width / 2);
}

static bool build_tree(lb_curve *curve) {
    enum { FEWEST_LEAVES = 512 }; /* so that the search seldom goes below the table */
    const lb_mover *mover = &curve->mover;
    const size_t leaves = lb_power_of_two(LEAVES_FOR_A_HARMONIC * mover->count + FEWEST_LEAVES);
    const size_t size = 2 * leaves;
    curve->leaves = leaves;
    curve->tree = malloc(size * sizeof *curve->tree);
    LB_SCOPED(lb_grid_sampler_free) lb_grid_sampler sampler = {0};
    if (!curve->tree || !lb_grid_sampler_init(&sampler, mover, size))
        return false;

    curve->jerk = MARGIN * lb_longest(lb_grid_sample(&sampler, mover, lb_filter_derivative, 3), size);

    const lb_vec *bend = lb_grid_sample(&sampler, mover, lb_filter_derivative, 2);
    curve->curvature = lb_longest(bend, size);
    for (size_t j = 0; j < leaves; j++)
        curve->tree[leaves + j].radius = radius_about(curve, bend[2 * j + 1], 1 / (double)size);

    const lb_vec *tangent = lb_grid_sample(&sampler, mover, lb_filter_derivative, 1);
    for (size_t j = 0; j < leaves; j++)
        curve->tree[leaves + j].tangent = tangent[2 * j + 1];

    for (size_t row = leaves / 2; row; row /= 2)
        for (size_t j = 0; j < row; j++) {
            lb_disc *disc = &curve->tree[row + j];
            *disc = (lb_disc){tangent[(2 * j + 1) * (leaves / row)], 0};
            for (const lb_disc *child = &curve->tree[2 * (row + j)]; child < &curve->tree[2 * (row + j) + 2];
                 child++)
                disc->radius =
                    lb_max(disc->radius, child->radius + lb_distance(child->tangent, disc->tangent));
        }

    return true;
}

bool lb_curve_init(lb_curve *curve, const lb_mover *mover) {
    *curve = (lb_curve){.repeat = (double)mover->repeat};
    return lb_fourier_reduce(mover, &curve->mover) && build_tree(curve) && build_ladder(curve);
}

void lb_curve_free(lb_curve *curve) {
    lb_mover_free(&curve->mover);
    free(curve->tree);
    curve->tree = NULL;
}

/* The tree goes on below its leaves, computed as it is needed. */
static lb_disc disc_of(const lb_curve *curve, size_t node, double from, double width) {
    if (node < 2 * curve->leaves)
        return curve->tree[node];
    lb_vec jet[3];
    lb_fourier_jet(&curve->mover, from + width / 2, 2, jet);
    return (lb_disc){jet[1], radius_about(curve, jet[2], width / 2)};
}

typedef struct {
    const lb_curve *curve;
    lb_vec k;
    double distance, resolution;
    lb_stretch range;
    lb_stretches *found;
    size_t first;
} search;

static bool collect(const search *s, size_t node, double from, double width) {
    const lb_stretch part = {lb_max(from, s->range.from), lb_min(from + width, s->range.to)};
    if (part.from >= part.to)
        return true;

    const lb_disc disc = disc_of(s->curve, node, from, width);
    const double distance = lb_distance(disc.tangent, s->k);
    if (distance - disc.radius > s->distance)
        return true;
    if (distance + disc.radius > (1 + DISTANCE_SLACK) * s->distance && width > s->resolution)
        return collect(s, 2 * node, from, width / 2) && collect(s, 2 * node + 1, from + width / 2, width / 2);

    if (s->found->count > s->first && s->found->item[s->found->count - 1].to == part.from) {
        s->found->item[s->found->count - 1].to = part.to;
        return true;
    }
    return LB_PUSH(s->found, part);
}

bool lb_curve_near(const lb_curve *curve, lb_vec k, double distance, double resolution, lb_stretch range,
                   lb_stretches *found) {
    const search s = {curve, k, distance, resolution, range, found, found->count};
    return collect(&s, 1, -1, 1) && collect(&s, 1, 0, 1);
}

/* `reached` is a distance that some point has; `bound` is the least that an unopened disc allows. */
typedef struct {
    const lb_curve *curve;
    lb_vec k;
    double radius, slack, reached, bound;
} approach;

static void descend(approach *a, size_t node, double from, double width) {
    double least[2];
    for (size_t i = 0; i < 2; i++) {
        const lb_disc disc = disc_of(a->curve, 2 * node + i, from + (double)i * width / 2, width / 2);
        const double distance = lb_distance(disc.tangent, a->k);
        a->reached = lb_min(a->reached, distance);
        least[i] = distance - disc.radius;
    }

    for (size_t turn = 0, i = least[1] < least[0]; turn < 2 && a->reached > a->radius; turn++, i ^= 1)
        if (least[i] >= a->reached - lb_max(a->slack, DISTANCE_SLACK * a->reached))
            a->bound = lb_min(a->bound, least[i]);
        else
            descend(a, 2 * node + i, from + (double)i * width / 2, width / 2);
}

double lb_curve_distance(const lb_curve *curve, lb_vec k, double radius, double slack) {
    approach a = {curve, k, radius, slack, 2, 2};
    descend(&a, 1, 0, 1);
    return a.reached > radius ? lb_max(a.bound - radius, 0) : 0;
}

double lb_curve_depth(const lb_curve *curve, double mode, double distance) {
    /* The best line passes through the saddle, at about distance / curvature. */
    const int best = (int)lb_min(-4 * log2(distance / curve->curvature + 1e-30), LB_RUNGS - 1);
    double depth = 0;

    const int first = (int)lb_max(best - 2, curve->top_rung);
    for (int i = first; i < LB_RUNGS && i < best + 10; i++) {
        const lb_rung *rung = &curve->rung[i];
        const double slope = lb_min(1, lb_square(lb_max(distance - rung->skew, 0)) / 2);
        depth = lb_max(depth, LB_TAU * mode * (rung->height * slope - rung->growth) - rung->tangent_growth);
    }

    return depth;
}
