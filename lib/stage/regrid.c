#include "stage/regrid.h"

#include <chealpix.h>

#include "sky/healpix.h"
#include "stream/stream.h"

int lb_regrid_init(lb_regrid *regrid, const lb_job *from, const lb_job *to, lb_report *report) {
    *regrid = (lb_regrid){.from = from, .to = to, .mode = calloc(from->modes.count, sizeof(lb_regrid_mode))};
    lb_layout_add(&regrid->values, LB_POWER, from->request.moments ? 4 : 1);
    lb_layout_add(&regrid->values, LB_STOKES, from->request.stokes ? 3 : 0);
    regrid->stride = lb_spool_stride(lb_healpix_count(to->request.nside) * (int64_t)regrid->values.count);
    return regrid->mode && lb_spool_init(&regrid->spool) ? LB_OK : LB_NO_MEMORY(report);
}

void lb_regrid_free(lb_regrid *regrid) {
    lb_spool_free(&regrid->spool);
    free(regrid->mode);
    regrid->mode = NULL;
}

static int value_at(lb_regrid *r, size_t place, int64_t pixel, size_t value, bool change, double **item,
                    lb_report *report) {
    return lb_spool_at(&r->spool,
                       (int64_t)place * r->stride + pixel * (int64_t)r->values.count + (int64_t)value, change,
                       item, report);
}

/* A cell that is larger than a pixel fills its pixels; a smaller one adds its share to one. */
static int add_row(lb_regrid *r, size_t place, const lb_block *block, lb_cursor at, lb_report *report) {
    int64_t first = (int64_t)block->column[LB_PIXEL][at.row];
    int64_t count = 1;
    double share = 1;
    if (lb_sky_has_uniq(r->from->request.sky)) {
        const int finer =
            2 * (lb_uniq_order(first) - __builtin_ctzll((unsigned long long)r->to->request.nside));
        first = finer > 0 ? lb_uniq_pixel(first) >> finer : lb_uniq_pixel(first) << -finer;
        count = finer > 0 ? 1 : INT64_C(1) << -finer;
        share = finer > 0 ? ldexp(1, -finer) : 1;
    }

    for (size_t i = 0; i < r->values.count; i++) {
        const double value = share * lb_block_get(block, at, r->values.column[i]);
        for (int64_t pixel = first; value != 0 && pixel < first + count; pixel++) {
            double *item;
            LB_TRY(value_at(r, place, pixel, i, true, &item, report));
            *item += value;
        }
    }

    return LB_OK;
}

int lb_regrid_add(lb_regrid *r, const lb_block *block, lb_report *report) {
    for (lb_cursor at = {0}; at.row < block->rows; at = lb_block_next(block, at)) {
        const size_t place = lb_mode_index_find(&r->from->index, block->column[LB_M][at.row]);
        const double weight = block->column[LB_WEIGHT][at.row];
        lb_regrid_mode *mode = &r->mode[place];
        mode->weight += weight;
        mode->pixels += block->column[LB_PIXEL][at.row];
        mode->power_err += weight * lb_block_get(block, at, LB_POWER_ERR);
        mode->ldot_err += r->from->request.moments ? weight * lb_block_get(block, at, LB_LDOT_ERR) : 0;
        mode->sky_err = r->from->request.sky == LB_SKY_MULTIORDER ? block->column[LB_SKY_ERR][at.row] : 1;
        LB_TRY(add_row(r, place, block, at, report));
    }

    return LB_OK;
}

static int fill_block(lb_regrid *r, size_t place, int64_t first, lb_block *block, lb_report *report) {
    const lb_regrid_mode *mode = &r->mode[place];
    for (size_t row = 0; row < block->rows; row++) {
        int64_t pixel = first + (int64_t)row;
        block->column[LB_M][row] = r->from->modes.item[place];
        block->column[LB_PIXEL][row] = (double)pixel;
        block->column[LB_SKY_ERR][row] = mode->sky_err;
        block->column[LB_FLAG][row] = LB_FLAG_OK;
        block->column[LB_POWER_ERR][row] = mode->power_err / (4 * M_PI); /* only its integral is kept */
        if (r->from->request.moments)
            block->column[LB_LDOT_ERR][row] = mode->ldot_err / (4 * M_PI);
        if (lb_sky_has_uniq(r->from->request.sky) && !r->to->request.nested)
            ring2nest64(r->to->request.nside, pixel, &pixel);

        for (size_t i = 0; i < r->values.count; i++) {
            double *item;
            LB_TRY(value_at(r, place, pixel, i, false, &item, report));
            block->column[r->values.column[i]][row] = *item;
        }
    }

    lb_block_locate(block, r->to);
    return LB_OK;
}

static bool is_complete(const lb_regrid *r, const lb_regrid_mode *mode) {
    const double count = (double)lb_healpix_count(r->to->request.nside);
    if (r->from->request.sky == LB_SKY_HEALPIX &&
        fabs(mode->pixels - count * (count - 1) / 2) > 1e-9 * count * count)
        return false;
    return r->from->request.sky == LB_SKY_PATCH || fabs(mode->weight / (4 * M_PI) - 1) < 1e-8;
}

int lb_regrid_replay(lb_regrid *r, int (*put)(void *context, const lb_block *block, lb_report *report),
                     void *context, lb_report *report) {
    enum { ROWS = 1024 };
    LB_SCOPED(lb_block_free) lb_block block = {0};
    const lb_layout layout = lb_job_layout(r->to);
    if (!lb_block_reserve(&block, &layout, ROWS))
        return LB_NO_MEMORY(report);

    const int64_t pixels = lb_healpix_count(r->to->request.nside);
    for (size_t place = 0; place < r->from->modes.count; place++) {
        if (r->mode[place].weight != 0 && !is_complete(r, &r->mode[place]))
            return LB_REFUSE(report, "the map of mode %.0f has pixels missing or repeated",
                             r->from->modes.item[place]);

        for (int64_t first = 0; r->mode[place].weight != 0 && first < pixels; first += ROWS, block.id++) {
            lb_block_set_rows(&block, (size_t)(pixels - first < ROWS ? pixels - first : ROWS));
            LB_TRY(fill_block(r, place, first, &block, report));
            LB_TRY(put(context, &block, report));
        }
    }

    return LB_OK;
}
