/* A band's directions: rings that resolve every fringe, or random lattices. */
#include "band/band.h"
#include "base/random.h"
#include "sky/compass.h"
#include "sky/rings.h"
#include "sky/samples.h"

/* Where each ray has a single mode, a replicate draws them from this many at even steps, so that rays can
 * share a mode's tables. It is a little more than the narrow bins of a band. */
static const double MODES_IN_A_REPLICATE = 64;

/* The rings lie about the axis of the longest chord, so that each ring need only resolve the chords across
 * it. */
static lb_rings exact_rings(const lb_band *band, const lb_shape *shape, double tolerance) {
    const double accuracy = -log(LB_BAND_RINGS_SHARE * tolerance);
    return (lb_rings){.degree = {lb_rings_enough(shape->chords.longest, band->high, accuracy),
                                 lb_rings_enough(shape->chords.across, band->high, accuracy)},
                      .accuracy = accuracy};
}

double lb_band_exact_directions(const lb_band *band, const lb_shape *shape, double tolerance) {
    const lb_rings rings = exact_rings(band, shape, tolerance);
    return LB_NODES_FOR_A_SQUARED_DEGREE * rings.degree[0] * rings.degree[1];
}

typedef struct {
    lb_band_sky *sky;
    lb_frame pole;
    lb_compass compass;
} ring_list;

static int keep_node(void *context, const lb_node *node, lb_report *report) {
    ring_list *list = context;
    lb_band_sky *sky = list->sky;
    const lb_vec own = lb_compass_frame(&list->compass, node->theta, node->phi).k;
    const lb_vec k = lb_out_of_frame(&list->pole, own);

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
    ring_list list = {sky, lb_frame_along(shape->chords.axis)};
    lb_report ignored = {0};
    return lb_rings_visit(&everywhere, &rings, &(lb_node_receiver){keep_node, &list, &ignored}) == LB_OK;
}

void lb_band_sky_free(lb_band_sky *sky) {
    free(sky->density.item);
    free(sky->rings.item);
    *sky = (lb_band_sky){0};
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

    lb_sample_lattice samples =
        lb_sample_lattice_of(&sky->density, band->directions, piece->seed, band->low, piece->replicate);
    const double shift = lb_random(&(uint64_t){lb_random_branch(samples.state, 0.5)});

    for (size_t i = 0; i < piece->count; i++) {
        double among_teeth;
        const lb_node node = lb_sample_lattice_point(&samples, piece->first + i, &among_teeth);
        if (lb_band_has_single_teeth(band) && !band->by_mode)
            among_teeth = (floor(among_teeth * MODES_IN_A_REPLICATE) + shift) / MODES_IN_A_REPLICATE;

        rays[i] = (lb_ray){node.theta, node.phi,
                           node.weight / ((double)band->directions * (double)band->replicates),
                           lb_band_first_tooth(band, lattice, among_teeth)};
    }
}
