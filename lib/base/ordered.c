#include "base/ordered.h"

#include "base/threads.h"

/* Each thread has slots of its own and takes the first that is free, so their memory stays in its cache. */
enum { OWN_SLOTS = 3 };
typedef enum { FREE, BUSY, READY } slot_state;

typedef struct {
    const lb_ordered_steps *steps;
    void *context;
    lb_report *report;
    pthread_mutex_t input, lock;
    pthread_cond_t moved;
    size_t slots, taken, given;
    size_t *order; /* the slot of item n is order[n % slots] */
    slot_state *state;
    bool ended, giving;
    int status;
} queue;

size_t lb_ordered_slots(int threads) {
    return threads == 1 ? 1 : OWN_SLOTS * (size_t)threads;
}

/* Keeps the first failure. The lock is held. */
static void record(queue *q, int status, const lb_report *report) {
    if (status != LB_OK && q->status == LB_OK) {
        q->status = status;
        *q->report = *report;
    }
    pthread_cond_broadcast(&q->moved);
}

/* False after a failure. */
static bool wait_for_slot(queue *q, int thread, size_t *slot) {
    const size_t first = OWN_SLOTS * (size_t)thread;
    pthread_mutex_lock(&q->lock);
    for (*slot = first; q->status == LB_OK && q->state[*slot] != FREE;)
        if (++*slot == first + OWN_SLOTS) {
            pthread_cond_wait(&q->moved, &q->lock);
            *slot = first;
        }

    const bool good = q->status == LB_OK;
    pthread_mutex_unlock(&q->lock);
    return good;
}

static bool take(queue *q, size_t slot, lb_report *report) {
    pthread_mutex_lock(&q->input);
    const int status = q->ended ? LB_OK : q->steps->take(q->context, slot, &q->ended, report);
    pthread_mutex_lock(&q->lock);
    if (status != LB_OK)
        record(q, status, report);

    q->ended = q->ended || q->status != LB_OK;
    const bool taken = !q->ended;
    if (taken) {
        q->state[slot] = BUSY;
        q->order[q->taken++ % q->slots] = slot;
    }

    pthread_mutex_unlock(&q->lock);
    pthread_mutex_unlock(&q->input);
    return taken;
}

static void finish(queue *q, size_t slot, int status, lb_report *report) {
    pthread_mutex_lock(&q->lock);
    q->state[slot] = READY;
    record(q, status, report);

    while (q->status == LB_OK && !q->giving && q->given < q->taken &&
           q->state[q->order[q->given % q->slots]] == READY) {
        const size_t head = q->order[q->given % q->slots];
        q->giving = true;
        pthread_mutex_unlock(&q->lock);
        status = q->steps->give ? q->steps->give(q->context, head, report) : LB_OK;
        pthread_mutex_lock(&q->lock);
        q->giving = false;
        q->state[head] = FREE;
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
    for (size_t slot; wait_for_slot(q, s->number, &slot) && take(q, slot, &s->report);)
        finish(q, slot, q->steps->work(q->context, slot, s->number, &s->report), &s->report);
    return NULL;
}

int lb_ordered_run(const lb_ordered_steps *steps, void *context, int threads, lb_report *report) {
    LB_OWNED size_t *order = calloc(lb_ordered_slots(threads), sizeof *order);
    LB_OWNED slot_state *state = calloc(lb_ordered_slots(threads), sizeof *state);
    LB_OWNED server *servers = calloc((size_t)threads, sizeof *servers);
    if (!order || !state || !servers)
        return LB_NO_MEMORY(report);

    queue q = {.steps = steps,
               .context = context,
               .report = report,
               .input = PTHREAD_MUTEX_INITIALIZER,
               .lock = PTHREAD_MUTEX_INITIALIZER,
               .moved = PTHREAD_COND_INITIALIZER,
               .slots = lb_ordered_slots(threads),
               .order = order,
               .state = state};
    servers[0] = (server){&q, 0, *report};

    for (int t = 1; t < threads; t++)
        servers[t] = (server){&q, t, *report};

    /* This thread is server 0. If the system grants fewer threads, those there are do all the work. */
    int started = 1;
    while (started < threads && lb_thread_start(&servers[started].thread, serve, &servers[started]))
        started++;

    serve(&servers[0]);
    for (int t = 1; t < started; t++)
        pthread_join(servers[t].thread, NULL);
    return q.status;
}
