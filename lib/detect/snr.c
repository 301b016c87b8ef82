#include "detect/snr.h"

#include "base/limits.h"
#include "base/threads.h"
#include "detect/high_bands.h"
#include "sky/healpix.h"

static const double USUAL_TOLERANCE = 1e-3;

/* Lines between this many points of a band follow a weight that goes as m^-8 to 1e-6. */
enum { WEIGHT_STEPS = 2048 };
static const double WEIGHT_ERROR = 2e-5;

/* The teeth with which a band starts, in a named direction and in a pixel, and the most that it may get.
 * Those take a few seconds. */
static const double FIRST_TEETH = 512;
static const double FIRST_PIXEL_TEETH = 32;
static const double MOST_TEETH = 3e7;

/* The tolerance of the integrals, against the beam. Single precision serves the second, which is enough for a
 * polygon, whose sky has no dark parts, and for a map. */
static const double FINE_INTEGRALS = 1e-10;
static const double ROUGH_INTEGRALS = 1e-5;

/* The far zone begins at a few lengths. */
static const double NEAREST_DISTANCE = 3;

/* Pixels that one thread takes at a time, and the pieces between two showings of progress. */
enum { PIXELS_IN_A_PIECE = 64, PIECES_FOR_A_THREAD = 8 };

void lb_hearing_free(lb_hearing *h) {
    for (size_t b = 0; h->weight && b < h->bands.count; b++)
        free(h->weight[b].value);
    lb_shape_free(&h->shape);
    free(h->bands.item);
    free(h->weight);
    free(h->noise_error);
    free(h->bin);
    free(h->bin_edges.item);
}

static int check_source(const lb_loop_source *source, lb_report *report) {
    LB_TRY(lb_tension_check(source->gmu, report));
    if (!(source->length > 0 && source->length <= 1e4 * 1e9 * LB_PARSEC))
        return LB_REFUSE(report, "the loop's length is %g m; it must be positive, and below 10^4 Gpc",
                         source->length);
    if ((source->distance != 0) == (source->redshift != 0))
        return LB_REFUSE(report, "give the loop a distance, which has no redshift, or else a redshift");
    if (!(source->distance >= 0 && isfinite(source->distance) && source->redshift >= 0 &&
          source->redshift <= 1e20))
        return LB_REFUSE(report, "the distance must be positive, and a redshift from above 0 to 1e20");
    return LB_OK;
}

static bool list_bin_edges(lb_hearing *h, const lb_detector *detector, int in_a_decade) {
    const double low = lb_lowest_frequency(detector);
    const double high = lb_highest_frequency(detector);
    bool ok = LB_PUSH(&h->bin_edges, low);
    for (double i = floor(in_a_decade * log10(low) + 1e-9) + 1;
         in_a_decade > 0 && i < in_a_decade * log10(high) - 1e-9; i++)
        ok = ok && LB_PUSH(&h->bin_edges, pow(10, i / in_a_decade));
    return ok && LB_PUSH(&h->bin_edges, high);
}

/* Mode m has the frequency m / period. */
static bool cut_bands(lb_hearing *h) {
    LB_OWNED LB_LIST(size_t) bin = {0};
    for (size_t i = 0; i < lb_hearing_bins(h); i++) {
        const double end = h->bin_edges.item[i + 1] * h->period;
        const double high = i + 1 == lb_hearing_bins(h) ? floor(end) : ceil(end) - 1;
        if (!lb_bands_cut_high(&h->bands, lb_max(ceil(h->bin_edges.item[i] * h->period), 1), high,
                               h->shape.lattice))
            return false;
        while (bin.count < h->bands.count)
            if (!LB_PUSH(&bin, i))
                return false;
    }

    h->bin = bin.item;
    bin.item = NULL;
    return true;
}

/* The weights are in units of the greatest, so that no square of a sum overflows. */
static bool weigh_bands(lb_hearing *h, const lb_noise *noise) {
    h->weight = calloc(h->bands.count + 1, sizeof *h->weight);
    h->noise_error = calloc(h->bands.count + 1, sizeof *h->noise_error);
    if (!h->weight || !h->noise_error)
        return false;

    const double low = lb_lowest_frequency(noise->detector);
    const double high = lb_highest_frequency(noise->detector);
    double greatest = DBL_MIN;
    for (size_t b = 0; b < h->bands.count; b++) {
        const lb_band *band = &h->bands.item[b];
        const double step = lb_max((band->high - band->low) / WEIGHT_STEPS, h->shape.lattice);
        h->weight[b] = (lb_mode_weight){band->low, step, calloc(WEIGHT_STEPS + 2, sizeof(double))};
        if (!h->weight[b].value)
            return false;

        for (int i = 0; i <= WEIGHT_STEPS && band->low + (i - 1) * step < band->high; i++) {
            const double mode = lb_band_stretch(band) * (band->low + i * step);
            h->weight[b].value[i] =
                1 / (mode * mode * lb_noise_at(noise, lb_clamp(mode / h->period, low, high)));
            greatest = lb_max(greatest, h->weight[b].value[i]);
        }
        h->noise_error[b] = lb_noise_relative_error(
            noise, lb_clamp(lb_band_stretch(band) * sqrt(band->low * band->high) / h->period, low, high));
    }

    for (size_t b = 0; b < h->bands.count; b++)
        for (int i = 0; i <= WEIGHT_STEPS; i++)
            h->weight[b].value[i] /= greatest;
    h->scale *= greatest;
    return true;
}

static void say_how_it_is_heard(const lb_hearing *h, const lb_observation *o, double distance_in_lengths,
                                lb_report *report) {
    if (distance_in_lengths < NEAREST_DISTANCE)
        lb_notice(report,
                  "warning: the distance is not large against the loop, and the S/N holds only far from it");
    if (h->bands.count == 0)
        lb_notice(report,
                  "no mode of the loop lies in the curve's range of %.4g to %.4g Hz, so the S/N is 0; its "
                  "modes are %.4g Hz apart",
                  lb_lowest_frequency(o->detector), lb_highest_frequency(o->detector),
                  h->shape.lattice / h->period);
    else if (h->duration > o->duration)
        lb_notice(report,
                  "the period, %.4g yr, is longer than the duration, so the S/N is that of one period; the "
                  "chance of being there for its burst is %.3g",
                  h->period / LB_YEAR, o->duration / h->period);
}

int lb_hearing_init(lb_hearing *h, const lb_loop *loop, const lb_loop_source *source,
                    const lb_observation *given, int bins_in_a_decade, int threads, lb_report *report) {
    lb_observation o;
    LB_TRY(lb_observation_settle(given, &o, report));
    LB_TRY(check_source(source, report));
    LB_TRY(lb_simd_choose(&h->simd, report));
    LB_SCOPED(lb_network_free) lb_network network = {0};
    LB_TRY(lb_network_init(&network, &o.network, report));

    const double length = source->length / LB_LIGHT_SPEED;
    const double distance = source->redshift > 0 ? lb_comoving_distance(&network.history, source->redshift)
                                                 : source->distance / LB_LIGHT_SPEED;
    h->threads = threads;
    h->period = length * (1 + source->redshift) / 2;
    h->duration = lb_max(o.duration, h->period);
    h->scale = 2 * h->duration / M_PI * lb_square(source->gmu * length / distance);

    const double highest_mode = lb_highest_frequency(o.detector) * h->period;
    LB_TRY(lb_shape_init_curves(&h->shape, loop, report));
    LB_TRY(lb_shape_for_high_modes(&h->shape, highest_mode, report));
    if (!list_bin_edges(h, o.detector, bins_in_a_decade) || !cut_bands(h))
        return LB_NO_MEMORY(report);
    say_how_it_is_heard(h, &o, distance * (1 + source->redshift) / length, report);

    LB_SCOPED(lb_population_free) lb_population population = {0};
    LB_SCOPED(lb_noises_free) lb_noises noises = {0};
    o.no_confusion = o.no_confusion || (h->bands.count == 0 && o.confusion_count == 0);
    if (lb_hears_own_network(&o))
        LB_TRY(lb_within(report, lb_add_loop_spectrum(&population, loop, threads, report),
                         "the confusion needs the loop's spectrum"));
    LB_TRY(lb_noises_init(&noises, &o, &population, &network, &source->gmu, 1, threads, report));
    return weigh_bands(h, noises.item) ? LB_OK : LB_NO_MEMORY(report);
}

/* Directions, or else a map's pixels, in pieces. */
typedef struct {
    const lb_hearing *hearing;
    lb_direction_sum sum;
    const lb_ray *directions;
    int64_t nside;
    bool nested;

    size_t count, in_a_piece, first_piece;
    lb_snr_value *values;
    double *own_error; /* of each S/N, without that of the noise; or NULL */
} survey;

/* From rho^2 and its error. The error of a root is greater downwards, unless that reaches 0. */
static lb_snr_value root_of(double square, double error) {
    const double snr = sqrt(lb_max(square, 0));
    return (lb_snr_value){
        snr, lb_max(snr - sqrt(lb_max(square - error, 0)), sqrt(lb_max(square, 0) + error) - snr)};
}

static void store_direction(const survey *s, size_t d, const lb_rates *flux, const lb_rates *by_band) {
    const lb_hearing *h = s->hearing;
    const size_t bins = lb_hearing_bins(h);
    for (size_t bin = 0, b = 0; bin < bins; bin++) {
        double sum = 0;
        double own_error = 0;
        double noise_error = 0;
        for (; b < h->bands.count && h->bin[b] == bin; b++) {
            sum += by_band[b].power;
            own_error += by_band[b].power_err;
            noise_error += (h->noise_error[b] + WEIGHT_ERROR) * by_band[b].power;
        }
        s->values[d * bins + bin] =
            root_of(h->scale * sum, h->scale * ((bins == 1 ? flux->power_err : own_error) + noise_error));
    }
    if (s->own_error)
        s->own_error[d] = flux->power_err / (2 * flux->power + DBL_MIN);
}

static int hear_piece(void *context, size_t piece, int thread, lb_report *report) {
    (void)thread;
    const survey *s = context;
    const size_t first = (s->first_piece + piece) * s->in_a_piece;
    const size_t count = lb_fewer(s->in_a_piece, s->count - first);
    lb_ray rays[PIXELS_IN_A_PIECE];
    for (size_t i = 0; i < count; i++)
        if (s->directions)
            rays[i] = s->directions[first + i];
        else
            lb_healpix_locate(s->nside, s->nested, (double[]){(double)(first + i)}, 1, &rays[i].theta,
                              &rays[i].phi);

    const size_t bands = s->hearing->bands.count;
    lb_rates flux[PIXELS_IN_A_PIECE];
    LB_OWNED lb_rates *by_band = calloc(count * bands + 1, sizeof *by_band);
    LB_SCOPED(lb_comb_engine_free) lb_comb_engine engine = {&s->hearing->shape, s->hearing->simd};
    LB_TRY(by_band ? lb_sum_in_directions(&(lb_teeth_source){&engine}, &s->sum, rays, count, flux, by_band,
                                          report)
                   : LB_NO_MEMORY(report));

    for (size_t i = 0; i < count; i++)
        store_direction(s, first + i, &flux[i], by_band + i * bands);
    return LB_OK;
}

static int run_survey(survey *s, double first_teeth, double integrals, const lb_meter *meter,
                      lb_report *report) {
    const lb_hearing *h = s->hearing;
    LB_OWNED lb_bands bands = {0};
    for (size_t b = 0; b < h->bands.count; b++) {
        if (!LB_PUSH(&bands, h->bands.item[b]))
            return LB_NO_MEMORY(report);
        lb_band_set_teeth(&bands.item[b], h->shape.lattice, first_teeth);
    }
    s->sum = (lb_direction_sum){&h->shape, &bands, h->weight, false, integrals, integrals, s->sum.goal};

    const size_t pieces = (s->count + s->in_a_piece - 1) / s->in_a_piece;
    const size_t at_once = PIECES_FOR_A_THREAD * (size_t)h->threads;
    int status = LB_OK;
    for (s->first_piece = 0; s->first_piece < pieces && status == LB_OK; s->first_piece += at_once) {
        status =
            lb_parallel_for(lb_fewer(at_once, pieces - s->first_piece), h->threads, hear_piece, s, report);
        lb_meter_show(meter, s->first_piece + at_once < pieces && status == LB_OK
                                 ? (double)(s->first_piece + at_once) / (double)pieces
                                 : -1);
    }
    s->sum.bands = NULL;
    return status;
}

int lb_snr_towards(const lb_hearing *h, const lb_ray *directions, size_t count, double tolerance,
                   const lb_meter *meter, lb_snr_value *values, lb_report *report) {
    tolerance = tolerance == 0 ? USUAL_TOLERANCE : tolerance;
    LB_TRY(lb_tolerance_check(tolerance, report));
    LB_OWNED double *own_error = calloc(count + 1, sizeof *own_error);
    if (!own_error)
        return LB_NO_MEMORY(report);

    survey s = {h,
                {.goal = {.relative = 2 * tolerance - WEIGHT_ERROR, .most_teeth = MOST_TEETH}},
                directions,
                .count = count,
                .in_a_piece = 1,
                .values = values,
                .own_error = own_error};
    s.sum.goal.relative = lb_max(s.sum.goal.relative, tolerance);
    const bool rough = lb_loop_is_polygon(h->shape.loop) && tolerance >= USUAL_TOLERANCE;
    LB_TRY(run_survey(&s, FIRST_TEETH, rough ? ROUGH_INTEGRALS : FINE_INTEGRALS, meter, report));

    size_t misses = 0;
    for (size_t d = 0; d < count; d++)
        misses += own_error[d] > 1.25 * tolerance;
    if (misses > 0)
        lb_notice(report,
                  "warning: %zu direction%s the tolerance, being very faint or needing too many modes; "
                  "snr_err says by how much",
                  misses, misses > 1 ? "s miss" : " misses");
    return LB_OK;
}

int lb_snr_of_pixels(const lb_hearing *h, int64_t nside, bool nested, double tolerance, const lb_meter *meter,
                     lb_snr_value *pixels, lb_report *report) {
    tolerance = tolerance == 0 ? LB_USUAL_SNR_MAP_TOLERANCE : tolerance;
    LB_TRY(lb_tolerance_check(tolerance, report));
    const double integrals = lb_clamp(lb_square(tolerance), FINE_INTEGRALS, ROUGH_INTEGRALS);

    LB_OWNED lb_rays bright = {0};
    LB_OWNED lb_snr_value *rough = lb_list_bright_pixels(&h->shape, nside, &bright, &(size_t){0})
                                       ? calloc(bright.count, sizeof *rough)
                                       : NULL;
    if (!rough)
        return LB_NO_MEMORY(report);
    survey pilot = {h, .directions = bright.item, .count = bright.count, .in_a_piece = PIXELS_IN_A_PIECE,
                    .values = rough};
    LB_TRY(run_survey(&pilot, FIRST_TEETH, integrals, &(lb_meter){0}, report));

    double peak = 0;
    for (size_t i = 0; i < bright.count; i++)
        peak = lb_max(peak, rough[i].snr - lb_min(rough[i].snr_err, rough[i].snr / 2));

    /* An error e of rho is one of 2 rho e - e^2 in its square, or of e^2 where rho is 0. */
    const double error = tolerance * peak / sqrt(h->scale);
    const lb_error_goal goal = {error * error / 2, 1.5 * error, 0, MOST_TEETH};
    survey s = {h,
                {.goal = goal},
                NULL,
                nside,
                nested,
                (size_t)lb_healpix_count(nside),
                PIXELS_IN_A_PIECE,
                .values = pixels};
    return run_survey(&s, FIRST_PIXEL_TEETH, integrals, meter, report);
}
