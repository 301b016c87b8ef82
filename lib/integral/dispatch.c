#include "integral/kernels.h"

extern const lb_kernels lb_kernels_portable, lb_kernels_avx2, lb_kernels_avx512;

const lb_kernels *lb_kernels_for(lb_simd path) {
#ifdef __x86_64__
    if (path != LB_SIMD_PORTABLE)
        return path == LB_SIMD_AVX2 ? &lb_kernels_avx2 : &lb_kernels_avx512;
#endif
    (void)path;
    return &lb_kernels_portable;
}
