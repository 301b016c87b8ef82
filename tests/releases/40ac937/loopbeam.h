/* libloopbeam: gravitational radiation from cosmic string loops. GPL-3.0-or-later.
 *
 * Units: the loop's length l = 1; power and momentum rate in G mu^2; angular momentum rate in
 * G mu^2 l; angles in radians. Build with `pkg-config --cflags --libs loopbeam`.
 *
 * Every function that can fail returns one of the statuses below and leaves the reason in the
 * report. A loop may be shared between threads. The first computation turns off GSL's aborting
 * error handler for the process. */
#ifndef LOOPBEAM_H
#define LOOPBEAM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LB_VERSION "0.2.0"

/* These are also the tools' exit statuses. */
enum { LB_OK = 0, LB_DIFFERENT = 1, LB_BAD_INPUT = 2, LB_FAILED = 3 };

/* Start from {0}. `notice`, if set, hears of repairs and doubts that are not failures. */
typedef struct {
    char message[640];
    void (*notice)(const void *context, const char *text);
    const void *context;
} lb_report;

typedef struct lb_loop lb_loop;

/* Power, momentum rate and angular momentum rate, per steradian or over the sky, with the errors
 * of the power and of each vector. */
typedef struct {
    double power, pdot[3], ldot[3];
    double power_err, pdot_err, ldot_err;
} lb_rates;

/* The caller owns *loop and gives it to lb_loop_destroy, which accepts NULL.
 * Families and their parameters: "turok" and "vv" (alpha, Phi), "burden" (M, N, psi), "gv" (angle),
 * "aco" (none). */
int lb_loop_create(lb_loop **loop, const char *family, const double *parameters, size_t count,
                   lb_report *report);
int lb_loop_load(lb_loop **loop, const char *path, lb_report *report);
void lb_loop_destroy(lb_loop *loop);

/* lb_loop_load reads loop files and Tufts files; this writes a loop file. */
int lb_loop_save(const lb_loop *loop, const char *path, lb_report *report);

/* Loops from arrays, row after row. As in loopgen, any length is scaled to 1, a moving loop is boosted to
 * rest, and rounding is repaired, each with a notice. The forms and their rows: "segments"  tx ty tz dsigma
 * "fourier"   n cx cy cz sx sy sz, of the position "samples"   x y z on a smooth curve "vertices"  x y z of
 * corners "tangents"  tx ty tz at even steps of sigma A snapshot's rows are x y z vx vy vz along the string.
 */
int lb_loop_from_segments(lb_loop **loop, const double *minus, size_t minus_rows, const double *plus,
                          size_t plus_rows, lb_report *report);
int lb_loop_from_coefficients(lb_loop **loop, const double *minus, size_t minus_rows, const double *plus,
                              size_t plus_rows, lb_report *report);
int lb_loop_from_rows(lb_loop **loop, const char *minus_form, const double *minus, size_t minus_rows,
                      const char *plus_form, const double *plus, size_t plus_rows, lb_report *report);
int lb_loop_from_snapshot(lb_loop **loop, const double *rows, size_t count, lb_report *report);

/* As loopgen random, where one of the two counts is 0, and as loopgen --smooth. */
int lb_loop_from_seed(lb_loop **loop, uint64_t seed, size_t harmonics, size_t segments, lb_report *report);
int lb_loop_smoothed(lb_loop **loop, const lb_loop *kinked, double width, lb_report *report);

/* A cusp, or a pseudocusp, whose coefficient is 0. The columns are those of centers --cusps. */
typedef struct {
    double sigma_minus, sigma_plus, theta, phi, separation, coefficient, t_arrival;
} lb_cusp_row;

typedef struct {
    double t, length_fraction, position[3];
} lb_crossing_row;

/* The caller owns each loop. */
typedef struct {
    lb_loop *loop;
    double energy_fraction, velocity[3];
} lb_daughter_row;

/* Each of these sets *count to the number of rows that there are, and fills as many as it has `room` for. A
 * shape's rows are those of a snapshot. */
int lb_list_shape(const lb_loop *loop, double time, size_t room, double *rows, size_t *count,
                  lb_report *report);
int lb_list_cusps(const lb_loop *loop, size_t room, lb_cusp_row *rows, size_t *count, lb_report *report);
int lb_list_crossings(const lb_loop *loop, double min_fraction, size_t room, lb_crossing_row *rows,
                      size_t *count, lb_report *report);
int lb_list_daughters(const lb_loop *loop, double min_fraction, size_t room, lb_daughter_row *rows,
                      size_t *count, lb_report *report);

/* The rates per steradian of one mode in `count` directions. */
int lb_beam(const lb_loop *loop, int64_t mode, size_t count, const double *theta, const double *phi,
            lb_rates *rates, lb_report *report);

/* The rates of one mode over the whole sky, aiming at an error of `tolerance` times the power.
 * rates->power_err says what was reached. */
int lb_radiated(const lb_loop *loop, int64_t mode, double tolerance, lb_rates *rates, lb_report *report);

/* How a computation is done. NULL, or all zeros, gives the defaults of the tools. */
typedef struct {
    double tolerance;   /* as centers --tol; 0 does its best in a few seconds */
    double effort;      /* as centers --effort */
    const char *method; /* as integrate --method */
    int32_t threads;    /* 0 for all cores; the result is the same */
    int32_t power_only; /* leaves out M, and so Ldot */
} lb_options;

/* Both movers' integrals, indexed by mover (minus, plus), Cartesian components, and real or imaginary part.
 */
typedef struct {
    double integral[2][3][2];  /* I */
    double moment[2][3][3][2]; /* M; 0 if it was left out */
    double error[2];           /* of each I */
} lb_integrals;

int lb_integrate(const lb_loop *loop, int64_t mode, size_t count, const double *theta, const double *phi,
                 const lb_options *options, lb_integrals *integrals, lb_report *report);

/* The rates per steradian of the modes from low to high together; low = high is one mode. A map has
 * 12 nside^2 HEALPix pixels, in RING order unless `nested` is set. */
int lb_band_beam(const lb_loop *loop, int64_t low, int64_t high, size_t count, const double *theta,
                 const double *phi, const lb_options *options, lb_rates *rates, lb_report *report);
int lb_map(const lb_loop *loop, int64_t low, int64_t high, int64_t nside, int nested,
           const lb_options *options, lb_rates *pixels, lb_report *report);

/* Sums over the sky: of each of some ascending modes, of a band, and of all modes. A tolerance that is missed
 * is a notice. If it is missed by far, or would cost too much, the status is LB_FAILED. */
int lb_radiated_modes(const lb_loop *loop, size_t count, const int64_t *modes, const lb_options *options,
                      lb_rates *rates, lb_report *report);
int lb_radiated_band(const lb_loop *loop, int64_t low, int64_t high, const lb_options *options,
                     lb_rates *rates, lb_report *report);
int lb_radiated_total(const lb_loop *loop, const lb_options *options, lb_rates *total, lb_report *report);

/* Bin i holds the modes with edges[i] <= m < edges[i + 1], so there are count + 1 edges. The last may be
 * infinite. `total` may be NULL. */
int lb_radiated_bins(const lb_loop *loop, size_t count, const double *edges, const lb_options *options,
                     lb_rates *bins, lb_rates *total, lb_report *report);

/* How a loop is evolved. NULL, or all zeros, gives the defaults of the tool `evolve`, whose options these
 * are. */
typedef struct {
    double tolerance;
    int32_t segments, keep_segments, no_reconnect;
    int32_t threads; /* 0 for all cores; the result is the same */
} lb_evolve_options;

/* A stage of a loop's life, with the columns of evolve --history. The caller owns the loop. */
typedef struct {
    lb_loop *loop;
    double lost, length, oscillations, age, power, power_err, velocity[3];
    int64_t cuts, segments;
} lb_evolution_row;

/* The loop when it has radiated each of some rising shares of its length. Each cut is a notice. After a
 * failure the stages that were reached are whole, and the others have no loop. */
int lb_evolve(const lb_loop *loop, size_t count, const double *lost, const lb_evolve_options *options,
              lb_evolution_row *rows, lb_report *report);

/* The same at an age, in the loop's first length over G mu. */
int lb_evolve_to_age(const lb_loop *loop, double age, const lb_evolve_options *options, lb_evolution_row *row,
                     lb_report *report);

/* The change of a segment's (1, tangent) in one oscillation, per G mu. The mover is 0 for minus and 1 for
 * plus, and segments count from 1. The rows are listed as the cusps are. */
typedef struct {
    int32_t mover, segment;
    double rate[4];
} lb_rate_row;
int lb_list_rates(const lb_loop *loop, const lb_evolve_options *options, size_t room, lb_rate_row *rows,
                  size_t *count, lb_report *report);

/* The strain in G mu l / r, at retarded times in l. */
typedef struct {
    double hplus, hcross, error;
} lb_strain_value;

/* h(t) is the sum over modes of amplitude exp(-4 pi i m t) + c.c. Each is a real and an imaginary part. */
typedef struct {
    double hplus[2], hcross[2], error;
} lb_strain_amplitude;

/* With every mode, at any times; at the times first + i step, with nothing above half their rate; and by
 * mode. */
int lb_strain_at(const lb_loop *loop, double theta, double phi, size_t count, const double *times,
                 const lb_options *options, lb_strain_value *values, lb_report *report);
int lb_strain_sampled(const lb_loop *loop, double theta, double phi, double first, double step, size_t count,
                      const lb_options *options, lb_strain_value *values, lb_report *report);
int lb_strain_modes(const lb_loop *loop, double theta, double phi, size_t count, const int64_t *modes,
                    const lb_options *options, lb_strain_amplitude *amplitudes, lb_report *report);

/* The power of the modes from m_low to m_high, which may be infinite. */
typedef struct {
    double m_low, m_high, power, power_err;
} lb_power_bin;

/* NULL, or a zero in any member, gives the default of the tool `background`. */
typedef struct {
    const char *model; /* "bos" or "vos" */
    double h, omega_matter, omega_radiation;
    double temperature;    /* today, in GeV */
    int32_t fixed_freedom; /* keeps the degrees of freedom as they are today */
} lb_universe;

typedef struct {
    double omega_h2, hc, omega_h2_err;
} lb_background_value;

/* The background of a network of loops with this spectrum, as values[gmu][frequency], with frequencies in
 * hertz. */
int lb_background(const lb_power_bin *bins, size_t bin_count, const lb_universe *universe, size_t gmu_count,
                  const double *gmu, size_t frequency_count, const double *frequency,
                  const lb_options *options, lb_background_value *values, lb_report *report);
/* The same for loops that age. Bin i is of the stage at which they have radiated the share lost[i] of their
 * length; one stage must be 0. */
int lb_background_of_stages(const double *lost, const lb_power_bin *bins, size_t bin_count,
                            const lb_universe *universe, size_t gmu_count, const double *gmu,
                            size_t frequency_count, const double *frequency, const lb_options *options,
                            lb_background_value *values, lb_report *report);
int lb_background_of_power_law(double exponent, double gamma, const lb_universe *universe, size_t gmu_count,
                               const double *gmu, size_t frequency_count, const double *frequency,
                               const lb_options *options, lb_background_value *values, lb_report *report);

#ifdef __cplusplus
}
#endif
#endif
