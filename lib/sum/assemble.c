/* From a block's integrals to its flux. */
#include "flux/flux.h"
#include "integral/power.h"
#include "sum/evaluate.h"

static void load_pairs(double *const *column, size_t lit, int count, double complex *value) {
    for (int i = 0; i < count; i++, column += 2)
        value[i] = lb_complex(column[0][lit], column[1][lit]);
}

static void assemble_row(const lb_job *job, lb_block *block, lb_cursor at, lb_compass *compass) {
    enum { M_VALUES = LB_ALL_VALUES - LB_I_VALUES };
    double *const *column = block->column;
    const double mode = column[LB_M][at.row];
    if (mode == LB_ALL_MODES || lb_job_is_summed(job)) {
        for (int i = 0; i < (job->moments ? 4 : 1); i++)
            column[LB_POWER + i][at.lit] = column[LB_SUM + i][at.lit];
        return;
    }

    lb_integral side[2];
    for (ptrdiff_t s = 0; s < 2; s++) {
        load_pairs(column + LB_I + s * 2 * LB_I_VALUES, at.lit, LB_I_VALUES, side[s].value);
        if (job->moments)
            load_pairs(column + LB_MOMENT + s * 2 * M_VALUES, at.lit, M_VALUES, side[s].value + LB_I_VALUES);
    }

    const lb_frame frame = lb_block_frame(block, at.row, compass);
    column[LB_POWER][at.lit] = lb_power(side, frame.k, mode);

    if (job->moments) {
        const lb_vec ldot = lb_flux_ldot(side[0].value, side[1].value, &frame, mode);
        for (int i = 0; i < 3; i++)
            column[LB_LDOT + i][at.lit] = lb_component(ldot, i);
    }

    if (job->stokes) {
        double stokes[3];
        lb_flux_stokes(lb_flux_amplitudes(side[0].value, side[1].value, &frame), mode, stokes);
        for (int i = 0; i < 3; i++)
            column[LB_STOKES + i][at.lit] = stokes[i];
    }
}

int lb_assemble(const lb_job *job, const lb_layout *layout, lb_block *block, lb_report *report) {
    if (!lb_block_reserve(block, layout, block->rows))
        return LB_NO_MEMORY(report);

    double *const *column = block->column;
    lb_compass compass = {0};
    for (lb_cursor at = {0}; at.lit < block->lit; at = lb_block_next(block, at)) {
        if (!block->is_lit[at.row])
            continue;

        assemble_row(job, block, at, &compass);
        if (!isfinite(column[LB_POWER][at.lit]) || (job->moments && !isfinite(column[LB_LDOT][at.lit])))
            return LB_REFUSE(report, "the integrals at m = %.0f, theta = %g, phi = %g give no finite flux",
                             column[LB_M][at.row], column[LB_THETA][at.row], column[LB_PHI][at.row]);
    }
    return LB_OK;
}
