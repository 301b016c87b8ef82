#include "sky/rings.h"

#include "base/gauss.h"
#include "sky/compass.h"

/* A tile of fewer than TILE nodes is not split again: they then share one search of the tangent curves. The
 * last REMEMBERED rings are kept, since the tiles come back to them. */
enum { TILE = 100, REMEMBERED = 1024 };

typedef struct {
    size_t index; /* plus 1; 0 if not yet computed */
    double theta, weight, length;
} ring;

typedef struct {
    const lb_reach *reach;
    const lb_rings *rings;
    size_t count;
    const lb_node_receiver *receiver;
    ring known[REMEMBERED];
} grid;

/* J_n(x) falls below exp(-accuracy) by this order. */
static double band_edge(double x, double accuracy) {
    return x + 1.04 * cbrt(accuracy * accuracy * x);
}

/* The power is a sum of plane waves exp(2 pi i m k.d), with d a chord of one mover plus one of the other. The
 * polarisation vectors add a polynomial in k. */
double lb_rings_enough(double chord, double mode, double accuracy) {
    static const double POLYNOMIAL_DEGREE = 8;
    return band_edge(LB_TAU * mode * chord, accuracy) + POLYNOMIAL_DEGREE;
}

/* Towards the poles, harmonics of high order die out. */
static double highest_order(double degree, double theta, double accuracy) {
    return lb_min(degree, band_edge(degree * sin(theta), accuracy / 2) + 4);
}

static double ring_length(const lb_rings *rings, double theta) {
    if (rings->equal)
        return rings->degree[1];
    if (rings->latitudes == 0)
        return highest_order(rings->degree[1], theta, rings->accuracy);

    const double place = theta / M_PI * (rings->latitudes - 1);
    const int above = (int)place;
    const double length =
        rings->length[above] + (place - above) * (rings->length[above + 1] - rings->length[above]);
    return lb_min(length, highest_order(rings->whole_degree, theta, rings->accuracy));
}

static void find_node(const grid *g, size_t index, ring *r) {
    const size_t mirror = g->count - 1 - index;
    const ring *image = &g->known[mirror % REMEMBERED];

    if (mirror < index && image->index == mirror + 1) {
        r->theta = M_PI - image->theta;
        r->weight = image->weight;
    } else {
        lb_gauss_node(g->count, index, &r->theta, &r->weight);
    }
}

static const ring *ring_at(grid *g, size_t index) {
    ring *r = &g->known[index % REMEMBERED];
    if (r->index != index + 1) {
        r->index = index + 1;
        find_node(g, index, r);
        r->length = ceil(ring_length(g->rings, r->theta));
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
        const double weight = r->weight * (LB_TAU / r->length);
        const double turn = g->rings->turn;
        const int64_t begin = (int64_t)ceil(t.from * r->length - turn);
        const int64_t end = (int64_t)ceil(t.to * r->length - turn);

        for (int64_t j = begin; j < end; j++) {
            const int64_t along =
                i % 2 ? begin + end - 1 - j : j; /* alternate rings are walked backwards, so that successive
                                                    directions are neighbours */
            const double phi = LB_TAU * ((double)along + turn) / r->length;
            LB_TRY(lb_send_node(g->receiver, (lb_node){r->theta, phi, weight, 0}));
        }
    }
    return LB_OK;
}

static int visit_tile(grid *g, tile t) {
    const double step = M_PI / (double)g->count;
    const double top = step * (double)t.first;
    const double bottom = step * (double)t.last;
    const double widest = top < M_PI_2 && bottom > M_PI_2 ? 1 : lb_max(sin(top), sin(bottom));
    const double height = bottom - top;
    const double width = LB_TAU * (t.to - t.from) * widest;
    if (lb_reach_is_dark(g->reach, lb_frame_at((top + bottom) / 2, M_PI * (t.from + t.to)).k,
                         hypot(height, width) / 2))
        return LB_OK;

    const double rows = (double)(t.last - t.first);
    const double columns = (t.to - t.from) * g->rings->degree[1] * (g->rings->equal ? 1 : widest);
    if (rows * columns < TILE)
        return visit_nodes(g, t);

    tile halves[2] = {t, t};
    if ((height > width || columns < 2) && rows > 1) {
        halves[0].last = (t.first + t.last) / 2;
        halves[1].first = halves[0].last;
    } else {
        halves[0].to = (t.from + t.to) / 2;
        halves[1].from = halves[0].to;
    }

    LB_TRY(visit_tile(g, halves[0]));
    return visit_tile(g, halves[1]);
}

double lb_turned_copies(double gap, double accuracy) {
    return 1 + ceil((accuracy + M_LN2) / acosh(1 / cos(gap / 2)));
}

/* Dolph's weights: their response is the Chebyshev polynomial that is least over the fringes' range. */
static double copy_weight(const lb_rings *rings, int copy) {
    const int degree = rings->copies - 1;
    double sum = 0;
    double peak = 0;

    for (int n = 0; n <= degree; n++) {
        const double half = M_PI * n / rings->copies;
        const double response = creal(ccos(degree * cacos(cos(half) / cos(rings->gap / 2))));
        if (n == 0)
            peak = response;
        sum += response * cos(half * (2 * copy - degree));
    }

    return sum / (peak * rings->copies);
}

typedef struct {
    const lb_node_receiver *receiver;
    lb_vec image[3]; /* of the coordinate axes */
    double weight;
    lb_compass compass;
} copy;

static int visit_copy(void *context, const lb_node *node, lb_report *report) {
    (void)report;
    copy *c = context;
    const lb_vec k = lb_compass_frame(&c->compass, node->theta, node->phi).k;
    const lb_vec turned = lb_step(lb_step(lb_scale(k.x, c->image[0]), k.y, c->image[1]), k.z, c->image[2]);
    return lb_send_node(c->receiver,
                        (lb_node){lb_theta(turned), lb_phi(turned), c->weight * node->weight, 0});
}

int lb_rings_visit(const lb_reach *reach, const lb_rings *rings, const lb_node_receiver *receiver) {
    const size_t ring_count = (size_t)ceil(rings->degree[0] / 2);
    grid g = {.reach = reach, .rings = rings, .count = ring_count, .receiver = receiver};

    const tile sky = {0, g.count, 0, 1};
    if (rings->copies == 0)
        return visit_tile(&g, sky);

    copy c = {.receiver = receiver};
    g.receiver = &(lb_node_receiver){visit_copy, &c, receiver->report};
    for (int n = 0; n < rings->copies; n++) {
        for (int i = 0; i < 3; i++)
            c.image[i] = lb_rotate((lb_vec){i == 0, i == 1, i == 2}, rings->axis,
                                   rings->step * (n - (rings->copies - 1) / 2.0));
        c.weight = copy_weight(rings, n);
        LB_TRY(visit_tile(&g, sky));
    }

    return LB_OK;
}
