#include "picture/scan.h"

#include <stdio.h>
#include <string.h>

#include "base/solve.h"
#include "picture/series.h"

typedef struct {
    const char *column;
    double scale; /* 180 / pi for an angle that was typed in degrees */
} parameter;

static bool was_typed_in_degrees(const lb_result_table *scan, const char *column) {
    char option[LB_NAME_SIZE + 4];
    snprintf(option, sizeof option, "--%s ", column);
    const char *range = strstr(lb_buffer_text(&scan->history), option);
    const char *unit = range ? strstr(range, "deg") : NULL;
    return unit && unit < range + strlen(option) + strcspn(range + strlen(option), " \n");
}

/* Half the step between a parameter's values, which is the half-width of a cell. */
static double half_step(const lb_result_table *scan, parameter p) {
    double least = INFINITY;
    for (size_t row = 1; row < scan->table.rows; row++) {
        const double step =
            fabs(lb_result_value(scan, row, p.column) - lb_result_value(scan, row - 1, p.column));
        least = step > 0 ? fmin(least, step) : least;
    }
    return isfinite(least) ? p.scale * least / 2 : 0.5;
}

static void print_parameter(const lb_result_table *scan, parameter p, size_t number, lb_buffer *settings) {
    static const char *const symbols[][2] = {{"alpha", "α"}, {"phi", "Φ"}, {"psi", "ψ"}};
    const char *symbol = p.column;
    for (size_t i = 0; i < LB_COUNT(symbols); i++)
        symbol = strcmp(p.column, symbols[i][0]) ? symbol : symbols[i][1];

    const bool is_angle = !strcmp(p.column, "phi") || !strcmp(p.column, "psi") || !strcmp(p.column, "angle");
    const char *unit = p.scale != 1 ? " (degrees)" : " (rad)";
    lb_buffer_print(settings, "parameter%zu = '%s%s'\nhalf_step%zu = %.17e\n", number, symbol,
                    is_angle ? unit : "", number, half_step(scan, p));
}

/* The parameters stand before P, in their order. */
static size_t find_parameters(const lb_result_table *scan, parameter found[2]) {
    const lb_table_reading *reading = &scan->table.reading;
    size_t count = 0;
    for (size_t place = 0; place < reading->column->place; place++)
        for (const lb_column_reading *c = reading->column; c < reading->column + reading->values && count < 2;
             c++)
            if (c->place == place)
                found[count++] =
                    (parameter){c->quantity, was_typed_in_degrees(scan, c->quantity) ? 180 / M_PI : 1};
    return count;
}

/* A value within its error of 0 is drawn as 0. */
static double drawn_value(const lb_result_table *scan, size_t row, const char *column) {
    double error;
    const double value = lb_result_quantity(scan, row, column, &error);
    return fabs(value) > error ? value : 0;
}

/* A vector that vanishes over the whole scan gets no panel. */
static size_t choose_panels(const lb_result_table *scan, const char *shown[3]) {
    static const char *const vectors[] = {"pdot", "Ldot"};
    size_t panels = 1;
    shown[0] = scan->column ? scan->column : "P";
    for (size_t i = 0; i < LB_COUNT(vectors) && !scan->column; i++) {
        size_t row = 0;
        while (row < scan->table.rows && drawn_value(scan, row, vectors[i]) == 0)
            row++;
        if (row < scan->table.rows)
            shown[panels++] = vectors[i];
    }
    return panels;
}

int lb_scan_print(const lb_result_table *scan, lb_buffer *data, lb_buffer *settings, lb_report *report) {
    parameter parameters[2];
    const size_t count = find_parameters(scan, parameters);
    if (count == 0)
        return LB_REFUSE(report, "the scan has no column of a loop's parameter before P");

    const char *shown[3];
    const size_t panels = choose_panels(scan, shown);
    lb_buffer_print(settings, "kind = 'scan'\nparameters = %zu\npanels = %zu\n", count, panels);
    for (size_t i = 0; i < count + panels; i++) {
        char name[32];
        snprintf(name, sizeof name, "quantity%zu", i - count + 1);
        if (i < count)
            print_parameter(scan, parameters[i], i + 1, settings);
        else
            lb_print_text_setting(settings, name, lb_axis_name_of(shown[i - count]));
        lb_buffer_print(data, "%s%c", i < count ? parameters[i].column : shown[i - count],
                        i + 1 < count + panels ? '\t' : '\n');
    }

    for (size_t row = 0; row < scan->table.rows; row++) {
        double values[2 + 3];
        for (size_t i = 0; i < count + panels; i++)
            values[i] = i < count ? parameters[i].scale * lb_result_value(scan, row, parameters[i].column)
                                  : drawn_value(scan, row, shown[i - count]);
        lb_buffer_numbers(data, values, count + panels, '\t');
        lb_buffer_add(data, "\n", 1);
    }
    return LB_OK;
}
