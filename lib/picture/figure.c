#include "picture/figure.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/vec.h"

/* An axis is logarithmic only if its values span more than this factor. */
static const double LEAST_LOGARITHMIC_SPAN = 3;

/* Files pad their curves with values beyond this, which are left out. */
static const double LARGEST_DRAWN = 1e100;

/* The legend's sizes are shares of the frame, for the font of curves.gp. It is left out above MOST_TITLES. */
static const double LINE_HEIGHT = 0.068;
static const double LETTER_WIDTH = 0.017;
static const double SAMPLE_WIDTH = 0.11;
enum { MOST_TITLES = 12, PLACES = 6, POINTS_ON_A_LINE = 8, MOST_LINES_LOOKED_AT = 500 };
static const char *const PLACE_NAMES[PLACES] = {"top left",    "top center",    "top right",
                                                "bottom left", "bottom center", "bottom right"};

void lb_figure_free(lb_figure *figure) {
    for (size_t n = 0; n < figure->curves.count; n++)
        free(figure->curves.item[n].points.item);
    free(figure->curves.item);
    free(figure->lost.points.item);
}

lb_drawn_curve *lb_figure_curve(lb_figure *figure, const char *title, lb_curve_style style) {
    lb_drawn_curve curve = {.style = style};
    snprintf(curve.title, sizeof curve.title, "%s", title);
    for (size_t n = figure->curves.count; n-- > 0;)
        if (figure->curves.item[n].style == style && !strcmp(figure->curves.item[n].title, curve.title))
            return &figure->curves.item[n];

    figure->failed = figure->failed || !LB_PUSH(&figure->curves, curve);
    return figure->failed ? &figure->lost : &figure->curves.item[figure->curves.count - 1];
}

void lb_figure_add(lb_figure *figure, lb_drawn_curve *curve, lb_point point) {
    figure->failed = figure->failed || !LB_PUSH(&curve->points, point);
}

void lb_figure_name_axes(lb_figure *figure, const char *x, bool log_x, const char *y, bool log_y) {
    snprintf(figure->x.name, LB_TITLE_SIZE, "%s", x);
    snprintf(figure->y.name, LB_TITLE_SIZE, "%s", y);
    figure->x.logarithmic = log_x && !(figure->x.given[0] <= 0);
    figure->y.logarithmic = log_y && !(figure->y.given[0] <= 0);
}

static bool can_show(const lb_axis *axis, double value) {
    return fabs(value) < LARGEST_DRAWN && (value > 0 || !axis->logarithmic);
}

static void widen(lb_axis *axis, double value) {
    axis->low = lb_min(axis->low, value);
    axis->high = lb_max(axis->high, value);
}

static void take_given_ends(lb_axis *axis) {
    axis->low = isnan(axis->given[0]) ? axis->low : axis->given[0];
    axis->high = isnan(axis->given[1]) ? axis->high : axis->given[1];
}

/* Where a value lies on an axis, from 0 to 1; and the way back. */
static double share_of(const lb_axis *axis, double value) {
    if (axis->high == axis->low)
        return 0.5;
    return axis->logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                             : (value - axis->low) / (axis->high - axis->low);
}

static double value_at(const lb_axis *axis, double share) {
    return axis->logarithmic ? axis->low * pow(axis->high / axis->low, share)
                             : axis->low + share * (axis->high - axis->low);
}

/* The axes fit the figure's own curves; y fits those parts that lie within x. False if there is no point. */
static bool fit_axes(lb_figure *f) {
    f->x.low = f->y.low = INFINITY;
    f->x.high = f->y.high = -INFINITY;
    for (int of_y = 0; of_y < 3 && f->y.low > f->y.high; of_y++) {
        for (const lb_drawn_curve *curve = f->curves.item; curve < f->curves.item + f->curves.count; curve++)
            for (size_t i = 0; i < curve->points.count && curve->style != LB_DASHES; i++) {
                const lb_point *p = &curve->points.item[i];
                const bool within =
                    p->x >= lb_min(f->x.low, f->x.high) && p->x <= lb_max(f->x.low, f->x.high);
                if (!isnan(p->y) && (of_y != 1 || within))
                    widen(of_y ? &f->y : &f->x, of_y ? p->y : p->x);
                if (of_y && within && !f->y.logarithmic && !f->is_string && !isnan(p->y)) {
                    widen(&f->y, p->low);
                    widen(&f->y, p->high);
                }
            }
        if (f->x.low > f->x.high && !of_y)
            return false;
        take_given_ends(&f->x);
    }
    return true;
}

/* The lowest that a user's curve lies within the picture's x, or infinity. It loses what cannot be drawn. */
static double lowest_in_picture(const lb_figure *f, lb_drawn_curve *curve) {
    double lowest = INFINITY;
    for (lb_point *p = curve->points.item; p < curve->points.item + curve->points.count; p++) {
        if (!can_show(&f->x, p->x) || !can_show(&f->y, p->y))
            *p = (lb_point){f->x.low, NAN, NAN, NAN};
        const double place = share_of(&f->x, p->x);
        if (place >= 0 && place <= 1)
            lowest = fmin(lowest, p->y);

        for (int edge = 0; edge < 2 && p > curve->points.item; edge++) {
            const double before = share_of(&f->x, p[-1].x);
            const lb_axis line = {.logarithmic = f->y.logarithmic, .low = p[-1].y, .high = p->y};
            if ((before - edge) * (place - edge) < 0)
                lowest = fmin(lowest, value_at(&line, (edge - before) / (place - before)));
        }
    }
    return lowest;
}

/* The picture grows to show the lowest point of each of the user's curves. */
static void reach_users_curves(lb_figure *f, const lb_report *report) {
    for (lb_drawn_curve *curve = f->curves.item; curve < f->curves.item + f->curves.count; curve++) {
        const double lowest = curve->style == LB_DASHES ? lowest_in_picture(f, curve) : f->y.low;
        if (isinf(lowest))
            lb_notice(report, "warning: %s has no point in the picture; are its columns logarithms?",
                      curve->title);
        else
            widen(&f->y, lowest > f->y.high && f->y.logarithmic ? 10 * lowest : lowest);
    }
}

/* Counts the points of the curves' lines that lie in each place of a legend of this size. */
static void count_crowds(const lb_figure *f, double width, double height, size_t crowd[PLACES]) {
    for (const lb_drawn_curve *curve = f->curves.item; curve < f->curves.item + f->curves.count; curve++) {
        const size_t stride = 1 + curve->points.count / MOST_LINES_LOOKED_AT;
        for (size_t i = 0; i < curve->points.count * POINTS_ON_A_LINE; i += stride) {
            const lb_point *p = &curve->points.item[i / POINTS_ON_A_LINE];
            const lb_point *before = p > curve->points.item ? p - 1 : p;
            const double back = (double)(i % POINTS_ON_A_LINE) / POINTS_ON_A_LINE;
            const double x = (1 - back) * share_of(&f->x, p->x) + back * share_of(&f->x, before->x);
            const double y = (1 - back) * share_of(&f->y, p->y) + back * share_of(&f->y, before->y);
            for (int place = 0; place < PLACES; place++) {
                const double left = (place % 3) / 2.0 * (1 - width);
                const double bottom = place < 3 ? 1 - height : 0;
                crowd[place] += x >= left && x <= left + width && y >= bottom && y <= bottom + height;
            }
        }
    }
}

/* Returns its place, or NULL for no legend. If every place has a curve in it, the frame grows at the top. */
static const char *place_legend(lb_figure *f) {
    static const int by_preference[PLACES] = {2, 0, 5, 3, 4, 1};
    size_t letters = 0;
    for (size_t n = 0; n < f->curves.count; n++)
        letters = strlen(f->curves.item[n].title) > letters ? strlen(f->curves.item[n].title) : letters;
    if (letters == 0 || f->curves.count > MOST_TITLES)
        return NULL;

    const double height = LINE_HEIGHT * ((double)f->curves.count + 0.5);
    size_t crowd[PLACES] = {0};
    if (!f->is_string)
        count_crowds(f, SAMPLE_WIDTH + LETTER_WIDTH * (double)letters, height, crowd);

    int best = by_preference[0];
    for (int i = 1; i < PLACES; i++)
        best = crowd[by_preference[i]] < crowd[best] ? by_preference[i] : best;
    if (crowd[best] == 0 || height >= 0.5 || !isnan(f->y.given[1]))
        return PLACE_NAMES[best];

    f->y.high = value_at(&f->y, 1 / (1 - height));
    return PLACE_NAMES[by_preference[0]];
}

/* gnuplot would run a text in backticks, so each byte but the plainest is written as an octal escape. */
void lb_print_text_setting(lb_buffer *settings, const char *name, const char *text) {
    lb_buffer_print(settings, "%s = \"", name);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        lb_buffer_print(settings, *c > 127 || isalnum(*c) || strchr(" =,./()+-^{}|%", *c) ? "%c" : "\\%03o",
                        *c);
    lb_buffer_print(settings, "\"\n");
}

static void print_axis(const lb_axis *axis, char letter, lb_buffer *settings) {
    lb_print_text_setting(settings, letter == 'x' ? "x_name" : "y_name", axis->name);
    lb_buffer_print(settings, "%c_log = %d\n%c_min = %.17e\n%c_max = %.17e\n", letter, axis->logarithmic,
                    letter, axis->low, letter, axis->high);
}

static void print_curve(const lb_figure *f, const lb_drawn_curve *curve, lb_buffer *data) {
    lb_buffer_print(data, "\"");
    for (const char *c = curve->title; *c; c++)
        lb_buffer_add(data, c, !strchr("\"\t\r\n", *c));
    lb_buffer_print(data, " \"\ty\tlow\thigh\n");

    for (size_t i = 0; i < curve->points.count + f->is_string; i++) {
        const lb_point *p = &curve->points.item[i % curve->points.count];
        if (!isnan(p->y))
            lb_buffer_numbers(data, (const double[]){p->x, p->y, p->low, p->high}, 4, '\t');
        if (!isnan(p->y) || (i > 0 && !isnan(p[-1].y)))
            lb_buffer_add(data, "\n", 1);
    }
    lb_buffer_add(data, "\n\n", 2);
}

int lb_figure_print(lb_figure *f, lb_buffer *data, lb_buffer *settings, lb_report *report) {
    if (f->failed)
        return LB_NO_MEMORY(report);
    if (!fit_axes(f))
        return LB_REFUSE(report, "the table has nothing to draw");

    f->x.logarithmic = f->x.logarithmic && f->x.high > LEAST_LOGARITHMIC_SPAN * f->x.low;
    reach_users_curves(f, report);
    f->y.logarithmic = f->y.logarithmic && f->y.high > LEAST_LOGARITHMIC_SPAN * f->y.low;
    take_given_ends(&f->y);

    const char *place = place_legend(f);
    lb_buffer_print(settings, "kind = '%s'\nkey_place = '%s'\nfrom_zero = %d\n", f->kind, place ? place : "",
                    f->from_zero);
    print_axis(&f->x, 'x', settings);
    print_axis(&f->y, 'y', settings);

    lb_buffer_print(settings, "styles = '");
    for (const lb_drawn_curve *curve = f->curves.item; curve < f->curves.item + f->curves.count; curve++) {
        bool shows = false;
        for (size_t i = 0; i < curve->points.count; i++)
            shows = shows || !isnan(curve->points.item[i].y);
        if (!shows)
            continue;
        print_curve(f, curve, data);
        lb_buffer_print(settings, "%d ", (int)curve->style);
    }
    lb_buffer_print(settings, "'\n");
    return LB_OK;
}
