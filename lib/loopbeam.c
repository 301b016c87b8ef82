/* The public functions. */
#include "loopbeam.h"

#include "base/limits.h"
#include "flux/flux.h"
#include "sum/survey.h"
#include "stream/header.h"
#include "text/import.h"
#include "text/loopfile.h"
#include "loop/families.h"

enum { PART = 128 };

void lb_loop_destroy(lb_loop *loop) {
    if (loop)
        lb_loop_free(loop);
    free(loop);
}

static int keep_if_made(lb_loop **loop, int status) {
    if (status != LB_OK) {
        lb_loop_destroy(*loop);
        *loop = NULL;
    }
    return status;
}

int lb_loop_create(lb_loop **loop, const char *family, const double *parameters, size_t count,
                   lb_report *report) {
    const lb_family *found = lb_family_find(family);
    *loop = NULL;
    if (!found || count != lb_family_arity(found))
        return LB_REFUSE(report, "there is no family '%.40s' with %zu parameters", family, count);
    *loop = calloc(1, sizeof **loop);
    return *loop ? keep_if_made(loop, lb_family_build(found, parameters, *loop, report))
                 : LB_NO_MEMORY(report);
}

int lb_loop_load(lb_loop **loop, const char *path, lb_report *report) {
    *loop = calloc(1, sizeof **loop);
    return *loop ? keep_if_made(loop, lb_loopfile_read(path, *loop, NULL, report)) : LB_NO_MEMORY(report);
}

/* Directions wait here until there are enough to compute together. */
typedef struct {
    lb_shape shape;
    lb_settings settings;
    lb_engine *engine;
    double mode;
    size_t count;
    lb_frame frame[PART];
    double weight[PART];
    lb_rates *target[PART];
    lb_result *results;
} batch;

static void batch_free(batch *b) {
    lb_engine_destroy(&b->engine);
    lb_shape_free(&b->shape);
    free(b->results);
}

static int batch_init(batch *b, const lb_loop *loop, int64_t mode, double tolerance, lb_goal goal,
                      lb_report *report) {
    if (mode < 1 || mode > LB_MAX_MODE)
        return LB_REFUSE(report, "modes are whole numbers from 1 to 10^12");
    LB_TRY(lb_tolerance_check(tolerance, report));
    b->mode = (double)mode;
    b->settings = (lb_settings){.moments = true, .tolerance = tolerance, .goal = goal, .top_mode = b->mode};
    LB_TRY(lb_simd_choose(&b->settings.simd, report));
    LB_TRY(lb_shape_init(&b->shape, loop, report));
    b->results = calloc(PART, sizeof *b->results);
    return b->results ? lb_engine_create(&b->engine, &b->shape, &b->settings, report) : LB_NO_MEMORY(report);
}

static int flush(batch *b, lb_report *report) {
    lb_vec k[PART];
    for (size_t i = 0; i < b->count; i++)
        k[i] = b->frame[i].k;
    LB_TRY(lb_engine_run(b->engine, &(lb_grid){&b->mode, 1, k, b->count, b->results}, report));
    for (size_t i = 0; i < b->count; i++) {
        const lb_result *r = &b->results[i];
        const lb_vec p = lb_scale(r->power, k[i]);
        const lb_vec l = r->flag == LB_FLAG_DARK
                             ? p
                             : lb_flux_ldot(r->side[0].value, r->side[1].value, &b->frame[i], b->mode);
        const double ldot_err = lb_ldot_error(r->moment_err, lb_loop_extent(b->shape.loop), b->mode);
        lb_rates_add(
            b->target[i], b->weight[i],
            &(lb_rates){r->power, {p.x, p.y, p.z}, {l.x, l.y, l.z}, r->power_err, r->power_err, ldot_err});
    }
    b->count = 0;
    return LB_OK;
}

static int add_node(void *context, const lb_node *node, lb_report *report) {
    batch *b = context;
    b->frame[b->count] = lb_frame_at(node->theta, node->phi);
    b->weight[b->count++] = node->weight;
    return b->count == PART ? flush(b, report) : LB_OK;
}

int lb_beam(const lb_loop *loop, int64_t mode, size_t count, const double *theta, const double *phi,
            lb_rates *rates, lb_report *report) {
    LB_SCOPED(batch_free) batch b = {0};
    LB_TRY(batch_init(&b, loop, mode, 1e-9, LB_OF_VALUE, report));
    for (size_t i = 0; i < count; i++) {
        const char *fault = lb_direction_fault((double[]){theta[i], phi[i]});
        if (fault)
            return LB_REFUSE(report, "direction %zu: %s", i, fault);
        rates[i] = (lb_rates){0};
        b.target[b.count] = &rates[i];
        LB_TRY(add_node(&b, &(lb_node){theta[i], phi[i], 1, 0}, report));
    }
    return flush(&b, report);
}

int lb_radiated(const lb_loop *loop, int64_t mode, double tolerance, lb_rates *rates, lb_report *report) {
    LB_SCOPED(batch_free) batch b = {0};
    LB_TRY(batch_init(&b, loop, mode, tolerance, LB_OF_SUM, report));
    LB_SCOPED(lb_survey_free) lb_survey survey = {0};
    LB_SCOPED(lb_rule_free) lb_rule rule = {0};
    LB_TRY(lb_survey_init(&survey, &b.shape, &b.settings, 1, report));
    LB_TRY(lb_survey_sum(&survey, 0, (lb_request){b.mode, tolerance, 1, false}, &rule, report));
    *rates = (lb_rates){0};
    for (size_t i = 0; i < PART; i++)
        b.target[i] = rates;
    LB_TRY(lb_rule_visit(&rule, &(lb_visitor){add_node, &b, report}));
    LB_TRY(flush(&b, report));
    const double sky = rule.error * rates->power;
    lb_rates_add(rates, 1,
                 &(lb_rates){.power_err = sky,
                             .pdot_err = sky,
                             .ldot_err = lb_ldot_error(sky, lb_loop_extent(loop), b.mode)});
    return LB_OK;
}
