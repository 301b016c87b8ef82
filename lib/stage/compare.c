#include "stage/compare.h"

#include <chealpix.h>
#include <inttypes.h>

#include "sky/healpix.h"
#include "stage/directions.h"
#include "text/printer.h"
#include "text/spool.h"

enum { EXACT, OTHER };

/* A source, row by row. */
typedef struct {
    lb_source *source;
    lb_block block;
    lb_cursor at;
    bool end;
} walker;

typedef struct {
    double peak, difference, rows;
    unsigned sides; /* a bit for each that has the mode */
} extremes;

typedef struct {
    const lb_compare_job *job;
    walker side[2];
    extremes *mode; /* by place in the exact header, then LB_ALL_MODES */
    double skipped, worst;
    lb_spool spool;
    lb_printer printer;
} comparison;

static void comparison_free(comparison *c) {
    lb_block_free(&c->side[EXACT].block);
    lb_block_free(&c->side[OTHER].block);
    free(c->mode);
    lb_spool_free(&c->spool);
    lb_printer_close(&c->printer);
}

static int step(walker *w, lb_report *report) {
    if (w->block.rows)
        w->at = lb_block_next(&w->block, w->at);
    if (w->at.row < w->block.rows)
        return LB_OK;
    w->at = (lb_cursor){0};
    return lb_source_next(w->source, &w->block, &w->end, report);
}

static double cell(const walker *w, int column) {
    return lb_block_get(&w->block, w->at, column);
}

/* Maps that do not name their modes are paired in order. SIZE_MAX if the exact side lacks this one. */
static size_t place_of(const comparison *c, int side) {
    const lb_job *exact = &c->side[EXACT].source->header;
    const lb_job *own = &c->side[side].source->header;
    const double mode = cell(&c->side[side], LB_M);
    const size_t place =
        lb_mode_index_find(exact->modes_unknown || own->modes_unknown ? &own->index : &exact->index, mode);
    if (mode == LB_ALL_MODES)
        return exact->modes.count;
    return place < exact->modes.count ? place : SIZE_MAX;
}

static void record(comparison *c, size_t place, double exact, double other) {
    extremes *e = &c->mode[place];
    c->skipped += isnan(exact + other);
    e->peak = fabs(exact) > e->peak ? fabs(exact) : e->peak;
    if (!isnan(exact + other)) {
        e->difference = lb_max(e->difference, fabs(exact - other));
        e->rows++;
    }
}

static double ratio(double difference, double size) {
    return difference == 0 ? 0 : difference / size;
}

static int integral_row(comparison *c, lb_report *report) {
    const walker *exact = &c->side[EXACT];
    const walker *other = &c->side[OTHER];
    if (cell(exact, LB_M) == LB_ALL_MODES) /* such a row has no I */
        return LB_OK;
    if (cell(exact, LB_FLAG) == LB_FLAG_DARK || cell(other, LB_FLAG) == LB_FLAG_DARK) {
        c->skipped++;
        return LB_OK;
    }

    double row[7] = {cell(exact, LB_M), cell(exact, LB_THETA), cell(exact, LB_PHI)};
    for (int side = 0; side < 2; side++) {
        double complex truth[3];
        double complex gap[3];
        for (int i = 0; i < 3; i++) {
            const int re = LB_I + 6 * side + 2 * i;
            truth[i] = lb_complex(cell(exact, re), cell(exact, re + 1));
            gap[i] = lb_complex(cell(other, re), cell(other, re + 1)) - truth[i];
        }

        row[3 + 2 * side] = lb_faint_length(gap);
        row[4 + 2 * side] = ratio(lb_faint_length(gap), lb_faint_length(truth));
        c->worst = lb_max(c->worst, row[4 + 2 * side]);
    }

    c->mode[lb_fewer(place_of(c, EXACT), exact->source->header.modes.count)].rows++;
    return lb_printer_row(&c->printer, row, LB_COUNT(row), report);
}

static int walk_together(comparison *c, lb_report *report) {
    walker *exact = &c->side[EXACT];
    walker *other = &c->side[OTHER];
    for (uint64_t row = 1;; row++) {
        LB_TRY(step(exact, report));
        LB_TRY(step(other, report));
        if (exact->end || other->end)
            return exact->end == other->end
                       ? LB_OK
                       : LB_REFUSE(report, "the inputs differ in length: one ends after %" PRIu64 " rows",
                                   row - 1);
        if (place_of(c, EXACT) != place_of(c, OTHER) ||
            fabs(cell(exact, LB_THETA) - cell(other, LB_THETA)) +
                    fabs(cell(exact, LB_PHI) - cell(other, LB_PHI)) >
                1e-12)
            return LB_REFUSE(report,
                             "the inputs are not of the same modes and directions: row %" PRIu64
                             " has m = %.0f at %g,%g and m = %.0f at %g,%g",
                             row, cell(exact, LB_M), cell(exact, LB_THETA), cell(exact, LB_PHI),
                             cell(other, LB_M), cell(other, LB_THETA), cell(other, LB_PHI));

        if (exact->source->header.kind == LB_INTEGRALS)
            LB_TRY(integral_row(c, report));
        else if (place_of(c, EXACT) != SIZE_MAX) /* a sampled sum lists only its low modes */
            record(c, place_of(c, EXACT), cell(exact, c->job->column), cell(other, c->job->column));
    }
}

/* HEALPix maps may differ in the order of pixels and of modes, so the exact one is laid out first. There,
 * +0 marks a pixel that it lacks and -0 a true zero. */
static int map_row(comparison *c, int side, double *unmatched, lb_report *report) {
    const walker *w = &c->side[side];
    const lb_job *exact = &c->side[EXACT].source->header;
    const size_t place = place_of(c, side);
    if (place == SIZE_MAX)
        return LB_REFUSE(report, "the inputs are not of the same modes: the first lacks m = %.0f",
                         cell(w, LB_M));

    int64_t pixel = (int64_t)cell(w, LB_PIXEL);
    if (w->source->header.request.nested != exact->request.nested)
        (exact->request.nested ? ring2nest64 : nest2ring64)(exact->request.nside, pixel, &pixel);

    const double value = cell(w, c->job->column);
    double *item;
    LB_TRY(lb_spool_at(&c->spool,
                       (int64_t)place * lb_spool_stride(lb_healpix_count(exact->request.nside)) + pixel,
                       side == EXACT, &item, report));

    const bool held = *item != 0 || signbit(*item);
    *unmatched += side == OTHER && held ? -1 : 1;
    c->mode[place].sides |= 1U << side;
    if (side == EXACT)
        *item = value == 0 ? -0.0 : value;
    else if (held)
        record(c, place, *item, value);
    return LB_OK;
}

static int walk_maps(comparison *c, lb_report *report) {
    const lb_job *exact = &c->side[EXACT].source->header;
    if (!lb_spool_init(&c->spool))
        return LB_NO_MEMORY(report);

    double unmatched = 0;
    for (int side = EXACT; side <= OTHER;) {
        LB_TRY(step(&c->side[side], report));
        if (c->side[side].end)
            side++;
        else
            LB_TRY(map_row(c, side, &unmatched, report));
    }

    for (size_t i = 0; i < exact->modes.count; i++)
        if (c->mode[i].sides != 0 && c->mode[i].sides != 3)
            return LB_REFUSE(report, "the inputs are not of the same modes: one lacks m = %.0f",
                             exact->modes.item[i]);

    c->skipped += unmatched;
    return LB_OK;
}

static int check_pair(const lb_compare_job *job, const lb_source source[2], lb_report *report) {
    const lb_job *exact = &source[EXACT].header;
    const lb_job *other = &source[OTHER].header;
    LB_TRY(lb_source_expect(&source[EXACT], 1U << LB_INTEGRALS | 1U << LB_FLUX, report));
    LB_TRY(lb_source_expect(&source[OTHER], 1U << exact->kind, report));
    if (exact->request.sky == LB_SKY_HEALPIX && other->request.sky == LB_SKY_HEALPIX &&
        exact->request.nside != other->request.nside)
        return LB_REFUSE(report, "the maps have nside %" PRId64 " and %" PRId64, exact->request.nside,
                         other->request.nside);
    if (!lb_rows_have_directions(exact) || !lb_rows_have_directions(other))
        return LB_REFUSE(report,
                         "a stream of sums has no directions to compare; give centers a sky, or --each-mode");
    if (exact->kind == LB_INTEGRALS && (!lb_rows_have_integrals(exact) || !lb_rows_have_integrals(other)))
        return LB_REFUSE(report, "a band has no I to compare; assemble both, and compare their flux");
    if (exact->request.band_high != other->request.band_high && !exact->modes_unknown &&
        !other->modes_unknown)
        return LB_REFUSE(report, "the inputs are not of the same band of modes");
    if (lb_sky_has_uniq(exact->request.sky) != lb_sky_has_uniq(other->request.sky))
        return LB_REFUSE(report, "only one of the maps is multi-order; flatten it with assemble --flatten");

    for (int side = 0; exact->kind == LB_FLUX && side < 2; side++)
        if (!lb_layout_has(&source[side].reader->layout, job->column))
            return LB_REFUSE(report, "%.200s does not have that column", source[side].reader->input.name);

    return exact->kind == LB_INTEGRALS && job->column != LB_POWER
               ? LB_REFUSE(report, "--column is for flux, and these are integrals")
               : LB_OK;
}

static int summarise(comparison *c, bool flux, lb_report *report) {
    const lb_job *exact = &c->side[EXACT].source->header;
    const lb_job *other = &c->side[OTHER].source->header;
    const lb_job *named = exact->modes_unknown ? other : exact;
    double rows = 0;

    for (size_t i = 0; i <= exact->modes.count; i++) {
        const extremes *e = &c->mode[i];
        rows += e->rows;
        if (!flux || e->rows == 0)
            continue;

        lb_table_row(&c->printer.text,
                     (double[]){i < named->modes.count && !named->modes_unknown ? named->modes.item[i] : 0,
                                e->difference, ratio(e->difference, e->peak)},
                     3);
        c->worst = lb_max(c->worst, ratio(e->difference, e->peak));
    }

    if (c->skipped > 0)
        lb_notice(report,
                  flux ? "%.0f pixels that are UNSEEN, NaN or absent in one map are left out"
                       : "%.0f rows that one side left dark are left out",
                  c->skipped);

    return rows > 0 ? LB_OK : LB_REFUSE(report, "the inputs have no values in common");
}

static int compare_sources(const lb_compare_job *job, lb_source source[2], double *worst, lb_report *report) {
    LB_TRY(check_pair(job, source, report));
    const lb_job *exact = &source[EXACT].header;
    const lb_job *other = &source[OTHER].header;
    LB_SCOPED(comparison_free)

    comparison c = {.job = job,
                    .side = {{.source = source}, {.source = source + 1}},
                    .mode = calloc(exact->modes.count + 1, sizeof(extremes))};

    LB_OWNED lb_buffer notes = {0};
    lb_print_lines(&notes, "exact: ", lb_buffer_text(&exact->history));
    lb_print_lines(&notes, "other: ", lb_buffer_text(&other->history));
    if (!c.mode)
        return LB_NO_MEMORY(report);

    const bool flux = exact->kind == LB_FLUX;
    LB_TRY(lb_printer_open(&c.printer, job->path, job->bare, report));
    lb_printer_start(&c.printer, "comparison", job->command, lb_buffer_text(&notes),
                     flux ? "m MAD MRD" : "m theta phi abs_minus rel_minus abs_plus rel_plus");
    LB_TRY(flux && exact->request.sky == LB_SKY_HEALPIX && other->request.sky == LB_SKY_HEALPIX
               ? walk_maps(&c, report)
               : walk_together(&c, report));
    LB_TRY(summarise(&c, flux, report));
    *worst = c.worst;
    return lb_printer_finish(&c.printer, report);
}

int lb_stage_compare(const lb_compare_job *job, lb_source source[2], double *worst, lb_report *report) {
    lb_rerun rerun[2] = {0};
    int status = LB_OK;
    for (int side = 0; side < 2 && status == LB_OK; side++)
        status = lb_rerun_with_directions(&rerun[side], &source[side], false, job->threads, report);
    if (status == LB_OK)
        status = compare_sources(job, source, worst, report);

    for (int side = 0; side < 2; side++)
        status = lb_rerun_finish(&rerun[side], status, report);
    return status;
}
