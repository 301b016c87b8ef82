#include "cosmos/density.h"

#include "base/vec.h"

/* The table's step in the label's logarithm. Lines between its rows are good to 1e-5. */
static const double BIRTH_STEP = 0.008;

/* Newton's method for a loop's length at birth stops at this relative step, and takes three or so. */
static const double BIRTH_LENGTH_STEP = 1e-6;
enum { MOST_NEWTON_STEPS = 50 };

typedef struct lb_birth_row {
    double log_density;             /* ln of the births in a unit of the label */
    double time_per_length, growth; /* t / L and dL/dt, at birth */
} birth_row;

/* A loop that ages has no fixed rate of shrinking, so its label is its first length alone. */
static double shrinking_of(const lb_loop_census *census) {
    return census->life->stages == 1 ? census->life->emitter->power.total * census->gmu : 0;
}

static birth_row row_of(const lb_births *births, const lb_epoch *epoch, double shrinking, double *label) {
    *label = log(births->length + shrinking * epoch->time);
    return (birth_row){log(births->rate / (births->growth + shrinking)), epoch->time / births->length,
                       births->growth};
}

static birth_row between(const birth_row *a, const birth_row *b, double share) {
    return (birth_row){a->log_density + share * (b->log_density - a->log_density),
                       a->time_per_length + share * (b->time_per_length - a->time_per_length),
                       a->growth + share * (b->growth - a->growth)};
}

bool lb_census_init(lb_loop_census *census, const lb_epochs *history, const lb_births *births,
                    const lb_life *life, double gmu) {
    *census = (lb_loop_census){.life = life, .gmu = gmu};
    const double shrinking = shrinking_of(census);
    const size_t last = history->count - 1;

    double label[2];
    birth_row row[2] = {row_of(births, history->epoch, shrinking, &label[0]),
                        row_of(&births[last], &history->epoch[last], shrinking, &label[1])};
    census->first = label[0];
    census->count = 2 + (size_t)((label[1] - label[0]) / BIRTH_STEP);
    census->row = calloc(census->count, sizeof *census->row);
    if (!census->row)
        return false;

    size_t later = 1;
    row[1] = row_of(&births[later], &history->epoch[later], shrinking, &label[1]);
    for (size_t j = 0; j < census->count; j++) {
        const double wanted = census->first + BIRTH_STEP * (double)j;
        while (label[1] < wanted && later < last) {
            label[0] = label[1];
            row[0] = row[1];
            later++;
            row[1] = row_of(&births[later], &history->epoch[later], shrinking, &label[1]);
        }
        census->row[j] = between(&row[0], &row[1], (wanted - label[0]) / (label[1] - label[0]));
    }
    return true;
}

static inline birth_row birth_at(const lb_loop_census *census, double label) {
    const double place = lb_clamp((log(label) - census->first) / BIRTH_STEP, 0, (double)census->count);
    const size_t j = lb_fewer((size_t)(int64_t)place, census->count - 2);
    return between(&census->row[j], &census->row[j + 1], place - (double)(int64_t)j);
}

/* The length at birth L solves L tau(1 - l / L) + G mu t_birth(L) = G mu t. The left side rises almost in a
 * line. *length_over_time carries the last solution, as a start for the next. */
static void add_aging(const lb_loop_census *census, const lb_emission *node, double length,
                      double *length_over_time, double *by_stage) {
    double at_birth = lb_max(*length_over_time * node->time, length);
    birth_row birth;
    lb_life_moment moment;
    double slope;

    for (int i = 0;; i++) {
        birth = birth_at(census, at_birth);
        moment = lb_life_at(census->life, 1 - length / at_birth);
        slope = moment.age + length / (at_birth * moment.gamma) + census->gmu / birth.growth;

        const double excess =
            at_birth * (moment.age + census->gmu * birth.time_per_length) - census->gmu * node->time;
        const double next = lb_max(at_birth - excess / slope, lb_max(length, at_birth / 16));
        if (fabs(next - at_birth) < BIRTH_LENGTH_STEP * at_birth || i == MOST_NEWTON_STEPS)
            break;
        at_birth = next;
    }
    *length_over_time = at_birth / node->time;

    const double density = node->weight * exp(birth.log_density) / (moment.gamma * slope);
    by_stage[moment.stage] += (1 - moment.share) * density;
    if (moment.share > 0)
        by_stage[moment.stage + 1] += moment.share * density;
}

void lb_census_add(const lb_loop_census *census, const lb_emission *nodes, size_t count, double frequency,
                   double *by_stage) {
    const double shrinking = shrinking_of(census);
    double length_over_time = 0;
    double sum = 0;

    for (const lb_emission *node = nodes; node < nodes + count; node++) {
        const double length = 2 * node->scale / frequency;
        if (census->life->stages == 1)
            sum += node->weight * exp(birth_at(census, length + shrinking * node->time).log_density);
        else
            add_aging(census, node, length, &length_over_time, by_stage);
    }
    by_stage[0] += sum;
}
