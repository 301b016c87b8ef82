#include "stage/spectrum.h"

#include <chealpix.h>
#include <inttypes.h>
#include <string.h>

#include "flux/flux.h"
#include "flux/time_domain.h"
#include "fits/fits.h"
#include "text/loopfile.h"
#include "sky/healpix.h"

typedef struct {
    lb_rates rates;
    double rows, weight, unseen, sky_err;
    /* For a HEALPix map: sums with alternating signs, across rings, along them, and both; and the sums at
     * the two poles and on the two rings where the polar caps begin. */
    double alternating[3], polar[4];
} tally;

void lb_spectrum_free(lb_spectrum *spectrum) {
    free(spectrum->modes.item);
    free(spectrum->rates.item);
    free(spectrum->plan.edge.item);
    free(spectrum->history.data);
    free(spectrum->loop.data);
}

static void tally_pixel(const lb_header *h, int64_t pixel, double share, lb_ring *ring, tally *t) {
    if (h->nested)
        nest2ring64(h->nside, pixel, &pixel);
    if (pixel < ring->first || pixel >= ring->first + ring->length)
        *ring = lb_healpix_ring(h->nside, pixel);
    t->alternating[0] += ring->ring & 1 ? share : -share;
    t->alternating[1] += pixel & 1 ? share : -share;
    t->alternating[2] += (ring->ring ^ pixel) & 1 ? share : -share;
    const int64_t special[4] = {1, h->nside, 4 * h->nside - 1, 3 * h->nside};
    for (int i = 0; i < 4; i++)
        t->polar[i] += ring->ring == special[i] ? share / (double)ring->length : 0;
}

/* Rows of one mode are summed apart first, which keeps the rounding of long sums small. */
static void tally_rows(const lb_header *h, const lb_block *block, lb_cursor *from, lb_compass *compass,
                       lb_ring *ring, tally *t) {
    const double mode = block->column[LB_M][from->row];
    if (h->sky != LB_SKY_PATCH && (h->sky != LB_SKY_HEALPIX || h->averaged))
        t->sky_err = lb_max(t->sky_err, block->column[LB_SKY_ERR][from->row]);
    lb_rates part = {0};
    lb_cursor at = *from;
    for (; at.row < block->rows && block->column[LB_M][at.row] == mode; at = lb_block_next(block, at)) {
        const double weight = block->column[LB_WEIGHT][at.row],
                     share = weight * lb_block_get(block, at, LB_POWER);
        double ldot[3] = {0};
        for (int i = 0; h->moments && i < 3; i++)
            ldot[i] = weight * lb_block_get(block, at, LB_LDOT + i);
        if (isnan(share + ldot[0] + ldot[1] + ldot[2])) {
            t->unseen++;
            continue;
        }
        t->weight += weight;
        part.power += share;
        part.power_err += weight * lb_block_get(block, at, LB_POWER_ERR);
        part.ldot_err += h->moments ? weight * lb_block_get(block, at, LB_LDOT_ERR) : 0;
        const lb_vec k = share != 0 ? lb_block_frame(block, at.row, compass).k : (lb_vec){0, 0, 0};
        for (int i = 0; i < 3; i++)
            part.pdot[i] += share * lb_component(k, i), part.ldot[i] += ldot[i];
        if (share != 0 && h->sky == LB_SKY_HEALPIX && !h->averaged)
            tally_pixel(h, (int64_t)block->column[LB_PIXEL][at.row], share, ring, t);
    }
    t->rows += (double)(at.row - from->row);
    lb_rates_add(&t->rates, 1, &part);
    *from = at;
}

/* The alternating sums are the errors of the map at half its resolution. The rest is the first term of
 * Euler and Maclaurin's series, at the poles and the caps' edges, which falls only as nside^-2. */
static double healpix_error(const lb_header *h, const tally *t, double mode, bool *coarse) {
    double error =
        3 * lb_max(fabs(t->alternating[0]), lb_max(fabs(t->alternating[1]), fabs(t->alternating[2])));
    for (int i = 0; i < 4; i++)
        error += fabs(t->polar[i]);
    const double width = h->modes_unknown        ? 1
                         : lb_header_has_loop(h) ? lb_beam_width(&h->loop, mode)
                                                 : 1 / cbrt(mode);
    const double pixels_per_beam = width / sqrt(lb_healpix_area(h->nside));
    const bool silent = lb_header_has_loop(h) && fmod(mode, lb_loop_lattice(&h->loop)) != 0;
    *coarse = !silent && (pixels_per_beam < 1.25 || error > 0.03 * fabs(t->rates.power));
    /* The pixels may then miss the beam altogether. The rotating rod, the brightest loop at high modes,
     * has P_m < 40 / m. */
    return error + (!silent && pixels_per_beam < 1.25 ? fabs(t->rates.power) + 40 * pow(width, 3) : 0);
}

static lb_rates close_tally(const lb_header *h, const tally *t, double mode, bool *coarse) {
    lb_rates rates = t->rates;
    double sky = t->sky_err * fabs(rates.power);
    *coarse = h->sky == LB_SKY_MULTIORDER && t->sky_err > 0.03;
    if (h->sky == LB_SKY_HEALPIX && !h->averaged)
        sky = healpix_error(h, t, mode, coarse);
    if (h->sky == LB_SKY_PATCH) /* the cells at its rim */
        sky = fabs(rates.power) * lb_min(1, 4 / sqrt(t->rows));
    rates.power_err += sky;
    rates.pdot_err = rates.power_err + (h->averaged ? fabs(rates.power) / (double)h->nside : 0);
    if (h->moments)
        rates.ldot_err +=
            lb_ldot_error(sky, lb_header_has_loop(h) ? lb_loop_extent(&h->loop) : 0.25, mode) / 2;
    return rates;
}

static void warn_of_gaps(const lb_header *h, const tally *tallies, const lb_report *report) {
    double unseen = 0, covered = 1;
    for (const tally *t = tallies; t < tallies + h->modes.count; t++) {
        unseen += t->unseen;
        if (t->rows > 0 && h->sky != LB_SKY_QUADRATURE && fabs(t->weight / (4 * M_PI) - 1) > 1e-7)
            covered = t->weight / (4 * M_PI);
    }
    if (unseen > 0)
        lb_notice(report, "warning: %.0f UNSEEN or NaN pixels are left out", unseen);
    if (covered != 1)
        lb_notice(report, "warning: the rows cover %.6g%% of the sky, so these are partial sums",
                  100 * covered);
    else if (h->edited)
        lb_notice(
            report,
            "warning: a text stream was edited on its way here; these are the sums of the rows that came");
}

static int collect(lb_spectrum *s, const lb_header *h, const tally *tallies, lb_report *report) {
    size_t coarse_count = 0;
    double first_coarse = 0;
    bool coarse;
    for (size_t i = 0; i < h->modes.count + lb_header_has_time_domain(h); i++) {
        const double mode = i < h->modes.count ? h->modes.item[i] : LB_ALL_MODES;
        if (tallies[i].rows == 0 && lb_header_is_total(h))
            return LB_REFUSE(
                report, "the sum over all modes needs the rows with m = %.0f, and they are missing", mode);
        if (tallies[i].rows == 0)
            continue;
        const lb_rates rates = close_tally(h, &tallies[i], mode, &coarse);
        if (!isfinite(rates.power_err))
            return LB_REFUSE(report, "the sum at m = %.0f is not finite", mode);
        if (coarse && !coarse_count++)
            first_coarse = mode;
        if (mode == LB_ALL_MODES)
            s->whole = rates;
        else if (!LB_PUSH(&s->modes, mode) || !LB_PUSH(&s->rates, rates))
            return LB_NO_MEMORY(report);
    }
    if (coarse_count)
        lb_notice(report,
                  "warning: the map is too coarse for its beam in %zu mode%s, first at m = %.0f; P_err shows "
                  "it. For sums, give centers no --nside",
                  coarse_count, coarse_count > 1 ? "s" : "", h->modes_unknown ? 0 : first_coarse);
    warn_of_gaps(h, tallies, report);
    return LB_OK;
}

static int adopt_header(lb_spectrum *s, const lb_source *source, bool first, lb_report *report) {
    const lb_header *h = &source->header;
    LB_TRY(lb_source_expect(source, 1U << LB_FLUX, report));
    LB_TRY(lb_source_expect_all_shards(source, report));
    if (h->sky == LB_SKY_NAMED)
        return LB_REFUSE(report,
                         "named directions have no weights to sum with; give centers no --dir or --dirs");
    LB_OWNED lb_buffer loop = {0};
    if (lb_header_has_loop(h))
        lb_loop_print(&h->loop, "", first ? &s->loop : &loop);
    if (!first && (strcmp(lb_buffer_text(&loop), lb_buffer_text(&s->loop)) != 0 || lb_header_is_total(h) ||
                   s->plan.edge.count || h->modes_unknown || s->modes_unknown))
        return LB_REFUSE(report,
                         "%.200s is foreign to the files before it: several files must be shards of one job, "
                         "or lists of modes of one loop",
                         source->reader->input.name);
    const bool promised = h->sky == LB_SKY_QUADRATURE && h->method == LB_AUTO;
    s->tolerance = promised && (first || s->tolerance > 0) ? lb_max(s->tolerance, h->tolerance) : 0;
    s->moments = h->moments && (first || s->moments);
    s->modes_unknown = h->modes_unknown;
    lb_buffer_print(&s->history, "%s", lb_buffer_text(&h->history));
    s->plan = h->plan;
    s->plan.edge = (lb_doubles){0};
    for (size_t i = 0; i < h->plan.edge.count; i++)
        if (!LB_PUSH(&s->plan.edge, h->plan.edge.item[i]))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

static int read_source(lb_spectrum *s, lb_source *source, lb_report *report) {
    const lb_header *h = &source->header;
    LB_OWNED tally *tallies = calloc(h->modes.count + 1, sizeof *tallies);
    if (!tallies)
        return LB_NO_MEMORY(report);
    LB_SCOPED(lb_block_free) lb_block block = {0};
    lb_compass compass = {0};
    lb_ring ring = {0};
    for (bool end;;) {
        LB_TRY(lb_source_next(source, &block, &end, report));
        if (end)
            return collect(s, h, tallies, report);
        for (lb_cursor at = {0}; at.row < block.rows;) {
            const size_t place = lb_mode_index_find(&h->index, block.column[LB_M][at.row]);
            tally_rows(h, &block, &at, &compass, &ring, &tallies[place == SIZE_MAX ? h->modes.count : place]);
        }
    }
}

int lb_spectrum_read(lb_spectrum *s, char *const *paths, size_t count, lb_report *report) {
    for (size_t done = 0, used; done == 0 || done < count; done += used) {
        LB_SCOPED(lb_source_close) lb_source source = {.maps = &lb_fits_reading};
        LB_TRY(lb_source_open_some(&source, paths + done, count - done, &used, report));
        LB_TRY(adopt_header(s, &source, done == 0, report));
        LB_TRY(read_source(s, &source, report));
    }
    return s->modes.count ? LB_OK : LB_REFUSE(report, "the stream has no rows");
}
