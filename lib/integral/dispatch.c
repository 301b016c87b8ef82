#include "integral/kernels.h"

extern const lb_kernels lb_kernels_portable, lb_kernels_avx2, lb_kernels_avx512;

const lb_kernels *lb_kernels_for(lb_simd path) {
    static const lb_kernels *const paths[] = {LB_EACH_PATH(lb_kernels)};
    return paths[path];
}
