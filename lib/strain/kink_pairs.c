/* With F = a'.e / phase' on each mover, h is twice their convolution over the phase. If F jumps by J at phase
 * p, and the other's by K at q, then h = -sum of J K B2(2t - p - q), with Bernoulli's periodic B2(x) = x^2 -
 * |x| + 1/6. The jumps of each mover add up to 0, which takes the square of 2t out. */
#include "strain/kink_pairs.h"

typedef struct {
    double phase; /* from 0 to 1 */
    double complex jump;
} kink;

typedef struct {
    kink *kink[2];
    size_t count[2];
    double size[2], square[2]; /* the sums of |J| and |J|^2 */
} kinks;

static void kinks_free(kinks *k) {
    free(k->kink[LB_MINUS]);
    free(k->kink[LB_PLUS]);
}

static double complex level_of(const lb_waveform *w, const lb_segment *segment) {
    return 2 * lb_transverse(w, segment->tangent) / (lb_distance2(w->frame.k, segment->tangent) + DBL_MIN);
}

static bool find_kinks(const lb_waveform *w, kinks *k) {
    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &w->loop->mover[side];
        k->count[side] = mover->count;
        k->kink[side] = calloc(mover->count, sizeof(kink));
        if (!k->kink[side])
            return false;

        for (size_t j = 0; j < mover->count; j++) {
            const lb_segment *segment = &mover->segment[j];
            const double phase = segment->z - lb_dot(w->frame.k, segment->start);
            const double complex jump =
                level_of(w, segment) - level_of(w, &mover->segment[(j + mover->count - 1) % mover->count]);

            k->kink[side][j] = (kink){phase - floor(phase), jump};
            k->size[side] += cabs(jump);
            k->square[side] += lb_abs2(jump);
        }
    }
    return true;
}

static double pair_phase(const kink *minus, const kink *plus) {
    const double sum = minus->phase + plus->phase;
    return sum - (double)(int)sum;
}

/* The samples in the order of their phases, each with the pairs between it and the one before. */
typedef struct {
    double phase;
    size_t sample;
    double complex weight, moment; /* the sums of J K, and of that times the pair's phase */
} gap;

/* `start` has the first gap for each of `cells` even steps of phase. Returns the sum of J K (phase^2 -
 * phase). */
static long double complex gather_pairs(const kinks *k, gap *gaps, size_t count, const uint32_t *start,
                                        size_t cells) {
    long double complex constant = 0;

    for (const kink *minus = k->kink[LB_MINUS]; minus < k->kink[LB_MINUS] + k->count[LB_MINUS]; minus++) {
        double complex part = 0;
        for (const kink *plus = k->kink[LB_PLUS]; plus < k->kink[LB_PLUS] + k->count[LB_PLUS]; plus++) {
            const double phase = pair_phase(minus, plus);
            const uint32_t *cell = start + (int)(phase * (double)cells);
            const size_t before =
                cell[0] + lb_count_below(&gaps[cell[0]].phase, sizeof *gaps, cell[1] - cell[0], phase);

            const double complex weight = minus->jump * plus->jump;
            gaps[lb_fewer(before, count)].weight += weight;
            gaps[lb_fewer(before, count)].moment += weight * phase;
            part += weight * (phase * (phase - 1));
        }
        constant += part;
    }
    return constant;
}

bool lb_kink_pairs_strain(const lb_waveform *waveform, const double *times, size_t count, lb_strain *out) {
    LB_SCOPED(kinks_free) kinks k = {0};
    LB_OWNED gap *gaps = calloc(count + 1, sizeof *gaps);
    LB_OWNED uint32_t *start = calloc(count + 2, sizeof *start);
    if (!gaps || !start || !find_kinks(waveform, &k))
        return false;

    for (size_t i = 0; i < count; i++)
        gaps[i] = (gap){2 * times[i] - floor(2 * times[i]), i};
    qsort(gaps, count, sizeof *gaps, lb_ascending);
    for (size_t cell = 0, i = 0; cell <= count + 1; cell++) {
        while (i < count && (size_t)(gaps[i].phase * (double)count) < cell)
            i++;
        start[cell] = (uint32_t)i;
    }

    const long double complex constant = gather_pairs(&k, gaps, count, start, count);
    long double complex all_moments = 0;
    for (size_t i = 0; i <= count; i++)
        all_moments += gaps[i].moment;

    /* Each kink's phase is rounded, which shifts all its pairs; and each pair's term is, with a random sign.
     */
    const double rounding =
        k.size[LB_MINUS] + k.size[LB_PLUS] + 4 * sqrt(k.square[LB_MINUS] * k.square[LB_PLUS]);
    long double complex weight = 0;
    long double complex moment = 0;
    for (size_t i = 0; i < count; i++) {
        weight += gaps[i].weight;
        moment += gaps[i].moment;
        const double complex slope = (double complex)(2 * (weight + all_moments));
        const long double complex h = 2 * (gaps[i].phase * (weight + all_moments) - moment) - constant;

        const double blur = DBL_EPSILON + lb_waveform_blur(waveform, times[gaps[i].sample]);
        out[gaps[i].sample] = (lb_strain){(double complex)h, 4 * blur * (rounding + cabs(slope))};
    }
    return true;
}

int lb_kink_pairs_list(const lb_waveform *waveform, double from, double to, size_t most, lb_doubles *times,
                       lb_report *report) {
    LB_SCOPED(kinks_free) kinks k = {0};
    if (!find_kinks(waveform, &k))
        return LB_NO_MEMORY(report);

    const size_t first = times->count;
    for (size_t i = 0; i < k.count[LB_MINUS]; i++)
        for (size_t j = 0; j < k.count[LB_PLUS]; j++) {
            const double phase = pair_phase(&k.kink[LB_MINUS][i], &k.kink[LB_PLUS][j]);
            for (int64_t period = (int64_t)floor(2 * from - phase) + 1; phase + (double)period < 2 * to;
                 period++) {
                if (times->count - first == most)
                    return LB_FAIL(
                        report,
                        "more than %zu pairs of kinks pass in a stretch of the samples; give a higher --rate",
                        most);
                if (!LB_PUSH(times, (phase + (double)period) / 2))
                    return LB_NO_MEMORY(report);
            }
        }

    if (times->count > first)
        qsort(times->item + first, times->count - first, sizeof(double), lb_ascending);
    return LB_OK;
}
