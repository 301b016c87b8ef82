#include "stage/skysum.h"

#include <string.h>

#include "flux/flux.h"

/* A tolerance that is missed by less than this factor is a warning. */
static const double FAR_MISS = 100;

typedef struct {
    const lb_spectrum *spectrum;
    lb_series series;
    lb_buffer text;
    lb_output output;
} printer;

static void printer_free(printer *p) {
    free(p->text.data);
    lb_output_close(&p->output);
}

static void start(printer *p, const char *kind, const char *notes, const char *keys) {
    LB_OWNED lb_buffer columns = {0};
    lb_buffer_print(&columns,
                    p->spectrum->moments
                        ? "%sP pdot_x pdot_y pdot_z Ldot_x Ldot_y Ldot_z P_err pdot_err Ldot_err"
                        : "%sP pdot_x pdot_y pdot_z P_err pdot_err",
                    keys);
    lb_table_start(&p->text, kind, lb_buffer_text(&p->spectrum->history), notes, lb_buffer_text(&columns));
}

static int put_row(printer *p, const double *keys, size_t count, lb_rates r, lb_report *report) {
    const double with[] = {r.power,   r.pdot[0], r.pdot[1],   r.pdot[2],  r.ldot[0],
                           r.ldot[1], r.ldot[2], r.power_err, r.pdot_err, r.ldot_err};
    const double without[] = {r.power, r.pdot[0], r.pdot[1], r.pdot[2], r.power_err, r.pdot_err};
    lb_buffer_numbers(&p->text, keys, count, '\t');
    lb_buffer_add(&p->text, "\t", count > 0);
    lb_table_row(&p->text, p->spectrum->moments ? with : without,
                 p->spectrum->moments ? LB_COUNT(with) : LB_COUNT(without));
    return p->text.size > 1 << 16 ? lb_output_flush(&p->output, &p->text, report) : LB_OK;
}

static int print_modes(printer *p, lb_report *report) {
    const lb_spectrum *s = p->spectrum;
    start(p, "spectrum",
          s->modes_unknown ? "note: the map does not name its mode, so m is given as 0"
          : p->series.plan ? "note: these are the modes from which the sum over all is found; that sum is "
                             "not the sum of the rows"
                           : "",
          "m ");
    for (size_t i = 0; i < s->modes.count; i++)
        LB_TRY(put_row(p, (double[]){s->modes_unknown ? 0 : s->modes.item[i]}, 1, s->rates.item[i], report));
    return LB_OK;
}

static int print_cumulative(printer *p, lb_report *report) {
    const lb_series *s = &p->series;
    start(p, "cumulative-spectrum",
          s->plan ? "sum: of every mode up to m" : "sum: of the modes given, up to m", "m ");
    lb_rates sum = {0};
    for (size_t i = 0; i < s->count; i++) {
        lb_rates_add(&sum, 1, &s->rates[i]);
        LB_TRY(put_row(p, &s->mode[i], 1, s->plan ? lb_series_sum(s, 0, s->mode[i]) : sum, report));
    }
    return LB_OK;
}

static int print_bins(printer *p, const lb_skysum_job *job, lb_report *report) {
    const lb_series *s = &p->series;
    const double end = job->up_to > 0 ? job->up_to : s->plan ? 1e12 : s->mode[s->count - 1];
    start(p, "binned-spectrum",
          s->plan ? "sum: of every mode from m_low to m_high; the last row is all that lies beyond"
                  : "sum: of the modes given from m_low to m_high",
          "m_low m_high ");
    double low = 1;
    for (int64_t i = 1; low <= end; i++) {
        const double next = ceil(pow(10, (double)i / (double)job->bins) * (1 - 1e-14)),
                     high = next >= end ? end : next - 1;
        if (high >= low)
            LB_TRY(put_row(p, (double[]){low, high}, 2, lb_series_sum(s, low, high), report));
        low = high == end ? INFINITY : lb_max(low, next);
    }
    return s->plan ? put_row(p, (double[]){end + 1, INFINITY}, 2, lb_series_sum(s, end + 1, INFINITY), report)
                   : LB_OK;
}

static void print_fractions(printer *p, const lb_doubles *fractions) {
    const int quantities = p->spectrum->moments ? 3 : 2;
    lb_table_start(
        &p->text, "fractions", lb_buffer_text(&p->spectrum->history),
        "modes: the least by which the fraction of P, |pdot| or |Ldot| is radiated, then the range that the "
        "errors allow; 0 where the total is 0",
        quantities == 3
            ? "fraction m_P m_pdot m_Ldot m_P_low m_P_high m_pdot_low m_pdot_high m_Ldot_low m_Ldot_high"
            : "fraction m_P m_pdot m_P_low m_P_high m_pdot_low m_pdot_high");
    for (size_t i = 0; i < fractions->count; i++) {
        double row[10] = {fractions->item[i]}, mode[3];
        for (int q = 0; q < quantities; q++) {
            lb_series_fraction(&p->series, q, row[0], mode);
            row[1 + q] = mode[0], row[1 + quantities + 2 * q] = mode[1],
                    row[2 + quantities + 2 * q] = mode[2];
        }
        lb_table_row(&p->text, row, 1 + 3 * (size_t)quantities);
    }
}

static int judge(const printer *p, bool of_total, lb_report *report) {
    const lb_series *s = &p->series;
    const double tolerance = p->spectrum->tolerance;
    double worst = 0, where = 0;
    for (size_t i = 0; tolerance > 0 && i < (of_total ? 1 : s->count); i++) {
        const lb_rates r = of_total ? lb_series_sum(s, 0, INFINITY) : s->rates[i];
        if (r.power_err > 1e-250 && r.power_err > worst * r.power) /* below that, P has underflowed */
            worst = r.power_err / (r.power + 1e-300), where = s->mode[i];
    }
    if (worst <= tolerance)
        return LB_OK;
    LB_OWNED lb_buffer place = {0};
    lb_buffer_print(&place, of_total ? "the total" : "m = %.0f", where);
    lb_describe(
        report,
        "the tolerance %g was not reached: the error of %s is %.2g of P, as P_err says. The usual causes are "
        "many kinks, "
        "fine fringes, or tangent curves that nearly touch; give centers a looser --tol or more --effort",
        tolerance, lb_buffer_text(&place), worst);
    if (worst > FAR_MISS * tolerance)
        return LB_FAILED;
    lb_notice(report, "warning: %s", report->message);
    return LB_OK;
}

int lb_stage_skysum(const lb_skysum_job *job, const lb_spectrum *spectrum, lb_report *report) {
    const size_t count = spectrum->modes.count;
    LB_OWNED lb_mode_index index = {0};
    LB_OWNED double *modes = calloc(count, sizeof *modes);
    LB_OWNED lb_rates *rates = calloc(count, sizeof *rates);
    if (!modes || !rates || !lb_mode_index_build(&index, &spectrum->modes))
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < count; i++) {
        modes[i] = index.item[i].mode, rates[i] = spectrum->rates.item[index.item[i].place];
        if (i && modes[i] == modes[i - 1])
            return LB_REFUSE(report, "mode %.0f is repeated: it is in more than one file", modes[i]);
    }
    if (spectrum->modes_unknown && (job->bins || job->fractions.count || job->cumulative))
        return LB_REFUSE(report, "the map has no MODE keyword, and this table needs the modes");
    LB_SCOPED(printer_free)
    printer p = {
        .spectrum = spectrum,
        .series = {spectrum->plan.edge.count ? &spectrum->plan : NULL, modes, rates, count, spectrum->whole}};
    LB_TRY(lb_output_open(&p.output, job->path, false, report));
    if (job->total) {
        start(&p, "total", p.series.plan ? "sum: of all modes" : "sum: of the modes given", "");
        LB_TRY(put_row(&p, NULL, 0, lb_series_sum(&p.series, 0, INFINITY), report));
    } else if (job->fractions.count) {
        print_fractions(&p, &job->fractions);
    } else {
        LB_TRY(job->bins         ? print_bins(&p, job, report)
               : job->cumulative ? print_cumulative(&p, report)
                                 : print_modes(&p, report));
    }
    LB_TRY(lb_output_flush(&p.output, &p.text, report));
    LB_TRY(lb_output_commit(&p.output, report));
    return judge(&p, job->total || p.series.plan, report);
}
