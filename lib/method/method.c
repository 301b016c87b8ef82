#include "method/method.h"

#include <string.h>

static const lb_method METHODS[LB_METHODS] = {
    [LB_AUTO] = {"auto", "exact to the tolerance at any mode, and the fastest", .takes_kinks = true,
                 .own_error = true},
    [LB_DIRECT] = {"direct", "the plain trapezoid rule; its cost grows as m", lb_run_direct,
                   .own_error = true},
    [LB_FFT] = {"fft", "resampling to even steps in phase, then an FFT", lb_run_fft},
    [LB_CONTOUR] = {"contour", "exact, along the steepest-descent path; right however small I is",
                    lb_run_contour, .own_error = true},
    [LB_BESSEL] = {"bessel", "the closed form for a circular mover; auto for any other", lb_run_bessel,
                   .takes_kinks = true},
    [LB_MULTIPOINT] = {"multipoint", "a cubic phase about every minimum of |k.X'|", lb_run_multipoint},
    [LB_ASYMPTOTIC] = {"asymptotic", "Laplace's method at the saddles on the path", lb_run_asymptotic},
    [LB_HYBRID] = {"hybrid", "direct, multipoint or asymptotic, by m_low and m_cross", lb_run_hybrid},
    [LB_SINGLE_POINT] = {"single-point", "the cusp formula over the whole sphere (power only)",
                         .run_loop = lb_run_single_point, .power_only = true},
    [LB_SMALL_ANGLE] = {"small-angle", "multipoint at small angles from the tangent curve (power only)",
                        lb_run_small_angle, .power_only = true},
};

const lb_method *lb_method_of(lb_method_id id) {
    return &METHODS[id];
}

int lb_method_find(const char *name, lb_method_id *id, lb_report *report) {
    LB_OWNED lb_buffer names = {0};
    for (*id = LB_AUTO; *id < LB_METHODS; (*id)++) {
        if (!strcmp(name, METHODS[*id].name))
            return LB_OK;
        lb_buffer_print(&names, " %s", METHODS[*id].name);
    }

    return LB_REFUSE(report, "no method '%.40s'; there are:%s", name, lb_buffer_text(&names));
}

void lb_scratch_free(lb_scratch *scratch) {
    free(scratch->centers.item);
    lb_path_free(&scratch->path);
    lb_fft_free(&scratch->fft);
    free(scratch->weights.item);
    *scratch = (lb_scratch){0};
}
