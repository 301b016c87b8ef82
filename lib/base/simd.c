#include "base/simd.h"

#include <string.h>

const char *lb_simd_name(lb_simd path) {
    static const char *const names[LB_SIMD_PATHS] = {"portable", "avx2", "avx512"};
    return names[path];
}

lb_simd lb_simd_best(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") ? LB_SIMD_AVX512 : LB_SIMD_AVX2;
#endif
    return LB_SIMD_PORTABLE;
}

int lb_simd_choose(lb_simd *path, lb_report *report) {
    const char *forced = getenv("LOOPBEAM_SIMD");
    *path = lb_simd_best();
    if (!forced || !*forced)
        return LB_OK;

    for (lb_simd p = LB_SIMD_PORTABLE; p < LB_SIMD_PATHS; p++)
        if (!strcmp(forced, lb_simd_name(p))) {
            if (p > *path)
                return LB_REFUSE(report, "LOOPBEAM_SIMD=%s: this CPU goes up to %s", forced,
                                 lb_simd_name(*path));
            *path = p;
            return LB_OK;
        }

    return LB_REFUSE(report, "LOOPBEAM_SIMD=%.40s: the paths are portable, avx2 and avx512", forced);
}
