#include "picture/series.h"

#include <stdio.h>
#include <string.h>

#include "base/vec.h"

/* A table of up to this many rows has its points marked. */
enum { MOST_MARKED_ROWS = 60 };

lb_drawn_curve *lb_curve_of_table(const lb_drawing *d, size_t t, const char *name, lb_curve_style style,
                                  lb_figure *figure) {
    char title[LB_TITLE_SIZE];
    snprintf(title, sizeof title, "%s%s%s", d->count > 1 ? d->label[t] : "",
             d->count > 1 && *name ? ": " : "", name);
    return lb_figure_curve(figure, title, style);
}

const char *lb_axis_name_of(const char *column) {
    static const char *const names[][2] = {
        {"P", "P (Gμ²)"},          {"pdot", "|dp/dt| (Gμ²)"}, {"Ldot", "|dL/dt| (Gμ² l)"},
        {"J", "|J| (μ l²)"},       {"v", "|v| (c)"},          {"rocket", "|rocket| (c)"},
        {"length", "length (l₀)"}, {"age", "age (l₀ / Gμ)"},  {"oscillations", "oscillations × Gμ"}};
    for (size_t i = 0; i < LB_COUNT(names); i++)
        if (!strcmp(column, names[i][0]))
            return names[i][1];
    return column;
}

const char *lb_stage_name(double lost, char text[LB_TITLE_SIZE]) {
    snprintf(text, LB_TITLE_SIZE, "%.3g%% radiated", 100 * lost);
    return text;
}

/* One row of one table, on its way into the figure. */
typedef struct {
    const lb_drawing *drawing;
    size_t t, row;
    lb_figure *figure;
} place;

static double value(const place *at, const char *name) {
    return lb_result_value(&at->drawing->table[at->t], at->row, name);
}

static bool has(const place *at, const char *name) {
    return lb_result_has(&at->drawing->table[at->t], name);
}

static void add(const place *at, const char *name, lb_curve_style style, lb_point point) {
    lb_figure_add(at->figure, lb_curve_of_table(at->drawing, at->t, name, style, at->figure), point);
}

/* On a logarithmic axis a value of 0 is left out. An error's band ends at a tenth of the value, and does not
 * plunge where the error comes close to the value. */
static void add_positive(const place *at, const char *name, bool may_mark, double x, double y, double error) {
    const size_t rows = at->drawing->table[at->t].table.rows;
    const lb_curve_style style =
        rows < 3 || (may_mark && rows <= MOST_MARKED_ROWS) ? LB_LINE_WITH_POINTS : LB_LINE;
    if (y > 0 && x > 0)
        add(at, name, style, (lb_point){x, y, lb_max(y - error, y / 10), y + error});
}

/* A bin is drawn as its mean P_m. A last bin with no end is left out, and so is a vector within its error of
 * 0. */
static void add_spectrum_row(const place *at) {
    const lb_result_table *table = &at->drawing->table[at->t];
    const double low = value(at, table->kind == LB_RESULT_BINS ? "m_low" : "m");
    const double high = table->kind == LB_RESULT_BINS ? value(at, "m_high") : low;
    const double mode = sqrt(low * high);
    const double scale = (at->drawing->compensated ? pow(mode, 4. / 3) : 1) / (high - low + 1);
    if (isinf(high))
        return;

    char text[LB_TITLE_SIZE];
    const bool alone = at->drawing->count == 1 && !has(at, "lost");
    if (alone && value(at, "P_scatter") > 0)
        add_positive(at, "P, with its scatter", true, mode, scale * value(at, "P"),
                     scale * value(at, "P_scatter"));
    const char *name = has(at, "lost") ? lb_stage_name(value(at, "lost"), text) : "";
    add_positive(at, alone ? "P" : name, true, mode, scale * value(at, "P"), scale * value(at, "P_err"));

    for (int i = 0; alone && i < 2; i++) {
        double error;
        const double size = lb_result_quantity(table, at->row, i ? "Ldot" : "pdot", &error);
        if (size > error)
            add_positive(at, i ? "|dL/dt|" : "|dp/dt|", true, mode, scale * size, scale * error);
    }
}

/* A burst is a small change beside a constant that is no wave. So a physical waveform is drawn from its first
 * value. */
static void add_strain_row(const place *at) {
    const lb_result_table *table = &at->drawing->table[at->t];
    for (int i = 0; i < 2; i++) {
        const char *column = i ? "hcross" : "hplus";
        const double h = value(at, column) - (table->physical ? lb_result_value(table, 0, column) : 0);
        add(at, i ? "h×" : "h₊", table->table.rows < 3 ? LB_LINE_WITH_POINTS : LB_LINE,
            (lb_point){value(at, "t"), h, h - value(at, "h_err"), h + value(at, "h_err")});
    }
}

static void add_amplitude_row(const place *at) {
    add_positive(at, "|h₊|", true, value(at, "f"), hypot(value(at, "hplus_re"), value(at, "hplus_im")),
                 value(at, "h_err"));
    add_positive(at, "|h×|", true, value(at, "f"), hypot(value(at, "hcross_re"), value(at, "hcross_im")),
                 value(at, "h_err"));
}

/* "Gμ = 2 × 10⁻¹⁰" */
static const char *tension_name(double gmu, char text[LB_TITLE_SIZE]) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char digits[32];
    snprintf(digits, sizeof digits, "%.2e", gmu);
    const long exponent = gmu > 0 ? labs(strtol(strchr(digits, 'e') + 1, NULL, 10)) % 100 : 0;
    digits[strcspn(digits, "e")] = 0;

    char lead[32] = "";
    if (strtod(digits, NULL) != 1)
        snprintf(lead, sizeof lead, "%g × ", strtod(digits, NULL));
    snprintf(text, LB_TITLE_SIZE, "Gμ = %s10%s%s%s", lead, gmu < 1 ? "⁻" : "",
             exponent > 9 ? raised[exponent / 10] : "", raised[exponent % 10]);
    return text;
}

/* True if several tables have one tension, which then goes on the axis and not in the legend. */
static bool share_a_tension(const lb_drawing *d) {
    const double gmu = lb_result_value(d->table, 0, "gmu");
    bool same = d->count > 1 && gmu > 0;
    for (size_t t = 0; t < d->count; t++)
        same = same && lb_result_value(&d->table[t], 0, "gmu") == gmu &&
               lb_result_value(&d->table[t], d->table[t].table.rows - 1, "gmu") == gmu;
    return same;
}

static void add_background_row(const place *at) {
    char text[LB_TITLE_SIZE];
    const char *name =
        has(at, "gmu") && !share_a_tension(at->drawing) ? tension_name(value(at, "gmu"), text) : "";
    add_positive(at, name, false, value(at, "f"), value(at, "Omega_h2"), value(at, "Omega_h2_err"));
}

static void add_string_row(const place *at) {
    char text[LB_TITLE_SIZE];
    snprintf(text, sizeof text, "t = %.4g", value(at, "t"));
    add(at, text, LB_LINE, (lb_point){value(at, "x"), value(at, "y"), value(at, "z"), 0});
}

/* The S/N squared for each unit of ln f, whose area is the whole. */
static void add_snr_row(const place *at) {
    const lb_result_table *table = &at->drawing->table[at->t];
    const size_t last = table->table.rows - 1;
    char text[LB_TITLE_SIZE] = "";
    if (lb_result_value(table, 0, "theta") != lb_result_value(table, last, "theta") ||
        lb_result_value(table, 0, "phi") != lb_result_value(table, last, "phi"))
        snprintf(text, sizeof text, "θ = %.4g, φ = %.4g", value(at, "theta"), value(at, "phi"));

    const double width = log(value(at, "f_high") / value(at, "f_low"));
    const double snr = value(at, "snr");
    add_positive(at, text, true, sqrt(value(at, "f_low") * value(at, "f_high")), snr * snr / width,
                 2 * snr * value(at, "snr_err") / width);
}

/* Several censuses leave out the bursters, which would crowd the picture. */
static void add_census_row(const place *at) {
    static const char *const counts[] = {"bursts", "repeaters", "bursters"};
    for (size_t i = 0; i < (at->drawing->count > 1 ? 2U : 3U); i++) {
        double error;
        const double count = lb_result_quantity(&at->drawing->table[at->t], at->row, counts[i], &error);
        add_positive(at, counts[i], false, value(at, "gmu"), count, error);
    }
}

static void add_background_snr_row(const place *at) {
    add_positive(at, "", true, value(at, "gmu"), value(at, "snr"), value(at, "snr_err"));
}

/* The stages by which the loop has been cut again are marked. */
static void add_history_row(const place *at) {
    const lb_result_table *table = &at->drawing->table[at->t];
    double error;
    const double y = lb_result_quantity(table, at->row, table->column ? table->column : "P", &error);
    const double x = 100 * value(at, "lost");
    add(at, at->drawing->count > 1 || table->column ? "" : "P", LB_LINE_WITH_POINTS,
        (lb_point){x, y, y - error, y + error});
    if (value(at, "cuts") > (at->row > 0 ? lb_result_value(table, at->row - 1, "cuts") : 0))
        lb_figure_add(at->figure, lb_figure_curve(at->figure, "after a cut", LB_MARKS),
                      (lb_point){x, y, y, y});
}

typedef struct {
    void (*add_row)(const place *at);
    const char *x, *y;
    const char *physical_x, *physical_y; /* where they differ in physical units */
    bool log_x, log_y;
} drawn_kind;

static const drawn_kind KINDS[LB_RESULT_KINDS] = {
    [LB_RESULT_SPECTRUM] = {add_spectrum_row, "mode m", "rate in mode m", .log_x = true, true},
    [LB_RESULT_BINS] = {add_spectrum_row, "mode m", "mean rate in mode m", .log_x = true, true},
    [LB_RESULT_WAVEFORM] = {add_strain_row, "retarded time (l)", "strain (Gμ l / r)", "retarded time (s)",
                            "change of strain"},
    [LB_RESULT_AMPLITUDES] = {add_amplitude_row, "frequency (1 / l)", "strain amplitude (Gμ l / r)",
                              "frequency (Hz)", "strain amplitude", true, true},
    [LB_RESULT_BACKGROUND] = {add_background_row, "frequency (Hz)", "Ω h²", .log_x = true, true},
    [LB_RESULT_SNAPSHOT] = {add_string_row, "x (l)", "y (l)"},
    [LB_RESULT_SNR_BINS] = {add_snr_row, "frequency (Hz)", "dρ² / d ln f", .log_x = true, true},
    [LB_RESULT_CENSUS] = {add_census_row, "tension Gμ", "expected number", .log_x = true, true},
    [LB_RESULT_BACKGROUND_SNR] = {add_background_snr_row, "tension Gμ", "S/N of the background",
                                  .log_x = true, true},
    [LB_RESULT_EVOLUTION] = {add_history_row, "length radiated (%)", "P (Gμ²)"},
};

static void name_axes(const lb_drawing *d, lb_figure *figure) {
    const lb_result_table *first = d->table;
    const drawn_kind *kind = &KINDS[first->kind];
    const bool physical = first->physical && kind->physical_x;
    char y[LB_TITLE_SIZE];
    char text[LB_TITLE_SIZE];
    snprintf(y, sizeof y, "%s", first->column ? lb_axis_name_of(first->column) : kind->y);
    if (first->kind == LB_RESULT_BACKGROUND && share_a_tension(d))
        snprintf(y, sizeof y, "Ω h², for %.80s", tension_name(lb_result_value(first, 0, "gmu"), text));

    bool with_ldot = false;
    for (size_t n = 0; n < figure->curves.count; n++)
        with_ldot = with_ldot || !strcmp(figure->curves.item[n].title, "|dL/dt|");
    if (kind->add_row == add_spectrum_row)
        snprintf(y, sizeof y, "%s%s (Gμ²%s)", d->compensated ? "m^{4/3} × " : "",
                 first->cumulative ? "rate up to mode m" : kind->y, with_ldot ? "; Gμ² l" : "");
    lb_figure_name_axes(figure, physical ? kind->physical_x : kind->x, kind->log_x,
                        physical ? kind->physical_y : y, kind->log_y && !first->cumulative);
}

int lb_draw_tables(const lb_drawing *d, lb_figure *figure, lb_report *report) {
    const drawn_kind *kind = &KINDS[d->table->kind];
    if (d->compensated && (kind->add_row != add_spectrum_row || d->table->cumulative))
        return LB_REFUSE(report, "--compensate is for a spectrum");

    figure->kind = lb_result_kind_name(d->table);
    figure->is_string = d->table->kind == LB_RESULT_SNAPSHOT;
    for (place at = {d, 0, 0, figure}; at.t < d->count; at.t++)
        for (at.row = 0; at.row < d->table[at.t].table.rows; at.row++)
            kind->add_row(&at);
    name_axes(d, figure);
    return LB_OK;
}
