#include "base/ordered.h"

#include <pthread.h>

/* These are plain threads that wait on a condition variable. OpenMP's would spin while they wait, and
 * the other stages of the pipeline need the cores meanwhile. */
typedef struct {
    const lb_ordered_steps *steps;
    void *context;
    lb_report *report;
    pthread_mutex_t input, lock;
    pthread_cond_t moved;
    size_t slots, taken, given;
    bool *ready, ended, giving;
    int status;
} queue;

size_t lb_ordered_slots(int threads) {
    return threads == 1 ? 1 : 2 * (size_t)threads;
}

/* Keeps the first failure. The lock is held. */
static void record(queue *q, int status, const lb_report *report) {
    if (status != LB_OK && q->status == LB_OK) {
        q->status = status;
        *q->report = *report;
    }
    pthread_cond_broadcast(&q->moved);
}

static bool take(queue *q, size_t *slot, lb_report *report) {
    pthread_mutex_lock(&q->input);
    pthread_mutex_lock(&q->lock);
    while (q->status == LB_OK && !q->ended && q->taken - q->given == q->slots)
        pthread_cond_wait(&q->moved, &q->lock);
    q->ended = q->ended || q->status != LB_OK;
    pthread_mutex_unlock(&q->lock);
    if (!q->ended) {
        *slot = q->taken++ % q->slots;
        const int status = q->steps->take(q->context, *slot, &q->ended, report);
        if (status != LB_OK) {
            q->ended = true;
            pthread_mutex_lock(&q->lock);
            record(q, status, report);
            pthread_mutex_unlock(&q->lock);
        }
    }
    const bool taken = !q->ended;
    pthread_mutex_unlock(&q->input);
    return taken;
}

static void finish(queue *q, size_t slot, int status, lb_report *report) {
    pthread_mutex_lock(&q->lock);
    q->ready[slot] = true;
    record(q, status, report);
    while (q->status == LB_OK && !q->giving && q->ready[q->given % q->slots]) {
        const size_t head = q->given % q->slots;
        q->giving = true;
        pthread_mutex_unlock(&q->lock);
        status = q->steps->give ? q->steps->give(q->context, head, report) : LB_OK;
        pthread_mutex_lock(&q->lock);
        q->giving = q->ready[head] = false;
        q->given++;
        record(q, status, report);
    }
    pthread_mutex_unlock(&q->lock);
}

typedef struct {
    queue *queue;
    int number;
    lb_report report;
    pthread_t thread;
} server;

static void *serve(void *context) {
    server *s = context;
    queue *q = s->queue;
    for (size_t slot; take(q, &slot, &s->report);)
        finish(q, slot, q->steps->work(q->context, slot, s->number, &s->report), &s->report);
    return NULL;
}

int lb_ordered_run(const lb_ordered_steps *steps, void *context, int threads, lb_report *report) {
    LB_OWNED bool *ready = calloc(lb_ordered_slots(threads), sizeof *ready);
    LB_OWNED server *servers = calloc((size_t)threads, sizeof *servers);
    if (!ready || !servers)
        return LB_NO_MEMORY(report);
    queue q = {.steps = steps,
               .context = context,
               .report = report,
               .input = PTHREAD_MUTEX_INITIALIZER,
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .moved = PTHREAD_COND_INITIALIZER,
               .slots = lb_ordered_slots(threads),
               .ready = ready};
    servers[0] = (server){&q, 0, *report};
    for (int t = 1; t < threads; t++)
        servers[t] = (server){&q, t, *report};
    /* This thread is server 0. If the system grants fewer threads, those there are do all the work. */
    int started = 1;
    while (started < threads && pthread_create(&servers[started].thread, NULL, serve, &servers[started]) == 0)
        started++;
    serve(&servers[0]);
    for (int t = 1; t < started; t++)
        pthread_join(servers[t].thread, NULL);
    return q.status;
}
