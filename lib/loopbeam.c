/* The public functions that make loops, and tell of their geometry. */
#include "loopbeam.h"

#include <stdio.h>
#include <string.h>

#include "loop/bursts.h"
#include "loop/crossings.h"
#include "loop/families.h"
#include "loop/fragment.h"
#include "loop/repair.h"
#include "loop/snapshot.h"
#include "text/loopfile.h"
#include "text/output.h"

void lb_loop_destroy(lb_loop *loop) {
    if (loop)
        lb_loop_free(loop);
    free(loop);
}

/* Moves a loop that was made without fault to the caller. */
static int hand_over(int status, lb_loop *made, lb_loop **loop, lb_report *report) {
    *loop = NULL;
    if (status == LB_OK) {
        *loop = malloc(sizeof **loop);
        status = *loop ? LB_OK : LB_NO_MEMORY(report);
    }

    if (status == LB_OK)
        **loop = *made;
    else
        lb_loop_free(made);
    *made = (lb_loop){0};
    return status;
}

int lb_loop_create(lb_loop **loop, const char *family, const double *parameters, size_t count,
                   lb_report *report) {
    const lb_family *found = lb_family_find(family);
    *loop = NULL;
    if (!found || count != lb_family_arity(found))
        return LB_REFUSE(report, "there is no family '%.40s' with %zu parameters", family, count);

    lb_loop made = {0};
    return hand_over(lb_family_build(found, parameters, &made, report), &made, loop, report);
}

int lb_loop_load(lb_loop **loop, const char *path, lb_report *report) {
    lb_loop made = {0};
    return hand_over(lb_loopfile_read(path, &made, NULL, report), &made, loop, report);
}

int lb_loop_save(const lb_loop *loop, const char *path, lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    lb_loopfile_print(loop, "", &text);
    return lb_output_save(path, &text, report);
}

int lb_loop_from_rows(lb_loop **loop, const char *minus_form, const double *minus, size_t minus_rows,
                      const char *plus_form, const double *plus, size_t plus_rows, lb_report *report) {
    const lb_rows rows[2] = {{lb_row_form_find(minus_form), minus, minus_rows, "the minus mover"},
                             {lb_row_form_find(plus_form), plus, plus_rows, "the plus mover"}};
    *loop = NULL;
    if (rows[LB_MINUS].form == LB_ROW_FORMS || rows[LB_PLUS].form == LB_ROW_FORMS)
        return LB_REFUSE(report, "the forms are segments, fourier, samples, vertices and tangents");

    lb_loop made = {0};
    snprintf(made.family, sizeof made.family, "%s", minus_form);
    return hand_over(lb_loop_of_rows(&made, rows, LB_AS_FOUND, report), &made, loop, report);
}

int lb_loop_from_segments(lb_loop **loop, const double *minus, size_t minus_rows, const double *plus,
                          size_t plus_rows, lb_report *report) {
    return lb_loop_from_rows(loop, "segments", minus, minus_rows, "segments", plus, plus_rows, report);
}

int lb_loop_from_coefficients(lb_loop **loop, const double *minus, size_t minus_rows, const double *plus,
                              size_t plus_rows, lb_report *report) {
    return lb_loop_from_rows(loop, "fourier", minus, minus_rows, "fourier", plus, plus_rows, report);
}

int lb_loop_from_snapshot(lb_loop **loop, const double *rows, size_t count, lb_report *report) {
    *loop = NULL;
    LB_OWNED lb_string_point *points = calloc(count + 1, sizeof *points);
    if (!points)
        return LB_NO_MEMORY(report);
    for (size_t j = 0; j < count; j++)
        points[j] = (lb_string_point){lb_vec_at(rows + 6 * j), lb_vec_at(rows + 6 * j + 3)};

    lb_loop made = {.family = "snapshot"};
    return hand_over(lb_loop_of_snapshot(&made, points, count, (lb_snapshot_hints){0}, report), &made, loop,
                     report);
}

int lb_loop_from_seed(lb_loop **loop, uint64_t seed, size_t harmonics, size_t segments, lb_report *report) {
    *loop = NULL;
    if ((harmonics == 0) == (segments == 0))
        return LB_REFUSE(report, "a random loop has harmonics or segments, and 0 of the other");

    lb_loop made = {0};
    const lb_mover_kind *kind = harmonics ? &lb_fourier_kind : &lb_segments_kind;
    return hand_over(lb_loop_random(&made, kind, harmonics + segments, seed, report), &made, loop, report);
}

int lb_loop_smoothed(lb_loop **loop, const lb_loop *kinked, double width, lb_report *report) {
    lb_loop made = {0};
    const int status =
        lb_loop_copy(&made, kinked) ? lb_loop_smooth(&made, width, report) : LB_NO_MEMORY(report);
    return hand_over(status, &made, loop, report);
}

static void store_vec(double to[3], lb_vec a) {
    for (int i = 0; i < 3; i++)
        to[i] = lb_component(a, i);
}

int lb_list_shape(const lb_loop *loop, double time, size_t room, double *rows, size_t *count,
                  lb_report *report) {
    if (!isfinite(time))
        return LB_REFUSE(report, "the time is not finite");

    LB_OWNED lb_string_points points = {0};
    if (!lb_loop_snapshot(loop, time, 0, &points))
        return LB_NO_MEMORY(report);

    *count = points.count;
    for (size_t j = 0; j < lb_fewer(room, points.count); j++) {
        store_vec(rows + 6 * j, points.item[j].position);
        store_vec(rows + 6 * j + 3, points.item[j].velocity);
    }
    return LB_OK;
}

int lb_list_cusps(const lb_loop *loop, size_t room, lb_cusp_row *rows, size_t *count, lb_report *report) {
    LB_OWNED lb_cusps cusps = {0};
    LB_TRY(lb_cusps_find(loop, &cusps, report));

    *count = cusps.count;
    for (size_t i = 0; i < lb_fewer(room, cusps.count); i++) {
        const lb_cusp *c = &cusps.item[i];
        rows[i] = (lb_cusp_row){c->z[LB_MINUS],
                                c->z[LB_PLUS],
                                lb_theta(c->direction),
                                lb_phi(c->direction),
                                c->separation,
                                c->coefficient,
                                lb_arrival_time(loop, c->z, c->direction)};
    }
    return LB_OK;
}

int lb_list_crossings(const lb_loop *loop, double min_fraction, size_t room, lb_crossing_row *rows,
                      size_t *count, lb_report *report) {
    LB_OWNED lb_crossings crossings = {0};
    LB_TRY(lb_crossings_find(loop, lb_max(min_fraction, 0), &crossings, report));

    *count = crossings.count;
    for (size_t i = 0; i < lb_fewer(room, crossings.count); i++) {
        rows[i] = (lb_crossing_row){crossings.item[i].time, crossings.item[i].length_fraction};
        store_vec(rows[i].position, crossings.item[i].position);
    }
    return LB_OK;
}

int lb_list_daughters(const lb_loop *loop, double min_fraction, size_t room, lb_daughter_row *rows,
                      size_t *count, lb_report *report) {
    LB_SCOPED(lb_fragments_free) lb_fragments fragments = {0};
    LB_TRY(lb_loop_fragment(loop, lb_max(min_fraction, 0), &fragments, report));

    *count = fragments.daughters.count;
    for (size_t i = 0; i < lb_fewer(room, *count); i++) {
        lb_daughter *daughter = &fragments.daughters.item[i];
        rows[i].energy_fraction = daughter->energy_fraction;
        store_vec(rows[i].velocity, daughter->velocity);
        if (hand_over(LB_OK, &daughter->loop, &rows[i].loop, report) == LB_OK)
            continue;

        while (i-- > 0)
            lb_loop_destroy(rows[i].loop);
        return LB_FAILED;
    }
    return LB_OK;
}
