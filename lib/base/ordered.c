#include "base/ordered.h"

#include <omp.h>
#include <pthread.h>

/* Threads wait on a condition variable and not in OpenMP's spinning barriers, since the other
 * stages of the pipeline need the cores meanwhile. */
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

static void serve(queue *q, int thread, lb_report report) {
    for (size_t slot; take(q, &slot, &report);)
        finish(q, slot, q->steps->work(q->context, slot, thread, &report), &report);
}

int lb_ordered_run(const lb_ordered_steps *steps, void *context, int threads, lb_report *report) {
    LB_OWNED bool *ready = calloc(lb_ordered_slots(threads), sizeof *ready);
    if (!ready)
        return LB_NO_MEMORY(report);
    queue q = {.steps = steps,
               .context = context,
               .report = report,
               .input = PTHREAD_MUTEX_INITIALIZER,
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .moved = PTHREAD_COND_INITIALIZER,
               .slots = lb_ordered_slots(threads),
               .ready = ready};
    const lb_report blank = *report;
    if (threads == 1) {
        serve(&q, 0, blank);
    } else {
#pragma omp parallel num_threads(threads)
        serve(&q, omp_get_thread_num(), blank);
    }
    return q.status;
}
