/* From tables of results to the files that gnuplot reads. */
#ifndef LB_PICTURE_PLOT_H
#define LB_PICTURE_PLOT_H

#include "base/buffer.h"

typedef struct {
    char *const *paths;
    const char *const *labels; /* one for each table */
    size_t count;

    /* Each curve to lay over them is a file, or a detector's name. */
    const char *const *overlays;
    size_t overlay_count;
    const char *curve;          /* the files' kind by --curve, or NULL */
    lb_observation observation; /* for the power-law-integrated curves; its detector is not read */

    const char *columns; /* for the curves laid over, if there are any, and otherwise for the tables */
    const char *column;
    bool compensated;
    double range[2][2]; /* by axis and end; NaN where it is not given */
    const char *directory;
} lb_plot_job;

/* Writes `data` and `settings` into the directory, and `history` with the first table's commands. */
int lb_plot_tables(const lb_plot_job *job, lb_report *report) LB_MUST_USE;

#endif
