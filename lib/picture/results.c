#include "picture/results.h"

#include <stdio.h>
#include <string.h>

#include "text/printer.h"

#define VECTORS "pdot_x pdot_y pdot_z pdot_err Ldot_x Ldot_y Ldot_z Ldot_err"

static const char *const KIND_NAMES[LB_RESULT_KINDS] = {
    "spectrum", "scan",         "binned-spectrum", "waveform",       "waveform-spectrum", "background",
    "snapshot", "snr-spectrum", "census",          "background-snr", "evolution",         "totals"};

static const lb_table_form FORMS[LB_RESULT_KINDS] = {
    [LB_RESULT_SPECTRUM] = {"m P", "P_err lost " VECTORS, .rank = 2},
    [LB_RESULT_SCAN] = {"P pdot", "P_err pdot_err Ldot Ldot_err alpha phi m n psi angle seed harmonics "
                                  "segments decades polygon smooth"},
    [LB_RESULT_BINS] = {"m_low m_high P", "P_err P_scatter lost " VECTORS, "loop", .rank = 1},
    [LB_RESULT_WAVEFORM] = {"t hplus hcross", "h_err", .rank = 3},
    [LB_RESULT_AMPLITUDES] = {"f hplus_re hplus_im hcross_re hcross_im", "h_err", .rank = 3},
    [LB_RESULT_BACKGROUND] = {"f Omega_h2", "gmu Omega_h2_err", .rank = 4},
    [LB_RESULT_SNAPSHOT] = {"x y z vx vy vz", "t", .rank = 5},
    [LB_RESULT_SNR_BINS] = {"f_low f_high snr", "snr_err theta phi", .rank = 6},
    [LB_RESULT_CENSUS] = {"gmu bursts", "bursts_err bursters bursters_err repeaters repeaters_err",
                          .rank = 7},
    [LB_RESULT_BACKGROUND_SNR] = {"gmu snr", "snr_err", .rank = 8},
    [LB_RESULT_EVOLUTION] = {"lost P", "P_err cuts", .rank = 9},
    [LB_RESULT_TOTALS] = {"P", "P_err", .rank = 10},
};

void lb_result_table_free(lb_result_table *result) {
    lb_table_free(&result->table);
    free(result->history.data);
}

bool lb_result_has(const lb_result_table *result, const char *name) {
    return lb_table_find(&result->table, name) != SIZE_MAX;
}

double lb_result_value(const lb_result_table *result, size_t row, const char *name) {
    const size_t place = lb_table_find(&result->table, name);
    return place == SIZE_MAX ? 0 : lb_table_or_zero(lb_table_at(&result->table, row), place);
}

static const char *with_ending(char text[LB_NAME_SIZE], const char *name, size_t size, const char *ending) {
    snprintf(text, LB_NAME_SIZE, "%.*s%s", (int)size, name, ending);
    return text;
}

/* A component, such as pdot_x, has its vector's error. */
static const char *error_name(char text[LB_NAME_SIZE], const char *name) {
    const size_t size = strlen(name);
    const bool is_component = size > 2 && name[size - 2] == '_' && strchr("xyz", name[size - 1]);
    return with_ending(text, name, is_component ? size - 2 : size, "_err");
}

double lb_result_quantity(const lb_result_table *result, size_t row, const char *name, double *error) {
    char text[LB_NAME_SIZE];
    *error = lb_result_value(result, row, error_name(text, name));
    if (lb_result_has(result, name))
        return lb_result_value(result, row, name);

    const double x = lb_result_value(result, row, with_ending(text, name, strlen(name), "_x"));
    const double y = lb_result_value(result, row, with_ending(text, name, strlen(name), "_y"));
    return hypot(hypot(x, y), lb_result_value(result, row, with_ending(text, name, strlen(name), "_z")));
}

int lb_result_table_read(const char *path, const char *columns, const char *column, lb_result_table *result,
                         lb_report *report) {
    enum { LONGEST_NAME = 40 };
    static const lb_result_kind take_a_column[] = {LB_RESULT_SCAN, LB_RESULT_EVOLUTION, LB_RESULT_TOTALS};
    if (column && (!*column || strlen(column) > LONGEST_NAME || strpbrk(column, " |")))
        return LB_REFUSE(report, "--column: '%.60s' is no column's name", column);

    lb_table_form forms[LB_RESULT_KINDS];
    char optional[LB_COUNT(take_a_column)][400];
    char text[LB_NAME_SIZE];
    memcpy(forms, FORMS, sizeof forms);
    for (size_t i = 0; column && i < LB_COUNT(take_a_column); i++) {
        lb_table_form *form = &forms[take_a_column[i]];
        snprintf(optional[i], sizeof optional[i], "%s %s %s_x %s_y %s_z %s", form->optional, column, column,
                 column, column, error_name(text, column));
        form->optional = optional[i];
    }

    const lb_table_file file = {path, columns, &result->history, "the table", true};
    const lb_table_reader reader = {forms, LB_RESULT_KINDS,
                                    .without_names = "no line names columns that this tool knows",
                                    .allows_parts = true};
    LB_TRY(lb_table_read(&file, reader, &result->table, report));
    result->kind = (lb_result_kind)(result->table.reading.form - forms);
    result->table.reading.form = &FORMS[result->kind];
    result->column = column;

    LB_OWNED lb_buffer stated = {0};
    result->cumulative = result->kind == LB_RESULT_SPECTRUM &&
                         lb_table_note(&result->table, "loopbeam", &stated) &&
                         strstr(lb_buffer_text(&stated), "cumulative");
    result->physical = lb_table_note(&result->table, "physical-units", &stated);
    if (!column)
        return LB_OK;

    if (forms[result->kind].optional == FORMS[result->kind].optional)
        return LB_REFUSE(report, "--column is for a map, a history, a scan or an ensemble, and this is a %s",
                         lb_result_kind_name(result));
    if (!lb_result_has(result, column) &&
        !lb_result_has(result, with_ending(text, column, strlen(column), "_x")))
        return LB_REFUSE(report, "%.200s: it has no column '%s'", lb_table_file_name(&file), column);
    return LB_OK;
}

const char *lb_result_kind_name(const lb_result_table *result) {
    return result->cumulative ? "cumulative-spectrum" : KIND_NAMES[result->kind];
}

int lb_result_table_print(const lb_result_table *result, const char *path, bool bare, lb_report *report) {
    const lb_table_reading *reading = &result->table.reading;
    LB_OWNED lb_buffer names = {0};
    size_t order[LB_MOST_COLUMNS];
    size_t count = 0;
    for (size_t place = 0; place < LB_MOST_FIELDS; place++)
        for (size_t c = 0; c < reading->values; c++)
            if (reading->column[c].place == place) {
                lb_buffer_print(&names, count ? " %s" : "%s", reading->column[c].quantity);
                order[count++] = c;
            }

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, path, bare, report));
    lb_printer_start(&printer, lb_result_kind_name(result), lb_buffer_text(&result->history),
                     result->physical ? "physical-units: seconds and hertz" : "", lb_buffer_text(&names));
    for (size_t row = 0; row < result->table.rows; row++) {
        double values[LB_MOST_COLUMNS];
        for (size_t i = 0; i < count; i++)
            values[i] = lb_table_or_zero(lb_table_at(&result->table, row), order[i]);
        LB_TRY(lb_printer_row(&printer, values, count, report));
    }
    return lb_printer_finish(&printer, report);
}
