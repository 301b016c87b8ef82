#include "text/spectra.h"

#include <string.h>

#include "base/modes.h"
#include "base/solve.h"

static const lb_table_form FORMS[] = {
    {"m P", "P_err lost Gamma_err P_scatter", "loop", .rank = 1},
    {"m_low m_high P", "P_err lost Gamma_err P_scatter", "loop"},
};

static int check_kind(const lb_table *table, lb_report *report) {
    LB_OWNED lb_buffer kind = {0};
    if (lb_table_note(table, "loopbeam", &kind) && strstr(lb_buffer_text(&kind), "cumulative"))
        return LB_REFUSE(report, "it holds running sums; give the table of skysum --bins");
    if (!strcmp(lb_buffer_text(&kind), "flux\n"))
        return LB_REFUSE(report, "it is a stream of flux; pass it through skysum --bins 10");
    return LB_OK;
}

/* Tables of release 0.1.0 name their modes only in their history, where the shell's quotes may stand in them.
 */
static void list_modes_of_history(const char *history, lb_buffer *list) {
    for (const char *at = history; (at = strstr(at, "--modes ")); at++) {
        const char *word = at + strlen("--modes ");
        lb_buffer_add(list, ",", list->size > 0);
        for (; *word && !strchr(" \n", *word); word++)
            lb_buffer_add(list, word, strchr("\\'", *word) ? 0 : 1);
    }
}

/* The modes that were summed into a table's bins, in ascending order. None, if it does not say or holds all.
 */
static void find_summed_modes(const lb_table *table, const char *history, lb_doubles *modes) {
    LB_OWNED lb_buffer list = {0};
    if (lb_table_note(table, "modes-given", &list) && !list.failed)
        list.data[strcspn(list.data, "\n")] = 0;
    else if (!strstr(history, "--band"))
        list_modes_of_history(history, &list);

    lb_report ignored = {0};
    if (list.size == 0 || lb_modes_parse(lb_buffer_text(&list), modes, &ignored) != LB_OK)
        modes->count = 0;
    if (modes->count > 0)
        qsort(modes->item, modes->count, sizeof(double), lb_ascending);
}

/* Every mode up to the last will do, and so will every n-th. Bins past the last mode hold nothing, and go. */
static int check_summed_modes(const lb_doubles *modes, lb_population *population, lb_report *report) {
    const double last = modes->item[modes->count - 1];
    for (size_t i = 0; i < modes->count; i++)
        if (modes->item[i] != (double)(i + 1) * modes->item[0] || (modes->count == 1 && last > 1))
            return LB_REFUSE(
                report,
                "its bins hold only %zu of the modes up to %.0f, so they are no spectrum; give the table of "
                "skysum without --bins, whose rows are taken as samples, or bin --modes all",
                modes->count, last);
    population->stride = modes->item[0];

    size_t kept = 0;
    for (size_t i = 0, loop = 0; i < population->rows.count; i++) {
        lb_staged_bin row = population->rows.item[i];
        row.bin.m_high = fmin(row.bin.m_high, last);
        if (row.bin.m_low <= last)
            population->rows.item[kept++] = row;
        if (i + 1 == population->ends.item[loop])
            population->ends.item[loop++] = kept;
    }
    population->rows.count = kept;
    return LB_OK;
}

enum { LOW, HIGH, POWER, POWER_ERR, LOST, GAMMA_ERR, QUANTITIES };

static lb_staged_bin bin_of_row(const lb_table *table, const size_t column[QUANTITIES], size_t row) {
    double v[QUANTITIES];
    for (int q = 0; q < QUANTITIES; q++)
        v[q] = column[q] == SIZE_MAX ? NAN : lb_table_at(table, row)[column[q]];
    return (lb_staged_bin){{v[LOW], v[HIGH], v[POWER], lb_table_or_zero(v, POWER_ERR)},
                           column[LOST] == SIZE_MAX ? 0 : v[LOST],
                           0,
                           v[GAMMA_ERR]};
}

static int by_part_then_row(const void *left, const void *right) {
    const lb_table_label *a = left;
    const lb_table_label *b = right;
    return a->part != b->part ? (a->part > b->part) - (a->part < b->part)
                              : (a->row > b->row) - (a->row < b->row);
}

/* A file that an ensemble was given twice has its rows twice, and is two loops. */
static bool starts_again(const lb_population *population, const lb_staged_bin *next) {
    const size_t start = population->ends.count ? population->ends.item[population->ends.count - 1] : 0;
    const lb_staged_bin *first = start < population->rows.count ? &population->rows.item[start] : NULL;
    return first && first->lost == next->lost && first->bin.m_low == next->bin.m_low &&
           first->bin.power == next->bin.power;
}

int lb_population_of_table(const lb_table *table, lb_population *population, lb_report *report) {
    const bool binned = lb_table_find(table, "m_low") != SIZE_MAX;
    const size_t column[QUANTITIES] = {lb_table_find(table, binned ? "m_low" : "m"),
                                       lb_table_find(table, binned ? "m_high" : "m"),
                                       lb_table_find(table, "P"),
                                       lb_table_find(table, "P_err"),
                                       lb_table_find(table, "lost"),
                                       lb_table_find(table, "Gamma_err")};

    /* Each run of one loop's rows, with its end in the place of its text. */
    const size_t count = table->labels.count ? table->labels.count : 1;
    LB_OWNED lb_table_label *runs = calloc(count, sizeof *runs);
    bool ok = runs && LB_RESERVE(&population->rows, table->rows);
    for (size_t i = 0; ok && i < count; i++) {
        runs[i] = table->labels.count ? table->labels.item[i] : (lb_table_label){0};
        runs[i].offset = i + 1 < count ? table->labels.item[i + 1].row : table->rows;
    }
    if (ok)
        qsort(runs, count, sizeof *runs, by_part_then_row);

    for (size_t i = 0; ok && i < count; i++) {
        for (size_t row = runs[i].row; ok && row < runs[i].offset; row++) {
            const lb_staged_bin bin = bin_of_row(table, column, row);
            const bool is_twin = table->reading.count > table->reading.values &&
                                 lb_table_has(table, table->reading.values) && starts_again(population, &bin);
            ok = (!is_twin || lb_population_end_loop(population)) && LB_PUSH(&population->rows, bin);
        }
        if (i + 1 == count || runs[i + 1].part != runs[i].part)
            ok = ok && lb_population_end_loop(population);
    }
    return ok ? LB_OK : LB_NO_MEMORY(report);
}

static int take_table(const lb_table *table, const char *history, lb_population *population,
                      lb_report *report) {
    LB_TRY(check_kind(table, report));
    LB_TRY(lb_population_of_table(table, population, report));

    const size_t scatter = lb_table_find(table, "P_scatter");
    if (scatter != SIZE_MAX && lb_table_at(table, 0)[scatter] > 0)
        lb_notice(report, "warning: the table is a mean, which gives all its loops one life, and so too low "
                          "a background, by 15%% or so "
                          "at nanohertz; ensemble --spectra keeps each loop's own");

    LB_OWNED lb_doubles modes = {0};
    if (lb_table_find(table, "m_low") != SIZE_MAX)
        find_summed_modes(table, history, &modes);
    return modes.count > 0 ? check_summed_modes(&modes, population, report) : LB_OK;
}

int lb_population_read(const lb_table_file *file, lb_population *population, lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(
        lb_table_read(file, (lb_table_reader){FORMS, LB_COUNT(FORMS), .allows_parts = true}, &table, report));
    return lb_within(report, take_table(&table, lb_buffer_text(file->history), population, report),
                     lb_table_file_name(file));
}
