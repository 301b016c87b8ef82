#include "cosmos/emitter.h"

#include <gsl/gsl_sf_zeta.h>

#include "base/solve.h"
#include "base/vec.h"

int lb_emitter_of_power_law(lb_emitter *emitter, double exponent, double gamma, lb_report *report) {
    if (!(exponent > 1 && exponent <= 100))
        return LB_REFUSE(report, "the power law's exponent is %g; its sum needs more than 1, and at most 100",
                         exponent);
    if (!(gamma >= 1e-3 && gamma <= 1e6))
        return LB_REFUSE(report, "Gamma is %g, outside 0.001 to 1e6", gamma);

    lb_law_sum(&(lb_power_law){1, INFINITY, exponent - 1, false}, gamma / gsl_sf_zeta(exponent),
               &emitter->power);
    emitter->power.total = gamma;
    return LB_OK;
}

static int check_bins(const lb_power_bin *bins, size_t count, lb_report *report) {
    for (const lb_power_bin *bin = bins; bin < bins + count; bin++) {
        if (!(bin->m_low >= 1 && bin->m_high >= bin->m_low) || bin->m_low != rint(bin->m_low) ||
            bin->m_high != rint(bin->m_high))
            return LB_REFUSE(report, "modes are whole numbers from 1 up, and a row has %g to %g", bin->m_low,
                             bin->m_high);
        if (bin > bins && bin->m_low <= bin[-1].m_high && bin->m_low < 0x1p53)
            return LB_REFUSE(report, "mode %.0f is in two rows", bin->m_low);
        if (!(bin->power_err >= 0 && bin->power + bin->power_err >= 0 && bin->power + bin->power_err < 1e100))
            return LB_REFUSE(report, "the power or its error at m = %.0f is negative or not finite",
                             bin->m_low);
    }

    return LB_OK;
}

/* True for every second mode, or every third: a loop that repeats itself has no others. */
static bool is_lattice(const lb_power_bin *bins, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (bins[i].m_high != bins[i].m_low || bins[i].m_low != (double)(i + 1) * bins->m_low)
            return false;
    return true;
}

static void fill_gaps(lb_emitter *emitter, lb_power_bins table, const lb_report *report) {
    size_t filled = 0;
    size_t empty = 0;
    for (size_t i = 0; i < table.count; i++) {
        const lb_gap gap = lb_gap_before(table, i);
        empty += gap == LB_SILENT_GAP;
        if (gap != LB_GAP_BETWEEN_SAMPLES)
            continue;

        lb_power_law law;
        double relative_error;
        const double power = lb_power_between_samples(table, i, &law, &relative_error);
        lb_law_spread(&law, power, &emitter->power);
        lb_law_spread(&law, relative_error * power, &emitter->error);
        filled++;
    }

    if (filled)
        lb_notice(
            report,
            "warning: the table skips modes in %zu places; its rows are taken as samples of P_m, with power "
            "laws between them",
            filled);
    if (empty)
        lb_notice(report,
                  "warning: the table leaves out modes in %zu places, which are taken as silent; "
                  "Omega_h2_err allows that they are not",
                  empty);
}

int lb_emitter_of_bins(lb_emitter *emitter, lb_power_bin *bins, size_t count, double stride, bool with_errors,
                       lb_report *report) {
    if (count == 0)
        return LB_REFUSE(report, "the spectrum has no rows");
    qsort(bins, count, sizeof *bins, lb_ascending);
    LB_TRY(check_bins(bins, count, report));

    const lb_power_bins table = {bins, count};
    if (is_lattice(bins, count))
        stride = bins->m_low;
    if (stride > 1)
        lb_notice(report,
                  "the table has only the multiples of %.0f; the modes between are taken as silent, and "
                  "Omega_h2_err allows that they are not. To settle it, list them with P = 0",
                  stride);
    else
        fill_gaps(emitter, table, report);

    for (size_t i = 0; i < count; i++) {
        const lb_power_law law = lb_spread_of_bin(table, i).law;
        lb_law_spread(&law, bins[i].power, &emitter->power);
        lb_law_spread(&law, with_errors ? bins[i].power_err : 0, &emitter->error);
    }

    if (with_errors && !lb_alternatives_list(&emitter->alternatives, table, stride))
        return LB_NO_MEMORY(report);
    if (!(emitter->power.total >= 1e-3 && emitter->power.total <= 1e6))
        return LB_REFUSE(report,
                         "the spectrum's total is %g; it is Gamma, in G mu^2, and must lie from 0.001 to 1e6",
                         emitter->power.total);
    return LB_OK;
}
