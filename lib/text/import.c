#include "text/import.h"

#include <string.h>

#include "loop/snapshot.h"

static const char *
settle_segment(double *row) { /* NOLINT(readability-non-const-parameter): a form's signature */
    return row[3] < 0 ? "dsigma is negative" : NULL;
}

static const char *settle_harmonic(double *row) {
    return lb_harmonic_fault(row);
}

/* Each form has the advice for those who give it in place of another. */
enum { SEGMENTS, FOURIER, POSITIONS, TANGENTS, SNAPSHOT, FORMS };
static const lb_table_form TABLES[FORMS] = {
    [SEGMENTS] = {"tx ty tz dsigma", NULL, "loop id t", .settle = settle_segment,
                  .advice = "for tangents with their lengths, use loopgen segments"},
    [FOURIER] = {"n cx cy cz sx sy sz", NULL, "loop id t", .settle = settle_harmonic,
                 .advice = "for harmonics, use loopgen fourier"},
    [POSITIONS] =
        {"x y z", NULL, "loop id t",
         .advice =
             "for a mover's corners, use loopgen vertices; for points of a smooth one, loopgen samples; "
             "for its unit tangents tx ty tz, loopgen tangents"},
    [TANGENTS] = {"tx ty tz", NULL, "loop id t",
                  .advice = "for unit tangents at even steps, use loopgen tangents"},
    [SNAPSHOT] = {"x y z vx vy vz", "t", "loop id",
                  .advice = "for positions with velocities, use loopgen snapshot"},
};

static const size_t TABLE_OF_ROWS[LB_ROW_FORMS] = {SEGMENTS, FOURIER, POSITIONS, POSITIONS, TANGENTS};

/* Puts the wanted form first, and keeps the others as mistakes. */
static lb_table_reader reader_of(size_t wanted, lb_table_form forms[FORMS]) {
    size_t count = 1;
    for (size_t f = 0; f < FORMS; f++)
        forms[f == wanted ? 0 : count++] = TABLES[f];

    forms[0].advice = NULL;
    return (lb_table_reader){forms, FORMS};
}

static void free_both(lb_table (*tables)[2]) {
    lb_table_free(&(*tables)[LB_MINUS]);
    lb_table_free(&(*tables)[LB_PLUS]);
}

int lb_import_movers(const lb_row_form form[2], const lb_table_file file[2], lb_reading reading,
                     lb_loop *loop, lb_report *report) {
    LB_SCOPED(free_both) lb_table tables[2] = {0};
    lb_table_form forms[2][FORMS];
    lb_rows rows[2];

    for (int side = 0; side < 2; side++) {
        LB_TRY(lb_table_read(&file[side], reader_of(TABLE_OF_ROWS[form[side]], forms[side]), &tables[side],
                             report));
        rows[side] = (lb_rows){form[side], tables[side].numbers.item, tables[side].rows, file[side].path};
    }
    return lb_loop_of_rows(loop, rows, reading, report);
}

/* The optional column of a snapshot. */
enum { TIME = 6 };

static int check_one_time(const lb_table *table, lb_report *report) {
    const double *first = lb_table_at(table, 0);
    for (size_t j = 1; j < table->rows; j++) {
        const double *row = lb_table_at(table, j);
        if (islessgreater(row[TIME], first[TIME]))
            return LB_REFUSE(report, "row %zu is at another time than the first; a snapshot has one", j + 1);
    }
    return LB_OK;
}

int lb_import_snapshot(const lb_table_file *file, lb_snapshot_hints hints, lb_loop *loop, lb_report *report) {
    lb_table_form forms[FORMS];
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(file, reader_of(SNAPSHOT, forms), &table, report));
    LB_OWNED lb_string_point *points = calloc(table.rows, sizeof *points);
    if (!points)
        return LB_NO_MEMORY(report);

    /* Our own tables say what they are. */
    LB_OWNED lb_buffer stated = {0};
    lb_table_note(&table, "string", &stated);
    if (!strcmp(lb_buffer_text(&stated), "smooth\n"))
        hints.noted = LB_AS_SMOOTH;
    if (!strcmp(lb_buffer_text(&stated), "polygon\n"))
        hints.noted = LB_AS_POLYGON;

    for (size_t j = 0; j < table.rows; j++) {
        const double *row = lb_table_at(&table, j);
        points[j] = (lb_string_point){lb_vec_at(row), lb_vec_at(row + 3)};
    }

    const char *name = lb_table_file_name(file);
    LB_TRY(lb_within(report, check_one_time(&table, report), name));
    return lb_within(report, lb_loop_of_snapshot(loop, points, table.rows, hints, report), name);
}
