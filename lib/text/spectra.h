/* Tables of spectra, by mode or in bins: of one loop or of many, and perhaps at several stages of their
 * lives. */
#ifndef LB_TEXT_SPECTRA_H
#define LB_TEXT_SPECTRA_H

#include "cosmos/population.h"
#include "text/user_table.h"

/* Bins that hold only a sample of their modes are refused. The file's history may not be NULL. */
int lb_population_read(const lb_table_file *file, lb_population *population, lb_report *report) LB_MUST_USE;

/* From any table that has P, and m or else m_low and m_high. Its parts are the loops. */
int lb_population_of_table(const lb_table *table, lb_population *population, lb_report *report) LB_MUST_USE;

#endif
