#include "text/import.h"

#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "text/input.h"
#include "text/table.h"
#include "loop/arclength.h"
#include "loop/fourier.h"

static lb_vec vec_at(const double *row) {
    return (lb_vec){row[0], row[1], row[2]};
}

int lb_segments_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) {
    if (count > LB_MAX_SEGMENTS)
        return LB_REFUSE(report, "%zu segments are over the limit of %d", count, LB_MAX_SEGMENTS);
    if (!lb_mover_init(mover, &lb_segments_kind, count))
        return LB_NO_MEMORY(report);
    for (size_t j = 0; j < count; j++)
        mover->segment[j] = (lb_segment){.tangent = vec_at(rows + 4 * j), .length = rows[4 * j + 3]};
    return LB_OK;
}

static const char *harmonic_fault(const double *row) {
    return row[0] >= 0 && row[0] <= LB_MAX_HARMONICS && row[0] == rint(row[0])
               ? NULL
               : "n must be a whole number from 0 to the limit of 2048 harmonics";
}

int lb_fourier_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) {
    bool seen[LB_MAX_HARMONICS + 1] = {false};
    size_t top = 1;
    for (const double *row = rows; row < rows + 7 * count; row += 7) {
        if (harmonic_fault(row))
            return LB_REFUSE(report, "%s", harmonic_fault(row));
        if (seen[(size_t)row[0]])
            return LB_REFUSE(report, "harmonic %.0f is given twice", row[0]);
        seen[(size_t)row[0]] = true;
        top = (size_t)row[0] > top ? (size_t)row[0] : top;
    }
    if (!lb_mover_init(mover, &lb_fourier_kind, top))
        return LB_NO_MEMORY(report);
    for (const double *row = rows; row < rows + 7 * count; row += 7)
        if (row[0] == 0)
            mover->mean = vec_at(row + 1);
        else
            mover->harmonic[(size_t)row[0] - 1] = (lb_harmonic){vec_at(row + 1), vec_at(row + 4)};
    return LB_OK;
}

static int samples_from_rows(const double *rows, size_t count, lb_mover *mover, lb_report *report) {
    LB_OWNED lb_vec *points = calloc(count, sizeof *points);
    if (!points)
        return LB_NO_MEMORY(report);
    for (size_t j = 0; j < count; j++)
        points[j] = vec_at(rows + 3 * j);
    double misfit, length;
    LB_TRY(lb_curve_through(mover, points, count, &misfit, report));
    if (misfit > 1e-13)
        lb_notice(report, "repaired rounding of %.2g of the length in the samples, keeping %zu harmonics",
                  misfit, mover->count);
    LB_TRY(lb_arclength_reparametrise(mover, &length, report));
    lb_fourier_scale(mover, length);
    return LB_OK;
}

static const char *segment_fault(const double *row) {
    return row[3] < 0 ? "dsigma is negative" : NULL;
}

static const struct {
    const char *name;
    lb_table_form form;
    int (*build)(const double *rows, size_t count, lb_mover *mover, lb_report *report);
} FORMS[] = {
    {"segments", {4, {"tx", "ty", "tz", "dsigma"}, false, segment_fault}, lb_segments_from_rows},
    {"fourier", {7, {"n", "cx", "cy", "cz", "sx", "sy", "sz"}, false, harmonic_fault}, lb_fourier_from_rows},
    {"samples", {3, {"x", "y", "z"}, false, NULL}, samples_from_rows},
};

static size_t form_of(const char *name) {
    size_t i = 0;
    while (i < LB_COUNT(FORMS) && strcmp(name, FORMS[i].name) != 0)
        i++;
    return i;
}

bool lb_import_knows(const char *form) {
    return form_of(form) < LB_COUNT(FORMS);
}

int lb_import_mover(const char *form, const char *path, lb_mover *mover, lb_report *report) {
    if (!lb_import_knows(form))
        return LB_REFUSE(report, "no table of the form '%.40s'; there are fourier, samples and segments",
                         form);
    const lb_table_form *table = &FORMS[form_of(form)].form;
    LB_OWNED lb_doubles rows = {0};
    LB_TRY(lb_table_read(path, table, &rows, report));
    return lb_within(report,
                     FORMS[form_of(form)].build(rows.item, rows.count / table->columns, mover, report), path);
}

static double number_at(const char *bytes, size_t index, bool swapped) {
    uint64_t bits;
    double value;
    memcpy(&bits, bytes + 8 * index, sizeof bits);
    bits = swapped ? __builtin_bswap64(bits) : bits;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static bool is_count(double value) {
    return value >= 1 && value <= 1e15 && value == rint(value);
}

/* For each mover: N, N rows (x, y, z, unused) of tangents, N again, and N lengths. */
int lb_tufts_parse(const char *bytes, size_t size, lb_loop *loop, lb_report *report) {
    const bool swapped = size >= 8 && !is_count(number_at(bytes, 0, false));
    size_t at = 0;
    for (int side = 0; side < 2; side++) {
        const double stated = at < size / 8 ? number_at(bytes, at, swapped) : 0;
        if (at < size / 8 && !is_count(stated))
            return LB_REFUSE(report, "not a Tufts loop file: the %s mover does not start with a count",
                             lb_side_name(side));
        const size_t count = (size_t)stated;
        if (at + 5 * count + 2 > size / 8)
            return LB_REFUSE(
                report,
                "the Tufts loop file is cut short or damaged: the %s mover's %zu segments do not fit in it",
                lb_side_name(side), count);
        if (number_at(bytes, at + 4 * count + 1, swapped) != stated)
            return LB_REFUSE(report, "the Tufts loop file is damaged: the %s mover's two counts differ",
                             lb_side_name(side));
        LB_OWNED double *rows = calloc(4 * count, sizeof *rows);
        if (!rows)
            return LB_NO_MEMORY(report);
        for (size_t i = 0; i < 4 * count; i++)
            if (!isfinite(rows[i] =
                              number_at(bytes, at + (i % 4 < 3 ? 1 + i : 4 * count + 2 + i / 4), swapped)))
                return LB_REFUSE(report, "segment %zu of the %s mover is not finite", i / 4 + 1,
                                 lb_side_name(side));
        LB_TRY(lb_segments_from_rows(rows, count, &loop->mover[side], report));
        at += 5 * count + 2;
    }
    return 8 * at == size
               ? LB_OK
               : LB_REFUSE(report, "%zu bytes follow the Tufts loop; a file holds one loop", size - 8 * at);
}

int lb_tufts_read(const char *path, lb_loop *loop, lb_report *report) {
    LB_SCOPED(lb_input_close) lb_input input = {0};
    LB_TRY(lb_input_open(&input, path, report));
    char *bytes;
    size_t size;
    LB_TRY(lb_within(report, lb_input_all(&input, &bytes, &size, report), input.name));
    return lb_within(report, lb_tufts_parse(bytes, size, loop, report), input.name);
}

const char *lb_direction_fault(const double *angles) {
    /* Pi typed to a few digits may be a little over. */
    if (!(angles[0] >= 0 && angles[0] <= M_PI + 1e-3))
        return "theta is outside [0, pi]; angles are radians unless they end in deg";
    return fabs(angles[1]) <= 4 * M_PI + 1e-3
               ? NULL
               : "phi is outside [-4 pi, 4 pi]; angles are radians unless they end in deg";
}

int lb_direction_parse(const char *text, lb_doubles *angles, lb_report *report) {
    double pair[2];
    LB_TRY(lb_numbers_parse(text, pair, 2, report));
    if (lb_direction_fault(pair))
        return LB_REFUSE(report, "%.80s: %s", text, lb_direction_fault(pair));
    return LB_PUSH(angles, pair[0]) && LB_PUSH(angles, pair[1]) ? LB_OK : LB_NO_MEMORY(report);
}

int lb_directions_read(const char *path, lb_doubles *angles, lb_report *report) {
    return lb_table_read(path, &(lb_table_form){2, {"theta", "phi"}, true, lb_direction_fault}, angles,
                         report);
}
