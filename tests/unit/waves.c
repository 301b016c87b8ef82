/* Plane waves, on straight and bent lines, against the trapezoid rule on the real axis in long doubles. */
#include "integral/waves.h"
#include "check.h"
#include "integral/line.h"
#include "loop/fourier.h"

extern const lb_kernels lb_kernels_wide;

typedef struct {
    long double position[3], tangent[3];
} sample;

static const long double TAU = 2 * 3.14159265358979323846264338327950288L;

static sample *sample_mover(const lb_mover *mover, int count) {
    sample *samples = calloc((size_t)count, sizeof *samples);
    for (int j = 0; j < count; j++) {
        const long double complex turn = cexpl(I * TAU * j / count);
        long double complex power = turn;
        for (int i = 0; i < 3; i++)
            samples[j].position[i] = lb_component(mover->mean, i);

        for (size_t n = 1; n <= mover->count; n++, power *= turn)
            for (int i = 0; i < 3; i++) {
                const double cosine = lb_component(mover->harmonic[n - 1].cosine, i);
                const double sine = lb_component(mover->harmonic[n - 1].sine, i);
                samples[j].position[i] += cosine * creall(power) + sine * cimagl(power);
                samples[j].tangent[i] += TAU * n * (sine * creall(power) - cosine * cimagl(power));
            }
    }
    return samples;
}

static lb_integral plain_rule(const sample *samples, int count, double mode, lb_vec k) {
    long double complex sum[LB_ALL_VALUES] = {0};
    for (int j = 0; j < count; j++) {
        const long double *a = samples[j].position;
        const long double turns = mode * ((long double)j / count - k.x * a[0] - k.y * a[1] - k.z * a[2]);
        const double complex weight = lb_turn((double)(turns - rintl(turns))) / count;
        for (int i = 0; i < LB_ALL_VALUES; i++)
            sum[i] += weight * (i < 3 ? samples[j].tangent[i] : samples[j].tangent[i / 3 - 1] * a[i % 3]);
    }

    lb_integral result = {0};
    for (int i = 0; i < LB_ALL_VALUES; i++)
        result.value[i] = (double complex)sum[i];
    return result;
}

static void make_subject(subject *s, int n, uint64_t *state) {
    if (n % 3 == 0) {
        make_random(s, state);
        return;
    }

    *s = (subject){0};
    if (n % 3 == 1) {
        must(
            lb_loop_random(&s->loop, &lb_fourier_kind, 8 + (size_t)(30 * lb_random(state)), *state, &report));
    } else {
        must(lb_loop_random(&s->loop, &lb_segments_kind, 12 + (size_t)(40 * lb_random(state)), *state,
                            &report));
        must(lb_loop_smooth(&s->loop, 0.015 + 0.02 * lb_random(state), &report));
    }
    must(lb_shape_init_curves(&s->shape, &s->loop, &report));
}

static double worst;

static void check_disc(lb_waves *waves, const sample *samples, int count, lb_vec middle, double radius,
                       uint64_t *state) {
    lb_lanes k = {.count = LB_LANES};
    double farthest = 0;
    for (int lane = 0; lane < LB_LANES; lane++) {
        lb_set_lane(&k, lane, lb_unit(lb_step(middle, radius, lb_random_direction(state))));
        farthest = lb_max(farthest, lb_distance(middle, lb_lane(&k, lane)));
    }

    const double bound = lb_waves_focus(waves, middle, farthest);
    lb_lane_integrals found;
    lb_waves_sum(waves, &(lb_packs){1, {&k}, {&found}});

    for (int lane = 0; lane < LB_LANES; lane++) {
        const lb_vec direction = lb_lane(&k, lane);
        lb_integral miss = plain_rule(samples, count, waves->mode, direction);
        CHECK(lb_length_across(miss.value, direction) <= bound + 1e-16, "m = %g: above the bound %g",
              waves->mode, bound);
        for (int i = 0; i < LB_ALL_VALUES; i++)
            miss.value[i] -= lb_complex(found.sums.re[i][lane], found.sums.im[i][lane]);

        const double across = lb_length_across(miss.value, direction) / found.err_across[lane];
        const double all = gap(&miss, &(lb_integral){0}, 0, LB_ALL_VALUES) / found.err[lane];
        CHECK(across <= 1 && all <= 1, "m = %g: %g and %g of the stated errors", waves->mode, across, all);
        worst = lb_max(worst, lb_max(across, all));
    }
}

static bool is_bent(const lb_curve *curve, const lb_kernels *kernels, double mode, double tolerance) {
    LB_SCOPED(lb_bend_free) lb_bend bend = {0};
    CHECK(lb_bend_design(&bend, curve, kernels, mode, lb_line_accuracy(mode, tolerance)), "out of memory");
    return bend.shift.count > 0;
}

int main(int argc, char **argv) {
    const int total = argc > 1 ? (int)strtol(argv[1], NULL, 10) : cases(90);
    uint64_t state = 11;
    int tabulated = 0;
    int bent = 0;
    int real = 0;

    for (int n = 0; n < total; n++) {
        subject s;
        make_subject(&s, n, &state);
        const lb_curve *curve = &s.shape.curve[LB_MINUS];
        const lb_simd path = (lb_simd)(n / 3 % 4);
        const lb_kernels *kernels = path <= lb_simd_best() ? lb_kernels_for(path) : &lb_kernels_wide;
        const double mode = floor(pow(5e3, sqrt(lb_random(&state))));
        const double tolerance = pow(10, -2 - 10 * lb_random(&state));

        LB_SCOPED(lb_waves_free) lb_waves waves = {0};
        CHECK(lb_waves_init(&waves, curve, kernels, mode, LB_ALL_VALUES, tolerance), "out of memory");
        if (waves.count > 0) {
            tabulated++;
            real += waves.real;
            bent += !waves.real && is_bent(curve, kernels, mode, tolerance);

            const int count = (int)lb_design_real(curve, mode, 45);
            LB_OWNED sample *samples = sample_mover(&curve->mover, count);
            for (int disc = 0; disc < 5; disc++) {
                const lb_vec middle = near_curve(&s, lb_random(&state), pow(3, disc - 3), &state);
                check_disc(&waves, samples, count, middle, 0.3 * lb_square(lb_random(&state)), &state);
            }
        }
        subject_free(&s);
    }

    printf("%d tables, %d of them bent and %d real; the worst miss is %.2g of its stated error\n", tabulated,
           bent, real, worst);
    CHECK(2 * tabulated > total && 10 * bent > total && 10 * real > total, "too few cases were tried");
    return failures != 0;
}
