#include <string.h>

#include "integral/kernels.h"

extern const lb_kernels lb_kernels_portable, lb_kernels_avx2, lb_kernels_avx512;

const lb_kernels *lb_kernels_for(lb_simd path) {
    static const lb_kernels *const paths[] = {LB_EACH_PATH(lb_kernels)};
    return paths[path];
}

void lb_directions(const lb_kernels *kernels, const double *theta, const double *phi, size_t count,
                   lb_vec *k) {
    for (size_t first = 0; first < count; first += LB_LANES) {
        const size_t size = lb_fewer(count - first, LB_LANES);
        lb_lanes lanes;

        if (size == LB_LANES) {
            kernels->directions(theta + first, phi + first, &lanes);
        } else {
            double last[2][LB_LANES] = {{0}};
            memcpy(last[0], theta + first, size * sizeof *theta);
            memcpy(last[1], phi + first, size * sizeof *phi);
            kernels->directions(last[0], last[1], &lanes);
        }

        for (size_t lane = 0; lane < size; lane++)
            k[first + lane] = lb_lane(&lanes, (int)lane);
    }
}
