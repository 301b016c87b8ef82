#include "sum/trial.h"

#include "base/threads.h"
#include "flux/flux.h"
#include "sky/compass.h"

/* Nominal costs, fitted on one core with AVX-512: of a direction, of each segment, and of a smooth mover,
 * whose live points grow as the root of its harmonics. */
static const double NODE_SECONDS = 150e-9;
static const double SEGMENT_SECONDS = 2.5e-9;
static const double LINE_SECONDS = 80e-9;

double lb_trial_node_seconds(const lb_loop *loop) {
    double seconds = NODE_SECONDS;

    for (const lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        if (lb_mover_is_smooth(mover))
            seconds += LINE_SECONDS * sqrt((double)mover->count / (double)mover->repeat);
        else
            seconds += SEGMENT_SECONDS * (double)mover->count;
    return seconds;
}

int lb_survey_init(lb_survey *survey, const lb_shape *shape, const lb_settings *settings, int threads,
                   lb_report *report) {
    *survey = (lb_survey){shape, *settings, threads, calloc((size_t)threads, sizeof(lb_surveyor))};
    survey->settings.method = LB_AUTO;
    survey->settings.moments = true;
    if (!survey->surveyor)
        return LB_NO_MEMORY(report);

    for (lb_surveyor *s = survey->surveyor; s < survey->surveyor + threads; s++) {
        LB_TRY(lb_engine_create(&s->engine, shape, &survey->settings, report));
        s->results = malloc(LB_TRIAL_PART * sizeof *s->results);
        if (!s->results)
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

void lb_survey_free(lb_survey *survey) {
    for (int t = 0; survey->surveyor && t < survey->threads; t++) {
        lb_engine_destroy(&survey->surveyor[t].engine);
        lb_time_domain_free(&survey->surveyor[t].time_domain);
        free(survey->surveyor[t].results);
    }

    free(survey->surveyor);
    survey->surveyor = NULL;
}

lb_trial *lb_trial_create(lb_survey *survey, int thread, double mode) {
    lb_trial *trial = malloc(sizeof *trial);
    if (trial) {
        trial->survey = survey;
        trial->thread = thread;
        trial->mode = mode;
    }

    return trial;
}

static int sum_part(void *context, size_t part, int thread, lb_report *report) {
    lb_trial *trial = context;
    const lb_surveyor *s = &trial->survey->surveyor[trial->thread == LB_ALL_THREADS ? thread : trial->thread];
    const lb_node *node = trial->node + part * LB_TRIAL_PART;
    const size_t count = lb_fewer(trial->waiting - part * LB_TRIAL_PART, LB_TRIAL_PART);

    lb_frame frame[LB_TRIAL_PART];
    lb_vec k[LB_TRIAL_PART];
    lb_compass compass = {0};
    for (size_t i = 0; i < count; i++) {
        frame[i] = lb_compass_frame(&compass, node[i].theta, node[i].phi);
        k[i] = frame[i].k;
    }

    LB_TRY(lb_engine_run(s->engine, &(lb_grid){&trial->mode, 1, k, count, s->results}, report));

    const double lever = lb_ldot_error(1, lb_loop_extent(trial->survey->shape->loop), trial->mode);
    lb_rates sum = {0};
    for (size_t i = 0; i < count; i++) {
        const lb_rates rates = lb_flux_rates(&s->results[i], &frame[i], trial->mode, lever);
        lb_rates_add(&sum, node[i].weight, &rates);
    }

    trial->part[part] = sum;
    return LB_OK;
}

int lb_trial_finish(lb_trial *trial, lb_report *report) {
    const size_t parts = (trial->waiting + LB_TRIAL_PART - 1) / LB_TRIAL_PART;
    const int threads = trial->thread == LB_ALL_THREADS ? trial->survey->threads : 1;
    LB_TRY(lb_parallel_for(parts, threads, sum_part, trial, report));

    for (size_t part = 0; part < parts; part++)
        lb_rates_add(&trial->sum, 1, &trial->part[part]);
    trial->nodes += (double)trial->waiting;
    trial->waiting = 0;
    return LB_OK;
}

static int take_node(void *context, const lb_node *node, lb_report *report) {
    lb_trial *trial = context;
    trial->node[trial->waiting++] = *node;
    return trial->waiting == LB_COUNT(trial->node) ? lb_trial_finish(trial, report) : LB_OK;
}

lb_visitor lb_trial_begin(lb_trial *trial, lb_report *report) {
    trial->sum = (lb_rates){0};
    trial->nodes = 0;
    trial->waiting = 0;
    return (lb_visitor){take_node, trial, report};
}

typedef struct {
    lb_survey *survey;
    const lb_node *nodes;
    size_t count;
    lb_rates *flux, *bias;
} probe_job;

static int probe_part(void *context, size_t part, int thread, lb_report *report) {
    const probe_job *job = context;
    const lb_survey *survey = job->survey;
    lb_time_domain *sum = &survey->surveyor[thread].time_domain;
    if (!sum->loop && !lb_time_domain_init(sum, survey->shape->loop, survey->settings.tolerance))
        return LB_NO_MEMORY(report);

    for (size_t i = part * LB_TRIAL_PART; i < lb_fewer((part + 1) * LB_TRIAL_PART, job->count); i++) {
        const lb_frame frame = lb_frame_at(job->nodes[i].theta, job->nodes[i].phi);
        job->flux[i] = lb_time_domain_flux(sum, &frame, true, &job->bias[i]);
    }
    return LB_OK;
}

int lb_survey_probe_time_domain(void *survey, const lb_node *nodes, size_t count, lb_rates *flux,
                                lb_rates *bias, lb_report *report) {
    probe_job job = {survey, nodes, count, flux, bias};
    return lb_parallel_for((count + LB_TRIAL_PART - 1) / LB_TRIAL_PART, job.survey->threads, probe_part, &job,
                           report);
}
