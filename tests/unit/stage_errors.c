/* Whether the background's error covers the truth for a table of stages whose powers have errors, and is not
 * far too wide. The truth is the worst of all tables that have each power at one end of its error.
 * Usage: stage_errors LIVES */
#include "check.h"

enum { MOST_ROWS = 6, FREQUENCIES = 41 };

typedef struct {
    double lost[MOST_ROWS];
    lb_power_bin bin[MOST_ROWS];
    size_t rows;
    double gmu;
    const char *model;
} life;

/* Few modes make the sharpest peak, and so the hardest case. */
static life draw_life(int n, uint64_t *state) {
    const size_t modes = n % 3 ? 1 : 2;
    const size_t stages = 2 + (size_t)((modes == 1 ? 4 : 2) * lb_random(state));
    life l = {.gmu = pow(10, -7 - 7 * lb_random(state)), .model = n % 2 ? "bos" : "vos"};

    double lost = 0;
    for (size_t stage = 0; stage < stages; stage++) {
        for (size_t mode = 1; mode <= modes; mode++) {
            const double power = (40 + 150 * lb_random(state) * exp(-4 * lost)) / (double)(mode * mode);
            const double error = lb_random(state) < 0.2 ? 0 : 0.1 * lb_random(state) * power;
            l.lost[l.rows] = lost;
            l.bin[l.rows++] = (lb_power_bin){(double)mode, (double)mode, power, error};
        }
        lost += (0.9 - lost) * (0.03 + 0.6 * lb_random(state));
    }
    return l;
}

/* Each stage ends in an empty open bin, which says that nothing is missing. */
static void background_of(const life *l, lb_background_value *values) {
    double lost[2 * MOST_ROWS];
    lb_power_bin bin[2 * MOST_ROWS];
    size_t count = 0;
    for (size_t row = 0; row < l->rows; row++) {
        lost[count] = l->lost[row];
        bin[count++] = l->bin[row];
        if (row + 1 == l->rows || l->lost[row + 1] != l->lost[row]) {
            lost[count] = l->lost[row];
            bin[count++] = (lb_power_bin){l->bin[row].m_high + 1, INFINITY, 0, 0};
        }
    }

    /* The peak is near 2e-8 Hz at a tension of 1e-10. */
    double frequency[FREQUENCIES];
    for (int i = 0; i < FREQUENCIES; i++)
        frequency[i] = 2e-18 / l->gmu * pow(10, (i - 20) / 10.0);
    must(lb_background_of_stages(lost, bin, count, &(lb_universe){l->model}, 1, &l->gmu, FREQUENCIES,
                                 frequency, NULL, values, &report));
}

static void worst_distances(const life *stated, const lb_background_value *centre, double *worst) {
    for (unsigned signs = 0; signs < 1U << stated->rows; signs++) {
        life corner = *stated;
        for (size_t row = 0; row < corner.rows; row++) {
            corner.bin[row].power += (signs >> row & 1 ? 1 : -1) * corner.bin[row].power_err;
            corner.bin[row].power_err = 0;
        }

        lb_background_value value[FREQUENCIES];
        background_of(&corner, value);
        for (int i = 0; i < FREQUENCIES; i++)
            worst[i] = fmax(worst[i], fabs(value[i].omega_h2 - centre[i].omega_h2));
    }
}

int main(int argc, char **argv) {
    if (argc < 2)
        return 2;

    const int lives = cases((int)strtol(argv[1], NULL, 10));
    uint64_t state = 7;
    int tried = 0;
    int misses = 0;
    int too_wide = 0;
    double farthest = 0;

    for (int n = 0; n < lives; n++) {
        const life l = draw_life(n, &state);
        lb_background_value value[FREQUENCIES];
        double worst[FREQUENCIES] = {0};
        background_of(&l, value);
        worst_distances(&l, value, worst);

        for (int i = 0; i < FREQUENCIES; i++) {
            if (worst[i] == 0)
                continue;
            const double ratio = worst[i] / value[i].omega_h2_err;
            tried++;
            misses += !(ratio <= 1);
            too_wide += ratio < 1. / 3;
            farthest = fmax(farthest, ratio);
        }
    }

    printf("background, stages: %d of %d errors miss, and %d are over three times too wide; the worst "
           "distance is "
           "%.2f of its error\n",
           misses, tried, too_wide, farthest);
    CHECK(tried > 0 && misses <= 0.01 * tried && farthest < 1.3, "%d miss", misses);
    CHECK(too_wide <= 0.02 * tried, "%d are too wide", too_wide);
    return failures != 0;
}
