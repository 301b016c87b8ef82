#include "stage/skysum.h"

#include "band/band.h"
#include "text/printer.h"

typedef struct {
    const lb_skysum_job *job;
    const lb_spectrum *spectrum;
    lb_printer printer;
} table;

static void table_free(table *t) {
    lb_printer_close(&t->printer);
}

static void start(table *t, const char *kind, const char *notes, const char *keys) {
    LB_OWNED lb_buffer columns = {0};
    lb_buffer_print(&columns, "%s%sP %s", t->job->label ? "label " : "", keys,
                    t->job->sizes ? "pdot" : "pdot_x pdot_y pdot_z");
    if (t->spectrum->moments)
        lb_buffer_print(&columns, " %s", t->job->sizes ? "Ldot" : "Ldot_x Ldot_y Ldot_z");
    lb_buffer_print(&columns, " P_err pdot_err%s", t->spectrum->moments ? " Ldot_err" : "");

    lb_printer_start(&t->printer, kind, t->job->history, notes, lb_buffer_text(&columns));
    t->printer.text.failed = t->printer.text.failed || columns.failed;
}

static int put_row(table *t, const double *keys, size_t count, lb_rates r, lb_report *report) {
    const size_t vectors = t->spectrum->moments ? 2 : 1;
    double row[1 + 2 * 3 + LB_QUANTITIES] = {r.power};
    size_t size = 1;
    for (size_t v = 0; v < vectors; v++) {
        const double *vector = v == 0 ? r.pdot : r.ldot;
        if (t->job->sizes)
            row[size++] = lb_norm(lb_vec_at(vector));
        for (int i = 0; i < 3 && !t->job->sizes; i++)
            row[size++] = vector[i];
    }
    row[size++] = r.power_err;
    row[size++] = r.pdot_err;
    if (t->spectrum->moments)
        row[size++] = r.ldot_err;

    if (t->job->label)
        lb_printer_word(&t->printer, t->job->label);
    lb_buffer_numbers(&t->printer.text, keys, count, '\t');
    lb_buffer_add(&t->printer.text, "\t", count > 0);
    return lb_printer_row(&t->printer, row, size, report);
}

static int print_modes(table *t, lb_report *report) {
    const lb_spectrum *s = t->spectrum;
    if (s->band_high != 0) {
        start(t, "band", "sum: of every mode from m_low to m_high", "m_low m_high ");
        return put_row(t, (double[]){s->modes.item[0], s->band_high}, 2, s->rates.item[0], report);
    }

    const char *note = "";
    if (s->modes_unknown)
        note = "note: the map does not name its mode, so m is given as 0";
    if (s->all_modes)
        note = "note: these are only some of the modes; the sum over all is not the sum of the rows";

    start(t, "spectrum", note, "m ");
    for (size_t i = 0; i < s->modes.count; i++)
        LB_TRY(put_row(t, (double[]){s->modes_unknown ? 0 : s->modes.item[i]}, 1, s->rates.item[i], report));
    return LB_OK;
}

static int print_cumulative(table *t, lb_report *report) {
    enum { ROWS_IN_A_DECADE = 6 };
    const lb_spectrum *s = t->spectrum;
    const bool every_mode = lb_spectrum_is_continuous(s);
    start(t, "cumulative-spectrum",
          every_mode ? "sum: of every mode up to m" : "sum: of the modes given, up to m", "m ");

    lb_rates sum = {0};
    double mode = 0;
    for (size_t i = 0; i < s->modes.count; i++) {
        mode = s->sorted_mode[i];
        if (every_mode)
            sum = lb_spectrum_sum(s, 0, mode);
        else
            lb_rates_add(&sum, 1, &s->sorted_rates[i]);
        LB_TRY(put_row(t, &mode, 1, sum, report));
    }

    /* A sampled sum goes on in steps of its bins. */
    const double last = lb_spectrum_last_mode(s);
    for (int i = 1; s->sums.in_bins && mode < last; i++) {
        const double next = lb_log_edge(i, ROWS_IN_A_DECADE);
        if (next - 1 > mode) {
            mode = next < last ? next - 1 : last;
            LB_TRY(put_row(t, &mode, 1, lb_spectrum_sum(s, 0, mode), report));
        }
    }
    return LB_OK;
}

static int print_bins(table *t, lb_report *report) {
    const lb_spectrum *s = t->spectrum;
    const char *note = "sum: of the modes given from m_low to m_high";
    if (s->all_modes)
        note = "sum: of every mode from m_low to m_high; the last row is all that lies beyond";
    /* Whoever reads the bins must know if they hold only some of their modes. */
    LB_OWNED lb_buffer notes = {0};
    lb_buffer_print(&notes, "%s", note);
    if (!lb_spectrum_is_continuous(s)) {
        lb_buffer_print(&notes, "\nmodes-given: ");
        lb_modes_print(&(lb_doubles){s->sorted_mode, s->modes.count, s->modes.count}, &notes);
    }
    start(t, "binned-spectrum", lb_buffer_text(&notes), "m_low m_high ");

    LB_OWNED lb_mode_ranges bins = {0};
    if (!lb_spectrum_bins(s, (double)t->job->bins, t->job->up_to, &bins))
        return LB_NO_MEMORY(report);

    for (const lb_mode_range *bin = bins.item; bin < bins.item + bins.count; bin++)
        LB_TRY(
            put_row(t, (double[]){bin->low, bin->high}, 2, lb_spectrum_sum(s, bin->low, bin->high), report));
    return LB_OK;
}

static int print_fractions(table *t, lb_report *report) {
    const size_t quantities = t->spectrum->moments ? 3 : 2;
    const char *columns = "fraction m_P m_pdot m_P_low m_P_high m_pdot_low m_pdot_high";
    if (t->spectrum->moments)
        columns = "fraction m_P m_pdot m_Ldot m_P_low m_P_high m_pdot_low m_pdot_high m_Ldot_low m_Ldot_high";
    lb_printer_start(
        &t->printer, "fractions", t->job->history,
        "modes: the least by which the fraction of P, |pdot| or |Ldot| is radiated, then the range "
        "that the errors allow; 0 where the total is 0",
        columns);

    for (size_t i = 0; i < t->job->fractions.count; i++) {
        double row[1 + 3 * LB_QUANTITIES] = {t->job->fractions.item[i]};
        for (size_t q = 0; q < quantities; q++) {
            double mode[3];
            lb_spectrum_fraction(t->spectrum, (lb_quantity)q, row[0], mode);
            row[1 + q] = mode[0];
            row[1 + quantities + 2 * q] = mode[1];
            row[2 + quantities + 2 * q] = mode[2];
        }
        LB_TRY(lb_printer_row(&t->printer, row, 1 + 3 * quantities, report));
    }
    return LB_OK;
}

static int print_table(table *t, lb_report *report) {
    if (t->job->fractions.count)
        return print_fractions(t, report);
    if (t->job->bins)
        return print_bins(t, report);
    if (t->job->cumulative)
        return print_cumulative(t, report);
    if (!t->job->total)
        return print_modes(t, report);

    start(t, "total", t->spectrum->all_modes ? "sum: of all modes" : "sum: of the modes given", "");
    return put_row(t, NULL, 0, lb_spectrum_sum(t->spectrum, 0, INFINITY), report);
}

int lb_stage_skysum(const lb_skysum_job *job, const lb_spectrum *spectrum, lb_report *report) {
    const bool by_mode = job->bins || job->fractions.count || job->cumulative;
    if (spectrum->total_only && !job->total)
        return LB_REFUSE(report,
                         "the stream holds only the total; for this table, give centers no --total-only");
    if (by_mode && spectrum->modes_unknown)
        return LB_REFUSE(report, "the map has no MODE keyword, and this table needs the modes");
    if (by_mode && spectrum->band_high != 0 && lb_sky_is_map(spectrum->sky))
        return LB_REFUSE(report,
                         "a band's map holds only the sum of its modes, and this table needs each of them");

    LB_SCOPED(table_free) table t = {.job = job, .spectrum = spectrum};
    LB_TRY(lb_printer_open(&t.printer, job->path, job->bare, report));
    LB_TRY(print_table(&t, report));
    LB_TRY(lb_printer_finish(&t.printer, report));
    return lb_spectrum_judge(spectrum, job->total || spectrum->all_modes, report);
}
