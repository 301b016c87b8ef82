#include "sky/cells.h"

#include "base/gauss.h"
#include "sky/cube.h"

/* A cell has four Gauss squares and one Lobatto square. Cells are evaluated BATCH at a time. */
enum { SIDE = 4, SQUARE = SIDE * SIDE, GAUSS_NODES = 4 * SQUARE, CELL_NODES = 5 * SQUARE, BATCH = 128 };

/* No cell is wider than this, nor than twice the scale that geometry foretells for it. */
static const double WIDEST = 0.25;
/* A cell lies within this many half-widths of its centre, on the sky. */
static const double CELL_RADIUS = 1.3;
/* Each round splits the worst cell in so many. Fewer would need more rounds, each with its sort. */
enum { SPLIT_ONE_IN = 8 };

typedef struct {
    double x[SIDE], weight[SIDE];
} line_rule;

static const line_rule LOBATTO = {{0, 0.27639320225002103, 0.72360679774997897, 1},
                                  {1. / 12, 5. / 12, 5. / 12, 1. / 12}};

static line_rule gauss_rule(void) {
    line_rule rule;
    lb_gauss_rule(SIDE, rule.x, rule.weight);
    return rule;
}

/* The point of the face, and the solid angle for each unit of area there. Even steps in x are even angles. */
static double project(int face, double x, double y, lb_vec *k) {
    const lb_cube cube = lb_cube_in_general_position();
    const double a = tan(M_PI_4 * x);
    const double b = tan(M_PI_4 * y);
    const double length = sqrt(1 + a * a + b * b);

    *k = lb_scale(1 / length, lb_cube_point(&cube, face, a, b));
    return M_PI_4 * M_PI_4 * (1 + a * a) * (1 + b * b) / (length * length * length);
}

static lb_cell quarter_of(const lb_cell *cell, size_t i) {
    const double half = cell->half_width / 2;
    return (lb_cell){.face = cell->face,
                     .x = cell->x + (i & 1 ? half : -half),
                     .y = cell->y + (i & 2 ? half : -half),
                     .half_width = half};
}

static void square_nodes(const line_rule *rule, const lb_cell *square, lb_node *nodes) {
    const double width = 2 * square->half_width;

    for (int i = 0; i < SQUARE; i++) {
        const double x = square->x + width * (rule->x[i % SIDE] - 0.5);
        const double y = square->y + width * (rule->x[i / SIDE] - 0.5);
        lb_vec k;
        const double area = project(square->face, x, y, &k) * width * width;
        nodes[i] =
            (lb_node){lb_theta(k), lb_phi(k), area * rule->weight[i % SIDE] * rule->weight[i / SIDE], 0};
    }
}

static void gauss_nodes(const line_rule *gauss, const lb_cell *cell, lb_node *nodes) {
    for (size_t i = 0; i < 4; i++) {
        const lb_cell quarter = quarter_of(cell, i);
        square_nodes(gauss, &quarter, nodes + i * SQUARE);
    }
}

int lb_cells_visit(const lb_cells *cells, const lb_visitor *visitor) {
    const line_rule gauss = gauss_rule();

    for (size_t c = 0; c < cells->count; c++) {
        lb_node nodes[GAUSS_NODES];
        gauss_nodes(&gauss, &cells->item[c], nodes);
        for (int i = 0; i < GAUSS_NODES; i++)
            LB_TRY(lb_visit(visitor, nodes[i]));
    }
    return LB_OK;
}

/* Splits until no feature that geometry foretells can fall between the nodes. */
static bool seed(const lb_reach *reach, lb_cell cell, lb_cells *cells) {
    lb_vec centre;
    project(cell.face, cell.x, cell.y, &centre);

    const double scale = lb_reach_scale(reach, centre, CELL_RADIUS * cell.half_width);
    if (cell.half_width <= lb_min(WIDEST, 2 * scale))
        return LB_PUSH(cells, cell);

    for (size_t i = 0; i < 4; i++)
        if (!seed(reach, quarter_of(&cell, i), cells))
            return false;
    return true;
}

static int evaluate(const lb_probe *probe, lb_cell *cell, size_t count, lb_report *report) {
    const line_rule gauss = gauss_rule();
    LB_OWNED lb_node *nodes = calloc((size_t)BATCH * CELL_NODES, sizeof *nodes);
    LB_OWNED lb_rates *flux = calloc((size_t)BATCH * CELL_NODES, sizeof *flux);
    LB_OWNED lb_rates *bias = calloc((size_t)BATCH * CELL_NODES, sizeof *bias);
    if (!nodes || !flux || !bias)
        return LB_NO_MEMORY(report);

    for (size_t first = 0; first < count; first += BATCH) {
        const size_t batch = lb_fewer(count - first, BATCH);
        for (size_t c = 0; c < batch; c++) {
            gauss_nodes(&gauss, &cell[first + c], nodes + c * CELL_NODES);
            square_nodes(&LOBATTO, &cell[first + c], nodes + c * CELL_NODES + GAUSS_NODES);
        }

        LB_TRY(probe->evaluate(probe->context, nodes, batch * CELL_NODES, flux, bias, report));

        for (size_t n = 0; n < batch * CELL_NODES; n++) {
            lb_cell *own = &cell[first + n / CELL_NODES];
            if (n % CELL_NODES < GAUSS_NODES) {
                lb_rates_add(&own->gauss, nodes[n].weight, &flux[n]);
                lb_rates_add(&own->bias, nodes[n].weight, &bias[n]);
            } else {
                lb_rates_add(&own->lobatto, nodes[n].weight, &flux[n]);
            }
        }
    }
    return LB_OK;
}

static int worst_first(const void *left, const void *right) {
    const lb_cell *a = left;
    const lb_cell *b = right;
    const double error_a = fabs(a->gauss.power - a->lobatto.power);
    const double error_b = fabs(b->gauss.power - b->lobatto.power);

    if (error_a != error_b)
        return error_a < error_b ? 1 : -1;
    return (b->half_width > a->half_width) - (b->half_width < a->half_width);
}

/* The cells' errors have a common part and a part of random sign; the last round's change is added too. */
static lb_rates sum_cells(const lb_cells *cells, const lb_rates *before, lb_rates *bias) {
    lb_rates sum = {0};
    lb_rates coarse = {0};
    double scatter[LB_QUANTITIES] = {0};
    *bias = (lb_rates){0};

    for (const lb_cell *cell = cells->item; cell < cells->item + cells->count; cell++) {
        lb_rates_add(&sum, 1, &cell->gauss);
        lb_rates_add(&coarse, 1, &cell->lobatto);
        lb_rates_add(bias, 1, &cell->bias);
        for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
            scatter[quantity] += lb_square(lb_rates_distance(&cell->gauss, &cell->lobatto, quantity));
    }

    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++)
        lb_rates_add_error(&sum, quantity,
                           lb_rates_distance(&sum, &coarse, quantity) + 2 * sqrt(scatter[quantity]) +
                               lb_rates_distance(&sum, before, quantity) + lb_rates_size(bias, quantity));
    return sum;
}

static int split_worst(lb_cells *cells, const lb_probe *probe, lb_report *report) {
    const size_t old = cells->count;
    const size_t split = old / SPLIT_ONE_IN + 1;
    qsort(cells->item, old, sizeof *cells->item, worst_first);
    if (!LB_RESERVE(cells, old + 4 * split))
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < 4 * split; i++)
        cells->item[old + i] = quarter_of(&cells->item[i / 4], i % 4);
    LB_TRY(evaluate(probe, cells->item + old, 4 * split, report));

    /* The last of the new cells take the places of those that were split. */
    cells->count = old + 3 * split;
    for (size_t i = 0; i < split; i++)
        cells->item[i] = cells->item[cells->count + i];
    return LB_OK;
}

int lb_cells_adapt(lb_cells *cells, const lb_reach *reach, const lb_probe *probe, lb_cells_goal goal,
                   lb_rates *sum, lb_report *report) {
    for (int face = 0; face < 6; face++)
        if (!seed(reach, (lb_cell){.face = face, .half_width = 1}, cells))
            return LB_NO_MEMORY(report);
    LB_TRY(evaluate(probe, cells->item, cells->count, report));

    for (lb_rates before = {0};; before = *sum) {
        lb_rates bias;
        *sum = sum_cells(cells, &before, &bias);

        const bool met = lb_rates_worst_error(sum, goal.lever) <= goal.tolerance * sum->power;
        const bool mostly_bias = sum->power_err < 1.5 * fabs(bias.power); /* which no finer cell mends */
        if (met || mostly_bias || (before.power != 0 && (double)cells->count * GAUSS_NODES >= goal.nodes))
            return LB_OK;
        LB_TRY(split_worst(cells, probe, report));
    }
}
