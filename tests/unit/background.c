/* Whether the background's error covers the truth when its table is cut, coarse, or only samples. The truth
 * is the background of the same loop's whole spectrum in fine bins. Usage: background LOOPS [FILE]..., where
 * the files are loops to try before the seeded ones. */
#include "check.h"

enum { IN_A_DECADE = 40, SINGLE_MODES = 1000, MOST_BINS = 1400, TENSIONS = 3, FREQUENCIES = 14 };
enum { VALUES = TENSIONS * FREQUENCIES };

typedef struct {
    lb_power_bin bin[MOST_BINS];
    size_t count;
} table;

typedef enum { STOPS, OPEN, DECADES, SAMPLES, STARTS_LATE, CUTS } cut;
static const char *const CUT_NAMES[CUTS] = {"stops early", "open last bin", "a bin to a decade", "samples",
                                            "starts late"};

static void whole_spectrum(const lb_loop *loop, table *t) {
    double edge[MOST_BINS + 1];
    t->count = 0;
    for (int mode = 1; mode < SINGLE_MODES; mode++)
        edge[t->count++] = mode;
    for (int i = 3 * IN_A_DECADE; i <= 12 * IN_A_DECADE; i++)
        edge[t->count++] = ceil(pow(10, (double)i / IN_A_DECADE));
    edge[t->count] = INFINITY;

    static lb_rates rates[MOST_BINS];
    must(lb_radiated_bins(loop, t->count, edge, &(lb_options){.tolerance = 5e-3}, rates, NULL, &report));
    for (size_t i = 0; i < t->count; i++)
        t->bin[i] = (lb_power_bin){edge[i], edge[i + 1] - 1, fmax(rates[i].power, 0), 0};
}

/* Joins the bins into `in_a_decade`, with all from `open_from` on in one. */
static void coarsen(const table *whole, double in_a_decade, double open_from, table *t) {
    double last_place = -1;
    t->count = 0;
    for (const lb_power_bin *bin = whole->bin; bin < whole->bin + whole->count; bin++) {
        const double place = bin->m_low >= open_from ? INFINITY : floor(in_a_decade * log10(bin->m_low));
        if (place != last_place)
            t->bin[t->count++] = (lb_power_bin){bin->m_low, 0, 0, 0};
        t->bin[t->count - 1].m_high = bin->m_high;
        t->bin[t->count - 1].power += bin->power;
        last_place = place;
    }
}

static void cut_table(const table *whole, cut kind, uint64_t *state, table *t) {
    const double end = ceil(pow(10, 1 + 6 * lb_square(lb_random(state))));
    coarsen(whole, kind == DECADES ? 1 : 10, kind == OPEN || kind == STOPS ? end : 1e12, t);
    if (kind == STOPS)
        t->count--;

    if (kind == STARTS_LATE) {
        const size_t dropped = 1 + (size_t)(12 * lb_random(state));
        t->count -= dropped;
        memmove(t->bin, t->bin + dropped, t->count * sizeof *t->bin);
    }

    if (kind == SAMPLES) {
        const double step = 1.2 + 2 * lb_random(state);
        t->count = 0;
        for (double mode = 1; mode < SINGLE_MODES; mode = ceil(mode * step))
            t->bin[t->count++] = whole->bin[(size_t)mode - 1];
    }
}

static void background_of(const table *t, const char *model, lb_background_value *values) {
    static const double gmu[TENSIONS] = {1e-7, 1e-10, 1e-14};
    double frequency[FREQUENCIES];
    for (int i = 0; i < FREQUENCIES; i++)
        frequency[i] = 1e-10 * pow(10, i);
    must(lb_background(t->bin, t->count, &(lb_universe){model}, TENSIONS, gmu, FREQUENCIES, frequency, NULL,
                       values, &report));
}

static lb_loop *seeded_loop(int n, uint64_t *state) {
    lb_loop *loop;
    const double alpha = 0.9 * lb_random(state);
    const double phi = 0.2 + 2.7 * lb_random(state);
    if (n % 4 == 0)
        must(lb_loop_create(&loop, n % 8 ? "turok" : "vv", (double[]){alpha, phi}, 2, &report));
    else if (n % 4 == 1)
        must(lb_loop_from_seed(&loop, (uint64_t)n, 3 + (size_t)(10 * alpha), 0, &report));
    else
        must(lb_loop_from_seed(&loop, (uint64_t)n, 0, 4 + (size_t)(100 * alpha * alpha), &report));
    return loop;
}

int main(int argc, char **argv) {
    if (argc < 2)
        return 2;

    static table whole;
    static table part;
    uint64_t state = 1;
    int misses[CUTS] = {0};
    double worst[CUTS] = {0};
    const int loops = cases((int)strtol(argv[1], NULL, 10));

    for (int n = 0; n < loops; n++) {
        lb_loop *loop;
        if (n + 2 < argc)
            must(lb_loop_load(&loop, argv[n + 2], &report));
        else
            loop = seeded_loop(n, &state);
        whole_spectrum(loop, &whole);
        lb_loop_destroy(loop);

        const char *model = n % 3 ? "bos" : "vos";
        lb_background_value truth[VALUES];
        background_of(&whole, model, truth);

        for (cut kind = 0; kind < CUTS; kind++) {
            lb_background_value value[VALUES];
            cut_table(&whole, kind, &state, &part);
            background_of(&part, model, value);
            for (int i = 0; i < VALUES; i++) {
                const double ratio = fabs(value[i].omega_h2 - truth[i].omega_h2) / value[i].omega_h2_err;
                misses[kind] += !(ratio <= 1);
                worst[kind] = fmax(worst[kind], ratio);
            }
        }
    }

    for (cut kind = 0; kind < CUTS; kind++) {
        printf("background, %s: %d of %d errors miss; the worst distance is %.2f of its error\n",
               CUT_NAMES[kind], misses[kind], loops * VALUES, worst[kind]);
        CHECK(misses[kind] <= 0.01 * loops * VALUES, "%s", CUT_NAMES[kind]);
    }
    return failures != 0;
}
