/* How the integrals are to be found. */
#ifndef LB_METHOD_SETTINGS_H
#define LB_METHOD_SETTINGS_H

#include "base/simd.h"
#include "method/method.h"

/* What the tolerance is relative to. Streams name these, in lib/stream/header.c. */
typedef enum {
    LB_OF_VALUE,     /* each value itself, however faint */
    LB_OF_PEAK,      /* the mode's peak */
    LB_OF_PEAK_DARK, /* the same, and values far below it may be left dark */
    LB_OF_SUM,       /* the mode's sum over the sky; values may be left dark */
    LB_GOALS
} lb_goal;

typedef struct {
    lb_method_id method;
    lb_method_options options;
    bool moments;   /* M as well as I */
    bool unchecked; /* approximations are not measured against `auto`, and their errors are infinite */
    double tolerance;
    bool best_effort; /* the tolerance is only aimed at */
    lb_goal goal;
    double power_scale; /* for a sum over all modes, its size; otherwise 0 */
    double top_mode;
    bool whole_skies; /* lb_engine_run_lanes gets thousands of directions for each mode */
    lb_simd simd;
} lb_settings;

/* One thread's engine. It keeps tables between calls, but its results depend on the arguments alone. */
typedef struct lb_engine lb_engine;

#endif
