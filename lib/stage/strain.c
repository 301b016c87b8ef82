#include "stage/strain.h"

#include <string.h>

#include "base/number.h"
#include "base/threads.h"
#include "flux/flux.h"
#include "flux/waveform.h"
#include "text/output.h"

enum { BATCH = 1024 };

typedef struct {
    const lb_strain_job *job;
    double time, strain; /* the units */
    lb_buffer text;
    lb_output output;
} printer;

static void printer_free(printer *p) {
    free(p->text.data);
    lb_output_close(&p->output);
}

static void start(printer *p, const char *history, const char *kind, const char *meaning,
                  const char *columns) {
    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(&notes,
                    "%s\nconvention: h+ = (h_uu - h_vv) / 2 and hx = h_uv, with u = e_phi and v = -e_theta\n",
                    meaning);
    if (p->job->gmu > 0)
        lb_buffer_print(&notes,
                        "physical-units: in place of the above, time is in seconds, frequency in hertz, and "
                        "strain is dimensionless; "
                        "there is no redshift\nperiod: %.17g s\n",
                        p->time / 2);
    if (p->job->bare)
        lb_buffer_print(&notes, "columns: %s\n", columns);
    lb_table_start(&p->text, kind, history, lb_buffer_text(&notes), p->job->bare ? "" : columns);
    p->text.size -= p->job->bare && !p->text.failed; /* the empty line of names */
}

/* A batch of samples: the time, h+, hx and the error of each. */
typedef struct {
    const printer *printer;
    const lb_waveform *waveform;
    int64_t first;
    double row[BATCH][4];
} samples;

static int compute_sample(void *context, size_t i, int thread, lb_report *report) {
    (void)thread;
    (void)report;
    samples *s = context;
    const printer *p = s->printer;
    const lb_strain_job *job = p->job;
    const double step = (job->to - job->from) / (double)job->samples;
    const double time = job->from + (double)(s->first + (int64_t)i) * step;

    const double complex h = lb_waveform_at(s->waveform, time, &s->row[i][3]);
    s->row[i][0] = time * p->time;
    s->row[i][1] = creal(h) * p->strain;
    s->row[i][2] = cimag(h) * p->strain;
    return LB_OK;
}

static int print_samples(printer *p, const lb_loop *loop, const char *history, lb_report *report) {
    const lb_strain_job *job = p->job;
    LB_SCOPED(lb_waveform_free) lb_waveform waveform = {0};
    if (!lb_waveform_init(&waveform, loop, job->theta, job->phi, job->tolerance))
        return LB_NO_MEMORY(report);

    start(p, history, "waveform", "time: retarded; the period is l / 2, and the mean over it is removed",
          job->errors ? "t hplus hcross h_err" : "t hplus hcross");

    double worst = 0;
    double misses = 0;
    for (samples s = {p, &waveform}; s.first < job->samples; s.first += BATCH) {
        const size_t count = (size_t)lb_min((double)(job->samples - s.first), BATCH);
        LB_TRY(lb_parallel_for(count, job->threads, compute_sample, &s, report));

        for (size_t i = 0; i < count; i++) {
            worst = lb_max(worst, s.row[i][3]);
            misses += s.row[i][3] > job->tolerance;
            s.row[i][3] *= p->strain;
            lb_table_row(&p->text, s.row[i], job->errors ? 4 : 3);
        }
        LB_TRY(lb_output_flush(&p->output, &p->text, report));
    }

    if (misses > 0)
        lb_notice(report,
                  "warning: %.0f sample%s may miss the tolerance, by up to %.1g G mu l / r: at a cusp or "
                  "kink the last bit of the time matters; --errors shows which",
                  misses, misses > 1 ? "s" : "", worst);
    return LB_OK;
}

static int print_amplitudes(printer *p, const lb_loop *loop, const char *history, lb_report *report) {
    const lb_strain_job *job = p->job;
    lb_settings settings = {.tolerance = job->tolerance,
                            .goal = LB_OF_VALUE,
                            .top_mode = lb_modes_max(job->modes.item, job->modes.count)};
    LB_TRY(lb_simd_choose(&settings.simd, report));
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    LB_TRY(lb_shape_init(&shape, loop, report));
    LB_SCOPED(lb_engine_destroy) lb_engine *engine = NULL;
    LB_TRY(lb_engine_create(&engine, &shape, &settings, report));
    LB_OWNED lb_result *results = calloc(BATCH, sizeof *results);
    if (!results)
        return LB_NO_MEMORY(report);
    start(p, history, "waveform-spectrum",
          "amplitudes: h(t) is the sum over m of amplitude exp(-2 pi i f t) + c.c., with f = 2 m / l",
          job->errors ? "m f hplus_re hplus_im hcross_re hcross_im h_err"
                      : "m f hplus_re hplus_im hcross_re hcross_im");
    const lb_frame frame = lb_frame_at(job->theta, job->phi);
    for (size_t first = 0; first < job->modes.count; first += BATCH) {
        const lb_grid grid = {job->modes.item + first,
                              job->modes.count - first < BATCH ? job->modes.count - first : BATCH, &frame.k,
                              1, results};
        LB_TRY(lb_engine_run(engine, &grid, report));
        for (size_t i = 0; i < grid.mode_count; i++) {
            const lb_integral *side = results[i].side;
            const lb_amplitudes h = lb_flux_amplitudes(side[0].value, side[1].value, &frame);
            double error = 0;
            for (int s = 0; s < 2; s++) { /* of the size, then of the phase */
                const double across = side[s].err_across + side[s].err_fringe;
                error +=
                    2 * across *
                    (lb_length_across(side[!s].value, frame.k) + side[!s].err_across + side[!s].err_fringe);
                error +=
                    lb_phase_doubt(&loop->mover[s], grid.modes[i]) * sqrt(lb_abs2(h.plus) + lb_abs2(h.cross));
            }
            const double unit = p->strain;
            lb_table_row(&p->text,
                         (double[]){grid.modes[i], 2 * grid.modes[i] / p->time, unit * creal(h.plus),
                                    unit * cimag(h.plus), unit * creal(h.cross), unit * cimag(h.cross),
                                    unit * error},
                         job->errors ? 7 : 6);
        }
        LB_TRY(lb_output_flush(&p->output, &p->text, report));
    }
    return LB_OK;
}

int lb_stage_strain(const lb_strain_job *job, const lb_loop *loop, const char *history, lb_report *report) {
    LB_SCOPED(printer_free) printer p = {.job = job, .time = 1, .strain = 1};
    if (job->gmu > 0) {
        p.time = job->length / LB_LIGHT_SPEED;
        p.strain = job->gmu * job->length / job->distance;
        if (job->distance < 3 * job->length)
            lb_notice(report, "warning: the distance is not large against the loop, and the waveform holds "
                              "only far from it");
    }
    LB_TRY(lb_output_open(&p.output, job->path, false, report));
    LB_TRY((job->modes.count ? print_amplitudes : print_samples)(&p, loop, history, report));
    return lb_output_commit(&p.output, report);
}
