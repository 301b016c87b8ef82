/* One stream or map, or the shards of one job merged back into the unsplit stream. */
#ifndef LB_SOURCE_H
#define LB_SOURCE_H

#include "stream/stream.h"

/* Start from {0}. */
typedef struct {
    const lb_map_reading *maps; /* set before opening, if FITS maps will do */
    const char *columns;        /* the same, by --columns; or NULL */
    lb_reader *reader;
    lb_block *waiting; /* each shard's next block */
    size_t count;
    /* A shallow copy of the first reader's header, with its own history, which a stage may rewrite to
     * describe its output. `edited` is known at the end. */
    lb_job header;
    bool skips_all_mode_rows;
} lb_source;

/* With no paths it reads standard input. */
int lb_source_open(lb_source *source, char *const *paths, size_t count, lb_report *report) LB_MUST_USE;
/* For files that are to be shards, or not, as the first turns out to be. Without shards only the first is
 * opened; *used says how many were. */
int lb_source_open_some(lb_source *source, char *const *paths, size_t count, size_t *used,
                        lb_report *report) LB_MUST_USE;
/* Closes it, and reads the stream on this descriptor in its place, under the same name. It owns the
 * descriptor. */
int lb_source_reopen(lb_source *source, int fd, lb_report *report) LB_MUST_USE;
void lb_source_close(lb_source *source);

/* `kinds` has a bit for each kind that will do. */
int lb_source_expect(const lb_source *source, unsigned kinds, lb_report *report) LB_MUST_USE;
/* Refuses a map of S/N, which is no flux to be summed or averaged. */
int lb_source_expect_flux_map(const lb_source *source, lb_report *report) LB_MUST_USE;
/* Refuses a lone shard of several. */
int lb_source_expect_all_shards(const lb_source *source, lb_report *report) LB_MUST_USE;

int lb_source_next(lb_source *source, lb_block *block, bool *end, lb_report *report) LB_MUST_USE;

#endif
