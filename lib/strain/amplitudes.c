#include "strain/amplitudes.h"

#include "base/limits.h"
#include "base/modes.h"
#include "integral/exact.h"
#include "method/engine.h"

enum { BATCH = 1024 };

static lb_mode_strain strain_of(const lb_waveform *w, const lb_integral side[2], double mode) {
    lb_mode_strain strain = {lb_flux_amplitudes(side[LB_MINUS].value, side[LB_PLUS].value, &w->frame), 0};
    const double size = sqrt(lb_abs2(strain.h.plus) + lb_abs2(strain.h.cross));

    for (int s = 0; s < 2; s++) {
        const double own_error = side[s].err_across + side[s].err_fringe;
        const double other =
            lb_length_across(side[!s].value, w->frame.k) + side[!s].err_across + side[!s].err_fringe;
        strain.error += 2 * own_error * other + lb_phase_error(&w->loop->mover[s], mode) * size;
    }
    return strain;
}

/* A mover of many harmonics is too dear for the contour method, and a line for each mode costs far more than
 * one transform for all. */
static bool suits_one_transform(const lb_loop *loop, double top, size_t count) {
    enum { FEWEST_HARMONICS = 33, MOST_MODES = 1 << 19, MODES_FOR_A_WANTED_ONE = 256 };
    const bool many =
        loop->mover[LB_MINUS].count >= FEWEST_HARMONICS || loop->mover[LB_PLUS].count >= FEWEST_HARMONICS;
    return lb_loop_is_smooth(loop) && many && top <= MOST_MODES &&
           top <= MODES_FOR_A_WANTED_ONE * (double)count;
}

static int pick_from_transform(const lb_waveform *waveform, const double *modes, size_t count,
                               lb_mode_strain *out, lb_report *report) {
    const size_t top = (size_t)lb_modes_max(modes, count);
    LB_OWNED lb_mode_strain *every = calloc(top + 1, sizeof *every);
    if (!every)
        return LB_NO_MEMORY(report);

    LB_TRY(lb_amplitudes_up_to(waveform, top, every, report));
    for (size_t i = 0; i < count; i++)
        out[i] = every[(size_t)modes[i] - 1];
    return LB_OK;
}

int lb_amplitudes_of_modes(const lb_waveform *waveform, const double *modes, size_t count,
                           lb_mode_strain *out, lb_report *report) {
    if (count > 0 && suits_one_transform(waveform->loop, lb_modes_max(modes, count), count))
        return pick_from_transform(waveform, modes, count, out, report);

    lb_settings settings = {
        .tolerance = waveform->tolerance, .goal = LB_OF_VALUE, .top_mode = lb_modes_max(modes, count)};
    LB_TRY(lb_simd_choose(&settings.simd, report));

    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    LB_SCOPED(lb_engine_destroy) lb_engine *engine = NULL;
    LB_TRY(lb_shape_init(&shape, waveform->loop, report));
    LB_TRY(lb_engine_create(&engine, &shape, &settings, report));

    LB_OWNED lb_result *results = calloc(BATCH, sizeof *results);
    if (!results)
        return LB_NO_MEMORY(report);

    for (size_t first = 0; first < count; first += BATCH) {
        const lb_grid grid = {modes + first, lb_fewer(count - first, BATCH), &waveform->frame.k, 1, results};
        LB_TRY(lb_engine_run(engine, &grid, report));
        for (size_t i = 0; i < grid.mode_count; i++)
            out[first + i] = strain_of(waveform, results[i].side, grid.modes[i]);
    }
    return LB_OK;
}

int lb_amplitudes_up_to(const lb_waveform *waveform, size_t count, lb_mode_strain *out, lb_report *report) {
    lb_simd simd;
    LB_TRY(lb_simd_choose(&simd, report));
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    LB_TRY(lb_shape_init_curves(&shape, waveform->loop, report));
    LB_SCOPED(lb_exact_free) lb_exact exact = {&shape, lb_kernels_for(simd), LB_I_VALUES, LB_MIN_TOLERANCE};

    const bool smooth = lb_loop_is_smooth(waveform->loop);
    if (smooth && !lb_exact_sweep(&exact, (double)count, waveform->frame.k))
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < count; i++) {
        const double mode = (double)(i + 1);
        lb_result result;
        if (smooth)
            lb_exact_swept(&exact, mode, &result);
        else if (!lb_exact_mode(&exact, mode, &waveform->frame.k, 1, 0, &result))
            return LB_NO_MEMORY(report);

        out[i] = strain_of(waveform, result.side, mode);
    }
    return LB_OK;
}
