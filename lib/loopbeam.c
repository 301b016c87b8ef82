/* The public functions that make loops, and tell of their geometry. */
#include "loopbeam.h"

#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "loop/bursts.h"
#include "loop/crossings.h"
#include "loop/families.h"
#include "loop/fragment.h"
#include "loop/repair.h"
#include "loop/snapshot.h"
#include "loopbeam_arguments.h"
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
    LB_NEED(loop, family, count == 0 || parameters);
    const lb_family *found = lb_family_find(family);
    *loop = NULL;
    if (!found || count != lb_family_arity(found))
        return LB_REFUSE(report, "there is no family '%.40s' with %zu parameters", family, count);

    lb_loop made = {0};
    return hand_over(lb_family_build(found, parameters, &made, report), &made, loop, report);
}

int lb_loop_load(lb_loop **loop, const char *path, lb_report *report) {
    LB_NEED(loop, path);
    lb_loop made = {0};
    return hand_over(lb_loopfile_read(path, &made, NULL, report), &made, loop, report);
}

int lb_loop_save(const lb_loop *loop, const char *path, lb_report *report) {
    LB_NEED(loop, path);
    LB_OWNED lb_buffer text = {0};
    lb_loopfile_print(loop, "", &text);
    return lb_output_save(path, &text, report);
}

int lb_loop_from_rows(lb_loop **loop, const char *minus_form, const double *minus, size_t minus_rows,
                      const char *plus_form, const double *plus, size_t plus_rows, lb_report *report) {
    LB_NEED(loop, minus_form, minus, plus_form, plus);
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
    LB_NEED(loop, rows);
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
    LB_NEED(loop);
    *loop = NULL;
    if ((harmonics == 0) == (segments == 0))
        return LB_REFUSE(report, "a random loop has harmonics or segments, and 0 of the other");

    lb_loop made = {0};
    const lb_mover_kind *kind = harmonics ? &lb_fourier_kind : &lb_segments_kind;
    return hand_over(lb_loop_random(&made, kind, harmonics + segments, seed, report), &made, loop, report);
}

int lb_loop_smoothed(lb_loop **loop, const lb_loop *kinked, double width, lb_report *report) {
    LB_NEED(loop, kinked);
    lb_loop made = {0};
    const int status =
        lb_loop_copy(&made, kinked) ? lb_loop_smooth(&made, width, report) : LB_NO_MEMORY(report);
    return hand_over(status, &made, loop, report);
}

int lb_loop_rotated(lb_loop **loop, const lb_loop *original, const double axis[3], double angle,
                    lb_report *report) {
    LB_NEED(loop, original, axis);
    lb_loop made = {0};
    const int status = lb_loop_copy(&made, original) ? lb_loop_rotate(&made, lb_vec_at(axis), angle, report)
                                                     : LB_NO_MEMORY(report);
    return hand_over(status == LB_OK ? lb_loop_check(&made, report) : status, &made, loop, report);
}

int lb_loop_translated(lb_loop **loop, const lb_loop *original, const double shift[3], lb_report *report) {
    LB_NEED(loop, original, shift);
    lb_loop made = {0};
    const int status =
        lb_loop_copy(&made, original) ? lb_loop_move(&made, lb_vec_at(shift), report) : LB_NO_MEMORY(report);
    return hand_over(status == LB_OK ? lb_loop_check(&made, report) : status, &made, loop, report);
}

int lb_loop_as_polygon(lb_loop **loop, const lb_loop *smooth, size_t segments, lb_report *report) {
    LB_NEED(loop, smooth);
    *loop = NULL;
    if (segments < 3 || segments > LB_MAX_SEGMENTS)
        return LB_REFUSE(report, "a polygon has from 3 to %d segments in each mover", LB_MAX_SEGMENTS);

    lb_loop made = {0};
    const int status =
        lb_loop_copy(&made, smooth) ? lb_loop_to_polygon(&made, segments, report) : LB_NO_MEMORY(report);
    return hand_over(status == LB_OK ? lb_loop_check(&made, report) : status, &made, loop, report);
}

int lb_list_mover(const lb_loop *loop, int32_t mover, const char **form, double mean[3], size_t room,
                  double *rows, size_t *count, lb_report *report) {
    LB_NEED(loop, form, room == 0 || rows, count);
    if (mover != LB_MINUS && mover != LB_PLUS)
        return LB_REFUSE(report, "the movers are 0, for minus, and 1, for plus");

    const lb_mover *own = &loop->mover[mover];
    *form = own->kind->name;
    *count = own->count;
    if (mean)
        lb_vec_store(mean, own->mean);
    for (size_t i = 0; i < lb_fewer(room, own->count); i++)
        if (lb_mover_is_smooth(own)) {
            rows[7 * i] = (double)(i + 1);
            lb_vec_store(rows + 7 * i + 1, own->harmonic[i].cosine);
            lb_vec_store(rows + 7 * i + 4, own->harmonic[i].sine);
        } else {
            lb_vec_store(rows + 4 * i, own->segment[i].tangent);
            rows[4 * i + 3] = own->segment[i].length;
        }
    return LB_OK;
}

int lb_list_kinks(const lb_loop *loop, size_t room, lb_kink_row *rows, size_t *count, lb_report *report) {
    LB_NEED(loop, room == 0 || rows, count);
    LB_OWNED lb_bursts bursts = {0};
    if (!lb_loop_is_smooth(loop))
        LB_TRY(lb_bursts_find(loop, &bursts, report));

    *count = bursts.count;
    for (size_t i = 0; i < lb_fewer(room, bursts.count); i++) {
        const lb_burst *kink = &bursts.item[i];
        const lb_vec k = kink->place.direction;
        rows[i] =
            (lb_kink_row){kink->kinked_side, kink->z[kink->kinked_side],       kink->place.angle, lb_theta(k),
                          lb_phi(k),         lb_arrival_time(loop, kink->z, k)};
    }
    return LB_OK;
}

int lb_list_shape(const lb_loop *loop, double time, size_t room, double *rows, size_t *count,
                  lb_report *report) {
    LB_NEED(loop, room == 0 || rows, count);
    if (!isfinite(time))
        return LB_REFUSE(report, "the time is not finite");

    LB_OWNED lb_string_points points = {0};
    if (!lb_loop_snapshot(loop, time, 0, &points))
        return LB_NO_MEMORY(report);

    *count = points.count;
    for (size_t j = 0; j < lb_fewer(room, points.count); j++) {
        lb_vec_store(rows + 6 * j, points.item[j].position);
        lb_vec_store(rows + 6 * j + 3, points.item[j].velocity);
    }
    return LB_OK;
}

int lb_list_cusps(const lb_loop *loop, size_t room, lb_cusp_row *rows, size_t *count, lb_report *report) {
    LB_NEED(loop, room == 0 || rows, count);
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
    LB_NEED(loop, room == 0 || rows, count);
    LB_OWNED lb_crossings crossings = {0};
    LB_TRY(lb_crossings_find(loop, lb_max(min_fraction, 0), &crossings, report));

    *count = crossings.count;
    for (size_t i = 0; i < lb_fewer(room, crossings.count); i++) {
        rows[i] = (lb_crossing_row){crossings.item[i].time, crossings.item[i].length_fraction};
        lb_vec_store(rows[i].position, crossings.item[i].position);
    }
    return LB_OK;
}

int lb_list_daughters(const lb_loop *loop, double min_fraction, size_t room, lb_daughter_row *rows,
                      size_t *count, lb_report *report) {
    LB_NEED(loop, room == 0 || rows, count);
    LB_SCOPED(lb_fragments_free) lb_fragments fragments = {0};
    LB_TRY(lb_loop_fragment(loop, lb_max(min_fraction, 0), &fragments, report));

    *count = fragments.daughters.count;
    for (size_t i = 0; i < lb_fewer(room, *count); i++) {
        lb_daughter *daughter = &fragments.daughters.item[i];
        rows[i].energy_fraction = daughter->energy_fraction;
        lb_vec_store(rows[i].velocity, daughter->velocity);
        if (hand_over(LB_OK, &daughter->loop, &rows[i].loop, report) == LB_OK)
            continue;

        while (i-- > 0)
            lb_loop_destroy(rows[i].loop);
        return LB_FAILED;
    }
    return LB_OK;
}
