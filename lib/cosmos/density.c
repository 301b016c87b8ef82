#include "cosmos/density.h"

#include "base/vec.h"

/* The table's step in the label's logarithm. Lines between its rows are good to 1e-5. */
static const double BIRTH_STEP = 0.008;

/* Newton's method for a loop's length at birth stops at this relative step, and takes one or two. */
static const double BIRTH_LENGTH_STEP = 1e-6;
enum { MOST_NEWTON_STEPS = 50 };

typedef struct lb_birth_row {
    double log_density;             /* ln of the births in a unit of the label */
    double time_per_length, growth; /* t / L and dL/dt, at birth */
} birth_row;

/* A loop that ages has no fixed rate of shrinking, so its label is its first length alone. */
static double shrinking_of(const lb_loop_density *loops) {
    return loops->life->stages == 1 ? loops->life->gamma[0] * loops->gmu : 0;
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

bool lb_loop_density_init(lb_loop_density *loops, const lb_network *network, const lb_life *life, double gmu,
                          double breaking_rate) {
    const lb_epochs *history = &network->history;
    const lb_births *births = network->births;
    const size_t last = history->count - 1;
    *loops = (lb_loop_density){
        .life = life, .gmu = gmu, .breaking_rate = breaking_rate, .last_place = (double)last};
    if (breaking_rate * lb_square(history->epoch[last].time) > 1)
        loops->last_place = lb_place_of_time(history, 1 / sqrt(breaking_rate));

    const lb_moment end = lb_moment_at(history, loops->last_place);
    loops->last_time = end.time;
    loops->last_length = 2 * end.scale * exp(-lb_network_threshold(network, loops->last_place));

    const double shrinking = shrinking_of(loops);
    double label[2];
    birth_row row[2] = {row_of(births, history->epoch, shrinking, &label[0]),
                        row_of(&births[last], &history->epoch[last], shrinking, &label[1])};
    loops->first = label[0];
    loops->count = 2 + (size_t)((label[1] - label[0]) / BIRTH_STEP);
    loops->row = calloc(loops->count, sizeof *loops->row);
    if (!loops->row)
        return false;

    size_t later = 1;
    row[1] = row_of(&births[later], &history->epoch[later], shrinking, &label[1]);
    for (size_t j = 0; j < loops->count; j++) {
        const double wanted = loops->first + BIRTH_STEP * (double)j;
        while (label[1] < wanted && later < last) {
            label[0] = label[1];
            row[0] = row[1];
            later++;
            row[1] = row_of(&births[later], &history->epoch[later], shrinking, &label[1]);
        }
        loops->row[j] = between(&row[0], &row[1], (wanted - label[0]) / (label[1] - label[0]));
    }
    return true;
}

static inline birth_row birth_at(const lb_loop_density *loops, double label) {
    const double place = lb_clamp((log(label) - loops->first) / BIRTH_STEP, 0, (double)loops->count);
    const size_t j = lb_fewer((size_t)(int64_t)place, loops->count - 2);
    return between(&loops->row[j], &loops->row[j + 1], place - (double)(int64_t)j);
}

/* The length at birth L solves L tau(1 - l / L) + G mu t_birth(L) = G mu t. The left side rises almost in a
 * line. *shed_over_time carries (L - l) / t, which changes slowly, as a start for the next solution. */
static void add_aging(const lb_loop_density *loops, const lb_emission *node, double length,
                      double *shed_over_time, double *by_stage) {
    double at_birth = length + *shed_over_time * node->time;
    birth_row birth;
    lb_life_moment moment;
    double slope;

    for (int i = 0;; i++) {
        birth = birth_at(loops, at_birth);
        moment = lb_life_at(loops->life, 1 - length / at_birth);
        slope = moment.age + length / (at_birth * moment.gamma) + loops->gmu / birth.growth;

        const double excess =
            at_birth * (moment.age + loops->gmu * birth.time_per_length) - loops->gmu * node->time;
        const double next = lb_max(at_birth - excess / slope, lb_max(length, at_birth / 16));
        if (fabs(next - at_birth) < BIRTH_LENGTH_STEP * at_birth || i == MOST_NEWTON_STEPS)
            break;
        at_birth = next;
    }
    *shed_over_time = (at_birth - length) / node->time;

    double density = node->weight * exp(birth.log_density) / (moment.gamma * slope);
    if (loops->breaking_rate > 0) {
        /* The age comes from the clock, since a young loop's lost share is too small to have been resolved.
         */
        const double age = node->time - at_birth * birth.time_per_length;
        const double mean_length = at_birth * lb_life_mean_length(loops->life, 1 - length / at_birth);
        density *= exp(-loops->breaking_rate * age * mean_length);
    }
    by_stage[moment.stage] += (1 - moment.share) * density;
    if (moment.share > 0)
        by_stage[moment.stage + 1] += moment.share * density;
}

bool lb_loops_remain(const lb_loop_density *loops, double length, double time) {
    if (time <= loops->last_time)
        return true;
    const double lost = 1 - length / loops->last_length;
    return lost > 0 &&
           loops->last_length * lb_life_at(loops->life, lost).age >= loops->gmu * (time - loops->last_time);
}

double lb_loop_density_at(const lb_loop_density *loops, double length, double time) {
    const double shrinking = shrinking_of(loops);
    const double label = length + shrinking * time;
    const birth_row birth = birth_at(loops, label);
    if (loops->breaking_rate == 0)
        return exp(birth.log_density);

    const double age = time - label / (1 / birth.time_per_length + shrinking);
    return exp(birth.log_density - loops->breaking_rate * age * (length + shrinking * age / 2));
}

void lb_loop_density_add(const lb_loop_density *loops, const lb_emission *nodes, size_t count,
                         double frequency, double *by_stage) {
    double shed_over_time = 0;
    double sum = 0;
    for (const lb_emission *node = nodes; node < nodes + count; node++) {
        const double length = 2 * node->scale / frequency;
        if (loops->life->stages == 1)
            sum += node->weight * lb_loop_density_at(loops, length, node->time);
        else
            add_aging(loops, node, length, &shed_over_time, by_stage);
    }
    by_stage[0] += sum;
}
