#include "text/import.h"

#include <string.h>

#include "loop/snapshot.h"
#include "text/table.h"

static const char *segment_fault(const double *row) {
    return row[3] < 0 ? "dsigma is negative" : NULL;
}

/* Each form has the advice for those who give it in place of another. */
enum { SEGMENTS, FOURIER, POSITIONS, TANGENTS, SNAPSHOT, FORMS };
static const lb_table_form TABLES[FORMS] = {
    [SEGMENTS] = {4,
                  {"tx", "ty", "tz", "dsigma"},
                  .check = segment_fault,
                  .advice = "for tangents with their lengths, use loopgen segments"},
    [FOURIER] = {7,
                 {"n", "cx", "cy", "cz", "sx", "sy", "sz"},
                 .counts = true,
                 .check = lb_harmonic_fault,
                 .advice = "for harmonics, use loopgen fourier"},
    [POSITIONS] =
        {3,
         {"x|pos_x|position_x", "y|pos_y|position_y", "z|pos_z|position_z"},
         .advice =
             "for a mover's corners, use loopgen vertices; for points of a smooth one, loopgen samples; "
             "for its unit tangents tx ty tz, loopgen tangents"},
    [TANGENTS] = {3, {"tx", "ty", "tz"}, .advice = "for unit tangents at even steps, use loopgen tangents"},
    [SNAPSHOT] = {6,
                  {"x|pos_x|position_x", "y|pos_y|position_y", "z|pos_z|position_z",
                   "vx|xdot|dx/dt|vel_x|velocity_x", "vy|ydot|dy/dt|vel_y|velocity_y",
                   "vz|zdot|dz/dt|vel_z|velocity_z"},
                  .advice = "for positions with velocities, use loopgen snapshot"},
};

static const size_t TABLE_OF_ROWS[LB_ROW_FORMS] = {SEGMENTS, FOURIER, POSITIONS, POSITIONS, TANGENTS};

/* Puts the wanted form first, and keeps the others as mistakes. */
static lb_table_forms forms_for(size_t wanted, lb_table_form forms[FORMS]) {
    size_t count = 1;
    for (size_t f = 0; f < FORMS; f++)
        forms[f == wanted ? 0 : count++] = TABLES[f];

    forms[0].advice = NULL;
    return (lb_table_forms){forms, FORMS};
}

static void free_both(lb_table (*tables)[2]) {
    lb_table_free(&(*tables)[LB_MINUS]);
    lb_table_free(&(*tables)[LB_PLUS]);
}

int lb_import_movers(const lb_row_form form[2], const char *const path[2], lb_reading reading, lb_loop *loop,
                     lb_report *report) {
    LB_SCOPED(free_both) lb_table tables[2] = {0};
    lb_table_form forms[2][FORMS];
    lb_rows rows[2];

    for (int side = 0; side < 2; side++) {
        LB_TRY(lb_table_read(path[side], forms_for(TABLE_OF_ROWS[form[side]], forms[side]), &tables[side],
                             report));
        rows[side] = (lb_rows){form[side], tables[side].numbers.item, tables[side].rows, path[side]};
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

int lb_import_snapshot(const char *path, lb_snapshot_hints hints, lb_loop *loop, lb_report *report) {
    lb_table_form forms[FORMS];
    const lb_table_forms choice = forms_for(SNAPSHOT, forms);
    forms->name[TIME] = "t|time|tau";
    forms->columns++;
    forms->optional++;

    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(path, choice, &table, report));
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

    const char *name = path ? path : "standard input";
    LB_TRY(lb_within(report, check_one_time(&table, report), name));
    return lb_within(report, lb_loop_of_snapshot(loop, points, table.rows, hints, report), name);
}
