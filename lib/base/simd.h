/* Which vector instructions the kernels use. */
#ifndef LB_SIMD_H
#define LB_SIMD_H

#include "base/report.h"

typedef enum { LB_SIMD_PORTABLE, LB_SIMD_AVX2, LB_SIMD_AVX512, LB_SIMD_PATHS } lb_simd;

const char *lb_simd_name(lb_simd path);
/* The widest path that this CPU runs. */
lb_simd lb_simd_best(void);
/* The best path, or the one that the environment variable LOOPBEAM_SIMD forces. */
int lb_simd_choose(lb_simd *path, lb_report *report) LB_MUST_USE;

/* The addresses of name_portable, name_avx2 and name_avx512, to be indexed by an lb_simd. */
#ifdef __x86_64__
#define LB_EACH_PATH(name) &name##_portable, &name##_avx2, &name##_avx512
#else
#define LB_EACH_PATH(name) &name##_portable
#endif

#endif
