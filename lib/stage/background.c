#include "stage/background.h"

#include "base/limits.h"
#include "cosmos/many_lives.h"
#include "detect/stochastic.h"
#include "stage/conventions.h"
#include "text/printer.h"

static int describe_loops(const lb_background_job *job, const lb_population *population, lb_buffer *notes,
                          lb_report *report) {
    LB_SCOPED(lb_life_free) lb_life life = {0};
    lb_report quiet = {0};
    if (lb_population_mean_life(population, &life, &quiet) != LB_OK)
        return LB_FAIL(report, "%s", quiet.message);

    lb_describe_network(&job->network, notes);
    lb_buffer_print(notes, "gamma: %.12g\n", life.gamma[0]);
    for (size_t s = 0; s < life.stages && life.stages > 1; s++)
        lb_buffer_print(notes, "stage: lost = %.12g, gamma = %.12g\n", life.lost[s], life.gamma[s]);
    if (population->ends.count > 1)
        lb_buffer_print(notes,
                        "loops: %zu; Omega is the mean of their own, and gamma their mean; the error holds "
                        "three standard errors of that mean\n",
                        population->ends.count);
    return LB_OK;
}

static int print_values(const lb_background_job *job, const lb_population *population,
                        const lb_population_value *value, lb_report *report) {
    const bool many = population->ends.count > 1;
    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(&notes, "physical-units: f is in hertz today; Omega_h2 is h^2 times the share of the "
                            "critical density in a unit of ln f\n"
                            "error: of the spectrum and the numerics, and not of the model\n");
    LB_TRY(describe_loops(job, population, &notes, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "background", job->history, lb_buffer_text(&notes),
                     many ? "gmu f Omega_h2 hc Omega_h2_err Omega_h2_sigma"
                          : "gmu f Omega_h2 hc Omega_h2_err");

    for (size_t g = 0; g < job->gmu.count; g++)
        for (size_t f = 0; f < job->frequency.count; f++, value++) {
            const lb_background_value *v = &value->value;
            const double row[] = {job->gmu.item[g], job->frequency.item[f], v->omega_h2, v->hc,
                                  v->omega_h2_err,  value->omega_h2_sigma};
            LB_TRY(lb_printer_row(&printer, row, LB_COUNT(row) - !many, report));
        }
    return lb_printer_finish(&printer, report);
}

static int print_snr(const lb_background_job *job, const lb_population *population, lb_report *report) {
    const lb_observation *o = job->observation;
    LB_OWNED lb_snr_value *values = calloc(job->gmu.count, sizeof *values);
    double least;
    LB_TRY(values ? lb_snr_of_background(population, o, job->gmu.item, job->gmu.count, job->threads, values,
                                         &least, report)
                  : LB_NO_MEMORY(report));

    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(&notes,
                    "convention: snr^2 = n T times the integral of (Omega / Omega_n)^2 over f, with n = %d "
                    "and Omega_n = 2 pi^2 f^3 S / (3 H0^2), "
                    "after Schmitz (2021); it holds for a weak signal, and others' differ by factors of 2 "
                    "and its root\nthreshold: %.12g\n",
                    o->pair ? 2 : 1, o->threshold);
    if (isfinite(least))
        lb_buffer_print(&notes, "least-tension: %.4g\n", least);
    else
        lb_buffer_print(&notes, "least-tension: none up to %g\n", LB_GREATEST_TENSION);
    lb_describe_detector(o, &notes);
    LB_TRY(describe_loops(job, population, &notes, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "background-snr", job->history, lb_buffer_text(&notes), "gmu snr snr_err");
    for (size_t g = 0; g < job->gmu.count; g++)
        LB_TRY(lb_printer_row(&printer, (double[]){job->gmu.item[g], values[g].snr, values[g].snr_err}, 3,
                              report));
    return lb_printer_finish(&printer, report);
}

int lb_stage_background(const lb_background_job *job, const lb_population *population, lb_report *report) {
    const size_t count = job->gmu.count * job->frequency.count;
    if (count > LB_MAX_TABLE_ROWS)
        return LB_REFUSE(report, "%zu values are over the limit of %d", count, LB_MAX_TABLE_ROWS);
    if (job->observation)
        return print_snr(job, population, report);
    if (job->ptarcade)
        LB_TRY(lb_ptarcade_check(job, report));

    LB_SCOPED(lb_network_free) lb_network network = {0};
    LB_OWNED lb_population_value *values = calloc(count, sizeof *values);
    LB_TRY(values ? lb_network_init(&network, &job->network, report) : LB_NO_MEMORY(report));

    const lb_background_grid grid = {job->gmu.item, job->frequency.item, job->gmu.count,
                                     job->frequency.count};
    LB_TRY(lb_background_of_population(population, &network, &grid, LB_SIGMAS_OF_A_SAMPLE, job->threads,
                                       values, report));
    if (job->ptarcade)
        LB_TRY(lb_ptarcade_write(job, values, report));
    return job->print ? print_values(job, population, values, report) : LB_OK;
}
