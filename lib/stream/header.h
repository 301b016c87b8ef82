/* What a stream or a map says about itself. docs/formats.md describes the text. */
#ifndef LB_HEADER_H
#define LB_HEADER_H

#include "base/modes.h"
#include "sum/series.h"
#include "method/engine.h"
#include "stream/block.h"
#include "text/heading.h"

typedef enum { LB_CENTERS, LB_INTEGRALS, LB_FLUX, LB_KINDS } lb_kind;
typedef enum {
    LB_SKY_QUADRATURE,
    LB_SKY_HEALPIX,
    LB_SKY_MULTIORDER,
    LB_SKY_PATCH,
    LB_SKY_NAMED,
    LB_SKIES
} lb_sky;

/* Start from {0}. */
typedef struct {
    lb_kind kind;
    lb_buffer history; /* one command to a line */
    lb_loop loop;      /* a map from another program has none */
    lb_doubles modes;
    lb_mode_index index;
    bool modes_unknown; /* such a map's extensions are numbered 1, 2, ... in their place */
    lb_plan plan;       /* has edges if the job is the sum over all modes */
    lb_sky sky;
    int64_t nside, directions;
    uint64_t directions_hash;
    bool nested;
    bool by_direction; /* a block holds many modes of a few directions, and not the other way round */
    bool averaged;     /* pixels hold means, and not the values at their centres */
    bool edited;       /* a text stream was changed on its way */
    double tolerance;
    lb_goal goal;
    lb_method_id method;
    bool moments, stokes;
    int64_t shard, shards; /* 0 if unsplit */
} lb_header;

void lb_header_free(lb_header *header);
static inline bool lb_header_has_loop(const lb_header *header) {
    return header->loop.mover[0].kind != NULL;
}
static inline bool lb_header_is_total(const lb_header *header) {
    return header->plan.edge.count > 0;
}
/* True if rows of LB_ALL_MODES follow the modes. */
static inline bool lb_header_has_time_domain(const lb_header *header) {
    return lb_header_is_total(header) && header->plan.exponent == 0;
}
static inline bool lb_sky_has_uniq(lb_sky sky) {
    return sky == LB_SKY_MULTIORDER || sky == LB_SKY_PATCH;
}
const char *lb_kind_name(lb_kind kind);

/* The columns that a stream with this header has, in their order. */
lb_layout lb_header_layout(const lb_header *header);

/* The comment lines. Without `with_shard` they are the same for all shards of a job. */
void lb_header_print(const lb_header *header, bool with_shard, lb_buffer *text);
/* Reads them, cutting `text` up. */
int lb_header_parse(char *text, lb_header *header, lb_report *report) LB_MUST_USE;

int lb_shard_parse(const char *text, int64_t *shard, int64_t *shards, lb_report *report) LB_MUST_USE;

#endif
