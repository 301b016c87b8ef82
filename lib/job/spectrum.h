/* What the solver gives: a loop's rates by mode, and their sum over any range of modes. */
#ifndef LB_SPECTRUM_H
#define LB_SPECTRUM_H

#include "job/job.h"
#include "job/listed.h"

/* How a route sums over every mode of a range, where the listed ones are only some. Start from {0}. */
typedef struct {
    lb_rates (*sum)(const void *state, const lb_listed *listed, double from, double to);
    void (*release)(void *state);
    void *state;
    bool in_bins; /* it has data between and beyond the listed modes, and not only a law through them */
} lb_mode_sums;

void lb_mode_sums_free(lb_mode_sums *sums);

/* Start from {0}. */
typedef struct {
    /* The single modes that are known, in the order given. A band's map has one, which stands for the band.
     */
    lb_doubles modes;
    LB_LIST(lb_rates) rates;
    bool modes_unknown;
    double band_high; /* the last mode of a job that is one band, or 0 */

    bool all_modes;
    bool total_only; /* it can give no other sum */
    lb_mode_sums sums;

    lb_sky sky;
    bool partial; /* the rows of the last job did not cover the sky */
    bool edited;
    bool moments;
    double tolerance; /* that the sums were meant to meet, or 0 if none was promised */
    bool best_effort;
    double lever; /* see lb_lever_arm */

    /* Set by lb_spectrum_close: the modes in ascending order. */
    double *sorted_mode;
    lb_rates *sorted_rates;
} lb_spectrum;

void lb_spectrum_free(lb_spectrum *spectrum);

int lb_spectrum_add_mode(lb_spectrum *spectrum, double mode, lb_rates rates, lb_report *report) LB_MUST_USE;

/* Readies the spectrum for sums, once all its modes are in. */
int lb_spectrum_close(lb_spectrum *spectrum, lb_report *report) LB_MUST_USE;

/* True if a sum counts every mode in its range, and not only spectrum.modes. */
static inline bool lb_spectrum_is_continuous(const lb_spectrum *spectrum) {
    return spectrum->sums.sum != NULL;
}

/* The sum over from <= m <= to, where `to` may be infinite. */
lb_rates lb_spectrum_sum(const lb_spectrum *spectrum, double from, double to);

/* Where tables of the spectrum end. */
double lb_spectrum_last_mode(const lb_spectrum *spectrum);

typedef struct {
    double low, high;
} lb_mode_range;
typedef LB_LIST(lb_mode_range) lb_mode_ranges;

/* Logarithmic bins up to `end`, or to the last mode if that is 0. A sum over all modes has one more, which
 * runs to infinity. False: out of memory. */
bool lb_spectrum_bins(const lb_spectrum *spectrum, double in_a_decade, double end,
                      lb_mode_ranges *bins) LB_MUST_USE;

/* The least mode by which `fraction` of the total is radiated, and then the least and the greatest that the
 * errors allow. All three are 0 if the total is 0 within its error. */
void lb_spectrum_fraction(const lb_spectrum *spectrum, lb_quantity quantity, double fraction, double mode[3]);

/* Compares the error of the total, or else of each mode, with the tolerance. A near miss is a notice, and a
 * far one fails. */
int lb_spectrum_judge(const lb_spectrum *spectrum, bool of_total, lb_report *report) LB_MUST_USE;

#endif
