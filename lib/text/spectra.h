/* Tables of a loop's spectrum, by mode or in bins, perhaps at several stages of its life. */
#ifndef LB_TEXT_SPECTRA_H
#define LB_TEXT_SPECTRA_H

#include "base/buffer.h"

/* The spellings of their columns, for every tool that reads them. */
#define LB_MODE_NAMES "m|mode|n|harmonic"
#define LB_LOW_NAMES "m_low|m_lo|m_min|n_low|n_min"
#define LB_HIGH_NAMES "m_high|m_hi|m_max|n_high|n_max"
#define LB_POWER_NAMES "P|P_m|P_n|power|Gamma_m|Gamma_n"
#define LB_POWER_ERROR_NAMES "P_err|P_error|power_err|P_m_err|P_n_err|err_P|sigma_P|dP|err|error"
#define LB_LOST_NAMES "lost|chi"

/* Start from {0}. */
typedef struct {
    LB_LIST(lb_power_bin) bins;
    lb_doubles lost; /* each bin's stage; empty if the table has none */
    double stride;   /* the bins hold only the multiples of this */
} lb_spectrum_table;

void lb_spectrum_table_free(lb_spectrum_table *spectrum);

/* `history` gets the commands that made the table. Bins that hold only a sample of their modes are refused.
 */
int lb_spectrum_table_read(const char *path, lb_spectrum_table *spectrum, lb_buffer *history,
                           lb_report *report) LB_MUST_USE;

#endif
