/* From a block's integrals to its flux. */
#ifndef LB_JOB_ASSEMBLE_H
#define LB_JOB_ASSEMBLE_H

#include "job/job.h"

/* `layout` is that of the job as flux. */
int lb_assemble(const lb_job *job, const lb_layout *layout, lb_simd simd, lb_block *block,
                lb_report *report) LB_MUST_USE;

#endif
