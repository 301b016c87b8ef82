#include "loop/families.h"

#include <stdio.h>
#include <string.h>

#include "base/limits.h"

/* a' = (cos 2 pi n z, sin 2 pi n z cos tilt, sin 2 pi n z sin tilt) */
static bool circle(lb_mover *mover, size_t n, double tilt) {
    if (!lb_mover_init(mover, &lb_fourier_kind, n))
        return false;
    const double radius = 1 / (LB_TAU * (double)n);
    mover->harmonic[n - 1] = (lb_harmonic){{0, -radius * cos(tilt), -radius * sin(tilt)}, {radius, 0, 0}};
    return true;
}

static bool out_and_back(lb_mover *mover, lb_vec tangent) {
    if (!lb_mover_init(mover, &lb_segments_kind, 2))
        return false;
    mover->segment[0] = (lb_segment){.tangent = tangent, .length = 0.5};
    mover->segment[1] = (lb_segment){.tangent = lb_scale(-1, tangent), .length = 0.5};
    return true;
}

/* What the Turok and Vachaspati-Vilenkin loops share; `sign` is that of the third harmonic along x. */
static int three_harmonics(lb_loop *loop, double alpha, double phi, double sign, lb_report *report) {
    if (!(alpha >= 0 && alpha <= 1))
        return LB_REFUSE(report, "alpha is %g, outside [0, 1]", alpha);
    if (!lb_mover_init(&loop->mover[LB_MINUS], &lb_fourier_kind, 3) || !circle(&loop->mover[LB_PLUS], 1, phi))
        return LB_NO_MEMORY(report);

    const double first = (1 - alpha) / LB_TAU;
    const double third = alpha / 3 / LB_TAU;
    loop->mover[LB_MINUS].harmonic[0] = (lb_harmonic){{0, -first, 0}, {-first, 0, 0}};
    loop->mover[LB_MINUS].harmonic[2] = (lb_harmonic){{0, -third, 0}, {sign * third, 0, 0}};
    return LB_OK;
}

/* Kibble and Turok (1982), in the form that Suresh and Chernoff give. */
static int turok(lb_loop *loop, const double *value, lb_report *report) {
    LB_TRY(three_harmonics(loop, value[0], value[1], -1, report));
    loop->mover[LB_MINUS].harmonic[0].cosine.z = -2 * sqrt(value[0] * (1 - value[0])) / LB_TAU;
    return LB_OK;
}

/* Vachaspati and Vilenkin (1985), likewise. */
static int vv(lb_loop *loop, const double *value, lb_report *report) {
    LB_TRY(three_harmonics(loop, value[0], value[1], 1, report));
    loop->mover[LB_MINUS].harmonic[1].sine.z = -sqrt(value[0] * (1 - value[0])) / LB_TAU;
    return LB_OK;
}

static int burden(lb_loop *loop, const double *value, lb_report *report) {
    for (int side = 0; side < 2; side++) {
        if (!(value[side] >= 1 && value[side] <= LB_MAX_HARMONICS && value[side] == rint(value[side])))
            return LB_REFUSE(report, "%s is %g, and must be a whole number from 1 to %d", side ? "n" : "m",
                             value[side], LB_MAX_HARMONICS);
        if (!circle(&loop->mover[side], (size_t)value[side], side == LB_PLUS ? value[2] : 0))
            return LB_NO_MEMORY(report);
    }

    return LB_OK;
}

/* Garfinkle and Vachaspati (1987). */
static int gv(lb_loop *loop, const double *value, lb_report *report) {
    const bool made = out_and_back(&loop->mover[LB_MINUS], (lb_vec){1, 0, 0}) &&
                      out_and_back(&loop->mover[LB_PLUS], (lb_vec){cos(value[0]), sin(value[0]), 0});
    return made ? LB_OK : LB_NO_MEMORY(report);
}

/* Allen, Casper and Ottewill (1994). */
static int aco(lb_loop *loop, const double *value, lb_report *report) {
    (void)value;
    const bool made =
        out_and_back(&loop->mover[LB_MINUS], (lb_vec){0, 0, 1}) && circle(&loop->mover[LB_PLUS], 1, 0);
    return made ? LB_OK : LB_NO_MEMORY(report);
}

static const lb_family FAMILIES[] = {
    {"turok", {"alpha", "phi"}, turok},
    {"vv", {"alpha", "phi"}, vv},
    {"burden", {"m", "n", "psi"}, burden},
    {"gv", {"angle"}, gv},
    {"aco", {NULL}, aco},
};

const lb_family *lb_family_find(const char *name) {
    for (size_t i = 0; i < LB_COUNT(FAMILIES); i++)
        if (!strcmp(name, FAMILIES[i].name))
            return &FAMILIES[i];
    return NULL;
}

size_t lb_family_arity(const lb_family *family) {
    size_t count = 0;
    while (count < LB_MAX_PARAMETERS && family->parameter[count])
        count++;
    return count;
}

int lb_family_build(const lb_family *family, const double *value, lb_loop *loop, lb_report *report) {
    snprintf(loop->family, sizeof loop->family, "%s", family->name);
    for (size_t i = 0; i < lb_family_arity(family); i++) {
        if (!isfinite(value[i]))
            return LB_REFUSE(report, "%s is not a finite number", family->parameter[i]);
        lb_loop_note(loop, family->parameter[i], value[i]);
    }

    LB_TRY(family->build(loop, value, report));
    return lb_loop_measure(loop, report);
}
