#include "text/spectra.h"

#include <string.h>

#include "base/modes.h"
#include "base/solve.h"
#include "text/table.h"

enum { MODES, BINS };
static const lb_table_form FORMS[] = {
    [MODES] = {4,
               {LB_MODE_NAMES, LB_POWER_NAMES, LB_POWER_ERROR_NAMES, LB_LOST_NAMES},
               .optional = 2,
               .counts = true},
    [BINS] = {5,
              {LB_LOW_NAMES, LB_HIGH_NAMES, LB_POWER_NAMES, LB_POWER_ERROR_NAMES, LB_LOST_NAMES},
              .optional = 2,
              .counts = true,
              .open_ended = true},
};

void lb_spectrum_table_free(lb_spectrum_table *spectrum) {
    free(spectrum->bins.item);
    free(spectrum->lost.item);
}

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
static int check_summed_modes(const lb_doubles *modes, lb_spectrum_table *spectrum, lb_report *report) {
    const double last = modes->item[modes->count - 1];
    for (size_t i = 0; i < modes->count; i++)
        if (modes->item[i] != (double)(i + 1) * modes->item[0] || (modes->count == 1 && last > 1))
            return LB_REFUSE(
                report,
                "its bins hold only %zu of the modes up to %.0f, so they are no spectrum; give the table of "
                "skysum without --bins, whose rows are taken as samples, or bin --modes all",
                modes->count, last);
    spectrum->stride = modes->item[0];

    size_t kept = 0;
    for (size_t i = 0; i < spectrum->bins.count; i++) {
        lb_power_bin bin = spectrum->bins.item[i];
        if (bin.m_low > last)
            continue;
        bin.m_high = fmin(bin.m_high, last);
        if (spectrum->lost.count > 0)
            spectrum->lost.item[kept] = spectrum->lost.item[i];
        spectrum->bins.item[kept++] = bin;
    }
    spectrum->bins.count = kept;
    return LB_OK;
}

static int take_table(const lb_table *table, const char *history, lb_spectrum_table *spectrum,
                      lb_report *report) {
    LB_TRY(check_kind(table, report));

    const size_t power = table->form == &FORMS[BINS] ? 2 : 1;
    for (size_t i = 0; i < table->rows; i++) {
        const double *row = lb_table_at(table, i);
        const lb_power_bin bin = {row[0], row[power - 1], row[power], lb_table_or_zero(row, power + 1)};
        if (!LB_PUSH(&spectrum->bins, bin) ||
            (lb_table_has(table, power + 2) && !LB_PUSH(&spectrum->lost, row[power + 2])))
            return LB_NO_MEMORY(report);
    }

    spectrum->stride = 1;
    LB_OWNED lb_doubles modes = {0};
    if (table->form == &FORMS[BINS])
        find_summed_modes(table, history, &modes);
    return modes.count > 0 ? check_summed_modes(&modes, spectrum, report) : LB_OK;
}

int lb_spectrum_table_read(const char *path, lb_spectrum_table *spectrum, lb_buffer *history,
                           lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(path, (lb_table_forms){FORMS, LB_COUNT(FORMS)}, &table, report));

    lb_table_note(&table, "history", history);
    return lb_within(report, take_table(&table, lb_buffer_text(history), spectrum, report),
                     path ? path : "standard input");
}
