#include "sky/cells.h"

#include "base/gauss.h"

enum { SIDE = 4, SQUARE = SIDE * SIDE, BATCH = 128 };

typedef struct {
    double x[2][SIDE], weight[2][SIDE]; /* Gauss, then Lobatto */
    lb_vec axis[3];
} rule;

/* The cube is turned to no special position, so that a symmetric loop's creases do not line up with it. */
static rule make_rule(void) {
    const lb_frame frame = lb_frame_at(0.83, 0.37);
    rule r = {.axis = {frame.k, lb_rotate(frame.u, frame.k, 0.29), lb_rotate(frame.v, frame.k, 0.29)}};
    lb_gauss_rule(SIDE, r.x[0], r.weight[0]);
    for (int i = 0; i < SIDE; i++) {
        const bool end = i == 0 || i == SIDE - 1;
        r.x[1][i] = 0.5 + (i < 2 ? -0.5 : 0.5) * (end ? 1 : sqrt(0.2));
        r.weight[1][i] = end ? 1. / 12 : 5. / 12;
    }
    return r;
}

/* The point of the face, and the solid angle per unit area there. */
static double project(const rule *r, int face, double x, double y, lb_vec *k) {
    const double a = tan(M_PI_4 * x), b = tan(M_PI_4 * y), length = sqrt(1 + a * a + b * b);
    const lb_vec point =
        lb_step(lb_step(r->axis[face % 3], a, r->axis[(face + 1) % 3]), b, r->axis[(face + 2) % 3]);
    *k = lb_scale((face < 3 ? 1 : -1) / length, point);
    return M_PI_4 * M_PI_4 * (1 + a * a) * (1 + b * b) / (length * length * length);
}

static lb_cell quarter_of(const lb_cell *cell, int i) {
    const double half = cell->half_width / 2;
    return (lb_cell){.face = cell->face,
                     .x = cell->x + (i & 1 ? half : -half),
                     .y = cell->y + (i & 2 ? half : -half),
                     .half_width = half};
}

static void square_nodes(const rule *r, lb_cell square, bool lobatto, lb_node *nodes) {
    const double width = 2 * square.half_width, *x = r->x[lobatto], *weight = r->weight[lobatto];
    for (int i = 0; i < SQUARE; i++) {
        lb_vec k;
        const double density = project(r, square.face, square.x + width * (x[i % SIDE] - 0.5),
                                       square.y + width * (x[i / SIDE] - 0.5), &k);
        nodes[i] = (lb_node){lb_theta(k), lb_phi(k),
                             density * width * width * weight[i % SIDE] * weight[i / SIDE], 0};
    }
}

int lb_cells_visit(const lb_cells *cells, const lb_visitor *visitor) {
    const rule r = make_rule();
    for (size_t i = 0; i < 4 * cells->count; i++) {
        lb_node nodes[SQUARE];
        square_nodes(&r, quarter_of(&cells->item[i / 4], (int)(i % 4)), false, nodes);
        for (int j = 0; j < SQUARE; j++)
            LB_TRY(lb_visit(visitor, nodes[j]));
    }
    return LB_OK;
}

/* Splits until no feature that geometry foretells can fall between the nodes. */
static bool seed(const rule *r, const lb_reach *reach, lb_cell cell, double budget, lb_cells *cells) {
    lb_vec centre;
    project(r, cell.face, cell.x, cell.y, &centre);
    const double radius = 1.3 * cell.half_width;
    if (lb_reach_is_dark(reach, centre, radius))
        return true;
    if (cell.half_width <= 0.25 &&
        (cell.half_width <= 2 * lb_reach_scale(reach, centre, radius) || (double)cells->count > budget))
        return LB_PUSH(cells, cell);
    bool made = true;
    for (int i = 0; made && i < 4; i++)
        made = seed(r, reach, quarter_of(&cell, i), budget, cells);
    return made;
}

/* Evaluates the four quarters of some cells, and their whole squares. */
static int evaluate(const rule *r, const lb_probe *probe, lb_cell *cell, size_t count, lb_report *report) {
    const size_t squares = 5, most = BATCH * squares * SQUARE;
    LB_OWNED lb_node *nodes = calloc(most, sizeof *nodes);
    LB_OWNED double *power = calloc(2 * most, sizeof *power);
    if (!nodes || !power)
        return LB_NO_MEMORY(report);
    for (size_t batch; count; count -= batch, cell += batch) {
        batch = count < BATCH ? count : BATCH;
        for (size_t s = 0; s < batch * squares; s++)
            square_nodes(
                r, s % squares == 4 ? cell[s / squares] : quarter_of(&cell[s / squares], (int)(s % squares)),
                s % squares == 4, nodes + s * SQUARE);
        LB_TRY(probe->evaluate(probe->context, nodes, batch * squares * SQUARE, power, power + most, report));
        for (size_t n = 0; n < batch * squares * SQUARE; n++) {
            lb_cell *c = &cell[n / SQUARE / squares];
            const size_t square = n / SQUARE % squares;
            *(square == 4 ? &c->whole : &c->quarter[square]) += nodes[n].weight * power[n];
            c->bias += square == 4 ? 0 : nodes[n].weight * power[most + n];
        }
    }
    return LB_OK;
}

static double value_of(const lb_cell *cell) {
    return cell->quarter[0] + cell->quarter[1] + cell->quarter[2] + cell->quarter[3];
}

static int worst_first(const void *left, const void *right) {
    const lb_cell *a = left, *b = right;
    const double difference = fabs(value_of(b) - b->whole) - fabs(value_of(a) - a->whole);
    return difference != 0 ? (difference > 0) - (difference < 0)
                           : (b->half_width > a->half_width) - (b->half_width < a->half_width);
}

int lb_cells_adapt(lb_cells *cells, const lb_reach *reach, const lb_probe *probe, double tolerance,
                   double budget, double *sum, double *error, lb_report *report) {
    const rule r = make_rule();
    budget /= 4 * SQUARE;
    for (int face = 0; face < 6; face++)
        if (!seed(&r, reach, (lb_cell){.face = face, .half_width = 1}, 4 * budget, cells))
            return LB_NO_MEMORY(report);
    LB_TRY(evaluate(&r, probe, cells->item, cells->count, report));
    for (double before = INFINITY;; before = *sum) {
        double drift = 0, scatter = 0, bias = 0;
        *sum = 0;
        for (size_t i = 0; i < cells->count; i++) {
            const lb_cell *c = &cells->item[i];
            *sum += value_of(c), bias += c->bias;
            drift += value_of(c) - c->whole;
            scatter += lb_square(value_of(c) - c->whole);
        }
        /* The cells' errors have a common part, and a part of random sign. */
        const double own = fabs(drift) + 2 * sqrt(scatter) + (isfinite(before) ? fabs(*sum - before) : 0);
        *error = own + fabs(bias);
        if (!cells->count || (double)cells->count >= budget ||
            (isfinite(before) && (*error <= tolerance * *sum || own < fabs(bias) / 2)))
            return LB_OK;
        const size_t old = cells->count, split = old / 8 + 1;
        qsort(cells->item, old, sizeof *cells->item, worst_first);
        if (!LB_RESERVE(cells, old + 4 * split))
            return LB_NO_MEMORY(report);
        for (size_t i = 0; i < 4 * split; i++)
            cells->item[old + i] = quarter_of(&cells->item[i / 4], (int)(i % 4));
        LB_TRY(evaluate(&r, probe, cells->item + old, 4 * split, report));
        cells->count = old + 3 * split;
        for (size_t i = 0; i < split; i++)
            cells->item[i] = cells->item[cells->count + i];
    }
}
