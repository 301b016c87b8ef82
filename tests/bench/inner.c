/* The parts of `make bench` that are measured inside the library, on one thread.
 *
 * Usage: inner methods | high-modes | sweep | kernels | force */
#include <stdio.h>
#include <string.h>

#include "base/random.h"
#include "cli/progress.h"
#include "force/force.h"
#include "force/walk_kernel.h"
#include "integral/exact.h"
#include "loop/families.h"
#include "method/engine.h"
#include "sky/healpix.h"

static lb_report report;

static void must(int status) {
    if (status != LB_OK) {
        fprintf(stderr, "inner: %s\n", report.message);
        exit(1);
    }
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    must(memory ? LB_OK : LB_NO_MEMORY(&report));
    return memory;
}

static void make_turok(double alpha, double phi, lb_loop *loop, lb_shape *shape) {
    must(lb_family_build(lb_family_find("turok"), (double[]){alpha, phi}, loop, &report));
    must(lb_shape_init(shape, loop, &report));
}

/* The least time of up to five runs that together take about a second, with a fresh engine for each. */
static double time_grid(const lb_shape *shape, lb_settings settings, const lb_grid *grid) {
    double best = INFINITY;
    double spent = 0;
    settings.simd = lb_simd_best();
    settings.top_mode = grid->modes[grid->mode_count - 1];
    for (int run = 0; run < 5 && spent < 0.5; run++) {
        lb_engine *engine;
        const double start = lb_clock();
        must(lb_engine_create(&engine, shape, &settings, &report));
        must(lb_engine_run(engine, grid, &report));
        lb_engine_destroy(&engine);
        spent += lb_clock() - start;
        best = lb_min(best, lb_clock() - start);
    }
    return best;
}

/* A square of directions that spans the beam about `centre`. */
static lb_vec *square_in_beam(lb_vec centre, double mode, size_t side) {
    const lb_frame f = lb_frame_along(centre);
    lb_vec *k = allocate(side * side, sizeof *k);
    const double step = 2 / cbrt(mode) / (double)side;
    const double middle = (double)side / 2 - 0.3;
    for (size_t row = 0; row < side; row++)
        for (size_t i = 0; i < side; i++)
            k[row * side + i] = lb_unit(
                lb_step(lb_step(f.k, step * ((double)i - middle), f.u), step * ((double)row - middle), f.v));
    return k;
}

static double power_error(const lb_result *exact, const lb_result *other, size_t count) {
    double peak = 0;
    double error = 0;
    for (size_t i = 0; i < count; i++) {
        peak = lb_max(peak, exact[i].power);
        error = lb_max(error, fabs(exact[i].power - other[i].power));
    }
    return error / peak;
}

static const lb_settings EXACT = {.method = LB_CONTOUR, .tolerance = 1e-9, .goal = LB_OF_PEAK};

static void methods(void) {
    printf("method          m = 10: us   error     m = 1e3: us   error     m = 1e5: us   error\n");
    LB_SCOPED(lb_loop_free) lb_loop turok = {0};
    LB_SCOPED(lb_loop_free) lb_loop circles = {0};
    lb_shape shape[2];
    make_turok(0.2, -M_PI / 2, &turok, &shape[0]);
    make_turok(0, -M_PI / 2, &circles, &shape[1]);
    for (lb_method_id id = LB_AUTO; id < LB_METHODS; id++) {
        printf("%-13s", lb_method_of(id)->name);
        for (int decade = 1; decade <= 5; decade += 2) {
            const double mode = pow(10, decade);
            const size_t side = id == LB_FFT && decade == 5                       ? 2
                                : (id == LB_DIRECT || id == LB_FFT) && decade > 1 ? 4
                                                                                  : 32;
            LB_OWNED lb_vec *k = square_in_beam((lb_vec){1, 0, 0}, mode, side);
            LB_OWNED lb_result *out = allocate(2 * side * side, sizeof *out);
            const lb_settings settings = {.method = id,
                                          .options = {2, 0, 16},
                                          .unchecked = true,
                                          .tolerance = 1e-9,
                                          .goal = LB_OF_PEAK};
            const double seconds =
                time_grid(&shape[id == LB_BESSEL], settings, &(lb_grid){&mode, 1, k, side * side, out});
            time_grid(&shape[id == LB_BESSEL], id == LB_CONTOUR ? (lb_settings){.tolerance = 1e-13} : EXACT,
                      &(lb_grid){&mode, 1, k, side * side, out + side * side});
            printf(" %14.2f %8.0e ", 1e6 * seconds / (double)(side * side),
                   power_error(out + side * side, out, side * side));
        }
        printf("\n");
    }
    lb_shape_free(&shape[0]);
    lb_shape_free(&shape[1]);
}

/* Prints the cost at each mode over that at 10^3, and the largest error, for a cusp and for a'' = 0. */
static void high_modes(void) {
    enum { SIDE = 128, COUNT = SIDE * SIDE, CHECKED = 256 };
    for (int stalled = 0; stalled < 2; stalled++) {
        LB_SCOPED(lb_loop_free) lb_loop loop = {0};
        LB_SCOPED(lb_shape_free) lb_shape shape = {0};
        make_turok(stalled ? 0.25 : 0.2, stalled ? M_PI / 3 : -M_PI / 2, &loop, &shape);
        double first = 0;
        double worst = 0;
        for (int decade = 3; decade <= 12; decade += 3) {
            const double mode = pow(10, decade);
            LB_OWNED lb_vec *k =
                square_in_beam(stalled ? (lb_vec){0, 0.5, sqrt(0.75)} : (lb_vec){1, 0, 0}, mode, SIDE);
            LB_OWNED lb_result *out = allocate(COUNT + CHECKED, sizeof *out);
            const double seconds = time_grid(&shape, (lb_settings){.tolerance = 1e-9, .goal = LB_OF_PEAK},
                                             &(lb_grid){&mode, 1, k, COUNT, out});
            time_grid(&shape, EXACT, &(lb_grid){&mode, 1, k + COUNT / 2, CHECKED, out + COUNT});
            worst = lb_max(worst, power_error(out + COUNT, out + COUNT / 2, CHECKED));
            first = decade == 3 ? seconds : first;
            if (decade > 6)
                printf("%.3f ", seconds / first);
        }
        printf("%.1e\n", worst);
    }
}

/* The largest error of I over modes 1 ... 4096 in some pixels of nside 8, by auto and by fft. */
static void sweep(void) {
    enum { MODES = 4096, STRIDE = 455 };
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    make_turok(0.3, M_PI / 4, &loop, &shape);
    LB_OWNED double *modes = allocate(MODES, sizeof *modes);
    LB_OWNED lb_result *out = allocate(MODES, sizeof *out);
    for (int i = 0; i < MODES; i++)
        modes[i] = i + 1;
    for (int fft = 0; fft < 2; fft++) {
        double worst = 0;
        lb_engine *engine;
        const lb_settings settings = {.method = fft ? LB_FFT : LB_AUTO,
                                      .options = {2, 0, 16},
                                      .unchecked = true,
                                      .tolerance = 1e-9,
                                      .goal = LB_OF_PEAK,
                                      .top_mode = MODES,
                                      .simd = lb_simd_best()};
        must(lb_engine_create(&engine, &shape, &settings, &report));
        for (int pixel = 0; pixel < 768; pixel += 13) {
            const lb_node node = lb_uniq_node(256 + pixel);
            const lb_vec k = lb_frame_at(node.theta, node.phi).k;
            must(lb_engine_run(engine, &(lb_grid){modes, MODES, &k, 1, out}, &report));
            for (int i = 0; i < MODES; i += STRIDE) {
                lb_integral exact = {0};
                lb_direct_at(&shape.curve[LB_MINUS], k, modes[i], LB_I_VALUES, &exact);
                for (int c = 0; c < 3; c++)
                    worst = lb_max(worst, cabs(exact.value[c] - out[i].side[LB_MINUS].value[c]));
            }
        }
        lb_engine_destroy(&engine);
        printf("%.1e%c", worst, fft ? '\n' : ' ');
    }
}

#define BEST_TIME(seconds, repeats, statement)                                                               \
    for (int run = 0; run < 9; run++) {                                                                      \
        const double start = lb_clock();                                                                     \
        for (int repeat = 0; repeat < (repeats); repeat++)                                                   \
            (statement);                                                                                     \
        (seconds) = lb_min(run ? (seconds) : INFINITY, (lb_clock() - start) / (repeats));                    \
    }

static double peak_rate(const lb_kernels *kernels) {
    double seconds = 0;
    double sink = 1;
    double flops = 0;
    BEST_TIME(seconds, 1, flops = kernels->peak(2000000, &sink));
    return flops / seconds;
}

enum { MOST_KERNELS = 8 };

typedef struct {
    const lb_kernels *kernels;
    double peak;
    int count;
    struct {
        const char *name;
        double flops, seconds; /* for one item */
    } row[MOST_KERNELS];
} rates;

/* A shared machine has slow spells, so the peak is timed after each kernel, and the best is kept. */
static void add_rate(rates *r, const char *name, double items, double flops, double seconds) {
    r->row[r->count].name = name;
    r->row[r->count].flops = flops;
    r->row[r->count].seconds = seconds / items;
    r->count++;
    r->peak = lb_max(r->peak, peak_rate(r->kernels));
}

static void print_rates(const rates *r) {
    printf("peak %.1f Gflop/s\n", 1e-9 * r->peak);
    for (int i = 0; i < r->count; i++) {
        const double rate = r->row[i].flops / r->row[i].seconds;
        printf("  %-22s %7.2f ns an item, of %3.0f flops: %5.1f Gflop/s, %3.0f%% of peak\n", r->row[i].name,
               1e9 * r->row[i].seconds, r->row[i].flops, 1e-9 * rate, 100 * rate / r->peak);
    }
}

/* The flops are counted from sum_kernel.c, with a multiply-add as two. Those of an exponential, and of a sine
 * with its cosine, are from pack_functions.h, where AVX-512 has shorter series. */
static void rate_kernels(lb_simd path, const lb_shape *shape, const lb_mover *kinked) {
    const lb_kernels *kernels = lb_kernels_for(path);
    const int exp2_flops = path == LB_SIMD_AVX512 ? 17 : 23;
    const int turn_flops = path == LB_SIMD_AVX512 ? 30 : 35;

    double seconds = 0;
    rates r = {kernels, peak_rate(kernels)};
    lb_lanes lanes = {.count = LB_LANES};
    for (int lane = 0; lane < LB_LANES; lane++) {
        lanes.x[lane] = cos(0.01 * lane);
        lanes.y[lane] = sin(0.01 * lane);
    }
    lb_sums sums;
    for (int values = LB_I_VALUES; values <= LB_ALL_VALUES; values += 9) {
        LB_SCOPED(lb_line_free) lb_line line = {0};
        must(lb_line_init(&line, &shape->curve[LB_MINUS], kernels, 20, 20, values, 30) &&
                     lb_line_select(&line, (lb_vec){1, 0, 0}, 2)
                 ? LB_OK
                 : LB_NO_MEMORY(&report));
        const lb_run run_of_points = {line.points.item, line.points.count, 1, 0.1, 1, values};
        BEST_TIME(seconds, 5000, kernels->line(&run_of_points, &lanes, &sums));
        add_rate(&r, values == 3 ? "line, I" : "line, I and M", LB_LANES * (double)line.points.count,
                 22 + exp2_flops + turn_flops + 8 * values, seconds);

        LB_SCOPED(lb_waves_free) lb_waves waves = {0};
        must(lb_waves_init(&waves, &shape->curve[LB_MINUS], kernels, 200, values, 1e-9)
                 ? LB_OK
                 : LB_NO_MEMORY(&report));
        lb_waves_focus(&waves, (lb_vec){1, 0, 0}, 2);
        lb_lane_integrals out[2];
        const lb_packs packs = {2, {&lanes, &lanes}, {&out[0], &out[1]}};
        BEST_TIME(seconds, 2500, kernels->waves(waves.live, waves.live_count, values, &packs));
        add_rate(&r, values == 3 ? "waves, I" : "waves, I and M", 2 * LB_LANES * (double)waves.live_count,
                 16 + exp2_flops + turn_flops + 8 * values, seconds);

        BEST_TIME(seconds, 500, kernels->polygon(kinked, 100, values, &lanes, &sums));
        add_rate(&r, values == 3 ? "segments, I" : "segments, I and M", LB_LANES * (double)kinked->count,
                 turn_flops + (values == 3 ? 57 : 117), seconds);
    }
    LB_SCOPED(lb_sweep_free) lb_sweep s = {0};
    const lb_vec k = lb_frame_at(1, 2).k;
    must(lb_sweep_prepare(&s, &shape->curve[LB_MINUS], 4096, LB_I_VALUES) ? LB_OK : LB_NO_MEMORY(&report));
    BEST_TIME(seconds, 50,
              kernels->spread(&s.samples, k, (const double(*)[LB_TAPS])s.taps, s.fft.size, s.work));
    add_rate(&r, "spreading (NUFFT), I", (double)s.samples.count, 336, seconds);
    BEST_TIME(seconds, 50, lb_sweep_run(&s, kernels, k));
    const double transform_point = seconds / (double)(s.samples.count * LB_I_VALUES);

    must(lb_sweep_prepare(&s, &shape->curve[LB_MINUS], 64, LB_I_VALUES) ? LB_OK : LB_NO_MEMORY(&report));
    BEST_TIME(seconds, 500, kernels->powers(&s.samples, k, 64, s.work, s.result));
    add_rate(&r, "recurrence, I", 64 * (double)s.samples.count, 18, seconds);

    print_rates(&r);
    printf("  the whole NUFFT to m = 4096 takes %.1f ns a point (one sample of one component)\n",
           1e9 * transform_point);
}

static void kernels(void) {
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_SCOPED(lb_loop_free) lb_loop kinked = {0};
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    make_turok(0.3, M_PI / 4, &loop, &shape);
    must(lb_loop_random(&kinked, &lb_segments_kind, 256, 1, &report));
    for (lb_simd path = LB_SIMD_PORTABLE; path <= lb_simd_best(); path++) {
        printf("%s: ", lb_simd_name(path));
        rate_kernels(path, &shape, kinked.mover);
    }
}

/* The whole force, so that the kernel is charged for the scalar work about it too. Each mover walks every
 * vertex through N- + N+ cells. */
static void force(void) {
    enum { SEGMENTS = 96 };
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_SCOPED(lb_force_free) lb_force result = {0};
    must(lb_loop_random(&loop, &lb_segments_kind, SEGMENTS, 1, &report));

    const lb_force_settings settings = {lb_simd_best(), 1};
    double seconds = 0;
    BEST_TIME(seconds, 1,
              must(lb_force_of_parts(&loop, &settings, 0, lb_force_parts(&loop), true, &result, &report)));
    const double cells = 2.0 * SEGMENTS * SEGMENTS * 2 * SEGMENTS;
    const double rate = LB_WALK_FLOPS * cells / seconds;
    printf("The force's kernel: %.0f ns for a vertex in a cell, %.1f Gflop/s, %.0f%% of peak\n",
           1e9 * seconds / cells, 1e-9 * rate, 100 * rate / peak_rate(lb_kernels_for(settings.simd)));
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {{"methods", methods},
                 {"high-modes", high_modes},
                 {"sweep", sweep},
                 {"kernels", kernels},
                 {"force", force}};
    for (size_t i = 0; argc == 2 && i < LB_COUNT(parts); i++)
        if (!strcmp(argv[1], parts[i].name)) {
            parts[i].run();
            return 0;
        }
    return 2;
}
