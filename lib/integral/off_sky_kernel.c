/* Bounds a mover's integral in complex directions. Written once over lb_pack, as sum_kernel.c is. */
#include "base/pack_functions.h"
#include "integral/kernel_parts.h"

/* By Cauchy and Schwarz, the sum of w d is at most the root of the sums of w and of w d^2. The caller keeps
 * the exponents within the range of lb_pack_above_exp2. */
void LB_ON_PATH(lb_bound_off_sky)(const lb_bounding_point *point, size_t count, const lb_lanes *re,
                                  const lb_lanes *im, double sum[2][LB_LANES]) {
    for (int lane = 0; lane < re->count; lane += LB_WIDTH) {
        const lb_pack3 k_re = lb_pack3_load(re->x, re->y, re->z, (size_t)lane);
        const lb_pack3 k_im = lb_pack3_load(im->x, im->y, im->z, (size_t)lane);
        const lb_pack im2 = lb_pack3_dot(k_im, k_im);
        lb_pack weight[2] = {{0}, {0}};
        lb_pack moment[2] = {{0}, {0}};

        for (const lb_bounding_point *p = point; p < point + count; p++) {
            const lb_pack even = lb_pack_add_dot(lb_pack_of(p->level), k_re, p->gain);
            const lb_pack odd = lb_pack_add_dot((lb_pack){0}, k_im, p->cross_gain);
            const lb_pack apart2 =
                lb_pack_distance2(k_re, p->tangent_re) + (im2 + lb_dot(p->tangent_im, p->tangent_im));
            const lb_pack cross = lb_pack_add_dot((lb_pack){0}, k_im, p->tangent_im);

            const lb_pack size[2] = {lb_pack_above_exp2(even + odd), lb_pack_above_exp2(even - odd)};
            weight[0] += size[0];
            weight[1] += size[1];
            moment[0] += size[0] * (apart2 - 2 * cross);
            moment[1] += size[1] * (apart2 + 2 * cross);
        }

        for (int sign = 0; sign < 2; sign++)
            lb_pack_store(sum[sign] + lane,
                          weight[sign] * lb_pack_sqrt(lb_pack_abs(moment[sign]) / weight[sign]));
    }
}
