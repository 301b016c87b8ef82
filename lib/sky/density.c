#include "sky/density.h"

#include "base/random.h"
#include "sky/brightness.h"
#include "sky/cube.h"

/* A square is resolved once the model's peak in it is within this factor of its value at the centre. Smaller
 * factors make larger trees, and gain little, since the model is itself only good to a factor of two. */
static const double CONTRAST = 6;
/* Every square is at most this wide, and none is narrower than rounding allows. */
static const double COARSEST = 0.25, FINEST = 1e-13;
/* A square that is left unresolved is sampled as if it were nearly as bright as its peak, so that no sample
 * can carry a huge weight. The tree is refined until that wastes less than this share of the samples. */
static const double WASTE = 0.15;
/* The first try leaves squares unresolved that hold less than 1 / (FIRST_PARTS + PARTS_FOR_EACH_KINK kinks)
 * of the whole. */
static const double FIRST_PARTS = 4096, PARTS_FOR_EACH_KINK = 64;
/* A further try makes about four times the leaves. This keeps a tree to some 30 MB. */
static const double LEAVES_TO_TRY_AGAIN = 1e5;

typedef struct {
    lb_brightness model[2];
    lb_cube cube;
    double least_mass;          /* of a square that is worth resolving */
    double mass, waste, square; /* `square` is the integral of the density squared */
    lb_density *density;
} builder;

static void builder_free(builder *b) {
    lb_brightness_free(&b->model[LB_MINUS]);
    lb_brightness_free(&b->model[LB_PLUS]);
}

/* The point of a face, and the solid angle for each unit of area there. */
static double project(const lb_cube *cube, int face, double x, double y, lb_vec *k) {
    const double inverse_length = 1 / sqrt(1 + x * x + y * y);
    *k = lb_scale(inverse_length, lb_cube_point(cube, face, x, y));
    return inverse_length * inverse_length * inverse_length;
}

static bool add_square(builder *b, lb_leaf square, const lb_glimpse outer[2]) {
    const double half_width = square.half_width;
    lb_disc disc;
    const double stretch = project(&b->cube, square.face, square.x, square.y, &disc.tangent);
    const double area = 4 * half_width * half_width * stretch;
    disc.radius = M_SQRT2 * half_width / sqrt(1 + square.x * square.x + square.y * square.y);

    lb_glimpse inner[2];
    for (int side = 0; side < 2; side++)
        if (!lb_brightness_narrow(&b->model[side], &outer[side], disc, &inner[side]))
            return false;

    const double centre_mass = area * inner[0].centre * inner[1].centre;
    const double peak_mass = area * inner[0].peak * inner[1].peak / CONTRAST;
    const bool worth_resolving = peak_mass > centre_mass && peak_mass > b->least_mass && half_width > FINEST;

    if (half_width <= COARSEST && !worth_resolving) {
        b->waste += lb_max(peak_mass - centre_mass, 0);
        b->mass += lb_max(peak_mass, centre_mass);
        b->square += lb_square(lb_max(peak_mass, centre_mass)) / area;
        square.mass = b->mass;
        return LB_PUSH(b->density, square);
    }

    /* In the order of a U, which keeps neighbours together. */
    static const double corner[4][2] = {{-1, -1}, {-1, 1}, {1, 1}, {1, -1}};
    for (int i = 0; i < 4; i++) {
        const lb_leaf quarter = {square.x + corner[i][0] * half_width / 2,
                                 square.y + corner[i][1] * half_width / 2, square.half_width / 2,
                                 square.face};
        if (!add_square(b, quarter, inner))
            return false;
    }
    return true;
}

bool lb_density_build(lb_density *density, const lb_shape *shape, double mode) {
    LB_SCOPED(builder_free) builder b = {.cube = lb_cube_in_general_position(), .density = density};
    lb_glimpse whole_sky[2];
    for (int side = 0; side < 2; side++)
        if (!lb_brightness_init(&b.model[side], shape, side, mode, &whole_sky[side]))
            return false;

    /* The sky's integral if the two movers' brightnesses were uncorrelated. */
    const double expected = b.model[0].integral * b.model[1].integral / (2 * LB_TAU);
    b.least_mass =
        expected / (FIRST_PARTS + PARTS_FOR_EACH_KINK * (double)(b.model[0].roots + b.model[1].roots));

    for (;;) {
        density->count = 0;
        b.mass = 0;
        b.waste = 0;
        b.square = 0;
        for (int face = 0; face < 6; face++)
            if (!add_square(&b, (lb_leaf){.half_width = 1, .face = face}, whole_sky))
                return false;

        density->unevenness = 2 * LB_TAU * b.square / lb_square(b.mass);
        if (b.waste <= WASTE * b.mass || (double)density->count > LEAVES_TO_TRY_AGAIN)
            return true;
        b.least_mass = lb_min(b.least_mass / 16, b.mass / FIRST_PARTS);
    }
}

/* The first leaf whose mass reaches `mass`. Successive samples mostly fall in the same one. */
static size_t find_leaf(const lb_density *density, double mass, size_t guess) {
    const lb_leaf *leaf = density->item;
    if (mass < leaf[guess].mass && (guess == 0 || mass >= leaf[guess - 1].mass))
        return guess;

    size_t low = 0;
    size_t high = density->count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (leaf[middle].mass <= mass)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

lb_node lb_density_map(const lb_density *density, double along, double across, uint64_t seed, size_t *leaf) {
    const double total = density->item[density->count - 1].mass;
    const double mass = lb_min(along, 1 - DBL_EPSILON) * total;
    *leaf = find_leaf(density, mass, *leaf);

    const lb_leaf *square = &density->item[*leaf];
    const double before = *leaf ? square[-1].mass : 0;
    const double own_mass = square->mass - before;
    const double width = 2 * (double)square->half_width;

    uint64_t state = lb_random_branch(seed, (double)*leaf);
    across += lb_random(&state);
    across -= floor(across);

    const lb_cube cube = lb_cube_in_general_position();
    lb_vec k;
    const double stretch =
        project(&cube, square->face, square->x + width * ((mass - before) / own_mass - 0.5),
                square->y + width * (across - 0.5), &k);
    return (lb_node){lb_theta(k), lb_phi(k), stretch * width * width * total / own_mass, 0};
}
