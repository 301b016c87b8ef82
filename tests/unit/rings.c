/* Bounded rings, against rings that resolve every fringe which the loop's chords allow. */
#include "check.h"
#include "flux/flux.h"
#include "grid/bounded_rings.h"
#include "grid/trial.h"

static lb_rates sum_on(lb_trial *trial, const lb_rings *rings) {
    const lb_reach everywhere = lb_reach_of(trial->trials->shape, trial->mode, 0);
    const lb_node_receiver receiver = lb_trial_begin(trial, &report);
    must(lb_rings_visit(&everywhere, rings, &receiver));
    must(lb_trial_finish(trial, &report));
    return trial->sum;
}

static void make_subject(subject *s, int n, uint64_t *state) {
    if (n % 4 != 0) {
        make_random(s, state);
        return;
    }

    *s = (subject){0};
    must(lb_loop_random(&s->loop, &lb_fourier_kind, 5 + (size_t)(8 * lb_random(state)), *state, &report));
    must(lb_shape_init(&s->shape, &s->loop, &report));
}

/* Returns the largest share of the bound that a quantity takes. */
static double check_rates(const lb_loop *loop, double mode, const lb_rates *found, const lb_rates *exact,
                          double allowed) {
    double worst = 0;
    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        const double lever = quantity == LB_QUANTITY_LDOT ? lb_lever_arm(loop) : 1;
        const double miss = lb_rates_distance(found, exact, quantity) / (lever * allowed);
        CHECK(miss <= 1, "m = %g: %g of the bound", mode, miss);
        worst = lb_max(worst, miss);
    }
    return worst;
}

int main(int argc, char **argv) {
    const int total = argc > 1 ? (int)strtol(argv[1], NULL, 10) : cases(150);
    const double highest = argc > 2 ? strtod(argv[2], NULL) : 60;
    uint64_t state = 23;
    int tried = 0;
    int smaller = 0;
    double worst = 0;

    for (int n = 0; n < total; n++) {
        subject s;
        make_subject(&s, n, &state);
        const double mode = s.shape.lattice * floor(pow(highest, sqrt(lb_random(&state))));
        const double tolerance = pow(10, -2 - 6 * lb_random(&state));

        LB_SCOPED(lb_trials_free) lb_trials trials = {0};
        const lb_settings settings = {.tolerance = 1e-12, .goal = LB_OF_SUM, .simd = lb_simd_best()};
        must(lb_trials_init(&trials, &s.shape, &settings, 1, &report));
        LB_OWNED lb_trial *trial = lb_trial_create(&trials, 0, mode);

        const double enough = lb_rings_enough(s.shape.chords.longest, mode, 32);
        const lb_rates exact = sum_on(trial, &(lb_rings){{enough, enough}, 32});
        const double allowed = tolerance * exact.power;

        lb_rings rings;
        const lb_simd path = (lb_simd)(n % ((int)lb_simd_best() + 1));
        CHECK(lb_rings_bound(&s.shape, lb_kernels_for(path), mode, allowed, 2 - log(tolerance), &rings),
              "out of memory");

        if (rings.degree[0] < 2 * enough && rings.degree[1] < 2 * enough &&
            exact.power_err < 1e-3 * allowed) {
            const lb_rates found = sum_on(trial, &rings);
            tried++;
            smaller += rings.degree[0] < lb_rings_enough(s.shape.chords.longest, mode, rings.accuracy);
            worst = lb_max(worst, check_rates(&s.loop, mode, &found, &exact, allowed));
        }
        subject_free(&s);
    }

    printf("%d rules, %d of them below the chords' degree; the worst error is %.2g of its bound\n", tried,
           smaller, worst);
    CHECK(2 * tried > total && 2 * smaller > tried, "too few cases were tried");
    return failures != 0;
}
