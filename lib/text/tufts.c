/* The file is doubles. For each mover: N, N rows (x, y, z, unused) of tangents, N again, and N lengths. */
#include "text/tufts.h"

#include <stdio.h>
#include <string.h>

#include "loop/repair.h"
#include "loop/rows.h"
#include "text/input.h"

typedef struct {
    const char *bytes;
    size_t count, at; /* in doubles */
    bool swapped;
} doubles;

static double number_at(const doubles *file, size_t offset) {
    uint64_t bits;
    memcpy(&bits, file->bytes + sizeof bits * (file->at + offset), sizeof bits);
    if (file->swapped)
        bits = __builtin_bswap64(bits);

    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static bool is_count(double value) {
    return value >= 1 && value <= 1e15 && value == rint(value);
}

/* A count below 2^21 has four zero bytes in a row. */
bool lb_tufts_recognise(const char *bytes, size_t size) {
    if (size < sizeof(double) || !memmem(bytes, sizeof(double), "\0\0\0\0", 4))
        return false;
    return is_count(number_at(&(doubles){bytes, 1, 0, false}, 0)) ||
           is_count(number_at(&(doubles){bytes, 1, 0, true}, 0));
}

static int read_mover(doubles *file, int side, lb_mover *mover, lb_report *report) {
    const double stated = file->at < file->count ? number_at(file, 0) : 0;
    if (file->at < file->count && !is_count(stated))
        return LB_REFUSE(report, "not a Tufts loop file: the %s mover does not start with a count",
                         lb_side_name(side));

    const size_t count = (size_t)stated;
    if (file->at + 5 * count + 2 > file->count)
        return LB_REFUSE(
            report,
            "the Tufts loop file is cut short or damaged: the %s mover's %zu segments do not fit in it",
            lb_side_name(side), count);
    if (number_at(file, 4 * count + 1) != stated)
        return LB_REFUSE(report, "the Tufts loop file is damaged: the %s mover's two counts differ",
                         lb_side_name(side));

    LB_OWNED double *rows = calloc(4 * count + 1, sizeof *rows);
    if (!rows)
        return LB_NO_MEMORY(report);

    for (size_t j = 0; j < count; j++) {
        double *row = rows + 4 * j;
        for (size_t i = 0; i < 3; i++)
            row[i] = number_at(file, 1 + 4 * j + i);
        row[3] = number_at(file, 4 * count + 2 + j);

        if (!isfinite(row[0]) || !isfinite(row[1]) || !isfinite(row[2]) || !isfinite(row[3]))
            return LB_REFUSE(report, "segment %zu of the %s mover is not finite", j + 1, lb_side_name(side));
    }

    file->at += 5 * count + 2;
    return lb_segments_from_rows(rows, count, mover, report);
}

int lb_tufts_parse(const char *bytes, size_t size, lb_loop *loop, lb_report *report) {
    doubles file = {bytes, size / sizeof(double), 0, false};
    file.swapped = file.count > 0 && !is_count(number_at(&file, 0));
    for (int side = 0; side < 2; side++)
        LB_TRY(read_mover(&file, side, &loop->mover[side], report));

    const size_t left = size - sizeof(double) * file.at;
    if (left > 0)
        return LB_REFUSE(report, "%zu bytes follow the Tufts loop; a file holds one loop", left);

    snprintf(loop->family, sizeof loop->family, "tufts");
    return lb_loop_adopt(loop, report);
}

int lb_tufts_read(const char *path, lb_loop *loop, lb_report *report) {
    LB_SCOPED(lb_input_close) lb_input input = {0};
    LB_TRY(lb_input_open(&input, path, report));

    char *bytes;
    size_t size;
    LB_TRY(lb_within(report, lb_input_all(&input, &bytes, &size, report), input.name));
    return lb_within(report, lb_tufts_parse(bytes, size, loop, report), input.name);
}
