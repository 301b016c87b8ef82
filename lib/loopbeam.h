/* libloopbeam: gravitational radiation from cosmic string loops. GPL-3.0-or-later.
 *
 * Units: the loop's length l = 1; power and momentum rate in G mu^2; angular momentum rate in
 * G mu^2 l; angles in radians. Build with `pkg-config --cflags --libs loopbeam`.
 *
 * Every function that can fail returns one of the statuses below and leaves the reason in the
 * report. A NULL report only loses the reason, and any other NULL that is needed gives LB_BAD_INPUT.
 * A loop may be shared between threads. The first computation turns off GSL's aborting
 * error handler for the process. */
#ifndef LOOPBEAM_H
#define LOOPBEAM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LB_VERSION "0.3.0"

/* The statuses are also the tools' exit statuses. */
enum { LB_OK = 0, LB_DIFFERENT = 1, LB_BAD_INPUT = 2, LB_FAILED = 3 };

/* Start from {0}. `notice`, if set, hears of repairs and warnings that are not failures. */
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
 * rest, and rounding is repaired, each with a notice. These are the forms, and what each row holds:
 *
 *     "segments"    tx ty tz dsigma
 *     "fourier"     n cx cy cz sx sy sz, of the position
 *     "samples"     x y z on a smooth curve
 *     "vertices"    x y z of a corner
 *     "tangents"    tx ty tz, at even steps of sigma
 *
 * A snapshot's rows are x y z vx vy vz, in order along the string. */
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

/* As loopgen --rotate, --translate and --polygon. The turn is right-handed, and the shift is in lengths. */
int lb_loop_rotated(lb_loop **loop, const lb_loop *original, const double axis[3], double angle,
                    lb_report *report);
int lb_loop_translated(lb_loop **loop, const lb_loop *original, const double shift[3], lb_report *report);
int lb_loop_as_polygon(lb_loop **loop, const lb_loop *smooth, size_t segments, lb_report *report);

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

/* A kink of mover 0 (minus) or 1 (plus), by the angle that it turns. The other columns are those of centers
 * --cusps. */
typedef struct {
    int32_t mover;
    double sigma, angle, theta, phi, t_arrival;
} lb_kink_row;
int lb_list_kinks(const lb_loop *loop, size_t room, lb_kink_row *rows, size_t *count, lb_report *report);

/* A mover as lb_loop_from_rows takes it. *form is "segments", with 4 numbers in a row, or "fourier", with 7.
 * `mean` gets its mean position, which segments do not hold; it may be NULL. */
int lb_list_mover(const lb_loop *loop, int32_t mover, const char **form, double mean[3], size_t room,
                  double *rows, size_t *count, lb_report *report);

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

/* One mode's dP/dOmega and its Stokes parameters, as assemble --stokes gives them. */
typedef struct {
    double power, q, u, v, power_err;
} lb_stokes;
int lb_beam_stokes(const lb_loop *loop, int64_t mode, size_t count, const double *theta, const double *phi,
                   const lb_options *options, lb_stokes *values, lb_report *report);

/* A multi-order map of the modes from low to high, listed as the cusps are. A cell's UNIQ is 4 nside^2 plus
 * its NESTED pixel, and its rates are per steradian. */
typedef struct {
    int64_t uniq;
    lb_rates rates;
} lb_map_cell;
int lb_multiorder_map(const lb_loop *loop, int64_t low, int64_t high, const lb_options *options, size_t room,
                      lb_map_cell *cells, size_t *count, lb_report *report);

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

/* As lb_evolve, at an age, in the loop's first length over G mu. */
int lb_evolve_to_age(const lb_loop *loop, double age, const lb_evolve_options *options, lb_evolution_row *row,
                     lb_report *report);

/* A stage with every column of evolve --history. `rates` holds P, pdot and Ldot with their errors. */
typedef struct {
    lb_evolution_row row;
    lb_rates rates;
    double rocket[3];           /* the part of the velocity that radiation gave, without the kicks of cuts */
    double angular_momentum[3]; /* in mu l^2, at this stage's l */
} lb_stage_row;

/* As lb_evolve and lb_evolve_to_age, with such rows. */
int lb_evolve_stages(const lb_loop *loop, size_t count, const double *lost, const lb_evolve_options *options,
                     lb_stage_row *stages, lb_report *report);
int lb_evolve_stage_at_age(const lb_loop *loop, double age, const lb_evolve_options *options,
                           lb_stage_row *stage, lb_report *report);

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
/* As lb_background, for loops that age. Bin i is of the stage at which they have radiated the share lost[i]
 * of their length; one stage must be 0. */
int lb_background_of_stages(const double *lost, const lb_power_bin *bins, size_t bin_count,
                            const lb_universe *universe, size_t gmu_count, const double *gmu,
                            size_t frequency_count, const double *frequency, const lb_options *options,
                            lb_background_value *values, lb_report *report);
int lb_background_of_power_law(double exponent, double gamma, const lb_universe *universe, size_t gmu_count,
                               const double *gmu, size_t frequency_count, const double *frequency,
                               const lb_options *options, lb_background_value *values, lb_report *report);

/* The spectra of many loops. The caller owns *population, and gives it to lb_population_destroy, which
 * accepts NULL. It starts with no loops, or else as a power law P_m ~ m^-exponent, to which none can be
 * added. */
typedef struct lb_population lb_population;
int lb_population_create(lb_population **population, lb_report *report);
int lb_population_of_power_law(lb_population **population, double exponent, double gamma, lb_report *report);
void lb_population_destroy(lb_population *population);

/* Adds a loop, with `bin_count` bins for each of its stages, one stage after another. The stages are
 * lb_evolve's rows, from which the bins get the mesh's errors; a row may also hold `lost` alone. A loop that
 * does not age has a stage_count of 0, and one set of bins. */
int lb_population_add(lb_population *population, const lb_evolution_row *stages, size_t stage_count,
                      const lb_power_bin *bins, size_t bin_count, lb_report *report);

/* A row of ensemble --spectrum. The bin's error is the standard error of the mean, plus the last two members.
 */
typedef struct {
    lb_power_bin bin;
    double lost, scatter, numerical_err, mesh_err;
} lb_mean_bin;
int lb_population_mean(const lb_population *population, size_t room, lb_mean_bin *rows, size_t *count,
                       lb_report *report);

/* The network's options of the tool `background`. NULL, or a zero in any member, gives the default. */
typedef struct {
    lb_universe universe;
    double reconnection; /* the chance that strings which meet reconnect */
    double loop_size;    /* for "vos": a loop's length at birth, over the age */
    double root_kappa;   /* of metastable strings */
} lb_network_model;

/* The mean of the loops' own backgrounds, as values[gmu][frequency]. Its error holds three standard errors.
 */
typedef struct {
    lb_background_value value;
    double omega_h2_sigma; /* one standard error of the mean over the loops */
} lb_population_value;
int lb_population_background(const lb_population *population, const lb_network_model *model, size_t gmu_count,
                             const double *gmu, size_t frequency_count, const double *frequency,
                             const lb_options *options, lb_population_value *values, lb_report *report);

/* A detector's noise curve. The caller owns *detector, and gives it to lb_detector_destroy, which accepts
 * NULL. The one name is "lisa". `curve` is a word of --curve; for a file whose header says the kind it may be
 * NULL. */
typedef struct lb_detector lb_detector;
int lb_detector_create(lb_detector **detector, const char *name, lb_report *report);
int lb_detector_load(lb_detector **detector, const char *path, const char *curve, lb_report *report);
int lb_detector_from_rows(lb_detector **detector, const char *curve, size_t count, const double *frequency,
                          const double *value, lb_report *report);
void lb_detector_destroy(lb_detector *detector);

/* S(f) in 1 / Hz, averaged over the sky and the polarisations. It is infinite outside the curve. */
int lb_detector_noise(const lb_detector *detector, size_t count, const double *frequency, double *noise,
                      lb_report *report);

typedef struct {
    double gmu, frequency, omega_h2, omega_h2_err;
} lb_background_row;

/* The options that `snr`, `census` and `background --detector` share. A zero in any member but the first
 * gives the default. The other loops of the network count as noise, unless `no_confusion` is set or rows
 * stand for them. */
typedef struct {
    const lb_detector *detector;
    double duration; /* in seconds */
    double threshold;
    int32_t channels, pair, no_confusion;
    const lb_background_row *confusion;
    size_t confusion_count;
    lb_network_model network;
} lb_observation;

/* Lengths are in metres. One of the last two members is 0. */
typedef struct {
    double gmu, length, distance, redshift;
} lb_loop_source;

typedef struct {
    double snr, snr_err;
} lb_snr_value;

/* One loop's S/N in some directions, and as a HEALPix map. It is that of one period if the duration is
 * shorter. */
int lb_snr(const lb_loop *loop, const lb_loop_source *source, const lb_observation *observation, size_t count,
           const double *theta, const double *phi, const lb_options *options, lb_snr_value *values,
           lb_report *report);
int lb_snr_map(const lb_loop *loop, const lb_loop_source *source, const lb_observation *observation,
               int64_t nside, int nested, const lb_options *options, lb_snr_value *pixels, lb_report *report);

/* One loop's S/N in one direction, in logarithmic bins of frequency, listed as the cusps are. Their squares
 * add up. */
typedef struct {
    double f_low, f_high;
    lb_snr_value value;
} lb_snr_bin;
int lb_snr_bins(const lb_loop *loop, const lb_loop_source *source, const lb_observation *observation,
                double theta, double phi, int32_t in_a_decade, const lb_options *options, size_t room,
                lb_snr_bin *bins, size_t *count, lb_report *report);

/* Loops are `overdensity` times as common within this many metres. NULL, or zeros, gives 1 and 20 kpc. */
typedef struct {
    double overdensity, within;
} lb_halo;

/* The columns of the tool `census`. */
typedef struct {
    double bursts, bursts_err, bursters, bursters_err, repeaters, repeaters_err, z_median;
} lb_census_row;

/* The mean of the loops' own counts, as rows[gmu]. */
int lb_census(const lb_loop *const *loops, size_t loop_count, const lb_observation *observation,
              const lb_halo *halo, size_t gmu_count, const double *gmu, const lb_options *options,
              lb_census_row *rows, lb_report *report);

/* The S/N of a population's background, as values[gmu]. Unless it is NULL, *least_tension gets the one that
 * reaches the threshold, or infinity. */
int lb_background_snr(const lb_population *population, const lb_observation *observation, size_t gmu_count,
                      const double *gmu, const lb_options *options, lb_snr_value *values,
                      double *least_tension, lb_report *report);

/* Omega h^2 on the power-law-integrated curve, for the observation's duration and threshold. */
int lb_integrated_curve(const lb_observation *observation, size_t count, const double *frequency,
                        double *omega_h2, lb_report *report);

#ifdef __cplusplus
}
#endif
#endif
