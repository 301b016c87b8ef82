#include "job/assemble.h"

#include <string.h>

#include "flux/flux.h"
#include "flux/flux_kernel.h"

static lb_integral_columns integrals_of(const lb_block *block) {
    lb_integral_columns columns = {.first = 0};

    for (int side = 0; side < 2; side++)
        for (int i = 0; i < LB_ALL_VALUES; i++) {
            columns.re[side][i] = block->column[lb_value_column(side, i)];
            columns.im[side][i] = block->column[lb_value_column(side, i) + 1];
        }
    return columns;
}

/* The next few lit rows. Unused lanes have a harmless direction and mode. */
typedef struct {
    double mode[LB_LANES], theta[LB_LANES], phi[LB_LANES];
    int count;
} lit_rows;

static lit_rows take_lit_rows(const lb_block *block, lb_cursor *at) {
    lit_rows rows = {.mode = {1, 1, 1, 1, 1, 1, 1, 1}};

    for (; rows.count < LB_LANES && at->lit < block->lit; *at = lb_block_next(block, *at))
        if (block->is_lit[at->row]) {
            rows.mode[rows.count] = block->column[LB_M][at->row];
            rows.theta[rows.count] = block->column[LB_THETA][at->row];
            rows.phi[rows.count++] = block->column[LB_PHI][at->row];
        }
    return rows;
}

static void add_stokes(const lb_integral_columns *from, const lit_rows *rows, int lane, lb_block *block) {
    const size_t at = from->first + (size_t)lane;
    double complex value[2][LB_I_VALUES];
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < LB_I_VALUES; i++)
            value[side][i] = lb_complex(from->re[side][i][at], from->im[side][i][at]);

    const lb_frame frame = lb_frame_at(rows->theta[lane], rows->phi[lane]);
    double stokes[3];
    lb_flux_stokes(lb_flux_amplitudes(value[LB_MINUS], value[LB_PLUS], &frame), rows->mode[lane], stokes);
    for (int i = 0; i < 3; i++)
        block->column[LB_STOKES + i][at] = stokes[i];
}

static void assemble_modes(const lb_job *job, lb_simd simd, lb_block *block) {
    const lb_flux_kernels *kernels = lb_flux_kernels_for(simd);
    lb_integral_columns from = integrals_of(block);

    for (lb_cursor at = {0}; at.lit < block->lit;) {
        from.first = at.lit;
        const lit_rows rows = take_lit_rows(block, &at);
        lb_lanes k;
        k.count = rows.count;
        lb_kernels_for(simd)->directions(rows.theta, rows.phi, &k);
        kernels->power(&from, &k, rows.mode, block->column[LB_POWER] + from.first);

        if (job->request.moments) {
            double ldot[3][LB_LANES];
            kernels->ldot(&from, &k, rows.mode, ldot);
            for (int i = 0; i < 3; i++)
                memcpy(block->column[LB_LDOT + i] + from.first, ldot[i], sizeof ldot[i]);
        }

        for (int lane = 0; job->request.stokes && lane < rows.count; lane++)
            add_stokes(&from, &rows, lane, block);
    }
}

/* Rows that stand for many modes bring their flux with them. */
static void copy_sums(const lb_job *job, lb_block *block) {
    for (lb_cursor at = {0}; at.lit < block->lit; at = lb_block_next(block, at)) {
        const bool summed = !lb_rows_have_integrals(job) || block->column[LB_M][at.row] == LB_ALL_MODES;
        for (int i = 0; summed && block->is_lit[at.row] && i < (job->request.moments ? 4 : 1); i++)
            block->column[LB_POWER + i][at.lit] = block->column[LB_SUM + i][at.lit];
    }
}

/* In a real direction the momentum follows from the power. */
static void fill_momentum(lb_block *block) {
    lb_compass compass = {0};
    for (lb_cursor at = {0}; at.lit < block->lit; at = lb_block_next(block, at)) {
        const lb_vec k = lb_block_frame(block, at.row, &compass).k;
        for (int i = 0; block->is_lit[at.row] && i < 3; i++)
            block->column[LB_PDOT + i][at.lit] = block->column[LB_POWER][at.lit] * lb_component(k, i);
    }
}

static int check_finite(const lb_job *job, const lb_block *block, lb_report *report) {
    double *const *column = block->column;
    size_t fault = 0;
    while (fault < block->lit && isfinite(column[LB_POWER][fault]) &&
           (!job->request.moments || isfinite(column[LB_LDOT][fault])))
        fault++;
    if (fault == block->lit)
        return LB_OK;

    lb_cursor at = {0};
    while (at.lit < fault || !block->is_lit[at.row])
        at = lb_block_next(block, at);
    return LB_REFUSE(report, "the integrals at m = %.0f, theta = %g, phi = %g give no finite flux",
                     column[LB_M][at.row], column[LB_THETA][at.row], column[LB_PHI][at.row]);
}

int lb_assemble(const lb_job *job, const lb_layout *layout, lb_simd simd, lb_block *block,
                lb_report *report) {
    if (!lb_block_reserve(block, layout, block->rows))
        return LB_NO_MEMORY(report);

    if (lb_rows_have_integrals(job))
        assemble_modes(job, simd, block);
    if (!lb_rows_have_integrals(job) || job->planned.rows.all_mode_rows)
        copy_sums(job, block);
    if (job->planned.rows.band_columns && lb_rows_have_directions(job))
        fill_momentum(block);
    return check_finite(job, block, report);
}
