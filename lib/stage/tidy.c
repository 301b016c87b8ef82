#include "stage/tidy.h"

#include <string.h>

#include "text/printer.h"
#include "text/spectra.h"
#include "text/table.h"
#include "text/table_names.h"

#define VECTORS "pdot_x", "pdot_y", "pdot_z", "pdot_err", "Ldot_x", "Ldot_y", "Ldot_z", "Ldot_err"

/* A table is known by its columns, since its comments may be lost. */
enum { SPECTRUM, BINNED, WAVEFORM, AMPLITUDES, BACKGROUND, SNAPSHOT, SCAN, EVOLUTION, TOTALS, KINDS };
static const char *const KIND_NAMES[KINDS] = {
    "spectrum", "binned-spectrum", "waveform", "waveform-spectrum", "background", "snapshot",
    "scan",     "evolution",       "totals"};
static const lb_table_form FORMS[KINDS] = {
    [SPECTRUM] = {12, {LB_MODE_NAMES, LB_POWER_NAMES, LB_POWER_ERROR_NAMES, "lost", VECTORS}, .optional = 10},
    [BINNED] = {14,
                {LB_LOW_NAMES, LB_HIGH_NAMES, LB_POWER_NAMES, LB_POWER_ERROR_NAMES, "P_scatter", "lost",
                 VECTORS},
                .optional = 11,
                .open_ended = true},
    [WAVEFORM] = {4, {"t|time", "hplus", "hcross", "h_err"}, .optional = 1},
    [AMPLITUDES] = {6, {"f", "hplus_re", "hplus_im", "hcross_re", "hcross_im", "h_err"}, .optional = 1},
    [BACKGROUND] = {4, {"f", "Omega_h2", "gmu", "Omega_h2_err"}, .optional = 2},
    [SNAPSHOT] = {7, {"x", "y", "z", "vx", "vy", "vz", "t|time"}, .optional = 1},
    [SCAN] = {18,
              {"P", "pdot", "P_err", "pdot_err", "Ldot", "Ldot_err", "alpha", "phi", "m", "n", "psi", "angle",
               "seed", "harmonics", "segments", "decades", "polygon", "smooth"},
              .optional = 14},
    [EVOLUTION] = {4, {"lost", "P", "P_err", "cuts"}, .optional = 2},
    [TOTALS] = {2, {"P", "P_err"}, .optional = 1},
};

/* The columns that the table has, in the order of its file. */
static size_t order_columns(const lb_table *table, size_t order[LB_TABLE_MAX_COLUMNS]) {
    size_t count = 0;
    for (size_t place = 0; place < LB_MOST_FIELDS; place++)
        for (size_t c = 0; c < table->form->columns; c++)
            if (table->place[c] == place)
                order[count++] = c;
    return count;
}

static void start_table(const lb_table *table, const size_t *order, size_t count, lb_printer *printer) {
    LB_OWNED lb_buffer stated = {0};
    const char *kind = KIND_NAMES[table->form - FORMS];
    if (table->form == &FORMS[SPECTRUM] && lb_table_note(table, "loopbeam", &stated) &&
        strstr(lb_buffer_text(&stated), "cumulative"))
        kind = "cumulative-spectrum";

    LB_OWNED lb_buffer history = {0};
    LB_OWNED lb_buffer names = {0};
    lb_table_note(table, "history", &history);
    for (size_t i = 0; i < count; i++) {
        const char *name = table->form->name[order[i]];
        lb_buffer_print(&names, i ? " %.*s" : "%.*s", lb_name_size(name), name);
    }

    const bool physical = lb_table_note(table, "physical-units", &stated);
    lb_printer_start(printer, kind, lb_buffer_text(&history),
                     physical ? "physical-units: seconds and hertz" : "", lb_buffer_text(&names));
}

int lb_stage_tidy(const char *input, const char *output, bool bare, lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(input, (lb_table_forms){FORMS, KINDS, true}, &table, report));

    size_t order[LB_TABLE_MAX_COLUMNS];
    const size_t count = order_columns(&table, order);
    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, output, bare, report));
    start_table(&table, order, count, &printer);

    for (size_t row = 0; row < table.rows; row++) {
        double values[LB_TABLE_MAX_COLUMNS];
        for (size_t i = 0; i < count; i++)
            values[i] = lb_table_or_zero(lb_table_at(&table, row), order[i]);
        LB_TRY(lb_printer_row(&printer, values, count, report));
    }
    return lb_printer_finish(&printer, report);
}

int lb_stage_tidy_curve(const char *input, const char *output, bool bare, lb_report *report) {
    static const lb_table_form forms[] = {
        {2, {"x|f|freq|frequency|m|t|time|lost", "y|Omega_h2|Omega|h2Omega|OmegaGW|Omega_gw|sensitivity|P"}},
        {2,
         {"f|freq|frequency", "hc|h_c|asd|psd|strain"},
         .advice = "it holds a strain; give the curve in the picture's own units, such as Omega h^2"},
    };
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(input, (lb_table_forms){forms, LB_COUNT(forms), false}, &table, report));

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, output, bare, report));
    lb_printer_start(&printer, "curve", "", "", "x y");
    for (size_t row = 0; row < table.rows; row++)
        LB_TRY(lb_printer_row(&printer, lb_table_at(&table, row), 2, report));
    return lb_printer_finish(&printer, report);
}
