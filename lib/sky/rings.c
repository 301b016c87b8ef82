#include "sky/rings.h"

#include "base/gauss.h"

enum { TILE = 8, REMEMBERED = 1024 };

typedef struct {
    size_t index; /* plus 1; 0 if not yet computed */
    double theta, weight, length;
} ring;

typedef struct {
    const lb_reach *reach;
    size_t count;
    double accuracy;
    const lb_visitor *visitor;
    ring known[REMEMBERED];
} grid;

/* J_n(x) falls below exp(-accuracy) by this order. */
static double band_edge(double x, double accuracy) {
    return x + 1.04 * cbrt(accuracy * accuracy * x);
}

double lb_rings_enough(const lb_loop *loop, double mode, double accuracy) {
    /* The power is a sum of plane waves exp(2 pi i m k.d), with d a chord of one mover plus one of the other.
     */
    const double longest = 2 * (loop->mover[LB_MINUS].radius + loop->mover[LB_PLUS].radius);
    return ceil(band_edge(LB_TAU * mode * longest, accuracy) / 2 + 4);
}

static const ring *ring_at(grid *g, size_t index) {
    ring *r = &g->known[index % REMEMBERED];
    if (r->index != index + 1) {
        r->index = index + 1;
        lb_gauss_node(g->count, index, &r->theta, &r->weight);
        /* Towards the poles, harmonics of high order die out. */
        const double degree = 2 * (double)g->count;
        r->length = ceil(lb_min(degree, band_edge(degree * sin(r->theta), g->accuracy / 2) + 4));
        r->weight *= LB_TAU / r->length;
    }
    return r;
}

/* Rings first ... last - 1, over a range of phi in turns. */
typedef struct {
    size_t first, last;
    double from, to;
} tile;

static int visit_nodes(grid *g, tile t) {
    for (size_t i = t.first; i < t.last; i++) {
        const ring *r = ring_at(g, i);
        const int64_t begin = (int64_t)ceil(t.from * r->length), end = (int64_t)ceil(t.to * r->length);
        for (int64_t j = begin; j < end; j++) {
            const int64_t along = i % 2 ? begin + end - 1 - j : j; /* to and fro keeps neighbours together */
            LB_TRY(
                lb_visit(g->visitor, (lb_node){r->theta, LB_TAU * (double)along / r->length, r->weight, 0}));
        }
    }
    return LB_OK;
}

static int visit_tile(grid *g, tile t) {
    const double step = M_PI / (double)g->count, top = step * (double)t.first, bottom = step * (double)t.last;
    const double widest = top < M_PI_2 && bottom > M_PI_2 ? 1 : lb_max(sin(top), sin(bottom));
    const double height = bottom - top, width = LB_TAU * (t.to - t.from) * widest;
    if (lb_reach_is_dark(g->reach, lb_frame_at((top + bottom) / 2, M_PI * (t.from + t.to)).k,
                         hypot(height, width) / 2))
        return LB_OK;
    if (lb_max(height, width) < TILE * step)
        return visit_nodes(g, t);
    tile halves[2] = {t, t};
    if (height > width)
        halves[0].last = halves[1].first = (t.first + t.last) / 2;
    else
        halves[0].to = halves[1].from = (t.from + t.to) / 2;
    LB_TRY(visit_tile(g, halves[0]));
    return visit_tile(g, halves[1]);
}

int lb_rings_visit(const lb_reach *reach, size_t rings, double accuracy, const lb_visitor *visitor) {
    grid g = {.reach = reach, .count = rings, .accuracy = accuracy, .visitor = visitor};
    return visit_tile(&g, (tile){0, rings, 0, 1});
}
