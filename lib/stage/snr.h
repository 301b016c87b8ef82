/* What `snr` writes. */
#ifndef LB_STAGE_SNR_H
#define LB_STAGE_SNR_H

#include "detect/snr.h"

/* A map is held in memory, 16 bytes to a pixel. */
enum { LB_MOST_SNR_NSIDE = 2048 };

typedef struct {
    const lb_observation *observation; /* settled */
    lb_loop_source source;
    lb_doubles angles; /* theta and phi; empty for a map */
    int64_t nside, bins;
    bool nested, as_fits, bare;
    double tolerance; /* 0 for the default */
    int threads;
    const char *path, *history;
    lb_meter meter;
} lb_snr_job;

int lb_stage_snr(const lb_snr_job *job, const lb_loop *loop, lb_report *report) LB_MUST_USE;

#endif
