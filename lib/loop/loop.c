#include "loop/loop.h"

#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "loop/fourier.h"
#include "loop/segments.h"

/* A polygon whose ends are farther apart than this has too few sides to be closed by a small change. */
static const double WIDEST_GAP = 0.2;

void lb_loop_free(lb_loop *loop) {
    lb_mover_free(&loop->mover[LB_MINUS]);
    lb_mover_free(&loop->mover[LB_PLUS]);
}

bool lb_loop_copy(lb_loop *copy, const lb_loop *loop) {
    *copy = *loop;
    bool made = true;

    for (int side = 0; side < 2; side++) {
        const lb_mover *from = &loop->mover[side];
        lb_mover fresh;
        made = lb_mover_init(&fresh, from->kind, from->count) && made;
        copy->mover[side].harmonic = fresh.harmonic;
        copy->mover[side].segment = fresh.segment;

        if (fresh.harmonic)
            memcpy(fresh.harmonic, from->harmonic, from->count * sizeof *fresh.harmonic);
        if (fresh.segment)
            memcpy(fresh.segment, from->segment, from->count * sizeof *fresh.segment);
    }
    return made;
}

const char *lb_side_name(int side) {
    return side == LB_MINUS ? "minus" : "plus";
}

void lb_loop_note(lb_loop *loop, const char *name, double value) {
    if (loop->parameters == LB_MAX_PARAMETERS)
        return;
    lb_parameter *parameter = &loop->parameter[loop->parameters++];
    snprintf(parameter->name, sizeof parameter->name, "%s", name);
    parameter->value = value;
}

int lb_loop_measure(lb_loop *loop, lb_report *report) {
    for (lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        if (!mover->kind->measure(mover))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

bool lb_loop_is_smooth(const lb_loop *loop) {
    return lb_mover_is_smooth(&loop->mover[LB_MINUS]) && lb_mover_is_smooth(&loop->mover[LB_PLUS]);
}

bool lb_loop_is_polygon(const lb_loop *loop) {
    return !lb_mover_is_smooth(&loop->mover[LB_MINUS]) && !lb_mover_is_smooth(&loop->mover[LB_PLUS]);
}

double lb_loop_lattice(const lb_loop *loop) {
    size_t multiple = loop->mover[LB_MINUS].repeat;
    while (multiple % loop->mover[LB_PLUS].repeat)
        multiple += loop->mover[LB_MINUS].repeat;
    return (double)multiple;
}

lb_vec lb_loop_centre(const lb_loop *loop) {
    return lb_scale(0.5, lb_add(loop->mover[LB_MINUS].mean, loop->mover[LB_PLUS].mean));
}

void lb_loop_recentre(const lb_loop *loop, lb_rates *rates) {
    const lb_vec torque = lb_cross(lb_loop_centre(loop), lb_vec_at(rates->pdot));
    for (int i = 0; i < 3; i++)
        rates->ldot[i] += lb_component(torque, i);
}

double lb_loop_extent(const lb_loop *loop) {
    const lb_mover *minus = &loop->mover[LB_MINUS];
    const lb_mover *plus = &loop->mover[LB_PLUS];
    return (lb_norm(minus->mean) + minus->radius + lb_norm(plus->mean) + plus->radius) / 2;
}

int lb_loop_rotate(lb_loop *loop, lb_vec axis, double angle, lb_report *report) {
    if (!(lb_norm(axis) > 1e-100 && lb_norm(axis) < 1e100))
        return LB_REFUSE(report, "the axis of a rotation must be a non-zero vector");

    for (lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++) {
        mover->kind->rotate(mover, lb_unit(axis), angle);
        mover->mean = lb_rotate(mover->mean, lb_unit(axis), angle);
    }
    return lb_loop_measure(loop, report);
}

int lb_loop_move(lb_loop *loop, lb_vec shift, lb_report *report) {
    for (lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        mover->mean = lb_add(mover->mean, shift);
    return lb_loop_measure(loop, report);
}

int lb_loop_to_polygon(lb_loop *loop, size_t count, lb_report *report) {
    for (lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++) {
        if (!lb_mover_is_smooth(mover))
            continue;

        LB_SCOPED(lb_mover_free) lb_mover polygon;
        if (!lb_mover_init(&polygon, &lb_segments_kind, count))
            return LB_NO_MEMORY(report);

        for (size_t j = 0; j < count; j++) {
            lb_vec position;
            mover->kind->at(mover, ((double)j + 0.5) / (double)count, &position, &polygon.segment[j].tangent);
            polygon.segment[j].length = 1;
        }

        lb_segments_normalise(&polygon);
        if (lb_norm(lb_segments_drift(&polygon)) > WIDEST_GAP)
            return LB_REFUSE(report, "%zu segments are too few to follow this loop", count);

        lb_segments_close(&polygon);
        polygon.mean = mover->mean;
        lb_mover_replace(mover, &polygon);
    }

    return lb_loop_measure(loop, report);
}

double lb_ldot_error(double moment_err, double extent, double mode) {
    /* The lever arm, and the spin's share, which falls with the mode. */
    return moment_err * (4 * extent + 0.5 / cbrt(lb_max(mode, 1)));
}

double lb_lever_arm(const lb_loop *loop) {
    return lb_max(1, lb_ldot_error(1, lb_loop_extent(loop), 1));
}
