/* The inner loops of `auto`. sum_kernel.c and the files of kernel_parts.h are compiled once for each vector
 * path. */
#ifndef LB_KERNELS_H
#define LB_KERNELS_H

#include "base/simd.h"
#include "integral/integral.h"

enum { LB_LANES = 8, LB_WAVES_AT_ONCE = 4, LB_TAPS = 16, LB_TAP_DEGREE = 13 };

/* Directions that are computed side by side; unused lanes repeat the first. */
typedef struct {
    double x[LB_LANES], y[LB_LANES], z[LB_LANES];
    int count;
} lb_lanes;

typedef struct {
    double re[LB_ALL_VALUES][LB_LANES], im[LB_ALL_VALUES][LB_LANES];
    double mass[LB_LANES];   /* the sum of the weights' sizes, which sets the rounding error */
    double across[LB_LANES]; /* the length of I across k */
} lb_sums;

/* One mover's lb_integral in each lane. Where it has several centres, sums.across adds up their lengths. */
typedef struct {
    lb_sums sums;
    double err[LB_LANES], err_across[LB_LANES], err_fringe[LB_LANES];
} lb_lane_integrals;

/* Some packs of directions that share their live points, and where their integrals are to go. */
enum { LB_MOST_PACKS = 4 };
typedef struct {
    size_t count;
    const lb_lanes *k[LB_MOST_PACKS];
    lb_lane_integrals *out[LB_MOST_PACKS];
} lb_packs;

typedef struct {
    double power[LB_LANES], power_err[LB_LANES];
} lb_lane_power;

/* A point of the shifted line. With d = |k - tangent|^2 the weight's size is 2^(k.gain - damping d),
 * and its phase in turns is turns - k.position. The next point's is greater by stride d - k.lag; that
 * form loses no digits however large the mode is. */
typedef struct {
    lb_vec tangent, gain, lag, position;
    double turns;
    double z;                 /* the real part */
    double complex lifted[3]; /* the position on the line */
    double complex value[LB_ALL_VALUES];
} lb_point;

/* What harmonic n of the position is multiplied by, to give each of a point's vectors. */
typedef struct {
    double complex lift, lag;
    double cosh, sinh;
} lb_multiplier;

/* The series that points are made from: the tangent on the real axis, lb_point's gain and lag before they are
 * scaled, and the real and imaginary parts of a - mean and of a' on the line. */
enum {
    LB_TANGENT,
    LB_LIFT,
    LB_LAG,
    LB_POSITION_RE,
    LB_POSITION_IM,
    LB_VELOCITY_RE,
    LB_VELOCITY_IM,
    LB_SERIES
};

typedef struct {
    const lb_point *const *point;
    size_t count;
    double damping, stride;
    double step; /* in z */
    int values;
} lb_run;

/* lb_pack_exp2 makes this 0, and lb_pack_above_exp2 nearly so. */
enum { LB_NO_EXPONENT = -999 };

/* A term of the trapezoid rule, as a plane wave in k. Its weight has the size 2^(level + k.gain), and the
 * phase turns - k.position. */
typedef struct {
    lb_vec gain;
    double level;
    lb_vec position;
    double turns;
    double complex value[];
} lb_plane_wave;

/* Where LB_LANES successive waves matter. At a distance d from its axis, a wave's size is
 * 2^(height - fall d^2), and its part across k at most tilt + d of that. Beyond `reach` it is dropped. */
typedef struct {
    lb_lanes axis;
    double height[LB_LANES], fall[LB_LANES], tilt[LB_LANES], reach[LB_LANES];
} lb_cones;

/* Bounds over some directions: on the live waves' parts across k, and on the sizes of the other waves in
 * their sets. */
typedef struct {
    double across, dropped;
} lb_wave_bounds;

/* A point of a line, for bounds in a complex direction k. There the weight's size is
 * 2^(level + Re k.gain + Im k.cross_gain). */
typedef struct {
    lb_vec gain, cross_gain;
    double level;
    lb_vec tangent_re, tangent_im;
} lb_bounding_point;

/* A mover on complex z, in LB_LANES places. */
typedef struct {
    lb_lanes position_re, position_im; /* a - mean */
    lb_lanes tangent_re, tangent_im;
} lb_complex_lanes;

/* Real samples of a mover at even steps, for all modes at once; arrays are padded to LB_LANES. */
typedef struct {
    size_t count;
    double *z, *position[3];
    double *value; /* [count][width], with I in 0 ... 2 and M in 3 ... 11 */
    size_t width;  /* 4 or 12 */
} lb_samples;

typedef struct {
    /* The unit vectors at LB_LANES pairs of angles, to rounding. */
    void (*directions)(const double *theta, const double *phi, lb_lanes *k);
    /* As lb_power and lb_power_error, with this share of the fringes' errors. */
    void (*power)(const lb_lane_integrals side[2], const lb_lanes *k, double mode, double fringe_share,
                  lb_lane_power *out);
    /* At the LB_LANES points that have these cosines and sines of 2 pi z. */
    void (*series)(const lb_mover *mover, const lb_multiplier *by, const double *cosine, const double *sine,
                   lb_lanes sum[LB_SERIES]);
    void (*line)(const lb_run *run, const lb_lanes *k, lb_sums *sums);
    /* Where exp(2 pi i z) has these parts. */
    void (*continued)(const lb_mover *mover, const double *re, const double *im, lb_complex_lanes *out);
    /* Lists the waves of some sets of cones that reach within `radius` of k, and returns how many. */
    size_t (*live_waves)(const lb_cones *cones, const uint32_t *sets, size_t count, lb_vec k, double radius,
                         uint32_t *live, lb_wave_bounds *bounds);
    /* The count is a multiple of LB_WAVES_AT_ONCE. Only the sums are set, and their mass is the root of the
     * sum of the weights' squares.
     */
    void (*waves)(const lb_plane_wave *const *live, size_t count, int values, const lb_packs *packs);
    /* The sum of waves on the real axis, whose weights have size 1 and whose values are real. */
    void (*real_waves)(const lb_plane_wave *const *live, size_t count, int values, const lb_packs *packs);
    /* Bounds on the sum of |a' - k| times the weight's size, for k = re + i im in sum[0] and re - i im in
     * sum[1]. */
    void (*bound_off_sky)(const lb_bounding_point *point, size_t count, const lb_lanes *re,
                          const lb_lanes *im, double sum[2][LB_LANES]);
    void (*polygon)(const lb_mover *mover, double mode, int values, const lb_lanes *k, lb_sums *sums);
    /* Adds each sample to LB_TAPS rows of grid[size + LB_TAPS][width], from row floor(size phase) on.
     * The taps' heights are polynomials in the fraction. */
    void (*spread)(const lb_samples *samples, lb_vec k, const double (*taps)[LB_TAPS], size_t size,
                   double *grid);
    /* out[m - 1][width] for m = 1 ... top, from powers of exp(2 pi i phase). `work` holds
     * (4 + width) padded arrays. */
    void (*powers)(const lb_samples *samples, lb_vec k, size_t top, double *work, double complex *out);
    /* Runs `rounds` rounds of independent multiply-adds, and returns the number of flops. */
    double (*peak)(size_t rounds, double *sink);
} lb_kernels;

const lb_kernels *lb_kernels_for(lb_simd path);

static inline size_t lb_padded(size_t count) {
    return (count + LB_LANES - 1) / LB_LANES * LB_LANES;
}

static inline lb_vec lb_lane(const lb_lanes *k, int lane) {
    return (lb_vec){k->x[lane], k->y[lane], k->z[lane]};
}

static inline void lb_set_lane(lb_lanes *k, int lane, lb_vec direction) {
    k->x[lane] = direction.x;
    k->y[lane] = direction.y;
    k->z[lane] = direction.z;
}

/* The unit vectors at any number of angles. */
void lb_directions(const lb_kernels *kernels, const double *theta, const double *phi, size_t count,
                   lb_vec *k);

#endif
