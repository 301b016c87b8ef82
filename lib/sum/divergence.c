#include "sum/divergence.h"

/* Tangents closer than this are taken for parallel. Directions are doubles, and must fall between them. */
static const double PARALLEL = 1e-10;

typedef struct {
    double height; /* of the tangent, along an axis in general position */
    size_t segment;
} ranked_segment;

/* One mover's tangents are sorted along an axis, so that each of the other's meets only its neighbours. */
static int check_segments(const lb_loop *loop, lb_report *report) {
    const lb_vec axis = {2. / 7, 3. / 7, 6. / 7};
    const lb_mover *minus = &loop->mover[LB_MINUS];
    const lb_mover *plus = &loop->mover[LB_PLUS];
    LB_OWNED ranked_segment *rank = calloc(plus->count, sizeof *rank);
    if (!rank)
        return LB_NO_MEMORY(report);

    for (size_t j = 0; j < plus->count; j++)
        rank[j] = (ranked_segment){lb_dot(axis, plus->segment[j].tangent), j};
    qsort(rank, plus->count, sizeof *rank, lb_ascending);

    for (size_t i = 0; i < minus->count; i++) {
        const lb_vec tangent = minus->segment[i].tangent;
        const double height = lb_dot(axis, tangent);

        size_t j = lb_count_below(&rank->height, sizeof *rank, plus->count, height - PARALLEL);
        for (; j < plus->count && rank[j].height <= height + PARALLEL; j++)
            if (lb_distance(tangent, plus->segment[rank[j].segment].tangent) < PARALLEL)
                return LB_FAIL(
                    report,
                    "the sum over all modes diverges: minus segment %zu is parallel to plus segment "
                    "%zu, so a stretch of string moves at the speed of light; ask for a list of modes",
                    i + 1, rank[j].segment + 1);
    }
    return LB_OK;
}

/* Smooth curves that share a stretch share all of the shorter one. So a few points rule that out, and spare
 * nearly every loop the search for its cusps. */
static bool may_lie_on_other(const lb_shape *shape, int side) {
    enum { POINTS = 7 };
    static const double ON_THE_CURVE = 1e-5;
    const lb_mover *mover = &shape->curve[side].mover;

    for (int i = 0; i < POINTS; i++) {
        lb_vec position;
        lb_vec tangent;
        mover->kind->at(mover, (i + M_1_PI) / POINTS, &position, &tangent);
        if (lb_shape_distance(shape, !side, tangent) > ON_THE_CURVE)
            return false;
    }
    return true;
}

int lb_check_convergence(lb_shape *shape, lb_report *report) {
    if (lb_loop_is_polygon(shape->loop))
        return check_segments(shape->loop, report);
    if (!lb_loop_is_smooth(shape->loop) ||
        !(may_lie_on_other(shape, LB_MINUS) || may_lie_on_other(shape, LB_PLUS)))
        return LB_OK;

    LB_TRY(lb_shape_add_cusps(shape, report));
    if (lb_shape_has_contact(shape, LB_COINCIDENT))
        return LB_FAIL(report,
                       "the sum over all modes diverges: the two tangent curves coincide, so the loop has a "
                       "cusp at all times and P_m falls as 1/m; ask for a list of modes");
    return LB_OK;
}
