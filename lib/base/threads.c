#include "base/threads.h"

#include <limits.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/vec.h"

/* Our deepest calls take some 300 kB. The usual 8 MB a thread would count against `ulimit -v`. */
enum { STACK_BYTES = 2 << 20 };

/* Up to two numbers from the start of a file; each is 0 if it is not there. */
static void read_numbers(const char *directory, const char *name, double number[2]) {
    number[0] = 0;
    number[1] = 0;

    char text[2 * PATH_MAX];
    snprintf(text, sizeof text, "%s/%s", directory, name);
    FILE *file = fopen(text, "re");
    if (!file)
        return;

    if (fgets(text, sizeof text, file)) {
        char *rest;
        number[0] = (double)strtoll(text, &rest, 10);
        number[1] = (double)strtoll(rest, NULL, 10);
    }
    (void)fclose(file);
}

/* Version 2 keeps "QUOTA PERIOD" or "max PERIOD" in one file. Version 1 has two, with -1 for no quota. */
static double quota_of(const char *directory) {
    double both[2];
    read_numbers(directory, "cpu.max", both);
    if (both[0] > 0 && both[1] > 0)
        return both[0] / both[1];

    double quota[2];
    double period[2];
    read_numbers(directory, "cpu.cfs_quota_us", quota);
    read_numbers(directory, "cpu.cfs_period_us", period);
    return quota[0] > 0 && period[0] > 0 ? quota[0] / period[0] : INFINITY;
}

/* The least quota of a cgroup and its parents, in the hierarchy that is mounted at mount/name. */
static double quota_in_hierarchy(const char *mount, const char *name, const char *path) {
    char directory[PATH_MAX];
    snprintf(directory, sizeof directory, "%s/%s%s", mount, name, path);

    double least = INFINITY;
    while (strlen(directory) > strlen(mount)) {
        least = lb_min(least, quota_of(directory));
        *strrchr(directory, '/') = 0;
    }
    return least;
}

/* A line of the membership is NUMBER:CONTROLLERS:PATH, with no controllers in version 2. */
static double quota_of_line(char *line, const char *mount) {
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    const char *path = strsep(&line, "\n");
    if (!path)
        return INFINITY;

    double least = quota_in_hierarchy(mount, controllers, path);

    /* Version 1 may be mounted under its controllers' names in another order, or under `cpu` alone. */
    static const char *const usual_names[] = {"cpu", "cpu,cpuacct", "cpuacct,cpu"};
    char listed[PATH_MAX];
    snprintf(listed, sizeof listed, ",%s,", controllers);
    for (size_t i = 0; strstr(listed, ",cpu,") && i < LB_COUNT(usual_names); i++)
        least = lb_min(least, quota_in_hierarchy(mount, usual_names[i], path));
    return least;
}

double lb_cgroup_quota(const char *membership, const char *mount) {
    FILE *file = fopen(membership, "re");
    if (!file)
        return INFINITY;

    double least = INFINITY;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file))
        if (strstr(line, "::") || strstr(line, "cpu"))
            least = lb_min(least, quota_of_line(line, mount));

    (void)fclose(file);
    return least;
}

int lb_default_threads(void) {
    const char *asked = getenv("OMP_NUM_THREADS");
    const long number = asked ? strtol(asked, NULL, 10) : 0;
    if (number > 0)
        return (int)lb_min((double)number, LB_MAX_THREADS);

    cpu_set_t allowed;
    double cpus = (double)sysconf(_SC_NPROCESSORS_ONLN);
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        cpus = CPU_COUNT(&allowed);

    cpus = lb_min(cpus, ceil(lb_cgroup_quota("/proc/self/cgroup", "/sys/fs/cgroup")));
    return (int)lb_clamp(cpus, 1, LB_MAX_THREADS);
}

bool lb_thread_start(pthread_t *thread, void *(*run)(void *), void *argument) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;

    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    const bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

typedef struct {
    size_t count;
    lb_work work;
    void *context;
    atomic_size_t next;
} shared_items;

typedef struct {
    shared_items *items;
    int number;
    lb_report report;
    int status;
    size_t last_item;
    pthread_t thread;
} worker;

static void *run_worker(void *argument) {
    worker *w = argument;
    shared_items *items = w->items;

    while (w->status == LB_OK) {
        w->last_item = atomic_fetch_add(&items->next, 1);
        if (w->last_item >= items->count)
            return NULL;
        w->status = items->work(items->context, w->last_item, w->number, &w->report);
    }

    atomic_store(&items->next, items->count);
    return NULL;
}

int lb_parallel_for(size_t count, int threads, lb_work work, void *context, lb_report *report) {
    const int wanted = (int)lb_clamp((double)count, 1, threads);
    LB_OWNED worker *workers = calloc((size_t)wanted, sizeof *workers);
    if (!workers)
        return LB_NO_MEMORY(report);

    shared_items items = {count, work, context, 0};
    workers[0] = (worker){.items = &items, .report = *report};
    for (int t = 1; t < wanted; t++)
        workers[t] = (worker){.items = &items, .number = t, .report = *report};

    /* This thread is worker 0. If the system grants fewer threads, those there are do all the work. */
    int started = 1;
    while (started < wanted && lb_thread_start(&workers[started].thread, run_worker, &workers[started]))
        started++;
    run_worker(&workers[0]);
    for (int t = 1; t < started; t++)
        pthread_join(workers[t].thread, NULL);

    const worker *failed = NULL;
    for (const worker *w = workers; w < workers + started; w++)
        if (w->status != LB_OK && (!failed || w->last_item < failed->last_item))
            failed = w;
    if (!failed)
        return LB_OK;

    *report = failed->report;
    return failed->status;
}
