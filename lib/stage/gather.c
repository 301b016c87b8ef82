#include "stage/gather.h"

#include <string.h>

#include "base/number.h"
#include "cosmos/population.h"
#include "table/fields.h"
#include "text/input.h"
#include "text/printer.h"

static const char LEFT_OUT[] = "left-out ";

/* A row of a task's result, under its columns' names. */
typedef struct {
    lb_fields names, cells;
} named_row;

typedef struct {
    const lb_gather_job *job;
    lb_population population;
    LB_LIST(const char *) loops; /* the names of those that are in the population */
    lb_buffer columns, left_out;
    lb_printer rows; /* only its text is used */
    bool has_stages;

    /* Of the task in hand. */
    named_row stage, other;
    LB_LIST(lb_power_bin) bins;
} gathering;

static void gathering_free(gathering *g) {
    lb_population_free(&g->population);
    lb_printer_close(&g->rows);
    void *const owned[] = {g->loops.item,
                           g->columns.data,
                           g->left_out.data,
                           g->bins.item,
                           g->stage.names.copy.data,
                           g->stage.cells.copy.data,
                           g->other.names.copy.data,
                           g->other.cells.copy.data};
    for (size_t i = 0; i < LB_COUNT(owned); i++)
        free(owned[i]);
}

/* NULL if the row has no such column. */
static const char *cell_of(const named_row *row, const char *name) {
    for (size_t i = 0; i < row->names.count; i++)
        if (!strcmp(row->names.field[i], name))
            return lb_field(&row->cells, i);
    return NULL;
}

static double number_of(const named_row *row, const char *name) {
    const char *cell = cell_of(row, name);
    double value;
    if (cell && !strcmp(cell, "inf"))
        return INFINITY;
    return cell && lb_number_is(cell, &value) ? value : 0;
}

/* The total's columns come first, with the mesh's errors in theirs, and then the others of the stage. */
static void take_total(gathering *g, const char *name) {
    const bool first = g->columns.size == 0;
    lb_buffer *text = &g->rows.text;
    lb_printer_word(&g->rows, name);
    lb_buffer_print(&g->columns, "%s", first ? "file" : "");

    for (size_t i = 0; i < g->other.names.count; i++) {
        const char *column = g->other.names.field[i];
        const double of_lever =
            strcmp(column, "Ldot_err") ? 0 : g->job->lever * number_of(&g->stage, "pdot_err");
        if (strstr(column, "_err"))
            lb_buffer_number(text,
                             fmax(number_of(&g->other, column), number_of(&g->stage, column) + of_lever));
        else
            lb_buffer_print(text, "%s", lb_field(&g->other.cells, i));
        lb_buffer_add(text, "\t", 1);
        lb_buffer_print(&g->columns, first ? " %s" : "%.0s", column);
    }

    for (size_t i = 0; i < g->stage.names.count; i++)
        if (!cell_of(&g->other, g->stage.names.field[i])) {
            lb_buffer_print(text, "%s\t", lb_field(&g->stage.cells, i));
            lb_buffer_print(&g->columns, first ? " %s" : "%.0s", g->stage.names.field[i]);
        }
    if (!text->failed)
        text->data[text->size - 1] = '\n';
}

static bool end_stage(gathering *g) {
    const lb_evolution_row stage = {.lost = number_of(&g->stage, "lost"),
                                    .power = number_of(&g->stage, "P"),
                                    .power_err = number_of(&g->stage, "P_err"),
                                    .segments = (int64_t)number_of(&g->stage, "segments")};
    const bool ok = lb_population_add_stage(&g->population, g->stage.names.count ? &stage : NULL,
                                            g->bins.item, g->bins.count);
    g->bins.count = 0;
    return ok;
}

static int take_loop(gathering *g, const char *name, char *text, lb_report *report) {
    named_row *row = NULL;
    bool ok = true;
    for (char *line; (line = lb_cut(&text, '\n')) && *line;) {
        const bool starts_stage = !strncmp(line, "lost\t", 5);
        if (starts_stage || !strncmp(line, "P\t", 2) || !strncmp(line, "m_low\t", 6)) {
            ok = ok && (!starts_stage || g->bins.count == 0 || end_stage(g));
            row = starts_stage ? &g->stage : &g->other;
            g->has_stages = g->has_stages || starts_stage;
            lb_fields_split(&row->names, line, strlen(line), '\t');
            row->cells.count = 0;
            continue;
        }

        if (row)
            lb_fields_split(&row->cells, line, strlen(line), '\t');
        if (!row || !text || row->cells.count != row->names.count)
            return LB_FAIL(report, "it is cut short or damaged; remove it from the work directory");
        if (row == &g->other && cell_of(row, "m_low"))
            ok = ok && LB_PUSH(&g->bins, ((lb_power_bin){number_of(row, "m_low"), number_of(row, "m_high"),
                                                         number_of(row, "P"), number_of(row, "P_err")}));
        else if (row == &g->other)
            take_total(g, name);
    }

    if (row != &g->other || row->cells.count == 0)
        return LB_FAIL(report, "it is cut short or damaged; remove it from the work directory");
    return ok && end_stage(g) && lb_population_end_loop(&g->population) && LB_PUSH(&g->loops, name)
               ? LB_OK
               : LB_NO_MEMORY(report);
}

static void leave_out(gathering *g, const char *name, char *text, int *worst, const lb_report *report) {
    char *reason;
    const int status = (int)strtol(text + strlen(LEFT_OUT), &reason, 10);
    *worst = status > *worst ? status : *worst;
    reason = lb_trim(lb_cut(&reason, '\n'));
    if (!strncmp(reason, name, strlen(name)) && reason[strlen(name)] == ':')
        reason = lb_trim(reason + strlen(name) + 1);

    LB_OWNED lb_buffer line = {0};
    lb_buffer_print(&line, "left-out: %s: %s", name, reason);
    lb_history_add(&g->left_out, lb_buffer_text(&line));
    lb_notice(report, "left out %.300s: %s", name, reason);
}

static int read_in(const char *directory, const char *name, lb_buffer *text, lb_report *report) {
    LB_OWNED lb_buffer path = {0};
    LB_SCOPED(lb_input_close) lb_input input = {0};
    char *bytes;
    size_t size;
    lb_buffer_print(&path, "%s/%s", directory, name);
    LB_TRY(path.failed ? LB_NO_MEMORY(report) : lb_input_open(&input, path.data, report));
    LB_TRY(lb_input_all(&input, &bytes, &size, report));

    text->size = 0;
    lb_buffer_add(text, bytes, size);
    return text->failed ? LB_NO_MEMORY(report) : LB_OK;
}

static int start_table(const gathering *g, const char *file, const char *kind, const char *notes,
                       const char *columns, lb_printer *printer, lb_buffer *path, lb_report *report) {
    LB_OWNED lb_buffer all = {0};
    lb_buffer_print(&all, "loops: %zu\n%s%s", g->loops.count, notes, lb_buffer_text(&g->left_out));
    lb_buffer_print(path, "%s/%s", g->job->work, file);
    LB_TRY(all.failed || path->failed ? LB_NO_MEMORY(report)
                                      : lb_printer_open(printer, path->data, g->job->bare, report));
    lb_printer_start(printer, kind, g->job->history, all.data, columns);
    return LB_OK;
}

static int write_table(const gathering *g, lb_report *report) {
    LB_OWNED lb_buffer path = {0};
    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(start_table(g, "table", "ensemble", "", lb_buffer_text(&g->columns), &printer, &path, report));
    lb_buffer_add(&printer.text, g->rows.text.data, g->rows.text.size);
    return g->rows.text.failed ? LB_NO_MEMORY(report) : lb_printer_finish(&printer, report);
}

static int write_mean(const gathering *g, lb_report *report) {
    static const char NOTES[] =
        "mean: of the loops, with equal weights; P_scatter is their standard deviation\n"
        "error: P_err is the standard error of the mean, plus the mean numerical error P_numerical_err, and "
        "any of the mesh, P_mesh_err\n";
    LB_OWNED lb_mean_bins mean = {0};
    LB_OWNED lb_buffer path = {0};
    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_population_average(&g->population, &mean, report));
    LB_TRY(start_table(g, "spectrum", "binned-spectrum", NOTES,
                       g->has_stages ? "lost m_low m_high P P_err P_scatter P_numerical_err P_mesh_err"
                                     : "m_low m_high P P_err P_scatter P_numerical_err",
                       &printer, &path, report));

    for (const lb_mean_bin *m = mean.item; m < mean.item + mean.count; m++) {
        const double row[] = {m->lost,          m->bin.m_low, m->bin.m_high,    m->bin.power,
                              m->bin.power_err, m->scatter,   m->numerical_err, m->mesh_err};
        LB_TRY(
            lb_printer_row(&printer, row + !g->has_stages, LB_COUNT(row) - (g->has_stages ? 0 : 2), report));
    }
    return lb_printer_finish(&printer, report);
}

static int write_each(const gathering *g, lb_report *report) {
    LB_OWNED lb_buffer path = {0};
    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(start_table(
        g, "spectra", "spectra",
        g->has_stages ? "error: P_err holds the mesh's; Gamma_err is that of the sum of a stage's bins\n"
                      : "",
        g->has_stages ? "file lost m_low m_high P P_err Gamma_err" : "file m_low m_high P P_err", &printer,
        &path, report));

    for (size_t loop = 0; loop < g->loops.count; loop++) {
        size_t count;
        const lb_staged_bin *rows = lb_population_loop(&g->population, loop, &count);
        for (const lb_staged_bin *r = rows; r < rows + count; r++) {
            const double row[] = {r->lost,      r->bin.m_low,     r->bin.m_high,
                                  r->bin.power, r->bin.power_err, r->gamma_err};
            lb_printer_word(&printer, g->loops.item[loop]);
            LB_TRY(lb_printer_row(&printer, row + !g->has_stages, LB_COUNT(row) - (g->has_stages ? 0 : 2),
                                  report));
        }
    }
    return lb_printer_finish(&printer, report);
}

int lb_stage_gather(const lb_gather_job *job, int *worst, lb_report *report) {
    LB_SCOPED(gathering_free) gathering g = {job};
    LB_OWNED lb_buffer names = {0};
    LB_OWNED lb_buffer result = {0};
    LB_TRY(read_in(job->work, "files", &names, report));

    *worst = LB_OK;
    size_t task = 1;
    for (const char *name = names.data; name < names.data + names.size; name += strlen(name) + 1) {
        LB_OWNED lb_buffer file = {0};
        lb_buffer_print(&file, "%zu.done", task++);
        LB_TRY(read_in(job->work, lb_buffer_text(&file), &result, report));
        if (!strncmp(result.data, LEFT_OUT, strlen(LEFT_OUT)))
            leave_out(&g, name, result.data, worst, report);
        else
            LB_TRY(lb_within(report, take_loop(&g, name, result.data, report), lb_buffer_text(&file)));
    }

    if (g.loops.count == 0)
        return LB_OK;
    LB_TRY(write_table(&g, report));
    if (!job->with_spectra)
        return LB_OK;
    LB_TRY(write_mean(&g, report));
    return write_each(&g, report);
}
