/* A large array of doubles in a scratch file, behind a cache of fixed size. It starts as zeros. */
#ifndef LB_SPOOL_H
#define LB_SPOOL_H

#include <stdbool.h>

#include "base/report.h"

enum { LB_SPOOL_PAGE = 64, LB_SPOOL_PAGES = 1 << 15 }; /* 16 MB */

/* Start from {0}. */
typedef struct {
    int fd; /* opened when the cache first overflows */
    double *cache;
    int64_t *page; /* held by each slot, plus 1 */
    bool *dirty;
    int64_t stored; /* pages beyond this were never written */
} lb_spool;

bool lb_spool_init(lb_spool *spool) LB_MUST_USE;
void lb_spool_free(lb_spool *spool);

/* A length of at least `count` at which to lay arrays end to end, such that the same place in
 * different arrays falls in different slots. */
int64_t lb_spool_stride(int64_t count);

/* Points at an item until the next call. */
int lb_spool_at(lb_spool *spool, int64_t index, bool change, double **item, lb_report *report) LB_MUST_USE;

#endif
