#include "sky/samples.h"

#include "base/random.h"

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

lb_sample_lattice lb_sample_lattice_of(const lb_density *density, size_t points, uint64_t seed, double mode,
                                       size_t replicate) {
    lb_sample_lattice lattice = {density, points,
                                 lb_random_branch(lb_random_branch(seed, mode), (double)replicate)};
    lattice.turn = lb_frame_along(lb_random_direction(&lattice.state));
    lattice.shift_along = lb_random(&lattice.state);
    lattice.shift_across = lb_random(&lattice.state);
    lattice.step = density->unevenness < EVEN_SKY ? spiral_step(points) : 1;
    return lattice;
}

lb_node lb_sample_lattice_point(lb_sample_lattice *lattice, size_t i, double *third) {
    const double points = (double)lattice->points;
    const double n = (double)(i * lattice->step % lattice->points);
    const double across = wrap(n * STEP_ACROSS + lattice->shift_across);

    uint64_t run = lb_random_branch(lattice->state, -1 - floor(n / POINTS_FOR_A_SHIFT));
    *third = wrap(n * STEP_AMONG_TEETH + lb_random(&run));

    if (lattice->density->unevenness < EVEN_SKY)
        return spiral_node(&lattice->turn, n, points, across);
    return lb_density_map(lattice->density, (n + lattice->shift_along) / points, across, lattice->state,
                          &lattice->leaf);
}
