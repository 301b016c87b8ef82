#include "picture/plot.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "picture/histogram.h"
#include "picture/overlays.h"
#include "picture/scan.h"
#include "text/heading.h"
#include "text/output.h"
#include "text/spectra.h"

typedef struct {
    lb_result_table *item;
    size_t count;
} tables;

static void tables_free(tables *all) {
    for (size_t t = 0; all->item && t < all->count; t++)
        lb_result_table_free(&all->item[t]);
    free(all->item);
}

/* Each loop's spectra are drawn as their mean. Its rows take the place of the first loop's. */
static int average_loops(lb_result_table *result, lb_report *report) {
    LB_SCOPED(lb_population_free) lb_population population = {0};
    LB_OWNED lb_mean_bins mean = {0};
    LB_TRY(lb_population_of_table(&result->table, &population, report));
    LB_TRY(lb_population_average(&population, &mean, report));

    lb_table *table = &result->table;
    enum { SCATTER = 4 }; /* its place among the columns of binned spectra, after which comes lost */
    table->reading.column[SCATTER].place = 0;
    table->reading.column[SCATTER - 1].place = 0;
    table->rows = mean.count;
    memset(table->numbers.item, 0, mean.count * table->reading.values * sizeof(double));
    for (size_t i = 0; i < mean.count; i++) {
        const lb_mean_bin *m = &mean.item[i];
        const double row[] = {m->bin.m_low,     m->bin.m_high, m->bin.power,
                              m->bin.power_err, m->scatter,    m->lost};
        memcpy(table->numbers.item + i * table->reading.values, row, sizeof row);
    }
    return LB_OK;
}

static int read_tables(const lb_plot_job *job, tables *all, lb_report *report) {
    *all = (tables){calloc(job->count, sizeof(lb_result_table)), job->count};
    if (!all->item)
        return LB_NO_MEMORY(report);

    for (size_t t = 0; t < job->count; t++) {
        lb_result_table *table = &all->item[t];
        LB_TRY(lb_result_table_read(job->paths[t], job->overlay_count ? NULL : job->columns, job->column,
                                    table, report));
        if (table->table.labels.count > 0)
            LB_TRY(average_loops(table, report));
        if (strcmp(lb_result_kind_name(table), lb_result_kind_name(all->item)) != 0)
            return LB_REFUSE(report, "%.200s is a %s, and %.200s a %s", job->paths[t],
                             lb_result_kind_name(table), job->paths[0], lb_result_kind_name(all->item));
    }
    return LB_OK;
}

static int lay_over(const lb_plot_job *job, const char *name, lb_figure *figure, lb_buffer *history,
                    lb_report *report) {
    const lb_table_file file = {name, job->columns, history, "--over"};
    const bool is_lisa = !strcmp(name, "lisa") && access(name, F_OK) != 0;
    const char *base = strrchr(name, '/') ? strrchr(name, '/') + 1 : name;
    char label[LB_TITLE_SIZE];
    snprintf(label, sizeof label, "%.*s",
             (int)(strrchr(base, '.') ? (size_t)(strrchr(base, '.') - base) : strlen(base)), base);
    if (!is_lisa && !job->curve)
        return lb_overlay_file(figure, &file, label, report);

    LB_OWNED lb_detector detector = {0};
    LB_TRY(is_lisa ? lb_detector_lisa(&detector, report)
                   : lb_detector_read(&file, job->curve, &detector, report));
    lb_observation observation = job->observation;
    observation.detector = &detector;
    return lb_overlay_detector(figure, &observation, is_lisa ? "LISA" : label, report);
}

static int print_curves(const lb_plot_job *job, const tables *all, lb_buffer *data, lb_buffer *settings,
                        lb_report *report) {
    const lb_drawing drawing = {all->item, job->labels, all->count, job->compensated};
    LB_SCOPED(lb_figure_free) lb_figure figure = {0};
    memcpy(figure.x.given, job->range[0], sizeof figure.x.given);
    memcpy(figure.y.given, job->range[1], sizeof figure.y.given);

    bool is_ensemble = all->item->kind == LB_RESULT_TOTALS;
    for (size_t t = 0; t < all->count; t++)
        is_ensemble =
            is_ensemble || (all->item->kind == LB_RESULT_EVOLUTION && lb_has_many_loops(&all->item[t]));
    if (is_ensemble)
        lb_draw_histograms(&drawing, &figure);
    else
        LB_TRY(lb_draw_tables(&drawing, &figure, report));

    for (size_t i = 0; i < job->overlay_count; i++)
        LB_TRY(lay_over(job, job->overlays[i], &figure, &all->item->history, report));
    return lb_figure_print(&figure, data, settings, report);
}

int lb_plot_tables(const lb_plot_job *job, lb_report *report) {
    LB_SCOPED(tables_free) tables all = {0};
    LB_TRY(read_tables(job, &all, report));
    const lb_result_kind kind = all.item->kind;
    if (kind == LB_RESULT_SCAN && job->count > 1)
        return LB_REFUSE(report, "it draws one scan at a time");
    if (job->overlay_count > 0 && (kind == LB_RESULT_SCAN || kind == LB_RESULT_SNAPSHOT))
        return LB_REFUSE(report, "--over is not for a %s", kind == LB_RESULT_SCAN ? "scan" : "loop");

    LB_OWNED lb_buffer data = {0};
    LB_OWNED lb_buffer settings = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(kind == LB_RESULT_SCAN ? lb_scan_print(all.item, &data, &settings, report)
                                  : print_curves(job, &all, &data, &settings, report));
    lb_print_lines(&history, "# history: ", lb_buffer_text(&all.item->history));

    LB_TRY(lb_make_directory(job->directory, report));
    LB_TRY(lb_output_save_in(job->directory, "data", &data, report));
    LB_TRY(lb_output_save_in(job->directory, "history", &history, report));
    return lb_output_save_in(job->directory, "settings", &settings, report);
}
