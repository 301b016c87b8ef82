#include "text/spool.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "text/output.h"

enum { BYTES = LB_SPOOL_PAGE * sizeof(double) };

bool lb_spool_init(lb_spool *spool) {
    *spool = (lb_spool){.cache = calloc(LB_SPOOL_PAGES, BYTES),
                        .page = calloc(LB_SPOOL_PAGES, sizeof(int64_t)),
                        .dirty = calloc(LB_SPOOL_PAGES, sizeof(bool))};
    return spool->cache && spool->page && spool->dirty;
}

void lb_spool_free(lb_spool *spool) {
    if (spool->fd > 0)
        close(spool->fd);
    free(spool->cache);
    free(spool->page);
    free(spool->dirty);
    *spool = (lb_spool){0};
}

int64_t lb_spool_stride(int64_t count) {
    return ((count + LB_SPOOL_PAGE - 1) / LB_SPOOL_PAGE | 1) * LB_SPOOL_PAGE;
}

static int swap_in(lb_spool *spool, size_t slot, int64_t page, lb_report *report) {
    double *const items = spool->cache + slot * LB_SPOOL_PAGE;
    bool good = true;
    if (spool->dirty[slot]) {
        if (spool->fd <= 0)
            LB_TRY(lb_scratch_file(&spool->fd, report));
        good = lb_write_all(spool->fd, (spool->page[slot] - 1) * BYTES, items, BYTES);
        spool->stored = spool->page[slot] > spool->stored ? spool->page[slot] : spool->stored;
    }

    memset(items, 0, BYTES);
    if (!good || (page < spool->stored && pread(spool->fd, items, BYTES, page * BYTES) != BYTES))
        return LB_FAIL(report, "cannot use a scratch file in $TMPDIR: %s", strerror(errno));

    spool->page[slot] = page + 1;
    spool->dirty[slot] = false;
    return LB_OK;
}

int lb_spool_at(lb_spool *spool, int64_t index, bool change, double **item, lb_report *report) {
    const int64_t page = index / LB_SPOOL_PAGE;
    const size_t slot = (size_t)page % LB_SPOOL_PAGES;
    if (spool->page[slot] != page + 1)
        LB_TRY(swap_in(spool, slot, page, report));

    spool->dirty[slot] = spool->dirty[slot] || change;
    *item = spool->cache + slot * LB_SPOOL_PAGE + index % LB_SPOOL_PAGE;
    return LB_OK;
}
