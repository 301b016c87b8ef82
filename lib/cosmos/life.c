#include "cosmos/life.h"

#include <stdio.h>
#include <string.h>

#include "base/solve.h"
#include "base/vec.h"

void lb_life_free(lb_life *life) {
    for (size_t s = 0; life->emitter && s < life->stages; s++)
        lb_alternatives_free(&life->emitter[s].alternatives);
    free(life->emitter);
    *life = (lb_life){0};
}

int lb_life_of_power_law(lb_life *life, double exponent, double gamma, lb_report *report) {
    life->stages = 1;
    life->gamma[0] = gamma;
    life->gamma_err[0] = NAN;
    life->emitter = calloc(1, sizeof *life->emitter);
    return life->emitter ? lb_emitter_of_power_law(life->emitter, exponent, gamma, report)
                         : LB_NO_MEMORY(report);
}

/* The moment at `lost`, which is not before this stage nor after the next. */
static lb_life_moment moment_after(const lb_life *life, size_t stage, double lost) {
    const double gamma = life->gamma[stage];
    const double since = lost - life->lost[stage];
    if (stage + 1 == life->stages)
        return (lb_life_moment){stage, 0, gamma, life->age[stage] + since / gamma};

    /* The integral of 1 / Gamma, where Gamma grows in a line by the factor 1 + growth. */
    const double share = since / (life->lost[stage + 1] - life->lost[stage]);
    const double growth = share * (life->gamma[stage + 1] / gamma - 1);
    const double stretch = growth == 0 ? 1 : log1p(growth) / growth;
    return (lb_life_moment){stage, share, gamma * (1 + growth), life->age[stage] + since / gamma * stretch};
}

lb_life_moment lb_life_at(const lb_life *life, double lost) {
    size_t stage = 0;
    while (stage + 1 < life->stages && lost >= life->lost[stage + 1])
        stage++;
    return moment_after(life, stage, lost);
}

/* By parts, and then by Simpson's rule for the integral of the age. */
static double exposure_after(const lb_life *life, size_t stage, double lost) {
    const double start = life->lost[stage];
    const double middle = moment_after(life, stage, (start + lost) / 2).age - life->age[stage];
    const double end = moment_after(life, stage, lost).age - life->age[stage];
    return life->exposure[stage] + (1 - lost) * end + (lost - start) * (4 * middle + end) / 6;
}

double lb_life_mean_length(const lb_life *life, double lost) {
    const lb_life_moment moment = lb_life_at(life, lost);
    return moment.age > 0 ? exposure_after(life, moment.stage, lost) / moment.age : 1;
}

void lb_life_set_ages(lb_life *life) {
    for (size_t s = 1; s < life->stages; s++) {
        life->age[s] = moment_after(life, s - 1, life->lost[s]).age;
        life->exposure[s] = exposure_after(life, s - 1, life->lost[s]);
    }
}

static int list_stages(lb_life *life, const lb_staged_bin *rows, size_t count, lb_report *report) {
    for (const lb_staged_bin *row = rows; row < rows + count; row++) {
        if (!(row->lost >= 0 && row->lost < 1))
            return LB_REFUSE(report, "a stage has lost = %g; it is a share of the length, from 0 to below 1",
                             row->lost);

        size_t s = 0;
        while (s < life->stages && life->lost[s] != row->lost)
            s++;
        if (s == LB_MOST_STAGES)
            return LB_REFUSE(report, "the stages are over the limit of %d", LB_MOST_STAGES);
        life->lost[s] = row->lost;
        life->stages += s == life->stages;
    }

    qsort(life->lost, life->stages, sizeof(double), lb_ascending);
    if (life->lost[0] != 0)
        return LB_REFUSE(
            report,
            "the first stage has lost = %g, so the spectrum of a newborn loop is missing; add the stage 0",
            life->lost[0]);
    return LB_OK;
}

int lb_life_of_bins(lb_life *life, const lb_staged_bin *rows, size_t count, double stride, bool with_errors,
                    lb_report *report) {
    LB_TRY(list_stages(life, rows, count, report));
    life->stages += life->stages == 0;

    LB_OWNED lb_power_bin *own = calloc(count + 1, sizeof *own);
    life->emitter = calloc(life->stages, sizeof *life->emitter);
    if (!own || !life->emitter)
        return LB_NO_MEMORY(report);

    for (size_t s = 0; s < life->stages; s++) {
        size_t bins = 0;
        for (const lb_staged_bin *row = rows; row < rows + count; row++)
            if (row->lost == life->lost[s]) {
                own[bins++] = row->bin;
                life->gamma_err[s] = row->gamma_err;
            }

        char place[48];
        snprintf(place, sizeof place, "the stage lost = %g", life->lost[s]);
        const int status = lb_emitter_of_bins(&life->emitter[s], own, bins, stride, with_errors, report);
        LB_TRY(life->stages > 1 ? lb_within(report, status, place) : status);
        life->gamma[s] = life->emitter[s].power.total;
    }
    lb_life_set_ages(life);
    return LB_OK;
}
