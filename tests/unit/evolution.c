/* Do an evolved loop's errors cover its distance from a run on a finer mesh, and are they tight?
 *
 * Usage: evolution LOOPS SEGMENTS FINER [FILE]..., where SEGMENTS = 0 is the default mesh, and the files are
 * loops to try before the seeded ones. It fails if over 1% of the errors miss, or one by half, or if they are
 * far too wide. */
#include "base/rates.h"
#include "check.h"

enum { STAGES = 6, MOST_LOOPS = 200 };
static const double LOST[STAGES] = {0.02, 0.05, 0.1, 0.3, 0.5, 0.7};

/* A distance may pass through 0 by chance, so the width is judged by each loop's closest call. */
static const double WIDEST = 10;

/* Like a simulation's loop, it is the largest piece of one that crossed itself. Every fourth is smooth. */
static lb_loop *seeded_loop(int n, size_t segments) {
    lb_loop *parent;
    if (n % 4 == 3) {
        must(lb_loop_create(&parent, "vv", (double[]){0.2 + 0.01 * (n % 50), 0.3 * n}, 2, &report));
        return parent;
    }

    lb_daughter_row daughters[1000];
    size_t count;
    must(lb_loop_from_seed(&parent, 2900 + (uint64_t)n, 0, segments / 2 + (size_t)(7 * n) % segments,
                           &report));
    must(lb_list_daughters(parent, 1e-3, LB_COUNT(daughters), daughters, &count, &report));
    lb_loop_destroy(parent);

    size_t largest = 0;
    for (size_t i = 1; i < count; i++)
        largest = daughters[i].energy_fraction > daughters[largest].energy_fraction ? i : largest;
    for (size_t i = 0; i < count; i++)
        if (i != largest)
            lb_loop_destroy(daughters[i].loop);
    return daughters[largest].loop;
}

static void follow(const lb_loop *loop, int32_t segments, lb_stage_row stages[STAGES]) {
    must(lb_evolve_stages(loop, STAGES, LOST, &(lb_evolve_options){.segments = segments, .no_reconnect = 1},
                          stages, &report));
    for (int s = 0; s < STAGES; s++)
        lb_loop_destroy(stages[s].row.loop);
}

static double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, lb_ascending);
    return values[count / 2];
}

int main(int argc, char **argv) {
    if (argc < 4)
        return 2;
    const int loops = (int)lb_fewer(strtoul(argv[1], NULL, 10), MOST_LOOPS);
    const int32_t segments = (int32_t)strtol(argv[2], NULL, 10);
    double closest[LB_QUANTITIES][MOST_LOOPS] = {0};
    double share[LB_QUANTITIES][MOST_LOOPS * STAGES];
    int misses = 0;

    for (int n = 0; n < loops; n++) {
        lb_loop *loop = NULL;
        if (n + 4 < argc)
            must(lb_loop_load(&loop, argv[n + 4], &report));
        else
            loop = seeded_loop(n, segments ? (size_t)segments : 48);
        lb_stage_row found[STAGES];
        lb_stage_row finer[STAGES];
        follow(loop, segments, found);
        follow(loop, (int32_t)strtol(argv[3], NULL, 10), finer);
        lb_loop_destroy(loop);

        for (int s = 0; s < STAGES; s++)
            for (lb_quantity q = 0; q < LB_QUANTITIES; q++) {
                const double error = lb_rates_error(&found[s].rates, q);
                const double ratio = lb_rates_distance(&found[s].rates, &finer[s].rates, q) / error;
                share[q][n * STAGES + s] = error / found[s].rates.power;
                closest[q][n] = fmax(closest[q][n], ratio);
                misses += !(ratio <= 1);
                if (!(ratio <= 1))
                    printf("loop %d at %g: quantity %d is off by %.3g times its error\n", n, LOST[s], q,
                           ratio);
                CHECK(ratio < 1.5, "by far");
            }
    }

    for (lb_quantity q = 0; q < LB_QUANTITIES; q++) {
        const double usual = median(closest[q], (size_t)loops);
        printf("evolution, quantity %d: the median error is %.2f%% of P; a loop's closest call is %.2f of it "
               "in the median\n",
               q, 100 * median(share[q], (size_t)loops * STAGES), usual);
        CHECK(usual * WIDEST > 1, "the errors are far too wide");
    }
    printf("evolution: %d of %d errors miss\n", misses, loops * STAGES * LB_QUANTITIES);
    CHECK(misses <= 0.01 * loops * STAGES * LB_QUANTITIES, "too many");
    return failures != 0;
}
