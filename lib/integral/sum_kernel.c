/* Written once over lb_pack. The Makefile sets LB_WIDTH, LB_PATH and the instruction set. */
#include "integral/kernels.h"

#include "base/pack_complex.h"
#include "base/pack_functions.h"
#include "integral/kernel_parts.h"
#include "integral/pack_sums.h"

enum { BATCH = 64 };

static void directions(const double *theta, const double *phi, lb_lanes *k) {
    for (int lane = 0; lane < LB_LANES; lane += LB_WIDTH) {
        lb_pack cos_theta;
        lb_pack sin_theta;
        lb_pack cos_phi;
        lb_pack sin_phi;
        lb_pack_sincos(lb_pack_load(theta + lane), &cos_theta, &sin_theta);
        lb_pack_sincos(lb_pack_load(phi + lane), &cos_phi, &sin_phi);

        lb_pack_store(k->x + lane, sin_theta * cos_phi);
        lb_pack_store(k->y + lane, sin_theta * sin_phi);
        lb_pack_store(k->z + lane, cos_theta);
    }
}

static void power(const lb_lane_integrals side[2], const lb_lanes *lanes, double mode, double fringe_share,
                  lb_lane_power *out) {
    for (int lane = 0; lane < lanes->count; lane += LB_WIDTH) {
        const lb_pack3 k = lb_pack3_load(lanes->x, lanes->y, lanes->z, (size_t)lane);
        const lb_pack_sizes minus = lb_sums_sizes(&side[0].sums, k, lane);
        const lb_pack_sizes plus = lb_sums_sizes(&side[1].sums, k, lane);
        lb_pack_store(out->power + lane, lb_pack_power(minus, plus, (lb_pack){0} + mode));

        const lb_pack size[2] = {lb_pack_size_across(minus), lb_pack_size_across(plus)};
        lb_pack err[2];
        for (int s = 0; s < 2; s++)
            err[s] = lb_pack_load(side[s].err_across + lane) +
                     fringe_share * lb_pack_load(side[s].err_fringe + lane);
        lb_pack_store(out->power_err + lane, lb_pack_power_error(size, err, mode));
    }
}

/* Three values at a time, in twelve independent sums, which fills the multiply-add units. */
LB_INLINE void weigh_points(const lb_point *const *point, size_t count, const lb_pack *re, const lb_pack *im,
                            int first, int lane, lb_sums *sums) {
    lb_pack sum[3][4] = {{{0}}};
    for (size_t j = 0; j < count; j++) {
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            const double complex value = point[j]->value[first + i];
            sum[i][0] += re[j] * creal(value);
            sum[i][1] += im[j] * creal(value);
            sum[i][2] += re[j] * cimag(value);
            sum[i][3] += im[j] * cimag(value);
        }
    }

#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        lb_pack_add_to(&sums->re[first + i][lane], sum[i][0] - sum[i][3]);
        lb_pack_add_to(&sums->im[first + i][lane], sum[i][1] + sum[i][2]);
    }
}

/* Short loops over a batch overlap better than one long loop over the points. */
static void line(const lb_run *run, const lb_lanes *lanes, lb_sums *sums) {
    lb_sums_clear(sums, run->values);
    const double damping = run->damping;
    const double stride = run->stride;

    for (int lane = 0; lane < lanes->count; lane += LB_WIDTH) {
        const lb_pack3 k = lb_pack3_load(lanes->x, lanes->y, lanes->z, (size_t)lane);
        lb_pack mass = {0};
        lb_pack phase =
            run->point[0]->turns - lb_pack_fraction(lb_pack_add_dot(mass, k, run->point[0]->position));

        for (size_t done = 0; done < run->count; done += BATCH) {
            const lb_point *const *point = run->point + done;
            const size_t count = run->count - done < BATCH ? run->count - done : BATCH;
            lb_pack re[BATCH];
            lb_pack im[BATCH];
            lb_pack size[BATCH];

            for (size_t j = 0; j < count; j++) {
                const lb_pack d = lb_pack_distance2(k, point[j]->tangent);
                size[j] = lb_pack_add_dot(-damping * d, k, point[j]->gain);
                re[j] = phase;
                phase -= lb_pack_add_dot(-stride * d, k, point[j]->lag);
            }

            phase = lb_pack_fraction(phase);
            for (size_t j = count; j % LB_CHAINS; j++)
                size[j] = (re[j] = (lb_pack){0}) - 1000;

            for (size_t j = 0; j < count; j += LB_CHAINS) {
                lb_pack_exp2(size + j);
                mass += size[j] + size[j + 1] + (size[j + 2] + size[j + 3]);
            }

            for (size_t j = 0; j < count; j += LB_CHAINS) {
                lb_pack cosine[LB_CHAINS];
                lb_pack sine[LB_CHAINS];
                lb_pack_turn(re + j, cosine, sine);
                LB_EACH_CHAIN (c) {
                    re[j + (size_t)c] = size[j + (size_t)c] * cosine[c];
                    im[j + (size_t)c] = size[j + (size_t)c] * sine[c];
                }
            }

            for (int first = 0; first < run->values; first += 3)
                weigh_points(point, count, re, im, first, lane, sums);
        }

        lb_sums_store_sizes(mass * run->step, k, lane, sums);
    }
}

/* sin x / x and its negative derivative, by their series where the quotients lose digits.
 * Returns a bound on the first. */
LB_INLINE lb_pack sinc(lb_pack x, lb_pack cosine, lb_pack sine, lb_pack *value, lb_pack *slope) {
    const lb_bits small = (lb_bits)(x < 0.25);
    const lb_pack q = x * x;
    const lb_pack inverse = 1 / lb_pack_select(small, x + 1, x);
    *value = lb_pack_select(
        small,
        1 + q * (-1. / 6 + q * (1. / 120 + q * (-1. / 5040 + q * (1. / 362880 - q * (1. / 39916800))))),
        sine * inverse);
    *slope = lb_pack_select(
        small, x * (1. / 3 + q * (-1. / 30 + q * (1. / 840 + q * (-1. / 45360 + q * (1. / 3991680))))),
        (*value - cosine) * inverse);
    return lb_pack_select((lb_bits)(x < 1), (lb_pack){0} + 1, inverse);
}

/* A segment's integrals of the exponential, and of it times the distance from its middle, over i. */
typedef struct {
    lb_pack even_re, even_im, odd_re, odd_im;
} segment_weights;

/* *cosine and *sine carry the phase from each segment's start to its end. */
LB_INLINE lb_pack weigh_segments(const lb_segment *segment, size_t count, double mode, lb_pack3 k,
                                 lb_pack *cosine, lb_pack *sine, segment_weights *out) {
    lb_pack half[BATCH];
    lb_pack half_cosine[BATCH];
    lb_pack half_sine[BATCH];
    lb_pack mass = {0};

    for (size_t j = 0; j < count || j % LB_CHAINS; j++)
        half[j] =
            j < count ? (mode * segment[j].length / 4) * lb_pack_distance2(k, segment[j].tangent) : mass;

    for (size_t j = 0; j < count; j += LB_CHAINS)
        lb_pack_turn(half + j, half_cosine + j, half_sine + j);
    for (size_t j = 0; j < count; j++) {
        const lb_pack c = half_cosine[j];
        const lb_pack s = half_sine[j];
        const lb_pack re = *cosine * c - *sine * s;
        const lb_pack im = *sine * c + *cosine * s;

        *cosine = re * c - im * s;
        *sine = im * c + re * s;

        lb_pack even;
        lb_pack odd;
        mass += segment[j].length * sinc(LB_TAU * half[j], c, s, &even, &odd);
        even *= segment[j].length;
        odd *= segment[j].length * segment[j].length / 2;
        out[j] = (segment_weights){re * even, im * even, -im * odd, re * odd};
    }

    return mass;
}

/* Adds the sums of the tangent times component `of` of the position, or for -1 times 1. */
LB_INLINE void add_segments(const lb_segment *segment, size_t count, const segment_weights *w, const int of,
                            int lane, lb_sums *sums) {
    lb_pack re[3] = {{0}};
    lb_pack im[3] = {{0}};
    for (const lb_segment *s = segment; s < segment + count; s++, w++) {
        const double lead = lb_component(s->tangent, of);
        const double middle = lb_component(s->start, of) + s->length / 2 * lead;
        const lb_pack w_re = of < 0 ? w->even_re : w->even_re * middle + w->odd_re * lead;
        const lb_pack w_im = of < 0 ? w->even_im : w->even_im * middle + w->odd_im * lead;
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            re[i] += w_re * lb_component(s->tangent, i);
            im[i] += w_im * lb_component(s->tangent, i);
        }
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        lb_pack_add_to(&sums->re[of < 0 ? i : 3 + 3 * i + of][lane], re[i]);
        lb_pack_add_to(&sums->im[of < 0 ? i : 3 + 3 * i + of][lane], im[i]);
    }
}

static void polygon(const lb_mover *mover, double mode, int values, const lb_lanes *lanes, lb_sums *sums) {
    lb_sums_clear(sums, values);
    for (int lane = 0; lane < lanes->count; lane += LB_WIDTH) {
        const lb_pack3 k = lb_pack3_load(lanes->x, lanes->y, lanes->z, (size_t)lane);
        lb_pack mass = {0};
        lb_pack cosine[LB_CHAINS] = {-mode * lb_pack_add_dot(mass, k, mover->segment[0].start)};
        lb_pack sine[LB_CHAINS];

        lb_pack_turn(cosine, cosine, sine);
        for (size_t done = 0; done < mover->count; done += BATCH) {
            const size_t count = mover->count - done < BATCH ? mover->count - done : BATCH;
            segment_weights weights[BATCH];
            mass += weigh_segments(mover->segment + done, count, mode, k, cosine, sine, weights);
#pragma GCC unroll 4
            for (int of = -1; of < 3; of++)
                if (of < 0 || values == LB_ALL_VALUES)
                    add_segments(mover->segment + done, count, weights, of, lane, sums);
        }

        lb_sums_store_sizes(mass, k, lane, sums);
    }
}

LB_INLINE lb_pack sample_phase(const lb_samples *s, lb_vec k, size_t j) {
    return lb_pack_add_dot(lb_pack_load(s->z + j),
                           lb_pack3_load(s->position[0], s->position[1], s->position[2], j), lb_scale(-1, k));
}

/* A grid row is a whole number of these. */
typedef double row_pack __attribute__((vector_size(LB_WIDTH < 4 ? 16 : 32), aligned(8), may_alias));

LB_INLINE void spread_rows(const lb_samples *s, const size_t width, lb_vec k, const double (*taps)[LB_TAPS],
                           size_t size, double *grid) {
    const size_t step = sizeof(row_pack) / sizeof(double);
    for (size_t first = 0; first < s->count; first += LB_WIDTH) {
        const lb_pack place = lb_pack_fraction(sample_phase(s, k, first)) * (double)size;
        const lb_pack offset = lb_pack_fraction(place - 0.5);
        const lb_pack row = place - 0.5 - offset;
        double height[LB_TAPS][LB_WIDTH];
        const lb_pack square = offset * offset;

#pragma GCC unroll 8
        for (int t = 0; t < LB_TAPS / 2; t++) { /* the taps are mirror images in pairs */
            lb_pack even = {0};
            lb_pack odd = {0};
#pragma GCC unroll 8
            for (int p = LB_TAP_DEGREE; p > 0; p -= 2) {
                odd = odd * square + taps[p][t];
                even = even * square + taps[p - 1][t];
            }
            lb_pack_store(height[t], even + offset * odd);
            lb_pack_store(height[LB_TAPS - 1 - t], even - offset * odd);
        }
        for (size_t lane = 0; lane < LB_WIDTH; lane++) {
            double *cell =
                grid + (size_t)(int64_t)(row[lane] < 0 ? row[lane] + (double)size : row[lane]) * width;
            for (size_t i = 0; i < width; i += step) {
                const row_pack value = *(const row_pack *)(s->value + (first + lane) * width + i);
#pragma GCC unroll 16
                for (size_t t = 0; t < LB_TAPS; t++)
                    *(row_pack *)(cell + t * width + i) += value * height[t][lane];
            }
        }
    }
}

static void spread(const lb_samples *s, lb_vec k, const double (*taps)[LB_TAPS], size_t size, double *grid) {
    if (s->width == 4)
        spread_rows(s, 4, k, taps, size, grid);
    else
        spread_rows(s, LB_ALL_VALUES, k, taps, size, grid);
}

static void powers(const lb_samples *s, lb_vec k, size_t top, double *work, double complex *out) {
    const size_t n = lb_padded(s->count);
    const size_t width = s->width;
    double *const cosine = work;
    double *const sine = work + n;
    double *const re = work + 2 * n;
    double *const im = work + 3 * n;
    const double *const value = work + 4 * n;

    for (size_t j = 0; j < n; j += LB_WIDTH) {
        lb_pack c[LB_CHAINS] = {sample_phase(s, k, j)};
        lb_pack d[LB_CHAINS];
        lb_pack_turn(c, c, d);
        lb_pack_store(cosine + j, *c);
        lb_pack_store(re + j, *c);
        lb_pack_store(sine + j, *d);
        lb_pack_store(im + j, *d);
    }

    for (size_t m = 0; m < top; m++)
        for (size_t first = 0; first + 3 <= width; first += 3) {
            lb_pack sum[3][2] = {{{0}}};
            for (size_t j = 0; j < n; j += LB_WIDTH) {
                const lb_pack a = lb_pack_load(re + j);
                const lb_pack b = lb_pack_load(im + j);
#pragma GCC unroll 3
                for (size_t i = 0; i < 3; i++) {
                    sum[i][0] += a * lb_pack_load(value + (first + i) * n + j);
                    sum[i][1] += b * lb_pack_load(value + (first + i) * n + j);
                }
                if (first + 6 > width) { /* this mode's last pass */
                    const lb_pack c = lb_pack_load(cosine + j);
                    const lb_pack d = lb_pack_load(sine + j);
                    lb_pack_store(re + j, a * c - b * d);
                    lb_pack_store(im + j, a * d + b * c);
                }
            }
            for (size_t i = 0; i < 3; i++)
                out[m * width + first + i] = lb_complex(lb_pack_total(sum[i][0]), lb_pack_total(sum[i][1]));
        }
}

static double peak(size_t rounds, double *sink) {
    enum { CHAINS = 12 };
    lb_pack chain[CHAINS];
    for (int i = 0; i < CHAINS; i++)
        chain[i] = (lb_pack){0} + *sink * i;

    for (size_t round = 0; round < rounds; round++)
#pragma GCC unroll 12
        for (int i = 0; i < CHAINS; i++)
            chain[i] = chain[i] * 0.999 + 0.001;

    for (int i = 0; i < CHAINS; i++)
        *sink += lb_pack_total(chain[i]);
    return 2.0 * CHAINS * LB_WIDTH * (double)rounds;
}

extern const lb_kernels LB_ON_PATH(lb_kernels);
const lb_kernels LB_ON_PATH(lb_kernels) = {.directions = directions,
                                           .power = power,
                                           .series = LB_ON_PATH(lb_series),
                                           .line = line,
                                           .continued = LB_ON_PATH(lb_continued),
                                           .live_waves = LB_ON_PATH(lb_live_waves),
                                           .waves = LB_ON_PATH(lb_sum_waves),
                                           .real_waves = LB_ON_PATH(lb_sum_real_waves),
                                           .bound_off_sky = LB_ON_PATH(lb_bound_off_sky),
                                           .polygon = polygon,
                                           .spread = spread,
                                           .powers = powers,
                                           .peak = peak};
