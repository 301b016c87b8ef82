#include "strain/cusp_law.h"

#include "base/limits.h"
#include "loop/scaling.h"
#include "strain/sampler.h"

/* The law's next term is about this times the cube root of the time from the burst, against the first. */
static const double NEXT_TERM = 10;

/* The observer in the wider beam keeps the polarisation's axes. *lit is false if that beam is dark there. */
static int widen(const lb_waveform *waveform, const lb_burst *cusp, double stretch, lb_waveform *wider,
                 bool *lit, lb_report *report) {
    const lb_scaled_view view =
        lb_view_at_lower_mode(waveform->loop, cusp->place.direction, waveform->frame.k, stretch);
    const lb_vec u = lb_unit(lb_cross(waveform->frame.v, view.k));
    *lit = view.factor > 0;
    return lb_waveform_init(wider, waveform->loop, (lb_frame){view.k, u, lb_cross(view.k, u)},
                            waveform->tolerance)
               ? LB_OK
               : LB_NO_MEMORY(report);
}

int lb_amplitude_by_cusp_law(const lb_waveform *waveform, const lb_burst *cusp, double mode,
                             lb_mode_strain *out, lb_report *report) {
    const double lattice = lb_loop_lattice(waveform->loop);
    const double lower = lattice * floor((double)LB_MAX_MODE / lattice);
    LB_SCOPED(lb_waveform_free) lb_waveform wider = {0};
    bool lit;
    *out = (lb_mode_strain){0};
    LB_TRY(widen(waveform, cusp, mode / lower, &wider, &lit, report));
    if (!lit || fmod(mode, lattice) != 0)
        return LB_OK;

    LB_TRY(lb_amplitudes_of_modes(&wider, &lower, 1, out, report));
    const double arrival = lb_arrival_time(wider.loop, cusp->z, wider.frame.k);
    const double complex factor =
        pow(lower / mode, 4. / 3) * lb_turn(-lb_product_fraction(lower, 2 * arrival));
    out->h.plus *= factor;
    out->h.cross *= factor;
    out->error =
        cabs(factor) * out->error + LB_SCALING_ERROR * sqrt(lb_abs2(out->h.plus) + lb_abs2(out->h.cross));
    return LB_OK;
}

int lb_samples_by_cusp_law(const lb_waveform *waveform, const lb_burst *cusp, int threads, double first,
                           double step, size_t count, lb_strain *out, lb_report *report) {
    const double stretch = 10 * LB_FINEST_DIRECT_STEP / step;
    LB_SCOPED(lb_waveform_free) lb_waveform wider = {0};
    bool lit;
    LB_TRY(widen(waveform, cusp, stretch, &wider, &lit, report));

    const lb_strain level =
        lb_waveform_at(waveform, lb_arrival_time(waveform->loop, cusp->z, waveform->frame.k));
    const double arrival = lb_arrival_time(wider.loop, cusp->z, wider.frame.k);
    const double complex wider_level = lb_waveform_at(&wider, arrival).h;
    LB_SCOPED(lb_sampler_free) lb_sampler sampler = {&wider, threads};
    if (lit)
        LB_TRY(
            lb_sample_band_limited(&sampler, arrival + stretch * first, stretch * step, count, out, report));

    for (size_t i = 0; i < count; i++) {
        const double time = fabs(first + (double)i * step) + step;
        const double complex burst = lit ? (out[i].h - wider_level) / cbrt(stretch) : 0;
        const double of_law = lit ? NEXT_TERM * cbrt(stretch * time) * cabs(burst)
                                  : NEXT_TERM * time / lb_distance2(waveform->frame.k, cusp->place.direction);
        out[i] = (lb_strain){level.h + burst, (lit ? out[i].error / cbrt(stretch) : 0) + of_law};
    }
    return LB_OK;
}
