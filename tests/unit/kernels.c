/* Every vector path against the portable one. The eight-lane code runs even without AVX-512. */
#include "check.h"
#include "integral/exact.h"

extern const lb_kernels lb_kernels_wide;

enum { DIRECTIONS = 37, MODES = 200 };

static void run(const subject *s, const lb_kernels *kernels, int values, size_t modes, double mode,
                const lb_vec *k, lb_result *out) {
    lb_exact exact = {.shape = &s->shape, .kernels = kernels, .values = values, .tolerance = 1e-9};
    double list[MODES];
    for (int i = 0; i < MODES; i++)
        list[i] = i + 1;
    const bool done = modes > 1 ? lb_exact_dense(&exact, &(lb_grid){list, modes, k, 1, out})
                                : lb_exact_mode(&exact, mode, k, DIRECTIONS, 0, out);
    CHECK(done, "out of memory");
    lb_exact_free(&exact);
}

static void compare(const lb_result *portable, const lb_result *other, size_t count, int values, int n,
                    lb_simd path) {
    for (size_t i = 0; i < 2 * count; i++) {
        const lb_integral *a = &portable[i / 2].side[i % 2];
        const lb_integral *b = &other[i / 2].side[i % 2];
        CHECK(gap(a, b, 0, values) <= lb_min(a->err + b->err, 1e-12), "case %d, path %d: %g", n, path,
              gap(a, b, 0, values));
    }
}

int main(void) {
    static lb_result portable[MODES];
    static lb_result other[MODES];
    uint64_t state = 7;
    for (int n = 0; n < 48; n++) {
        subject s = {0};
        must(lb_loop_random(&s.loop, n % 4 == 3 ? &lb_segments_kind : &lb_fourier_kind,
                            n % 4 == 3 ? 3 * (size_t)n : 3, (uint64_t)n, &report));
        must(lb_shape_init(&s.shape, &s.loop, &report));
        const size_t modes = n % 4 == 1 ? 40 : n % 4 == 2 ? MODES : 1;
        const int values = n % 8 < 4 ? LB_I_VALUES : LB_ALL_VALUES;
        const double mode = floor(pow(1e4, lb_random(&state)));
        lb_vec k[DIRECTIONS];
        for (int d = 0; d < DIRECTIONS; d++)
            k[d] = near_curve(&s, 0.3, d * 0.01, &state);
        run(&s, lb_kernels_for(LB_SIMD_PORTABLE), values, modes, mode, k, portable);
        for (lb_simd path = LB_SIMD_PORTABLE; path <= lb_simd_best(); path++) {
            run(&s, path == LB_SIMD_PORTABLE ? &lb_kernels_wide : lb_kernels_for(path), values, modes, mode,
                k, other);
            compare(portable, other, modes > 1 ? modes : DIRECTIONS, values, n, path);
        }
        subject_free(&s);
    }
    return failures != 0;
}
