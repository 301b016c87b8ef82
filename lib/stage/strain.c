#include "stage/strain.h"

#include "base/limits.h"
#include "base/units.h"
#include "strain/cusp_law.h"
#include "strain/sampler.h"
#include "text/printer.h"

/* Samples or modes that are computed together. */
enum { BATCH = 1 << 18 };
/* With no tolerance given, a detector's samples get no warning while their error is within this share of
 * their range. */
static const double QUIET_BURST_ERROR = 3e-3;
/* The far zone begins at a few lengths. */
static const double NEAREST_DISTANCE = 3;

typedef struct {
    const lb_strain_job *job;
    const char *history;
    double time_unit, strain_unit;
    lb_waveform waveform;
    lb_sampler sampler;
    lb_printer printer;
    double misses, worst;
} table;

static void table_free(table *t) {
    lb_sampler_free(&t->sampler);
    lb_waveform_free(&t->waveform);
    lb_printer_close(&t->printer);
}

double lb_strain_time_unit(const lb_strain_job *job) {
    return job->source.gmu > 0 ? job->source.length / LB_LIGHT_SPEED : 1;
}

int lb_strain_aim(lb_strain_job *job, const lb_loop *loop, int64_t number, double offset, double bearing,
                  lb_report *report) {
    LB_TRY(lb_burst_numbered(loop, number, &job->burst, report));
    const lb_burst *burst = &job->burst;
    job->at_cusp = burst->kinked_side < 0 && burst->place.contact == LB_CROSSING;

    const lb_frame frame = lb_frame_along(burst->place.direction);
    const lb_vec aside = lb_step(lb_scale(-cos(bearing), frame.v), sin(bearing), frame.u);
    const lb_vec k = lb_step(lb_scale(cos(offset), burst->place.direction), sin(offset), aside);
    job->theta = lb_theta(k);
    job->phi = lb_phi(k);
    job->origin = lb_arrival_time(loop, burst->z, k);
    return LB_OK;
}

static void start(table *t, const char *kind, const char *meaning, const char *columns) {
    const lb_strain_job *job = t->job;
    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(&notes,
                    "%s\nconvention: h+ = (h_uu - h_vv) / 2 and hx = h_uv, with u = e_phi and v = -e_theta\n",
                    meaning);
    lb_buffer_print(&notes, "direction: %.17g,%.17g\n", job->theta, job->phi);
    if (job->origin != 0)
        lb_buffer_print(&notes, "time-origin: %.17g l, the arrival of the burst\n", job->origin);

    if (job->source.gmu > 0)
        lb_buffer_print(&notes,
                        "physical-units: in place of the above, time is in seconds, frequency in hertz, and "
                        "strain is dimensionless; there is no redshift\nperiod: %.17g s\n",
                        t->time_unit / 2);
    if (job->band_limited) {
        const double kept = lb_band_limit_kept(t->waveform.loop, job->step / t->time_unit);
        lb_buffer_print(&notes, "band: every frequency below %.12g in full, and none from %.12g up\n",
                        kept / (2 * job->step), 1 / (2 * job->step));
    }

    lb_printer_start(&t->printer, kind, t->history, lb_buffer_text(&notes), columns);
}

static double time_of_sample(const lb_strain_job *job, int64_t sample) {
    return job->from + (double)sample * job->step;
}

static int compute_batch(table *t, int64_t first, size_t count, lb_strain *strain, lb_report *report) {
    const lb_strain_job *job = t->job;
    if (job->band_limited && job->at_cusp && job->step / t->time_unit < LB_FINEST_DIRECT_STEP)
        return lb_samples_by_cusp_law(&t->waveform, &job->burst, job->threads,
                                      time_of_sample(job, first) / t->time_unit, job->step / t->time_unit,
                                      count, strain, report);
    if (job->band_limited)
        return lb_sample_band_limited(&t->sampler, job->origin + time_of_sample(job, first) / t->time_unit,
                                      job->step / t->time_unit, count, strain, report);

    LB_OWNED double *times = calloc(count, sizeof *times);
    if (!times)
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < count; i++)
        times[i] = job->origin + time_of_sample(job, first + (int64_t)i) / t->time_unit;
    return lb_sample_times(&t->sampler, times, count, strain, report);
}

static int print_batch(table *t, int64_t first, size_t count, lb_report *report) {
    LB_OWNED lb_strain *strain = calloc(count, sizeof *strain);
    if (!strain)
        return LB_NO_MEMORY(report);
    LB_TRY(compute_batch(t, first, count, strain, report));

    double allowed = t->job->tolerance;
    for (size_t i = 0; t->job->band_limited && t->job->best_effort && i < count; i++)
        allowed = lb_max(allowed, QUIET_BURST_ERROR * cabs(strain[i].h - strain[0].h));

    for (size_t i = 0; i < count; i++) {
        t->worst = lb_max(t->worst, strain[i].error);
        t->misses += strain[i].error > allowed;

        const double row[] = {time_of_sample(t->job, first + (int64_t)i), creal(strain[i].h) * t->strain_unit,
                              cimag(strain[i].h) * t->strain_unit, strain[i].error * t->strain_unit};
        LB_TRY(lb_printer_row(&t->printer, row, t->job->errors ? 4 : 3, report));
    }
    return LB_OK;
}

static int print_samples(table *t, lb_report *report) {
    const lb_strain_job *job = t->job;
    start(t, "waveform", "time: retarded; the period is l / 2, and the mean over it is removed",
          job->errors ? "t hplus hcross h_err" : "t hplus hcross");

    for (int64_t first = 0; first < job->samples; first += BATCH)
        LB_TRY(print_batch(t, first, lb_fewer((size_t)(job->samples - first), BATCH), report));

    if (t->misses > 0)
        lb_notice(report,
                  "warning: %.0f sample%s may miss the tolerance, by up to %.1g G mu l / r: at a cusp or "
                  "kink the last bit of the time matters; --errors shows which",
                  t->misses, t->misses > 1 ? "s" : "", t->worst);
    return LB_OK;
}

/* Modes past LB_MAX_MODE have their phases from the burst already. */
static int find_amplitudes(const table *t, lb_mode_strain *strain, lb_report *report) {
    const lb_doubles *modes = &t->job->modes;
    LB_OWNED double *direct = calloc(modes->count, sizeof *direct);
    if (!direct)
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < modes->count; i++) {
        if (modes->item[i] > (double)LB_MAX_MODE && !t->job->at_cusp)
            return LB_REFUSE(report,
                             "--freq: %g is outside this loop's modes up to 10^12; only --dir cusp:N, at a "
                             "true cusp, goes beyond them",
                             2 * modes->item[i] / t->time_unit);
        direct[i] = modes->item[i] > (double)LB_MAX_MODE ? 1 : modes->item[i];
    }

    LB_TRY(lb_amplitudes_of_modes(&t->waveform, direct, modes->count, strain, report));
    for (size_t i = 0; i < modes->count; i++)
        if (modes->item[i] > (double)LB_MAX_MODE)
            LB_TRY(
                lb_amplitude_by_cusp_law(&t->waveform, &t->job->burst, modes->item[i], &strain[i], report));
    return LB_OK;
}

static int print_amplitudes(table *t, lb_report *report) {
    const lb_strain_job *job = t->job;
    LB_OWNED lb_mode_strain *strain = calloc(job->modes.count, sizeof *strain);
    if (!strain)
        return LB_NO_MEMORY(report);
    LB_TRY(find_amplitudes(t, strain, report));

    start(t, "waveform-spectrum",
          "amplitudes: h(t) is the sum over m of amplitude exp(-2 pi i f t) + c.c., with f = 2 m / l",
          job->errors ? "m f hplus_re hplus_im hcross_re hcross_im h_err"
                      : "m f hplus_re hplus_im hcross_re hcross_im");

    for (size_t i = 0; i < job->modes.count; i++) {
        const double mode = job->modes.item[i];
        const double complex factor =
            t->strain_unit *
            (mode > (double)LB_MAX_MODE ? 1 : lb_turn(-lb_product_fraction(mode, 2 * job->origin)));
        const double complex plus = factor * strain[i].h.plus;
        const double complex cross = factor * strain[i].h.cross;

        const double row[] = {
            mode,         2 * mode / t->time_unit,         creal(plus), cimag(plus), creal(cross),
            cimag(cross), t->strain_unit * strain[i].error};
        LB_TRY(lb_printer_row(&t->printer, row, job->errors ? 7 : 6, report));
    }
    return LB_OK;
}

int lb_stage_strain(const lb_strain_job *job, const lb_loop *loop, const char *history, lb_report *report) {
    LB_SCOPED(table_free) table t = {job, history, lb_strain_time_unit(job), 1};
    if (job->source.gmu > 0)
        t.strain_unit = job->source.gmu * job->source.length / job->source.distance;
    if (job->source.gmu > 0 && job->source.distance < NEAREST_DISTANCE * job->source.length)
        lb_notice(
            report,
            "warning: the distance is not large against the loop, and the waveform holds only far from it");

    if (!lb_waveform_init(&t.waveform, loop, lb_frame_at(job->theta, job->phi), job->tolerance))
        return LB_NO_MEMORY(report);
    t.sampler = (lb_sampler){&t.waveform, job->threads};

    LB_TRY(lb_printer_open(&t.printer, job->path, job->bare, report));
    LB_TRY(job->modes.count ? print_amplitudes(&t, report) : print_samples(&t, report));
    return lb_printer_finish(&t.printer, report);
}
