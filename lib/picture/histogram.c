#include "picture/histogram.h"

#include "base/vec.h"

/* The bins are even in the logarithm if the values span more than this factor. */
static const double LOGARITHMIC_SPAN = 5;

/* Outlines that coincide would hide each other, so each is moved by this share of a bin from the last. */
static const double SHIFT = 0.06;

bool lb_has_many_loops(const lb_result_table *table) {
    for (size_t row = 1; row < table->table.rows; row++)
        if (lb_result_value(table, row, "lost") == lb_result_value(table, 0, "lost"))
            return true;
    return false;
}

/* Turns a curve whose x are the values into their outline. */
static void outline(lb_figure *figure, lb_drawn_curve *curve, double low, double width, size_t bins,
                    double shift) {
    LB_OWNED double *tally = calloc(bins + 2, sizeof *tally);
    figure->failed = figure->failed || !tally;
    for (size_t i = 0; tally && i < curve->points.count; i++) {
        const double value = curve->points.item[i].x;
        tally[1 + lb_fewer((size_t)lb_max(((figure->x.logarithmic ? log(value) : value) - low) / width, 0),
                           bins - 1)]++;
    }

    curve->points.count = 0;
    for (size_t i = 0; tally && i < 2 * (bins + 1); i++) {
        const size_t bin = i / 2;
        const double edge = low + ((double)bin + shift) * width;
        const double height = tally[bin + i % 2];
        lb_figure_add(figure, curve,
                      (lb_point){figure->x.logarithmic ? exp(edge) : edge, height, height, height});
    }
}

/* There are about twice the cube root of a group's loops in bins, by Rice's rule. */
void lb_draw_histograms(const lb_drawing *d, lb_figure *figure) {
    const char *column = d->table->column ? d->table->column : "P";
    double least = INFINITY;
    double most = -INFINITY;
    double values = 0;
    for (size_t t = 0; t < d->count; t++)
        for (size_t row = 0; row < d->table[t].table.rows; row++, values++) {
            char text[LB_TITLE_SIZE];
            const char *name = lb_result_has(&d->table[t], "lost")
                                   ? lb_stage_name(lb_result_value(&d->table[t], row, "lost"), text)
                                   : "";
            const double value = lb_result_quantity(&d->table[t], row, column, &(double){0});
            lb_figure_add(figure, lb_curve_of_table(d, t, name, LB_LINE, figure), (lb_point){value});
            least = lb_min(least, value);
            most = lb_max(most, value);
        }

    lb_figure_name_axes(figure, lb_axis_name_of(column), least > 0 && most > LOGARITHMIC_SPAN * least,
                        "loops", false);
    figure->from_zero = true;
    figure->kind = "totals";

    const size_t groups = figure->curves.count;
    const size_t bins = (size_t)(2 * cbrt(values / lb_max((double)groups, 1))) + 2 + (groups > 1 ? 4 : 0);
    double low = figure->x.logarithmic ? log(least) : least;
    double width = ((figure->x.logarithmic ? log(most) : most) - low) / (double)bins;
    if (width == 0) {
        width = (low != 0 ? fabs(low) : 1) / 100;
        low -= width * (double)bins / 2;
    }
    for (size_t n = 0; n < groups; n++)
        outline(figure, &figure->curves.item[n], low, width, bins,
                SHIFT * ((double)n - (double)(groups - 1) / 2));
}
