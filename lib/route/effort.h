/* How long the routes may work. Seconds are nominal ones, of one core: they come from formulas and never from
 * a clock, so that a command gives the same bytes on any machine. */
#ifndef LB_ROUTE_EFFORT_H
#define LB_ROUTE_EFFORT_H

#include "job/job.h"

/* The time allowed at an --effort of 1. Each is a choice of how long a user would wait. More time gives more
 * digits where the tolerance is out of reach, and costs nothing where it is met. */
#define LB_BEST_EFFORT_SECONDS 5.0 /* a sum with no --tol */
#define LB_DEMANDED_SECONDS 100.0  /* a sum with --tol; a dearer one is refused */
#define LB_BRIEF_SECONDS                                                                                     \
    1.0 /* a plan does this much of the sum itself, and leaves more to the rows if it can */
#define LB_NOTABLE_SECONDS 60.0 /* a sum that will take longer says so first */

/* The default effort once --tol is given: ten minutes for a total. */
#define LB_EFFORT_WITH_TOLERANCE 6.0

/* Above this tolerance, sampling takes about a second on the paper's loops, which no fit or exact band beats.
 */
#define LB_LOOSEST_PRECISE_TOLERANCE 2e-4

/* Once a spectrum's nominal seconds pass *slow_seconds, this says that the total alone is quicker, and sets
 * them to 0, which stands for never. */
static inline void lb_notice_slow_spectrum(double *slow_seconds, double seconds, const lb_report *report) {
    if (*slow_seconds == 0 || seconds <= *slow_seconds)
        return;
    lb_notice(report, "this loop's spectrum takes many times as long as its total; if only the total is "
                      "wanted, give --total-only");
    *slow_seconds = 0;
}

/* The job's effort, or else the default for one with or without a tolerance. */
static inline double lb_job_effort(const lb_job *job) {
    if (job->request.effort > 0)
        return job->request.effort;
    return job->request.best_effort ? 1 : LB_EFFORT_WITH_TOLERANCE;
}

#endif
