#include "stage/assemble.h"

#include "flux/flux.h"
#include "flux/time_domain.h"
#include "integral/power.h"

typedef struct {
    const lb_header *header;
    lb_layout layout;
} stage;

/* One mover's I, and M if `values` says so, from a lit row of integrals. */
static void load_integral(const lb_block *block, size_t lit, int side, int values, double complex *value) {
    for (int i = 0; i < values; i++) {
        double *const *pair =
            block->column + (i < 3 ? LB_I + 6 * side + 2 * i : LB_MOMENT + 18 * side + 2 * (i - 3));
        value[i] = lb_complex(pair[0][lit], pair[1][lit]);
    }
}

static void assemble_row(const lb_header *h, lb_block *block, lb_cursor at, lb_compass *compass) {
    double *const *column = block->column;
    const double mode = column[LB_M][at.row];
    if (mode == LB_ALL_MODES) {
        for (int i = 0; i < (h->moments ? 4 : 1); i++)
            column[LB_POWER + i][at.lit] = column[LB_SUM + i][at.lit];
        return;
    }
    const lb_frame frame = lb_block_frame(block, at.row, compass);
    lb_integral side[2];
    for (int s = 0; s < 2; s++)
        load_integral(block, at.lit, s, h->moments ? LB_ALL_VALUES : LB_I_VALUES, side[s].value);
    column[LB_POWER][at.lit] = lb_power(side, frame.k, mode);
    if (h->moments) {
        const lb_vec ldot = lb_flux_ldot(side[0].value, side[1].value, &frame, mode);
        for (int i = 0; i < 3; i++)
            column[LB_LDOT + i][at.lit] = lb_component(ldot, i);
    }
    if (h->stokes) {
        double stokes[3];
        lb_flux_stokes(lb_flux_amplitudes(side[0].value, side[1].value, &frame), mode, stokes);
        for (int i = 0; i < 3; i++)
            column[LB_STOKES + i][at.lit] = stokes[i];
    }
}

static int assemble(void *context, lb_block *block, int thread, lb_report *report) {
    (void)thread;
    const stage *s = context;
    if (!lb_block_reserve(block, &s->layout, block->rows))
        return LB_NO_MEMORY(report);
    lb_compass compass = {0};
    for (lb_cursor at = {0}; at.lit < block->lit; at = lb_block_next(block, at))
        if (block->is_lit[at.row]) {
            assemble_row(s->header, block, at, &compass);
            if (!isfinite(block->column[LB_POWER][at.lit] +
                          (s->header->moments ? block->column[LB_LDOT][at.lit] : 0)))
                return LB_REFUSE(report,
                                 "the integrals at m = %.0f, theta = %g, phi = %g give no finite flux",
                                 block->column[LB_M][at.row], block->column[LB_THETA][at.row],
                                 block->column[LB_PHI][at.row]);
        }
    return LB_OK;
}

static int pass_on(void *context, lb_block *block, int thread, lb_report *report) {
    (void)thread;
    const stage *s = context;
    for (size_t i = 0; i < s->layout.count; i++)
        for (size_t at = 0; at < block->lit; at++)
            if (isnan(block->column[s->layout.column[i]][at]))
                return LB_REFUSE(report, "the map has UNSEEN or NaN pixels, which a stream cannot hold");
    return LB_OK;
}

int lb_stage_assemble(lb_source *source, bool stokes, const lb_destination *to, int threads,
                      lb_report *report) {
    LB_TRY(lb_source_expect(source, 1U << LB_INTEGRALS | 1U << LB_FLUX, report));
    if (to->fits || to->flatten)
        LB_TRY(lb_source_expect_all_shards(source, report));
    lb_header *h = &source->header;
    const bool integrals = h->kind == LB_INTEGRALS;
    if (stokes && !integrals && !h->stokes)
        return LB_REFUSE(report, "--stokes needs integrals, and this input is already flux");
    if (stokes && lb_header_has_time_domain(h))
        return LB_REFUSE(report,
                         "--stokes is for single modes, and not for a kinked loop's sum over all of them");
    h->kind = LB_FLUX;
    h->stokes = h->stokes || stokes;
    stage s = {h, lb_header_layout(h)};
    LB_SCOPED(lb_sink_close) lb_sink sink = {0};
    LB_TRY(lb_sink_open(&sink, to, h, report));
    /* Unless it prints numbers, this stage mostly reads and writes, which threads can only do in turn. */
    return lb_pump(source, &(lb_filter_steps){integrals ? assemble : pass_on, NULL, &s}, &sink,
                   to->text ? threads : (threads + 1) / 2, report);
}
