/* Written once over lb_pack. The Makefile sets LB_WIDTH, LB_KERNELS and the instruction set. */
#include "integral/kernels.h"

#include "base/pack.h"

enum { BATCH = 64 };

typedef struct {
    lb_pack x, y, z;
} pack3;

LB_INLINE pack3 load3(const double *x, const double *y, const double *z, size_t at) {
    return (pack3){lb_pack_load(x + at), lb_pack_load(y + at), lb_pack_load(z + at)};
}

/* start + k.a */
LB_INLINE lb_pack add_dot(lb_pack start, pack3 k, lb_vec a) {
    return start + k.x * a.x + k.y * a.y + k.z * a.z;
}

LB_INLINE lb_pack distance2(pack3 k, lb_vec a) {
    const lb_pack x = k.x - a.x, y = k.y - a.y, z = k.z - a.z;
    return x * x + y * y + z * z;
}

static void clear(lb_sums *sums, int values) {
    memset(sums->re, 0, (size_t)values * sizeof sums->re[0]);
    memset(sums->im, 0, (size_t)values * sizeof sums->im[0]);
}

/* Three values at a time, in twelve independent sums, which fills the multiply-add units. */
LB_INLINE void weigh_points(const lb_point *const *point, size_t count, const lb_pack *re, const lb_pack *im,
                            int first, int lane, lb_sums *sums) {
    lb_pack sum[3][4] = {{{0}}};
    for (size_t j = 0; j < count; j++)
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            const double complex value = point[j]->value[first + i];
            sum[i][0] += re[j] * creal(value);
            sum[i][1] += im[j] * creal(value);
            sum[i][2] += re[j] * cimag(value);
            sum[i][3] += im[j] * cimag(value);
        }
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        lb_pack_add_to(&sums->re[first + i][lane], sum[i][0] - sum[i][3]);
        lb_pack_add_to(&sums->im[first + i][lane], sum[i][1] + sum[i][2]);
    }
}

/* Short loops over a batch overlap better than one long loop over the points. */
static void line(const lb_run *run, const lb_lanes *lanes, lb_sums *sums) {
    clear(sums, run->values);
    const double damping = run->damping, stride = run->stride;
    for (int lane = 0; lane < lanes->count; lane += LB_WIDTH) {
        const pack3 k = load3(lanes->x, lanes->y, lanes->z, (size_t)lane);
        lb_pack mass = {0},
                phase = run->point[0]->turns - lb_pack_fraction(add_dot(mass, k, run->point[0]->position));
        for (size_t done = 0; done < run->count; done += BATCH) {
            const lb_point *const *point = run->point + done;
            const size_t count = run->count - done < BATCH ? run->count - done : BATCH;
            lb_pack re[BATCH], im[BATCH], size[BATCH];
            for (size_t j = 0; j < count; j++) {
                const lb_pack d = distance2(k, point[j]->tangent);
                size[j] = add_dot(-damping * d, k, point[j]->gain);
                re[j] = phase;
                phase -= add_dot(-stride * d, k, point[j]->lag);
            }
            phase = lb_pack_fraction(phase);
            for (size_t j = 0; j < count; j++)
                mass += size[j] = lb_pack_exp2(size[j]);
            for (size_t j = 0; j < count; j++) {
                lb_pack cosine, sine;
                lb_pack_turn(re[j], &cosine, &sine);
                re[j] = size[j] * cosine;
                im[j] = size[j] * sine;
            }
            for (int first = 0; first < run->values; first += 3)
                weigh_points(point, count, re, im, first, lane, sums);
        }
        lb_pack_store(&sums->mass[lane], mass);
    }
}

/* sin x / x and its negative derivative, by their series where the quotients lose digits. */
LB_INLINE void sinc(lb_pack x, lb_pack cosine, lb_pack sine, lb_pack *value, lb_pack *slope) {
    const lb_bits small = (lb_bits)(x < 0.25);
    const lb_pack q = x * x, inverse = 1 / lb_pack_select(small, x + 1, x);
    *value = lb_pack_select(
        small,
        1 + q * (-1. / 6 + q * (1. / 120 + q * (-1. / 5040 + q * (1. / 362880 - q * (1. / 39916800))))),
        sine * inverse);
    *slope = lb_pack_select(
        small, x * (1. / 3 + q * (-1. / 30 + q * (1. / 840 + q * (-1. / 45360 + q * (1. / 3991680))))),
        (*value - cosine) * inverse);
}

LB_INLINE void add_segments(const lb_mover *mover, double mode, const int values, pack3 k, int lane,
                            lb_sums *sums) {
    lb_pack re[LB_ALL_VALUES] = {{0}}, im[LB_ALL_VALUES] = {{0}}, mass = {0}, cosine, sine;
    lb_pack_turn(-mode * add_dot(mass, k, mover->segment[0].start), &cosine, &sine);
    for (const lb_segment *s = mover->segment; s < mover->segment + mover->count; s++) {
        const lb_pack half = (mode * s->length / 4) * distance2(k, s->tangent);
        lb_pack half_cosine, half_sine, even, odd;
        lb_pack_turn(half, &half_cosine, &half_sine);
        sinc(LB_TAU * half, half_cosine, half_sine, &even, &odd);
        const lb_pack middle_re = cosine * half_cosine - sine * half_sine,
                      middle_im = sine * half_cosine + cosine * half_sine;
        cosine = middle_re * half_cosine - middle_im * half_sine;
        sine = middle_im * half_cosine + middle_re * half_sine;
        even *= s->length;
        odd *= s->length * s->length / 2;
        mass += s->length / (1 + M_PI * half);
        const lb_vec middle = lb_step(s->start, s->length / 2, s->tangent);
#pragma GCC unroll 4
        for (int j = -1; j < values / 3 - 1; j++) { /* -1 stands for I */
            const lb_pack along = j < 0 ? even : even * lb_component(middle, j),
                          lead = odd * lb_component(s->tangent, j);
            const lb_pack w_re = j < 0 ? middle_re * along : middle_re * along - middle_im * lead;
            const lb_pack w_im = j < 0 ? middle_im * along : middle_im * along + middle_re * lead;
#pragma GCC unroll 3
            for (int i = 0; i < 3; i++) {
                re[j < 0 ? i : 3 + 3 * i + j] += w_re * lb_component(s->tangent, i);
                im[j < 0 ? i : 3 + 3 * i + j] += w_im * lb_component(s->tangent, i);
            }
        }
    }
    for (int i = 0; i < values; i++) {
        lb_pack_store(&sums->re[i][lane], re[i]);
        lb_pack_store(&sums->im[i][lane], im[i]);
    }
    lb_pack_store(&sums->mass[lane], mass);
}

static void polygon(const lb_mover *mover, double mode, int values, const lb_lanes *lanes, lb_sums *sums) {
    for (int lane = 0; lane < lanes->count; lane += LB_WIDTH) {
        const pack3 k = load3(lanes->x, lanes->y, lanes->z, (size_t)lane);
        if (values == LB_I_VALUES)
            add_segments(mover, mode, LB_I_VALUES, k, lane, sums);
        else
            add_segments(mover, mode, LB_ALL_VALUES, k, lane, sums);
    }
}

LB_INLINE lb_pack sample_phase(const lb_samples *s, lb_vec k, size_t j) {
    return add_dot(lb_pack_load(s->z + j), load3(s->position[0], s->position[1], s->position[2], j),
                   lb_scale(-1, k));
}

/* A grid row is a whole number of these. */
typedef double row_pack __attribute__((vector_size(LB_WIDTH < 4 ? 16 : 32), aligned(8), may_alias));

static void spread(const lb_samples *s, lb_vec k, const double (*taps)[LB_TAPS], size_t size, double *grid) {
    const size_t width = s->width, step = sizeof(row_pack) / sizeof(double);
    for (size_t first = 0; first < s->count; first += LB_WIDTH) {
        const lb_pack place = lb_pack_fraction(sample_phase(s, k, first)) * (double)size;
        const lb_pack offset = lb_pack_fraction(place - 0.5), row = place - 0.5 - offset;
        lb_pack height[LB_TAPS];
        const lb_pack square = offset * offset;
        for (int t = 0; t < LB_TAPS / 2; t++) { /* the taps are mirror images in pairs */
            lb_pack even = {0}, odd = {0};
#pragma GCC unroll 8
            for (int p = LB_TAP_DEGREE; p > 0; p -= 2) {
                odd = odd * square + taps[p][t];
                even = even * square + taps[p - 1][t];
            }
            height[t] = even + offset * odd;
            height[LB_TAPS - 1 - t] = even - offset * odd;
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

LB_INLINE double total(lb_pack pack) {
    double sum = 0;
    for (int lane = 0; lane < LB_WIDTH; lane++)
        sum += pack[lane];
    return sum;
}

static void powers(const lb_samples *s, lb_vec k, size_t top, double *work, double complex *out) {
    const size_t n = lb_padded(s->count), width = s->width;
    double *const cosine = work, *const sine = work + n, *const re = work + 2 * n, *const im = work + 3 * n;
    const double *const value = work + 4 * n;
    for (size_t j = 0; j < n; j += LB_WIDTH) {
        lb_pack c, d;
        lb_pack_turn(sample_phase(s, k, j), &c, &d);
        lb_pack_store(cosine + j, c), lb_pack_store(re + j, c);
        lb_pack_store(sine + j, d), lb_pack_store(im + j, d);
    }
    for (size_t m = 0; m < top; m++)
        for (size_t first = 0; first + 3 <= width; first += 3) {
            lb_pack sum[3][2] = {{{0}}};
            for (size_t j = 0; j < n; j += LB_WIDTH) {
                const lb_pack a = lb_pack_load(re + j), b = lb_pack_load(im + j);
#pragma GCC unroll 3
                for (size_t i = 0; i < 3; i++) {
                    sum[i][0] += a * lb_pack_load(value + (first + i) * n + j);
                    sum[i][1] += b * lb_pack_load(value + (first + i) * n + j);
                }
                if (first + 6 > width) { /* this mode's last pass */
                    const lb_pack c = lb_pack_load(cosine + j), d = lb_pack_load(sine + j);
                    lb_pack_store(re + j, a * c - b * d);
                    lb_pack_store(im + j, a * d + b * c);
                }
            }
            for (size_t i = 0; i < 3; i++)
                out[m * width + first + i] = lb_complex(total(sum[i][0]), total(sum[i][1]));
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
        *sink += total(chain[i]);
    return 2.0 * CHAINS * LB_WIDTH * (double)rounds;
}

#ifndef LB_KERNELS
#define LB_KERNELS lb_kernels_portable
#endif
extern const lb_kernels LB_KERNELS;
const lb_kernels LB_KERNELS = {line, polygon, spread, powers, peak};
