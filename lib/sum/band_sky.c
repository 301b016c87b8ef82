/* A band's directions: rings that resolve every fringe, or random lattices. */
#include "base/random.h"
#include "sky/compass.h"
#include "sky/rings.h"
#include "sum/band.h"

/* The three coordinates of a replicate's lattice: even steps along the tree, then steps across its leaves and
 * among the first teeth. The golden ratio spreads best in the plane. The last step came best in a search for
 * one whose small multiples stay far from the golden ratio's. */
static const double STEP_ACROSS = 0.6180339887498949;
static const double STEP_AMONG_TEETH = 0.16945;
/* The first teeth get a new random shift after this many points. One unbroken lattice resonates with the
 * fringes at some sizes, and then scatters five times more than its pilot did. */
static const double POINTS_FOR_A_SHIFT = 64;

/* Below this unevenness, one unbroken lattice on the sphere beats following the brightness leaf by leaf.
 * On loops from simulations the two break even near m = 3000, where it has about this value. */
static const double EVEN_SKY = 1.3;

/* They lie about the axis of the longest chord, so that each ring need only resolve the chords across it. */
static lb_rings exact_rings(const lb_band *band, const lb_shape *shape, double tolerance) {
    const double accuracy = -log(LB_RINGS_SHARE * tolerance);
    return (lb_rings){.degree = {lb_rings_enough(shape->chords.longest, band->high, accuracy),
                                 lb_rings_enough(shape->chords.across, band->high, accuracy)},
                      .accuracy = accuracy};
}

double lb_band_exact_directions(const lb_band *band, const lb_shape *shape, double tolerance) {
    /* Half as many rings as the degree, with on average three quarters as many points. */
    const lb_rings rings = exact_rings(band, shape, tolerance);
    return 0.375 * rings.degree[0] * rings.degree[1];
}

typedef struct {
    lb_band_sky *sky;
    lb_frame pole;
    lb_compass compass;
} ring_keeper;

static int keep_node(void *context, const lb_node *node, lb_report *report) {
    ring_keeper *keeper = context;
    lb_band_sky *sky = keeper->sky;
    const lb_vec own = lb_compass_frame(&keeper->compass, node->theta, node->phi).k;
    const lb_vec k =
        lb_step(lb_step(lb_scale(own.z, keeper->pole.k), own.x, keeper->pole.u), own.y, keeper->pole.v);

    const lb_ray ray = {lb_theta(k), lb_phi(k), node->weight, 0};
    return LB_PUSH(&sky->rings, ray) ? LB_OK : LB_NO_MEMORY(report);
}

bool lb_band_sky_build(lb_band_sky *sky, const lb_band *band, const lb_shape *shape, double tolerance) {
    if (!lb_band_is_exact(band))
        return sky->density.count || lb_density_build(&sky->density, shape, sqrt(band->low * band->high));
    if (sky->rings.count)
        return true;

    const lb_rings rings = exact_rings(band, shape, tolerance);
    const lb_reach everywhere = lb_reach_of(shape, band->low, 0);
    ring_keeper keeper = {sky, lb_frame_along(shape->chords.axis)};
    lb_report ignored = {0};
    return lb_rings_visit(&everywhere, &rings, &(lb_visitor){keep_node, &keeper, &ignored}) == LB_OK;
}

void lb_band_sky_free(lb_band_sky *sky) {
    free(sky->density.item);
    free(sky->rings.item);
    *sky = (lb_band_sky){0};
}

static double wrap(double number) {
    return number - floor(number);
}

/* A step through the points of a spiral that meets each once, and goes from neighbour to neighbour. */
static size_t spiral_step(size_t points) {
    size_t step = 1;
    size_t before = 1;
    while (step * step < 2 * points || lb_common_divisor(step, points) != 1) {
        step += before;
        before = step - before;
    }
    return step;
}

/* Point n of a Fibonacci spiral about the frame's k, which is an even lattice on the whole sphere. */
static lb_node spiral_node(const lb_frame *frame, double n, double points, double across) {
    const double height = 1 - (2 * n + 1) / points;
    const double complex around = sqrt(1 - height * height) * lb_turn(across);
    const lb_vec k =
        lb_step(lb_step(lb_scale(height, frame->k), creal(around), frame->u), cimag(around), frame->v);
    return (lb_node){lb_theta(k), lb_phi(k), 2 * LB_TAU, 0};
}

void lb_band_draw(const lb_band *band, const lb_band_sky *sky, double lattice, const lb_piece *piece,
                  lb_ray *rays) {
    if (lb_band_is_exact(band)) {
        for (size_t i = 0; i < piece->count; i++) {
            rays[i] = sky->rings.item[piece->first + i];
            rays[i].first = band->low;
        }
        return;
    }

    /* A random shift or turn makes each point of the lattice uniform, and so the sum unbiased. */
    uint64_t state = lb_random_branch(lb_random_branch(piece->seed, band->low), (double)piece->replicate);
    const lb_frame turn = lb_frame_along(lb_random_direction(&state));
    const double shift_along = lb_random(&state);
    const double shift_across = lb_random(&state);

    const bool even = sky->density.unevenness < EVEN_SKY;
    const size_t step = even ? spiral_step(band->directions) : 1;
    const double directions = (double)band->directions;
    size_t leaf = 0;

    for (size_t i = 0; i < piece->count; i++) {
        const double n = (double)((piece->first + i) * step % band->directions);
        const double across = wrap(n * STEP_ACROSS + shift_across);
        const lb_node node =
            even ? spiral_node(&turn, n, directions, across)
                 : lb_density_map(&sky->density, (n + shift_along) / directions, across, state, &leaf);

        uint64_t run = lb_random_branch(state, -1 - floor(n / POINTS_FOR_A_SHIFT));
        const double among_teeth = wrap(n * STEP_AMONG_TEETH + lb_random(&run));
        rays[i] = (lb_ray){node.theta, node.phi, node.weight / (directions * (double)band->replicates),
                           lb_band_first_tooth(band, lattice, among_teeth)};
    }
}
