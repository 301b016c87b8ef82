/* What the C tests share. Each is a program that exits with 0 if all its checks hold. */
#ifndef LB_CHECK_H
#define LB_CHECK_H

#include <stdio.h>

#include "base/random.h"
#include "loop/families.h"
#include "method/engine.h"

static int failures;
static lb_report report;

#define CHECK(condition, ...)                                                                                \
    do {                                                                                                     \
        if (!(condition) && failures++ < 20) {                                                               \
            printf("%s:%d: %s: ", __FILE__, __LINE__, #condition);                                           \
            printf(__VA_ARGS__);                                                                             \
            printf("\n");                                                                                    \
        }                                                                                                    \
    } while (0)

static inline void must(int status) {
    if (status != LB_OK) {
        printf("failed: %s\n", report.message);
        exit(1);
    }
}

/* Fewer random cases under the sanitizers. */
static inline int cases(int count) {
    return getenv("LOOPBEAM_SANITIZED") ? count / 10 : count;
}

typedef struct {
    lb_loop loop;
    lb_shape shape;
} subject;

static inline void subject_free(subject *s) {
    lb_shape_free(&s->shape);
    lb_loop_free(&s->loop);
}

static inline void make_family(subject *s, const char *family, double a, double b, double c) {
    *s = (subject){0};
    must(lb_family_build(lb_family_find(family), (double[]){a, b, c}, &s->loop, &report));
    must(lb_shape_init(&s->shape, &s->loop, &report));
}

/* A smooth loop of any family, every other one turned and moved off its axes. */
static inline void make_random(subject *s, uint64_t *state) {
    static const char *const families[] = {"turok", "vv", "burden"};
    const int kind = (int)(5 * lb_random(state));
    const double a = lb_random(state);
    const double b = lb_random(state);
    const double angle = LB_TAU * lb_random(state);
    *s = (subject){0};
    if (kind < 3)
        must(lb_family_build(lb_family_find(families[kind]),
                             kind < 2 ? (double[]){a, angle, 0} : (double[]){ceil(3 * a), ceil(3 * b), angle},
                             &s->loop, &report));
    else
        must(lb_loop_random(&s->loop, &lb_fourier_kind, 3 + (size_t)(4 * a), *state, &report));
    if (lb_random(state) < 0.5) {
        must(lb_loop_rotate(&s->loop, lb_random_direction(state), angle, &report));
        must(lb_loop_move(&s->loop, lb_scale(b / 4, lb_random_direction(state)), &report));
    }
    must(lb_shape_init(&s->shape, &s->loop, &report));
}

/* A direction at this distance from a point of the minus tangent curve. */
static inline lb_vec near_curve(const subject *s, double z, double distance, uint64_t *state) {
    lb_vec position;
    lb_vec tangent;
    s->loop.mover->kind->at(s->loop.mover, z, &position, &tangent);
    return lb_unit(lb_step(tangent, distance, lb_random_direction(state)));
}

static inline lb_settings settings_for(lb_method_id method) {
    return (lb_settings){.method = method,
                         .options = {2, 0, 16},
                         .moments = true,
                         .tolerance = 1e-9,
                         .goal = LB_OF_PEAK,
                         .simd = lb_simd_best()};
}

static inline void compute_modes(const subject *s, lb_settings settings, const double *modes, size_t count,
                                 lb_vec k, lb_result *out) {
    lb_engine *engine;
    settings.top_mode = modes[count - 1];
    must(lb_engine_create(&engine, &s->shape, &settings, &report));
    must(lb_engine_run(engine, &(lb_grid){modes, count, &k, 1, out}, &report));
    lb_engine_destroy(&engine);
}

static inline lb_result compute(const subject *s, lb_settings settings, double mode, lb_vec k) {
    lb_result result;
    compute_modes(s, settings, &mode, 1, k, &result);
    return result;
}

/* The length of the difference in values first ... last - 1. */
static inline double gap(const lb_integral *a, const lb_integral *b, int first, int last) {
    double length = 0;
    for (int i = first; i < last; i++)
        length = hypot(length, cabs(a->value[i] - b->value[i]));
    return length;
}

#endif
