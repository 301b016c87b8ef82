/* A job as text: the comment lines that a stream starts with. docs/formats.md describes them. */
#ifndef LB_STREAM_HEADER_H
#define LB_STREAM_HEADER_H

#include "job/job.h"
#include "stream/columns.h"
#include "text/heading.h"

enum { LB_STREAM_VERSION = 1 };

/* The words that headers use, in the order of their enumerations. */
extern const char *const lb_kind_names[LB_KINDS];
extern const char *const lb_sky_names[LB_SKIES];
extern const char *const lb_goal_names[LB_GOALS];

/* Without `with_shard` the lines are the same for all shards of a job. */
void lb_header_print(const lb_job *job, bool with_shard, lb_buffer *text);

/* Reads them, cutting `text` up. */
int lb_header_parse(char *text, lb_job *job, lb_report *report) LB_MUST_USE;

int lb_shard_parse(const char *text, int64_t *shard, int64_t *shards, lb_report *report) LB_MUST_USE;

#endif
