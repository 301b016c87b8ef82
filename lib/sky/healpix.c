#include "sky/healpix.h"

#include <chealpix.h>

#include "base/limits.h"

lb_ring lb_healpix_ring(int64_t nside, int64_t pixel) {
    const int64_t all = lb_healpix_count(nside);
    const int64_t cap = 2 * nside * (nside - 1);
    if (pixel >= cap && pixel < all - cap) {
        const int64_t beyond = (pixel - cap) / (4 * nside);
        return (lb_ring){nside + beyond, cap + 4 * nside * beyond, 4 * nside};
    }

    const int64_t ring = (1 + (int64_t)sqrt((double)(1 + 2 * (pixel < cap ? pixel : all - 1 - pixel)))) / 2;
    if (pixel < cap)
        return (lb_ring){ring, 2 * ring * (ring - 1), 4 * ring};
    return (lb_ring){4 * nside - ring, all - 2 * ring * (ring + 1), 4 * ring};
}

void lb_healpix_locate(int64_t nside, bool nested, const double *pixel, size_t count, double *theta,
                       double *phi) {
    lb_ring ring = {0};
    double ring_theta = 0;
    double start = 0;
    double step = 0;

    for (size_t i = 0; i < count;) {
        int64_t number = (int64_t)pixel[i];
        if (nested)
            nest2ring64(nside, number, &number);
        if (number < ring.first || number >= ring.first + ring.length) {
            double angles[2];
            ring = lb_healpix_ring(nside, number);
            pix2ang_ring64(nside, ring.first, &angles[0], &angles[1]);
            ring_theta = angles[0];
            start = angles[1];
            step = LB_TAU / (double)ring.length;
        }

        theta[i] = ring_theta;
        phi[i++] = start + step * (double)(number - ring.first);

        /* In the RING order, the pixels that follow are mostly on the same ring. */
        const double first = (double)ring.first;
        const double end = first + (double)ring.length;
        for (; !nested && i < count && pixel[i] >= first && pixel[i] < end; i++) {
            theta[i] = ring_theta;
            phi[i] = start + step * (pixel[i] - first);
        }
    }
}

lb_node lb_uniq_node(int64_t uniq) {
    const int64_t nside = INT64_C(1) << lb_uniq_order(uniq);
    lb_node node = {.weight = lb_healpix_area(nside), .pixel = (double)uniq};
    pix2ang_nest64(nside, lb_uniq_pixel(uniq), &node.theta, &node.phi);
    return node;
}

int lb_healpix_order(double size) {
    return (int)lb_min(lb_max(ceil(log2(sqrt(M_PI / 3) / size)), 0), LB_MAX_ORDER);
}

/* The cell's centre, and a radius that holds its corners. */
static double cell_disc(int64_t uniq, lb_vec *centre) {
    const int64_t nside = INT64_C(1) << lb_uniq_order(uniq);
    double vector[3];
    pix2vec_nest64(nside, lb_uniq_pixel(uniq), vector);
    *centre = (lb_vec){vector[0], vector[1], vector[2]};
    static const double WIDEST_PIXEL = 1.08; /* nside times the radius, which is under 1.07 at any nside */
    return WIDEST_PIXEL / (double)nside;
}

static int refine(const lb_reach *reach, double fineness, int64_t uniq, const lb_node_receiver *receiver) {
    enum { COARSEST = 3 };
    lb_vec centre;
    const double radius = cell_disc(uniq, &centre);
    const int order = lb_uniq_order(uniq);
    if (order >= COARSEST && (order >= lb_healpix_order(lb_reach_scale(reach, centre, radius) / fineness) ||
                              lb_reach_is_dark(reach, centre, radius)))
        return lb_send_node(receiver, lb_uniq_node(uniq));

    for (int child = 0; child < 4; child++)
        LB_TRY(refine(reach, fineness, 4 * uniq + child, receiver));
    return LB_OK;
}

int lb_multiorder_visit(const lb_reach *reach, double fineness, const lb_node_receiver *receiver) {
    for (int64_t uniq = 4; uniq < 16; uniq++)
        LB_TRY(refine(reach, fineness, uniq, receiver));
    return LB_OK;
}

static int cover(lb_vec k, double radius, int order, int64_t uniq, const lb_node_receiver *receiver) {
    lb_vec centre;
    const double cell_radius = cell_disc(uniq, &centre);
    if (lb_angle(k, centre) > radius + cell_radius)
        return LB_OK;
    if (lb_uniq_order(uniq) == order)
        return lb_send_node(receiver, lb_uniq_node(uniq));

    for (int child = 0; child < 4; child++)
        LB_TRY(cover(k, radius, order, 4 * uniq + child, receiver));
    return LB_OK;
}

int lb_patch_visit(lb_vec k, double radius, int order, const lb_node_receiver *receiver) {
    for (int64_t uniq = 4; uniq < 16; uniq++)
        LB_TRY(cover(k, radius, order, uniq, receiver));
    return LB_OK;
}
