#include "loop/repair.h"

#include "loop/arclength.h"
#include "loop/fourier.h"
#include "loop/segments.h"

/* A loop file may be off by FILE_DEFECT, as single precision is, and is used as it stands up to FILE_EXACT.
 */
static const double FILE_DEFECT = 3e-7;
static const double FILE_EXACT = 1e-10;
/* The movers' common drift is motion if it is this many times their difference, which is rounding. */
static const double CLEAR_MOTION = 10;
/* Farther from the origin, the phase loses three digits or more. */
static const double FARTHEST_MEAN = 1e3;

/* A defect up to EXACT is left alone; numbers typed to two or three digits stay below TYPED. */
static const double EXACT = 1e-13, TYPED = 5e-3;

static int refuse_speed(int side, double defect, lb_report *report) {
    return LB_REFUSE(report, "the %s mover is not of unit speed: |a'| is off by %.3g", lb_side_name(side),
                     defect);
}

static void notice_repair(int side, const char *what, double defect, const lb_report *report) {
    if (defect > EXACT)
        lb_notice(report, "repaired rounding of %.2g in the %s mover's %s", defect, lb_side_name(side), what);
}

static int adopt_fourier(lb_mover *mover, int side, double *length, lb_report *report) {
    *length = 0;
    for (size_t n = 1; n <= mover->count; n++)
        *length += lb_square(LB_TAU * (double)n * lb_harmonic_size(mover, n)) / 2;

    *length = sqrt(*length); /* the root-mean-square speed */
    if (!(*length > 1e-100 && *length < 1e100))
        return LB_REFUSE(report, "the %s mover's length is %g", lb_side_name(side), *length);

    lb_fourier_scale(mover, 1 / *length);
    if (!mover->kind->measure(mover))
        return LB_NO_MEMORY(report);
    if (mover->speed_defect > TYPED)
        return refuse_speed(side, mover->speed_defect, report);

    notice_repair(side, "speed", mover->speed_defect, report);
    double rest;
    return mover->speed_defect > EXACT ? lb_arclength_reparametrise(mover, &rest, report) : LB_OK;
}

static int adopt_segments(lb_mover *mover, int side, double *length, lb_report *report) {
    double defect = 0;
    size_t kept = 0;
    for (size_t j = 0; j < mover->count; j++) {
        const lb_segment s = mover->segment[j];
        const double off = fabs(lb_norm(s.tangent) - 1);
        if (s.length == 0)
            continue;
        if (!(s.length > 0 && s.length < 1e100))
            return LB_REFUSE(report, "segment %zu of the %s mover has length %g", j + 1, lb_side_name(side),
                             s.length);
        if (!(off <= TYPED))
            return LB_REFUSE(report, "segment %zu of the %s mover is not of unit speed: |a'| is off by %.3g",
                             j + 1, lb_side_name(side), off);

        defect = lb_max(defect, off);
        mover->segment[kept++] = s;
    }

    mover->count = kept;
    if (kept < 2)
        return LB_REFUSE(report, "the %s mover is open: it needs at least two segments", lb_side_name(side));

    *length = lb_segments_normalise(mover);
    notice_repair(side, "speed", defect, report);
    return LB_OK;
}

static lb_vec drift_of(const lb_mover *mover) {
    return lb_mover_is_smooth(mover) ? (lb_vec){0, 0, 0} : lb_segments_drift(mover);
}

static int bring_to_rest(lb_loop *loop, lb_report *report) {
    const lb_vec minus = drift_of(&loop->mover[LB_MINUS]);
    const lb_vec plus = drift_of(&loop->mover[LB_PLUS]);
    const lb_vec velocity = lb_scale(0.5, lb_add(minus, plus));
    const double speed = lb_norm(velocity);
    const double gap = lb_distance(minus, plus);
    if (speed > 1 - 1e-9)
        return LB_REFUSE(report,
                         "the loop is open: each mover is a straight line, with its ends 1 length apart");
    if (gap > TYPED * (1 - speed * speed))
        return LB_REFUSE(
            report,
            "the loop is open: its ends are %.3g of its length apart (the movers' gaps are %.3g and %.3g)",
            gap / 2, lb_norm(minus), lb_norm(plus));

    const bool moving = speed > CLEAR_MOTION * gap + EXACT;
    if (moving)
        lb_notice(report, "the loop moves at %.6g c, velocity (%.6g, %.6g, %.6g); boosted to its rest frame",
                  speed, velocity.x, velocity.y, velocity.z);

    for (int side = 0; side < 2; side++) {
        lb_mover *mover = &loop->mover[side];
        if (lb_mover_is_smooth(mover))
            continue;
        if (moving)
            lb_segments_boost(mover, velocity);
        notice_repair(side, "closure", lb_norm(lb_segments_drift(mover)), report);
        lb_segments_close(mover);
    }

    return lb_loop_measure(loop, report);
}

int lb_loop_adopt(lb_loop *loop, lb_report *report) {
    double length[2];
    for (int side = 0; side < 2; side++) {
        lb_mover *mover = &loop->mover[side];
        if (lb_mover_is_smooth(mover))
            LB_TRY(adopt_fourier(mover, side, &length[side], report));
        else
            LB_TRY(adopt_segments(mover, side, &length[side], report));
    }

    if (fabs(length[0] / length[1] - 1) > TYPED)
        lb_notice(report, "the movers' lengths differ (%.9g and %.9g); each is scaled to l = 1", length[0],
                  length[1]);
    else if (fabs(length[0] - 1) + fabs(length[1] - 1) > EXACT)
        lb_notice(report, "scaled the movers from lengths %.12g and %.12g to l = 1", length[0], length[1]);

    return bring_to_rest(loop, report);
}

int lb_loop_check(lb_loop *loop, lb_report *report) {
    LB_TRY(lb_loop_measure(loop, report));
    bool exact = true;
    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &loop->mover[side];
        if (!(mover->speed_defect <= FILE_DEFECT))
            return refuse_speed(side, mover->speed_defect, report);
        if (!(mover->closure_defect <= FILE_DEFECT))
            return LB_REFUSE(report, "the %s mover is open: it fails to close by %.3g of its length",
                             lb_side_name(side), mover->closure_defect);
        if (!(lb_norm(mover->mean) <= FARTHEST_MEAN))
            return LB_REFUSE(report, "the %s mover lies more than 1000 lengths from the origin",
                             lb_side_name(side));
        exact = exact && mover->speed_defect <= FILE_EXACT && mover->closure_defect <= FILE_EXACT;
    }

    return exact ? LB_OK : lb_loop_adopt(loop, report);
}
