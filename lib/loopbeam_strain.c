/* The public functions for waveforms. */
#include "base/limits.h"
#include "loopbeam_arguments.h"
#include "sky/direction.h"
#include "strain/sampler.h"

/* Samples that are computed together. */
enum { BATCH = 1 << 18 };

typedef struct {
    lb_waveform waveform;
    lb_sampler sampler;
    lb_strain *strain;
} observer;

static void observer_free(observer *o) {
    lb_sampler_free(&o->sampler);
    lb_waveform_free(&o->waveform);
    free(o->strain);
}

static int observer_init(observer *o, const lb_loop *loop, double theta, double phi,
                         const lb_options *options, lb_report *report) {
    const char *fault = lb_direction_fault((double[]){theta, phi});
    if (fault)
        return LB_REFUSE(report, "%s", fault);

    const double tolerance = options && options->tolerance != 0 ? options->tolerance : LB_DEFAULT_TOLERANCE;
    LB_TRY(lb_tolerance_check(tolerance, report));
    o->sampler = (lb_sampler){&o->waveform, lb_threads_of(options)};
    o->strain = calloc(BATCH, sizeof *o->strain);
    return o->strain && lb_waveform_init(&o->waveform, loop, lb_frame_at(theta, phi), tolerance)
               ? LB_OK
               : LB_NO_MEMORY(report);
}

static void store_strain(const lb_strain *strain, size_t count, lb_strain_value *values) {
    for (size_t i = 0; i < count; i++)
        values[i] = (lb_strain_value){creal(strain[i].h), cimag(strain[i].h), strain[i].error};
}

int lb_strain_at(const lb_loop *loop, double theta, double phi, size_t count, const double *times,
                 const lb_options *options, lb_strain_value *values, lb_report *report) {
    LB_NEED(loop, count == 0 || times, count == 0 || values);
    for (size_t i = 0; i < count; i++)
        if (!(fabs(times[i]) < 1e9))
            return LB_REFUSE(report, "time %zu is not within 10^9 lengths of 0", i);

    LB_SCOPED(observer_free) observer o = {0};
    LB_TRY(observer_init(&o, loop, theta, phi, options, report));
    for (size_t done = 0; done < count; done += BATCH) {
        LB_TRY(lb_sample_times(&o.sampler, times + done, lb_fewer(count - done, BATCH), o.strain, report));
        store_strain(o.strain, lb_fewer(count - done, BATCH), values + done);
    }
    return LB_OK;
}

int lb_strain_sampled(const lb_loop *loop, double theta, double phi, double first, double step, size_t count,
                      const lb_options *options, lb_strain_value *values, lb_report *report) {
    LB_NEED(loop, count == 0 || values);
    if (!(step > 0 && fabs(first) + (double)count * step < 1e9))
        return LB_REFUSE(report, "the step must be positive, and the times within 10^9 lengths of 0");

    LB_SCOPED(observer_free) observer o = {0};
    LB_TRY(observer_init(&o, loop, theta, phi, options, report));
    for (size_t done = 0; done < count; done += BATCH) {
        const size_t some = lb_fewer(count - done, BATCH);
        LB_TRY(lb_sample_band_limited(&o.sampler, first + (double)done * step, step, some, o.strain, report));
        store_strain(o.strain, some, values + done);
    }
    return LB_OK;
}

int lb_strain_modes(const lb_loop *loop, double theta, double phi, size_t count, const int64_t *modes,
                    const lb_options *options, lb_strain_amplitude *amplitudes, lb_report *report) {
    LB_NEED(loop, count == 0 || modes, count == 0 || amplitudes);
    LB_SCOPED(observer_free) observer o = {0};
    LB_TRY(observer_init(&o, loop, theta, phi, options, report));
    LB_OWNED double *list = calloc(count + 1, sizeof *list);
    LB_OWNED lb_mode_strain *strain = calloc(count + 1, sizeof *strain);
    if (!list || !strain)
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < count; i++) {
        if (modes[i] < 1 || modes[i] > LB_MAX_MODE)
            return LB_REFUSE(report, "modes are whole numbers from 1 to 10^12");
        list[i] = (double)modes[i];
    }
    LB_TRY(lb_amplitudes_of_modes(&o.waveform, list, count, strain, report));

    for (size_t i = 0; i < count; i++) {
        const lb_amplitudes h = strain[i].h;
        amplitudes[i] = (lb_strain_amplitude){
            {creal(h.plus), cimag(h.plus)}, {creal(h.cross), cimag(h.cross)}, strain[i].error};
    }
    return LB_OK;
}
