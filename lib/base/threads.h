/* Work on several threads.
 *
 * These are POSIX threads, and the OpenMP runtime is not linked. Its threads spin while they wait, which
 * takes the cores from the other stages of a pipeline. And under OMP_PROC_BIND or OMP_PLACES it pins the
 * first thread of every process to the same CPU, before main() has begun. */
#ifndef LB_THREADS_H
#define LB_THREADS_H

#include <pthread.h>
#include <stdbool.h>

#include "base/report.h"

/* OMP_NUM_THREADS if it is set; otherwise the CPUs that this process may use, within its cgroup's quota. */
int lb_default_threads(void);

/* The least CPU quota, in CPUs, of a process's cgroups and their parents; infinite if there is none.
 * The arguments stand for /proc/self/cgroup and /sys/fs/cgroup. */
double lb_cgroup_quota(const char *membership, const char *mount);

/* False if the system grants no further thread. */
bool lb_thread_start(pthread_t *thread, void *(*run)(void *), void *argument) LB_MUST_USE;

/* Calls `work` for each item from 0 to count - 1, with the number of the thread that runs it. After a
 * failure no further item is begun, and the failure of the lowest item is returned. */
typedef int (*lb_work)(void *context, size_t item, int thread, lb_report *report);
int lb_parallel_for(size_t count, int threads, lb_work work, void *context, lb_report *report) LB_MUST_USE;

#endif
