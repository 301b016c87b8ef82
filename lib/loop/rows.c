#include "loop/rows.h"

#include <string.h>

#include "base/limits.h"
#include "loop/arclength.h"
#include "loop/fourier.h"
#include "loop/repair.h"
#include "loop/rounding.h"

static const struct {
    const char *name;
    size_t width;
} FORMS[LB_ROW_FORMS] = {{"segments", 4}, {"fourier", 7}, {"samples", 3}, {"vertices", 3}, {"tangents", 3}};

/* A misfit below this is the rounding of doubles, and is not worth a notice. */
static const double EXACT = 1e-13;
/* Unit vectors typed to three digits have fourth differences up to this. */
static const double TYPED_TANGENTS = 0.01;

lb_row_form lb_row_form_find(const char *name) {
    lb_row_form form = 0;
    while (form < LB_ROW_FORMS && strcmp(name, FORMS[form].name) != 0)
        form++;
    return form;
}

size_t lb_row_width(lb_row_form form) {
    return FORMS[form].width;
}

/* At a jump the fourth difference is three times the second. With 8 samples or more to a wave it is under
 * 0.6 times. */
bool lb_samples_are_smooth(const double *first, size_t stride, size_t count, double noise) {
    enum { FEWEST_SAMPLES = 8 };
    static const double SMOOTH_RATIO = 0.8;
    double second = 0;
    double fourth = 0;

    for (size_t j = 0; j < count; j++) {
        lb_vec a[5];
        for (size_t i = 0; i < 5; i++)
            a[i] = lb_vec_at(first + (j + i) % count * stride);

        const lb_vec inner = lb_step(lb_add(a[1], a[3]), -2, a[2]);
        const lb_vec outer = lb_step(lb_add(a[0], a[4]), -2, a[2]);
        second = lb_max(second, lb_norm(inner));
        fourth = lb_max(fourth, lb_norm(lb_step(outer, -4, inner)));
    }
    return count >= FEWEST_SAMPLES && fourth <= lb_max(SMOOTH_RATIO * second, noise);
}

static int start_segments(size_t count, lb_mover *mover, lb_report *report) {
    if (count > LB_MAX_SEGMENTS)
        return LB_REFUSE(report, "%zu segments are over the limit of %d", count, LB_MAX_SEGMENTS);
    return lb_mover_init(mover, &lb_segments_kind, count) ? LB_OK : LB_NO_MEMORY(report);
}

int lb_segments_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) {
    LB_TRY(start_segments(count, mover, report));
    for (size_t j = 0; j < count; j++)
        mover->segment[j] = (lb_segment){.tangent = lb_vec_at(rows + 4 * j), .length = rows[4 * j + 3]};
    return LB_OK;
}

const char *lb_harmonic_fault(const double *row) {
    if (row[0] >= 0 && row[0] <= LB_MAX_HARMONICS && row[0] == rint(row[0]))
        return NULL;
    return "n must be a whole number from 0 to the limit of 2048 harmonics";
}

int lb_fourier_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) {
    const size_t width = lb_row_width(LB_ROWS_FOURIER);
    bool seen[LB_MAX_HARMONICS + 1] = {false};
    double top = 1;
    for (const double *row = rows; row < rows + width * count; row += width) {
        if (lb_harmonic_fault(row))
            return LB_REFUSE(report, "%s", lb_harmonic_fault(row));
        if (seen[(size_t)row[0]])
            return LB_REFUSE(report, "harmonic %.0f is given twice", row[0]);

        seen[(size_t)row[0]] = true;
        top = lb_max(top, row[0]);
    }

    if (!lb_mover_init(mover, &lb_fourier_kind, (size_t)top))
        return LB_NO_MEMORY(report);

    for (const double *row = rows; row < rows + width * count; row += width)
        if (row[0] == 0)
            mover->mean = lb_vec_at(row + 1);
        else
            mover->harmonic[(size_t)row[0] - 1] = (lb_harmonic){lb_vec_at(row + 1), lb_vec_at(row + 4)};
    return LB_OK;
}

static int from_samples(const lb_rows *rows, lb_mover *mover, lb_report *report) {
    LB_OWNED lb_vec *points = calloc(rows->count + 1, sizeof *points);
    if (!points)
        return LB_NO_MEMORY(report);
    for (size_t j = 0; j < rows->count; j++)
        points[j] = lb_vec_at(rows->numbers + 3 * j);

    double misfit;
    LB_TRY(lb_curve_through(mover, points, rows->count, &misfit, report));
    if (misfit > EXACT)
        lb_notice(report, "repaired rounding of %.2g of the length in the samples, keeping %zu harmonics",
                  misfit, mover->count);

    double length;
    LB_TRY(lb_arclength_reparametrise(mover, &length, report));
    lb_fourier_scale(mover, length);
    return LB_OK;
}

/* A corner that is repeated gives a segment of no length, which lb_loop_adopt drops. */
static int from_vertices(const lb_rows *rows, lb_mover *mover, lb_report *report) {
    LB_TRY(start_segments(rows->count, mover, report));

    for (size_t j = 0; j < rows->count; j++) {
        const lb_vec side =
            lb_sub(lb_vec_at(rows->numbers + (j + 1) % rows->count * 3), lb_vec_at(rows->numbers + 3 * j));
        mover->segment[j] = (lb_segment){.tangent = lb_unit(side), .length = lb_norm(side)};
    }
    return LB_OK;
}

/* A last row that repeats the first closes the period. But a polygon may simply have the same tangent at both
 * ends, so the row is dropped only if the mover is then more nearly closed, or the samples are smooth. */
static size_t count_in_period(const lb_rows *rows) {
    static const double SAME = 1e-6;
    const size_t last = rows->count - 1;
    const lb_vec first = lb_vec_at(rows->numbers);
    if (rows->count < 3 || lb_distance(first, lb_vec_at(rows->numbers + 3 * last)) > SAME)
        return rows->count;

    lb_vec sum = {0, 0, 0};
    for (size_t j = 0; j < last; j++)
        sum = lb_add(sum, lb_vec_at(rows->numbers + 3 * j));

    const double without = lb_norm(sum);
    const double with = lb_norm(lb_add(sum, first));
    if (lb_min(without, with) < 0.5)
        return without < with ? last : rows->count;
    return lb_samples_are_smooth(rows->numbers, 3, last, 0) ? last : rows->count;
}

/* Even smooth samples are segments at first, so that a moving loop is boosted to rest like any other. */
static int from_tangents(const lb_rows *rows, lb_reading reading, lb_mover *mover, bool *smooth,
                         lb_report *report) {
    const size_t count = count_in_period(rows);
    LB_TRY(start_segments(count, mover, report));
    for (size_t j = 0; j < count; j++)
        mover->segment[j] =
            (lb_segment){.tangent = lb_vec_at(rows->numbers + 3 * j), .length = 1 / (double)count};

    *smooth = reading == LB_AS_SMOOTH;
    if (reading == LB_AS_FOUND) {
        *smooth = lb_samples_are_smooth(rows->numbers, 3, count, TYPED_TANGENTS);
        lb_notice(report, "%.200s: the tangents are taken as %s", rows->name,
                  *smooth ? "samples of a smooth curve; --as polygon makes each a segment"
                          : "straight segments, since they jump");
    }
    return LB_OK;
}

static void warn_of_unit_points(const lb_rows *rows, const lb_report *report) {
    static const double UNIT = 1e-3;
    enum { FEWEST_POINTS = 8 };
    const lb_vec normal = lb_cross(lb_vec_at(rows->numbers), lb_vec_at(rows->numbers + rows->count / 4 * 3));

    bool unit = rows->count >= FEWEST_POINTS;
    bool circle = true; /* which is its own curve of tangents */
    for (size_t j = 0; j < rows->count; j++) {
        const lb_vec point = lb_vec_at(rows->numbers + 3 * j);
        unit = unit && fabs(lb_norm(point) - 1) < UNIT;
        circle = circle && fabs(lb_dot(point, normal)) < UNIT;
    }

    if (unit && !circle)
        lb_notice(
            report,
            "warning: %.200s: the rows are taken as positions, but each is a unit vector; for tangents, "
            "use loopgen tangents",
            rows->name);
}

static int make_mover(const lb_rows *rows, lb_reading reading, lb_mover *mover, bool *to_smooth,
                      lb_report *report) {
    if (rows->count == 0)
        return LB_REFUSE(report, "it has no rows");
    for (size_t i = 0; i < rows->count * lb_row_width(rows->form); i++)
        if (!isfinite(rows->numbers[i]))
            return LB_REFUSE(report, "row %zu is not finite", i / lb_row_width(rows->form) + 1);

    switch (rows->form) {
    case LB_ROWS_SEGMENTS:
        return lb_segments_from_rows(rows->numbers, rows->count, mover, report);
    case LB_ROWS_FOURIER:
        return lb_fourier_from_rows(rows->numbers, rows->count, mover, report);
    case LB_ROWS_SAMPLES:
        warn_of_unit_points(rows, report);
        return from_samples(rows, mover, report);
    case LB_ROWS_VERTICES:
        warn_of_unit_points(rows, report);
        return from_vertices(rows, mover, report);
    default:
        return from_tangents(rows, reading, mover, to_smooth, report);
    }
}

int lb_loop_of_rows(lb_loop *loop, const lb_rows rows[2], lb_reading reading, lb_report *report) {
    bool to_smooth[2] = {false, false};
    for (int side = 0; side < 2; side++) {
        const int status = make_mover(&rows[side], reading, &loop->mover[side], &to_smooth[side], report);
        LB_TRY(lb_within(report, status, rows[side].name));
    }
    LB_TRY(lb_loop_adopt(loop, report));

    for (int side = 0; side < 2; side++)
        if (to_smooth[side]) {
            const double rounding = lb_rounding_of(rows[side].numbers, 3, rows[side].count);
            LB_TRY(lb_within(report, lb_mover_through_tangents(&loop->mover[side], rounding, report),
                             rows[side].name));
        }
    return LB_OK;
}
