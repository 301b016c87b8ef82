/* The options for a detector, its run, and the confusion that it hears. */
#ifndef LB_CLI_OBSERVING_H
#define LB_CLI_OBSERVING_H

#include "cli/physics.h"
#include "text/curves.h"

/* clang-format off */
#define LB_CURVE_OPTION {"curve", "KIND", "what a noise file holds: sn, root-sn, psd, asd, hc or omega", 0}
#define LB_DURATION_OPTION {"duration", "T", "of the observation, with a unit (default 4yr)", 0}
#define LB_THRESHOLD_OPTION {"threshold", "X", "the S/N that counts as seen (default 10)", 0}
#define LB_DETECTOR_OPTIONS {"detector", "NAME", "lisa, or a file with a noise curve", 0}, LB_CURVE_OPTION, LB_DURATION_OPTION

#define LB_CONFUSION_OPTIONS \
    {"confusion", "WHAT", "the other loops as noise: own (default), none, or a table from background", 0}, \
    {"channels", "N", "that the curve combines, which share the confusion (default: 2 for lisa, 1 for a file)", 0}
/* clang-format on */

/* --duration, --threshold and --pair. */
int lb_option_run(const lb_call *call, lb_observation *observation, lb_report *report) LB_MUST_USE;

/* An observation, with what it points to. Start from {0}, and do not copy it. */
typedef struct {
    lb_observation observation;
    lb_detector detector;
    lb_background_rows confusion;
} lb_observing;

void lb_observing_free(lb_observing *observing);

/* The detector's, the confusion's and the network's options. */
int lb_option_observation(const lb_call *call, lb_observing *observing, lb_buffer *history,
                          lb_report *report) LB_MUST_USE;

/* A tool with a noise curve and another table parts the items of --columns between them. This gives those of
 * the curve, or else the others, in *kept. It is NULL if there are none. */
const char *lb_columns_for(const lb_call *call, bool of_curve, lb_buffer *kept);

#endif
