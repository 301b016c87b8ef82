#include "picture/overlays.h"

#include <stdio.h>
#include <string.h>

#include "base/vec.h"
#include "detect/stochastic.h"
#include "text/printer.h"

/* No planned detector reaches an Omega h^2 this low everywhere in its band, and every strain curve does. */
static const double LOOKS_LIKE_A_STRAIN = 1e-18;

enum { ENVELOPE_POINTS = 200 };

/* After a blank line or a comment, an x that runs back starts another curve. Without one it may be a contour.
 */
static bool starts_anew(const lb_table *table, size_t row) {
    if (row < 2 || table->line.item[row] == table->line.item[row - 1] + 1)
        return false;
    const double step = lb_table_at(table, row)[0] - lb_table_at(table, row - 1)[0];
    return step * (lb_table_at(table, row - 1)[0] - lb_table_at(table, row - 2)[0]) < 0 ||
           table->line.item[row] > table->line.item[row - 1] + 2;
}

static void warn_of_a_strain(const lb_table *table, const char *name, const lb_report *report) {
    size_t faint = 0;
    for (size_t row = 0; row < table->rows; row++)
        faint += lb_table_at(table, row)[1] > 0 && lb_table_at(table, row)[1] < LOOKS_LIKE_A_STRAIN;
    if (table->reading.by_position && 2 * faint > table->rows)
        lb_notice(report,
                  "warning: %.200s is drawn as Omega h^2, but looks like a strain; if it is one, give "
                  "--curve asd, psd, root-sn, sn or hc",
                  name);
}

int lb_overlay_file(lb_figure *figure, const lb_table_file *file, const char *label, lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_drawn_curves_read(file, &table, report));
    if (!strcmp(figure->kind, "background"))
        warn_of_a_strain(&table, lb_table_file_name(file), report);

    char title[LB_TITLE_SIZE];
    snprintf(title, sizeof title, "%s", label);
    size_t next_label = 0;
    size_t curves = 1;
    for (size_t row = 0; row < table.rows; row++) {
        if (next_label < table.labels.count && table.labels.item[next_label].row == row)
            snprintf(title, sizeof title, "%.50s: %.60s", label,
                     lb_label_text(&table, &table.labels.item[next_label++]));
        else if (table.labels.count == 0 && starts_anew(&table, row))
            snprintf(title, sizeof title, "%.90s (%zu)", label, ++curves);

        const double *xy = lb_table_at(&table, row);
        lb_figure_add(figure, lb_figure_curve(figure, title, LB_DASHES),
                      (lb_point){xy[0], xy[1], xy[1], xy[1]});
    }
    return LB_OK;
}

int lb_overlay_detector(lb_figure *figure, const lb_observation *given, const char *label,
                        lb_report *report) {
    lb_observation o;
    LB_TRY(lb_observation_settle(given, &o, report));
    if (strcmp(figure->kind, "background") != 0)
        return LB_REFUSE(report, "a detector's curve is drawn over a background, and this is a %s",
                         figure->kind);

    char title[LB_TITLE_SIZE];
    snprintf(title, sizeof title, "%.80s: noise", label);
    const lb_frequency_curve *noise = &o.detector->noise;
    for (const lb_curve_point *p = noise->item; p < noise->item + noise->count; p++) {
        const double omega_h2 = p->value / lb_noise_of_unit_omega(p->frequency);
        lb_figure_add(figure, lb_figure_curve(figure, title, LB_DASHES),
                      (lb_point){p->frequency, omega_h2, omega_h2, omega_h2});
    }

    double frequency[ENVELOPE_POINTS];
    double envelope[ENVELOPE_POINTS];
    const double low = lb_lowest_frequency(o.detector);
    const double high = lb_highest_frequency(o.detector);
    for (int i = 0; i < ENVELOPE_POINTS; i++)
        frequency[i] = lb_min(low * pow(high / low, i / (ENVELOPE_POINTS - 1.0)), high);
    LB_TRY(lb_power_law_envelope(&o, frequency, ENVELOPE_POINTS, envelope, report));

    snprintf(title, sizeof title, "%.60s: S/N %g in %.3g yr", label, o.threshold, o.duration / LB_YEAR);
    for (int i = 0; i < ENVELOPE_POINTS; i++)
        lb_figure_add(figure, lb_figure_curve(figure, title, LB_DASHES),
                      (lb_point){frequency[i], envelope[i], envelope[i], envelope[i]});
    return LB_OK;
}

int lb_print_users_curve(const lb_table_file *file, const char *path, bool bare, lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_drawn_curves_read(file, &table, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, path, bare, report));
    lb_printer_start(&printer, "curve", file->history ? lb_buffer_text(file->history) : "", "", "x y");
    for (size_t row = 0; row < table.rows; row++)
        if (isfinite(lb_table_at(&table, row)[0] + lb_table_at(&table, row)[1]))
            LB_TRY(lb_printer_row(&printer, lb_table_at(&table, row), 2, report));
    return lb_printer_finish(&printer, report);
}
