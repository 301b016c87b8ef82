#include "band/band.h"

#include "base/random.h"

/* Modes in one direction's comb. More average the fringes, and cost less than more directions, but see the
 * same beam. On loops from simulations and random smooth ones, the time for a given error is least about
 * here. */
static const double SMOOTH_TEETH = 8;
static const double KINKED_TEETH = 24;

double lb_log_edge(double index, double in_a_decade) {
    const double decades = index / in_a_decade;
    const double edge = pow(10, decades);
    return decades == rint(decades) ? edge : ceil(edge);
}

/* The index of the last edge at or below the mode. */
static double edge_below(double mode, double in_a_decade) {
    double index = floor(in_a_decade * log10(mode)) - 1;
    while (lb_log_edge(index + 1, in_a_decade) <= mode)
        index++;
    return index;
}

double lb_lattice_count(double low, double high, double lattice) {
    return lb_max(floor(high / lattice) - ceil(low / lattice) + 1, 0);
}

double lb_just_below(double mode) {
    return lb_min(mode - 1, nextafter(mode, 0));
}

bool lb_bands_cut(lb_bands *bands, double low, double high, double lattice) {
    while (low <= high) {
        const double next = lb_log_edge(edge_below(low, LB_BANDS_IN_A_DECADE) + 1, LB_BANDS_IN_A_DECADE);
        const double last = lb_min(lb_just_below(next), high);
        const double beyond_lattice = fmod(low, lattice);
        const lb_band band = {.low = beyond_lattice == 0 ? low : low + (lattice - beyond_lattice),
                              .high = last - fmod(last, lattice),
                              .stride = lattice,
                              .by_mode = low < LB_FIRST_WIDE_BIN};

        if (band.low <= band.high && !LB_PUSH(bands, band))
            return false;
        low = next;
    }
    return true;
}

bool lb_bands_cut_narrow(lb_bands *bands, double low, double high, double lattice) {
    static const double WIDTH = 1.3;
    static const double FEWEST_MODES = 16;

    while (low <= high) {
        double last = lb_max(floor(WIDTH * low), low + FEWEST_MODES * lattice - 1);
        if (last + FEWEST_MODES * lattice / 2 > high)
            last = high;

        const lb_band band = {lattice * ceil(low / lattice), lattice * floor(last / lattice), lattice,
                              .by_mode = true};
        if (band.low <= band.high && !LB_PUSH(bands, band))
            return false;
        low = last + 1;
    }
    return true;
}

size_t lb_bands_find(const lb_bands *bands, double mode) {
    size_t first = 0;
    size_t end = bands->count;

    while (first < end) {
        const size_t middle = (first + end) / 2;
        if (mode < bands->item[middle].low)
            end = middle;
        else if (mode <= bands->item[middle].high)
            return middle;
        else
            first = middle + 1;
    }
    return SIZE_MAX;
}

static bool is_sound(const lb_band *band, double lattice) {
    static const double HIGHEST_MODE = 1e25;
    const bool in_order = band->low >= 1 && band->high >= band->low && band->high < HIGHEST_MODE;
    const bool on_lattice = fmod(band->low, lattice) == 0 && fmod(band->stride, lattice) == 0;
    if (!in_order || !on_lattice || !(band->stride >= lattice && band->stride <= band->high))
        return false;

    const double bins =
        band->by_mode ? band->high - band->low : LB_BINS_IN_A_DECADE * log10(band->high / band->low);
    return bins < LB_MOST_BINS - 2 && band->replicates >= 1 && band->replicates <= LB_REPLICATES;
}

int lb_bands_check(const lb_bands *bands, double lattice, lb_report *report) {
    for (size_t b = 0; b < bands->count; b++)
        if (!is_sound(&bands->item[b], lattice) || (b && bands->item[b].low <= bands->item[b - 1].high))
            return LB_REFUSE(report, "band %zu of the sum does not fit its loop", b + 1);
    return LB_OK;
}

double lb_band_best_teeth(const lb_loop *loop) {
    return lb_loop_is_polygon(loop) ? KINKED_TEETH : SMOOTH_TEETH;
}

/* A loop that nearly repeats itself p times is bright in every p-th mode only. A stride that shares a factor
 * with p would make a ray all bright or all dark, so strides have no small factor but themselves. */
static bool has_small_factor(double number) {
    enum { LARGEST_FACTOR = 64 };
    for (int factor = 2; factor <= LARGEST_FACTOR && factor < number; factor++)
        if (fmod(number, factor) == 0)
            return true;
    return number == 2;
}

double lb_band_stride(const lb_band *band, double lattice, double teeth) {
    const double modes = lb_band_mode_count(band, lattice);
    double stride = modes < 2 * teeth ? 1 : ceil(modes / teeth);

    while (stride < 0x1p52 && has_small_factor(stride))
        stride++;
    return stride * lattice;
}

double lb_band_first_tooth(const lb_band *band, double lattice, double uniform) {
    return band->low + lattice * floor(uniform * (band->stride / lattice));
}

/* Ldot's scatter is ten to thirty times less than the power's, so one tooth in sixteen leaves its error the
 * smaller one still. Where every mode is a tooth the lattice does far better than chance, and Ldot must not
 * spoil that. */
lb_comb lb_band_comb(const lb_band *band, bool with_ldot) {
    enum { TURNS = 4 };
    lb_comb comb = {band->low, band->high, band->stride, with_ldot ? 1 : 0, 1};

    if (with_ldot && !lb_band_is_exact(band)) {
        comb.ldot_spacing = LB_TEETH_AT_ONCE;
        comb.ldot_turns = band->stride > 1 ? TURNS : 1;
    }
    return comb;
}

size_t lb_band_bin_of(const lb_band *band, double mode) {
    if (band->by_mode)
        return (size_t)(mode - band->low);
    return (size_t)(edge_below(mode, LB_BINS_IN_A_DECADE) - edge_below(band->low, LB_BINS_IN_A_DECADE));
}

size_t lb_band_bin_count(const lb_band *band) {
    return lb_band_bin_of(band, band->high) + 1;
}

double lb_band_bin_start(const lb_band *band, size_t bin) {
    if (band->by_mode)
        return band->low + (double)bin;

    const double index = edge_below(band->low, LB_BINS_IN_A_DECADE) + (double)bin;
    return lb_clamp(lb_log_edge(index, LB_BINS_IN_A_DECADE), band->low, band->high + 1);
}

double lb_band_bin_end(const lb_band *band, size_t bin) {
    if (bin + 1 == lb_band_bin_count(band))
        return band->high;
    return lb_just_below(lb_band_bin_start(band, bin + 1));
}

void lb_band_make_exact(lb_band *band, double lattice, double seconds) {
    band->stride = lattice;
    band->replicates = 1;
    band->directions = 0;
    band->seconds = seconds;
}

double lb_band_exact_seconds(const lb_band *band, const lb_shape *shape, double tolerance,
                             double ray_seconds) {
    /* The rings are held in memory, 32 bytes a direction. */
    static const double MOST_DIRECTIONS = 4e6;
    const double directions = lb_band_exact_directions(band, shape, tolerance);
    if (directions > MOST_DIRECTIONS)
        return INFINITY;

    const lb_comb every_mode = {band->low, band->high, shape->lattice, 1, 1};
    return directions * ray_seconds * lb_comb_ldot_cost(&every_mode);
}

static int ignore_teeth(void *context, const lb_teeth *teeth, lb_report *report) {
    (void)context;
    (void)teeth;
    (void)report;
    return LB_OK;
}

bool lb_band_price_ray(lb_comb_engine *engine, const lb_band *band, double *seconds) {
    enum { PLACES = 6 };
    const lb_comb comb = lb_band_comb(band, false);
    uint64_t state = 1;
    engine->cost = (lb_comb_cost){0};

    for (int place = 0; place < PLACES; place++) {
        const lb_vec k = lb_random_direction(&state);
        lb_ray rays[LB_LANES];
        for (int lane = 0; lane < LB_LANES; lane++)
            rays[lane] = (lb_ray){lb_theta(k), lb_phi(k), 1, band->low};

        if (!lb_comb_run(engine, &comb, rays, LB_LANES, &(lb_teeth_receiver){ignore_teeth, NULL}))
            return false;
    }

    *seconds = engine->cost.seconds / (PLACES * LB_LANES);
    return true;
}
