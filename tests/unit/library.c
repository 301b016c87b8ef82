/* The public library, against closed forms and reference values. It includes nothing else of ours. */
#include <chealpix.h>
#include <loopbeam.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static lb_report report;
static int failures;

#define NEAR(value, expected, tolerance) near(value, expected, tolerance, #value)

static void near(double value, double expected, double tolerance, const char *what) {
    if (fabs(value - expected) <= tolerance)
        return;
    printf("%s is %.12g, not %.12g\n", what, value, expected);
    failures++;
}

static void must(int status) {
    if (status != LB_OK) {
        printf("failed: %s\n", report.message);
        exit(1);
    }
}

/* Garfinkle and Vachaspati's loop at a right angle, whose total is 64 ln 2. */
static void sums_of_a_polygon(void) {
    const double minus[] = {1, 0, 0, 1, -1, 0, 0, 1};
    const double plus[] = {0, 1, 0, 1, 0, -1, 0, 1};
    lb_loop *loop;
    must(lb_loop_from_segments(&loop, minus, 2, plus, 2, &report));

    lb_rates modes[2];
    lb_rates band;
    must(lb_radiated_modes(loop, 2, (const int64_t[]){1, 2}, NULL, modes, &report));
    must(lb_radiated_band(loop, 1, 2, &(lb_options){1e-7}, &band, &report));
    NEAR(modes[0].power, 16.7240658, 1e-7);
    NEAR(band.power, 16.7240658 + 8.7638632, 1e-5);

    lb_rates bins[2];
    lb_rates total;
    must(lb_radiated_bins(loop, 2, (const double[]){1, 3, INFINITY}, &(lb_options){1e-2}, bins, &total,
                          &report));
    NEAR(total.power, 64 * log(2), total.power_err);
    NEAR(bins[0].power, band.power, bins[0].power_err + band.power_err);
    NEAR(bins[0].power + bins[1].power, total.power, 1e-10);

    static lb_rates pixel[12 * 16 * 16];
    double sum = 0;
    must(lb_map(loop, 1, 2, 16, 0, NULL, pixel, &report));
    for (size_t i = 0; i < sizeof pixel / sizeof *pixel; i++)
        sum += pixel[i].power * M_PI / (3 * 16 * 16);
    NEAR(sum, band.power, 0.02);

    static lb_rates nested[12 * 16 * 16];
    must(lb_map(loop, 1, 2, 16, 1, NULL, nested, &report));
    for (long i = 0, in_ring = 0; i < 12L * 16 * 16; i += 97) {
        nest2ring(16, i, &in_ring);
        NEAR(nested[i].power, pixel[in_ring].power, 1e-9);
    }
    lb_loop_destroy(loop);
}

/* Burden's loop, from its two circles. */
static void signals_of_a_smooth_loop(void) {
    const double minus[] = {1, 0, -1, 0, 1, 0, 0};
    const double plus[] = {1, 0, 0, -1, 1, 0, 0};
    lb_loop *loop;
    must(lb_loop_from_coefficients(&loop, minus, 1, plus, 1, &report));

    lb_rates sky;
    must(lb_radiated(loop, 10, 1e-9, &sky, &report));
    NEAR(sky.power, 0.7157175409, 1e-9);

    lb_cusp_row cusp[4];
    size_t count;
    must(lb_list_cusps(loop, 4, cusp, &count, &report));
    NEAR((double)count, 2, 0);
    NEAR(cusp[0].theta, M_PI_2, 1e-9);

    /* Seen along its axis, a circle's first mode is half a unit vector in each of two directions. */
    const double pole = 0;
    lb_integrals integrals;
    must(lb_integrate(loop, 1, 1, &pole, &pole, &(lb_options){.method = "direct"}, &integrals, &report));
    NEAR(hypot(integrals.integral[0][0][0], integrals.integral[0][0][1]), 0.5, 1e-12);

    const double theta = 0.3;
    const double phi = 1;
    lb_rates beam;
    lb_strain_amplitude h;
    must(lb_beam(loop, 1, 1, &theta, &phi, &beam, &report));
    must(lb_strain_modes(loop, theta, phi, 1, (const int64_t[]){1}, NULL, &h, &report));
    NEAR(2 * M_PI * (pow(hypot(h.hplus[0], h.hplus[1]), 2) + pow(hypot(h.hcross[0], h.hcross[1]), 2)),
         beam.power, 1e-10);

    lb_strain_value exact;
    lb_strain_value limited;
    must(lb_strain_at(loop, theta, phi, 1, (const double[]){0.1}, NULL, &exact, &report));
    must(lb_strain_sampled(loop, theta, phi, 0.1, 1e-3, 1, NULL, &limited, &report));
    NEAR(limited.hplus, exact.hplus, 1e-8);
    lb_loop_destroy(loop);
}

/* Energy is kept: each segment's loss adds up to P, and the loop's age is about what its power allows. */
static void life_of_a_polygon(void) {
    lb_loop *loop;
    must(lb_loop_from_segments(&loop, (double[]){1, 0, 0, 1, -1, 0, 0, 1}, 2,
                               (double[]){0, 1, 0, 1, 0, -1, 0, 1}, 2, &report));
    lb_rate_row rates[4];
    size_t count;
    must(lb_list_rates(loop, NULL, 4, rates, &count, &report));
    const double power = 64 * log(2);
    near((double)count, 4, 0, "the segments of gv");
    near(-(rates[0].rate[0] + rates[1].rate[0]), power, 1e-4, "the energy that a mover loses");

    const lb_evolve_options options = {.segments = 12, .no_reconnect = 1};
    lb_evolution_row rows[2];
    must(lb_evolve(loop, 2, (double[]){0, 0.02}, &options, rows, &report));
    near(rows[0].power, power, 1e-7, "P at birth");
    near(rows[1].age * power / 0.02, 1, 0.03, "the age");

    lb_evolution_row again;
    must(lb_evolve_to_age(loop, rows[1].age, &options, &again, &report));
    near(again.lost / 0.02, 1, 1e-2, "the share that is lost at that age");
    lb_loop_destroy(again.loop);
    lb_loop_destroy(rows[0].loop);
    lb_loop_destroy(rows[1].loop);
    lb_loop_destroy(loop);
}

static void background_and_refusals(void) {
    lb_background_value value;
    must(lb_background_of_power_law(4. / 3, 50, &(lb_universe){"vos"}, 1, (const double[]){1e-8}, 1,
                                    (const double[]){1e-9}, NULL, &value, &report));
    NEAR(value.omega_h2, 1.010005e-08, 1e-13);

    lb_loop *loop;
    const double open[] = {1, 0, 0, 1, 0, 1, 0, 1};
    const double closed[] = {0, 0, 1, 1, 0, 0, -1, 1};
    NEAR(lb_loop_from_segments(&loop, open, 2, closed, 2, &report), LB_BAD_INPUT, 0);
    NEAR(strstr(report.message, "open") != NULL, 1, 0);
}

/* A loop's movers, read back, make the same loop; and its rates turn and move with it. */
static void changes_of_a_loop(void) {
    lb_loop *smooth;
    lb_loop *polygon;
    lb_loop *turned;
    lb_loop *moved;
    lb_loop *again;
    must(lb_loop_create(&smooth, "vv", (double[]){0.5, 0.7}, 2, &report));
    must(lb_loop_as_polygon(&polygon, smooth, 12, &report));
    must(lb_loop_rotated(&turned, polygon, (double[]){0, 0, 1}, M_PI_2, &report));
    must(lb_loop_translated(&moved, polygon, (double[]){0, 0, 2}, &report));

    double rows[2][12 * 4];
    const char *form[2];
    size_t count;
    for (int mover = 0; mover < 2; mover++)
        must(lb_list_mover(polygon, mover, &form[mover], NULL, 12, rows[mover], &count, &report));
    must(lb_loop_from_rows(&again, form[0], rows[0], count, form[1], rows[1], count, &report));

    lb_loop *const loops[] = {polygon, turned, moved, again};
    lb_rates total[4];
    for (int i = 0; i < 4; i++)
        must(lb_radiated_total(loops[i], NULL, &total[i], &report));
    NEAR(total[1].pdot[1], total[0].pdot[0], 1e-6);
    NEAR(total[2].ldot[1], total[0].ldot[1] + 2 * total[0].pdot[0], 1e-6);
    NEAR(total[3].power, total[0].power, 1e-6);

    lb_kink_row kinks[24];
    must(lb_list_kinks(polygon, 24, kinks, &count, &report));
    NEAR((double)count, 24, 0);
    NEAR(kinks[23].angle, M_PI / 6, 1e-9);

    lb_stokes stokes;
    lb_rates beam;
    must(lb_beam_stokes(smooth, 3, 1, (double[]){1}, (double[]){2}, NULL, &stokes, &report));
    must(lb_beam(smooth, 3, 1, (double[]){1}, (double[]){2}, &beam, &report));
    NEAR(hypot(hypot(stokes.q, stokes.u), stokes.v), beam.power, 1e-9);

    static lb_map_cell cells[300000];
    double sum = 0;
    must(lb_multiorder_map(smooth, 1000, 1000, NULL, 300000, cells, &count, &report));
    for (size_t i = 0; i < count; i++)
        sum += cells[i].rates.power * M_PI / 3 / pow(4, floor(log2((double)cells[i].uniq / 4) / 2));
    must(lb_radiated(smooth, 1000, 1e-6, &beam, &report));
    NEAR(sum / beam.power, 1, 1e-3);

    for (int i = 0; i < 4; i++)
        lb_loop_destroy(loops[i]);
    lb_loop_destroy(smooth);
}

/* The S/N of one mode in white noise follows from its flux. */
static void detection(void) {
    lb_loop *loop;
    lb_detector *narrow;
    lb_detector *lisa;
    must(lb_loop_create(&loop, "vv", (double[]){0.5, M_PI / 4}, 2, &report));
    must(lb_detector_from_rows(&narrow, "sn", 2, (double[]){2.5, 3.5}, (double[]){1e-40, 1e-40}, &report));
    must(lb_detector_create(&lisa, "lisa", &report));

    const double theta = 1;
    const double phi = 2;
    const double metres = 299792458;
    const lb_loop_source source = {1e-10, 2 * metres, 1e10 * metres};
    const lb_observation observation = {narrow, 1000, .no_confusion = 1};
    lb_rates flux;
    lb_snr_value heard;
    must(lb_beam(loop, 3, 1, &theta, &phi, &flux, &report));
    must(lb_snr(loop, &source, &observation, 1, &theta, &phi, NULL, &heard, &report));
    NEAR(heard.snr, sqrt(2000 / M_PI * 4 * flux.power / 9), 1e-5);

    lb_population *law;
    must(lb_population_of_power_law(&law, 4. / 3, 50, &report));
    must(lb_background_snr(law, &(lb_observation){lisa}, 1, (double[]){1e-16}, NULL, &heard, NULL, &report));
    NEAR(heard.snr, 91.331, 0.2);

    lb_census_row counts;
    must(lb_census((const lb_loop *[]){loop}, 1, &(lb_observation){lisa}, NULL, 1, (double[]){1e-11},
                   &(lb_options){0.1}, &counts, &report));
    NEAR(counts.bursts, 0.56, counts.bursts_err);

    lb_population_destroy(law);
    lb_detector_destroy(narrow);
    lb_detector_destroy(lisa);
    lb_loop_destroy(loop);
}

static void mean_of_two_loops(void) {
    lb_population *two;
    lb_mean_bin mean;
    size_t count;
    must(lb_population_create(&two, &report));
    must(lb_population_add(two, NULL, 0, &(lb_power_bin){1, 1, 40, 0}, 1, &report));
    must(lb_population_add(two, NULL, 0, &(lb_power_bin){1, 1, 60, 2}, 1, &report));
    must(lb_population_mean(two, 1, &mean, &count, &report));
    NEAR(mean.bin.power, 50, 1e-12);
    NEAR(mean.bin.power_err, 10 + 1, 1e-12);
    lb_population_destroy(two);
}

int main(void) {
    changes_of_a_loop();
    detection();
    mean_of_two_loops();
    sums_of_a_polygon();
    signals_of_a_smooth_loop();
    life_of_a_polygon();
    background_and_refusals();
    return failures != 0;
}
