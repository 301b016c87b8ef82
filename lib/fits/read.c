/* Reads our own maps and those of healpy and the HEALPix tools: any numeric type, vector columns, gzip,
 * explicit pixel numbers, and multi-order cells in any order. */
#include <unistd.h>

#include "base/limits.h"
#include "base/solve.h"
#include "fits/describe.h"
#include "sky/healpix.h"

enum { ROWS = 1024 };
/* HEALPix's mark for a pixel with no value, which a float32 column holds to seven digits. */
static const double UNSEEN = -1.6375e30;

/* A pixel or a multi-order cell, by the pixels that it spans at the finest order. */
typedef struct {
    double first, end;
    int64_t row;
} cell;

typedef struct {
    fitsfile *file;
    int copy;
    lb_fits_units units;
    size_t current;
    lb_fits_map map;
    LB_LIST(cell) cells; /* in the order of a stream, which is that of the sky */
    int64_t done;
} state;

static int start_reading(lb_reader *reader, lb_report *report) {
    state *s = calloc(1, sizeof *s);
    reader->fits = s;
    if (!s)
        return LB_NO_MEMORY(report);

    LB_TRY(lb_fits_open(&reader->input, &s->file, &s->copy, report));
    LB_TRY(lb_fits_describe_file(s->file, reader, &s->units, report));
    reader->layout = lb_job_layout(&reader->header);
    return LB_OK;
}

static int read_run(const state *s, int number, int64_t first, size_t count, double *values,
                    lb_report *report) {
    int status = 0;
    int type = 0;
    LONGLONG repeat = 1;
    fits_get_coltypell(s->file, number, &type, &repeat, NULL, &status);

    /* An integer column marks its gaps by TNULL. With a real one that check would flush tiny values to 0. */
    double gap = UNSEEN;
    int any;
    fits_read_col(s->file, TDOUBLE, number, first / repeat + 1, first % repeat + 1, (LONGLONG)count,
                  type == TFLOAT || type == TDOUBLE ? NULL : &gap, values, &any, &status);
    if (status)
        return lb_fits_problem(status, report);

    /* A header may name its own mark, which holds for the values and not for the pixels' numbers. */
    double bad_data = UNSEEN;
    if (number != s->map.index_number)
        (void)lb_fits_key(s->file, TDOUBLE, "BAD_DATA", &bad_data);

    for (size_t i = 0; i < count; i++) {
        const bool marked =
            values[i] == bad_data ||
            (type == TFLOAT && values[i] == (double)(float)lb_clamp(bad_data, -FLT_MAX, FLT_MAX));
        if (marked || !isfinite(values[i]) || fabs(values[i] / UNSEEN - 1) < 1e-5)
            values[i] = NAN;
    }
    return LB_OK;
}

/* The next `count` values of a column. */
static int read_numbers(const state *s, int number, size_t count, double *values, lb_report *report) {
    if (s->cells.count == 0)
        return read_run(s, number, s->done, count, values, report);

    const cell *cells = s->cells.item + s->done;
    for (size_t first = 0, end; first < count; first = end) {
        end = first + 1;
        while (end < count && cells[end].row == cells[end - 1].row + 1)
            end++;
        LB_TRY(read_run(s, number, cells[first].row, end - first, values + first, report));
    }
    return LB_OK;
}

static int check_pixel(const lb_job *job, double pixel, lb_report *report) {
    return lb_pixels_are_valid(job, &pixel, 1) ? LB_OK
                                               : LB_REFUSE(report, "the map has a pixel number out of range");
}

/* Lists the pixels or cells that a map names, and refuses any that it has twice. Only cells are then read in
 * the order of the list. */
static int order_cells(const lb_job *job, state *s, lb_report *report) {
    const bool multiorder = lb_sky_has_uniq(s->map.sky);
    for (int64_t first = 0; first < s->map.pixels; first += ROWS) {
        const size_t count = lb_fewer((size_t)(s->map.pixels - first), ROWS);
        double index[ROWS];
        LB_TRY(read_run(s, s->map.index_number, first, count, index, report));

        for (size_t i = 0; i < count; i++) {
            LB_TRY(check_pixel(job, index[i], report));
            const int64_t number = (int64_t)index[i];
            const int finer = multiorder ? 2 * (LB_MAX_ORDER - lb_uniq_order(number)) : 0;
            const int64_t start = multiorder ? lb_uniq_pixel(number) << finer : number;
            if (!LB_PUSH(&s->cells, ((cell){(double)start, (double)(start + (INT64_C(1) << finer)),
                                            first + (int64_t)i})))
                return LB_NO_MEMORY(report);
        }
    }

    if (s->cells.item)
        qsort(s->cells.item, s->cells.count, sizeof(cell), lb_ascending);
    for (size_t i = 1; i < s->cells.count; i++)
        if (s->cells.item[i].first < s->cells.item[i - 1].end)
            return multiorder ? LB_REFUSE(report, "the map has cells that overlap")
                              : LB_REFUSE(report, "the map has pixel %.0f twice", s->cells.item[i].first);
    s->cells.count = multiorder ? s->cells.count : 0;
    return LB_OK;
}

static void convert_power(const lb_fits_choice *choice, lb_block *block) {
    for (size_t row = 0; row < block->rows; row++) {
        double *power = &block->column[LB_POWER][row];
        if (choice->log_base > 0)
            *power = pow(choice->log_base, *power);
        *power *= choice->per_pixel ? 1 / block->column[LB_WEIGHT][row] : choice->factor;
    }
}

static int read_rows(lb_reader *reader, state *s, lb_block *block, lb_report *report) {
    const lb_fits_map *m = &s->map;
    const size_t rows = lb_fewer((size_t)(m->pixels - s->done), ROWS);
    if (!lb_block_reserve(block, &reader->layout, rows))
        return LB_NO_MEMORY(report);
    lb_block_set_rows(block, rows);
    block->id = reader->frames++;

    /* Unless the map has columns of errors, only their integrals are known. */
    double *const *column = block->column;
    for (size_t row = 0; row < rows; row++) {
        column[LB_PIXEL][row] = (double)(s->done + (int64_t)row);
        column[LB_M][row] = reader->header.modes.item[s->current];
        column[LB_SKY_ERR][row] = m->sky_err;
        column[LB_FLAG][row] = LB_FLAG_OK;
        column[LB_POWER_ERR][row] = m->power_err / (4 * M_PI);
        if (reader->header.request.moments)
            column[LB_LDOT_ERR][row] = m->ldot_err / (4 * M_PI);
    }

    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        if (m->number[i] && lb_layout_has(&reader->layout, lb_fits_columns[i].column))
            LB_TRY(read_numbers(s, m->number[i], rows, column[lb_fits_columns[i].column], report));

    if (m->index_number)
        LB_TRY(read_numbers(s, m->index_number, rows, column[LB_PIXEL], report));
    for (size_t row = 0; m->index_number && row < rows; row++)
        LB_TRY(check_pixel(&reader->header, column[LB_PIXEL][row], report));

    lb_block_locate(block, &reader->header);
    convert_power(&m->choice, block);
    s->done += (int64_t)rows;
    return LB_OK;
}

static int begin_map(lb_reader *reader, state *s, lb_report *report) {
    int status = 0;
    if (fits_movabs_hdu(s->file, s->units.item[s->current], NULL, &status))
        return lb_fits_problem(status, report);

    LB_TRY(lb_fits_describe_map(s->file, reader->columns, &s->map, report));
    s->cells.count = 0;
    return s->map.index_number ? order_cells(&reader->header, s, report) : LB_OK;
}

static int next_block(lb_reader *reader, lb_block *block, lb_report *report) {
    state *s = reader->fits;
    if (s->done && s->done == s->map.pixels) {
        s->current++;
        s->done = 0;
    }

    reader->ended = s->current == s->units.count;
    if (reader->ended)
        return LB_OK;

    if (s->done == 0)
        LB_TRY(begin_map(reader, s, report));
    return read_rows(reader, s, block, report);
}

static void stop_reading(lb_reader *reader) {
    state *s = reader->fits;
    if (!s)
        return;

    int status = 0;
    if (s->file)
        fits_close_file(s->file, &status);
    if (s->copy > 0)
        close(s->copy);

    free(s->units.item);
    free(s->cells.item);
    free(s);
    reader->fits = NULL;
}

const lb_map_reading lb_fits_reading = {start_reading, next_block, stop_reading};
