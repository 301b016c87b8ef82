#include "sum/band.h"

#include "base/random.h"
#include "flux/flux.h"
#include "sky/rings.h"
#include "sum/estimate.h"

/* The three coordinates of a replicate's lattice: even steps along the tree, then steps across its leaves and
 * among the first teeth. The golden ratio spreads best in the plane. The last step came best in a search for
 * one whose small multiples stay far from the golden ratio's. */
static const double STEP_ACROSS = 0.6180339887498949;
static const double STEP_AMONG_TEETH = 0.16945;
/* The first teeth get a new random shift after this many points. One unbroken lattice resonates with the
 * fringes at some sizes, and then scatters five times more than its pilot did. */
static const double POINTS_FOR_A_SHIFT = 64;

/* Below this unevenness, one unbroken lattice on the sphere beats following the brightness leaf by leaf.
 * On loops from simulations the two break even near m = 3000, where it has about this value. */
static const double EVEN_SKY = 1.3;

/* An exact band's rings are made for an error of this share of the tolerance. */
static const double RINGS_SHARE = 0.03;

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

/* Further teeth average the fringes, and cost less than further rays; but they see the same beam. On loops
 * from simulations and on random smooth ones, the time for a given error is least about these numbers. */
double lb_band_best_teeth(const lb_loop *loop) {
    enum { SMOOTH_TEETH = 8, KINKED_TEETH = 24 };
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

static lb_rings exact_rings(const lb_band *band, const lb_shape *shape, double tolerance) {
    const double accuracy = -log(RINGS_SHARE * tolerance);
    const double degree = lb_rings_enough(shape, band->high, accuracy);
    return (lb_rings){.degree = {degree, degree}, .accuracy = accuracy};
}

double lb_band_exact_directions(const lb_band *band, const lb_shape *shape, double tolerance) {
    /* Half as many rings as the degree, with on average three quarters as many points. */
    return 0.375 * lb_square(exact_rings(band, shape, tolerance).degree[0]);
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

static void ignore_teeth(void *context, const lb_teeth *teeth) {
    (void)context;
    (void)teeth;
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

        if (!lb_comb_run(engine, &comb, rays, LB_LANES, &(lb_teeth_taker){ignore_teeth, NULL}))
            return false;
    }

    *seconds = engine->cost.seconds / (PLACES * LB_LANES);
    return true;
}

static int keep_node(void *context, const lb_node *node, lb_report *report) {
    lb_band_sky *sky = context;
    const lb_ray ray = {node->theta, node->phi, node->weight, 0};
    return LB_PUSH(&sky->rings, ray) ? LB_OK : LB_NO_MEMORY(report);
}

bool lb_band_sky_build(lb_band_sky *sky, const lb_band *band, const lb_shape *shape, double tolerance) {
    if (!lb_band_is_exact(band))
        return sky->density.count || lb_density_build(&sky->density, shape, sqrt(band->low * band->high));
    if (sky->rings.count)
        return true;

    const lb_rings rings = exact_rings(band, shape, tolerance);
    const lb_reach everywhere = lb_reach_of(shape, band->low, 0);
    lb_report ignored = {0};
    return lb_rings_visit(&everywhere, &rings, &(lb_visitor){keep_node, sky, &ignored}) == LB_OK;
}

void lb_band_sky_free(lb_band_sky *sky) {
    free(sky->density.item);
    free(sky->rings.item);
    *sky = (lb_band_sky){0};
}

static double wrap(double number) {
    return number - floor(number);
}

/* A step through the points of a spiral that meets each once, and goes from neighbour to neighbour. */
static size_t spiral_step(size_t points) {
    size_t step = 1;
    size_t before = 1;
    while (step * step < 2 * points || lb_common_divisor(step, points) != 1) {
        step += before;
        before = step - before;
    }
    return step;
}

/* Point n of a Fibonacci spiral about the frame's k, which is an even lattice on the whole sphere. */
static lb_node spiral_node(const lb_frame *frame, double n, double points, double across) {
    const double height = 1 - (2 * n + 1) / points;
    const double complex around = sqrt(1 - height * height) * lb_turn(across);
    const lb_vec k =
        lb_step(lb_step(lb_scale(height, frame->k), creal(around), frame->u), cimag(around), frame->v);
    return (lb_node){lb_theta(k), lb_phi(k), 2 * LB_TAU, 0};
}

void lb_band_draw(const lb_band *band, const lb_band_sky *sky, double lattice, const lb_piece *piece,
                  lb_ray *rays) {
    if (lb_band_is_exact(band)) {
        for (size_t i = 0; i < piece->count; i++) {
            rays[i] = sky->rings.item[piece->first + i];
            rays[i].first = band->low;
        }
        return;
    }

    /* A random shift or turn makes each point of the lattice uniform, and so the sum unbiased. */
    uint64_t state = lb_random_branch(lb_random_branch(piece->seed, band->low), (double)piece->replicate);
    const lb_frame turn = lb_frame_along(lb_random_direction(&state));
    const double shift_along = lb_random(&state);
    const double shift_across = lb_random(&state);

    const bool even = sky->density.unevenness < EVEN_SKY;
    const size_t step = even ? spiral_step(band->directions) : 1;
    const double directions = (double)band->directions;
    size_t leaf = 0;

    for (size_t i = 0; i < piece->count; i++) {
        const double n = (double)((piece->first + i) * step % band->directions);
        const double across = wrap(n * STEP_ACROSS + shift_across);
        const lb_node node =
            even ? spiral_node(&turn, n, directions, across)
                 : lb_density_map(&sky->density, (n + shift_along) / directions, across, state, &leaf);

        uint64_t run = lb_random_branch(state, -1 - floor(n / POINTS_FOR_A_SHIFT));
        const double among_teeth = wrap(n * STEP_AMONG_TEETH + lb_random(&run));
        rays[i] = (lb_ray){node.theta, node.phi, node.weight / (directions * (double)band->replicates),
                           lb_band_first_tooth(band, lattice, among_teeth)};
    }
}

typedef struct {
    const lb_comb *comb;
    const lb_ray *rays;
    double modes_for_a_tooth;
    bool single_modes;
    double start[LB_MOST_BINS + 1];
    lb_rates *bins;
    double power, power_err, variance;
} binning;

static void add_teeth(void *context, const lb_teeth *teeth) {
    binning *b = context;
    const double weight = b->modes_for_a_tooth * b->rays[teeth->ray].weight;
    const size_t spacing = b->comb->ldot_spacing;
    const double ldot_weight = weight * (double)(spacing * b->comb->ldot_turns);
    size_t next_with_ldot = teeth->ldot ? teeth->ldot_offset : SIZE_MAX;
    const double *ldot = teeth->ldot;
    size_t bin = 0;

    for (size_t j = 0; j < teeth->teeth; j++) {
        const double mode = teeth->first + (double)j * b->comb->stride;
        if (b->single_modes)
            bin = (size_t)(int)(mode - b->comb->low);
        while (mode >= b->start[bin + 1])
            bin++;

        lb_rates *rates = &b->bins[bin];
        const double power = weight * teeth->power[j * LB_LANES];
        rates->power += power;
        rates->pdot[0] += power * teeth->k.x;
        rates->pdot[1] += power * teeth->k.y;
        rates->pdot[2] += power * teeth->k.z;

        if (j == next_with_ldot) {
            for (size_t c = 0; c < 3; c++)
                rates->ldot[c] += ldot_weight * ldot[c * LB_LANES];
            ldot += 3 * (size_t)LB_LANES;
            next_with_ldot += spacing;
        }
    }

    b->power += weight * teeth->summed_power;
    b->power_err += fabs(weight) * teeth->summed_power_err;
    b->variance += lb_square(weight * teeth->summed_power_noise);
}

static int run_engine(void *engine, const lb_comb *comb, const lb_ray *rays, size_t count,
                      const lb_teeth_taker *taker, lb_report *report) {
    return lb_comb_run(engine, comb, rays, count, taker) ? LB_OK : LB_NO_MEMORY(report);
}

lb_comb_runner lb_comb_engine_runner(lb_comb_engine *engine) {
    return (lb_comb_runner){run_engine, engine, true};
}

int lb_band_evaluate(const lb_comb_runner *runner, const lb_band_task *task, lb_rates *bins,
                     lb_report *report) {
    const lb_band *band = task->band;
    const lb_loop *loop = task->shape->loop;
    const bool with_ldot = task->with_ldot;
    lb_comb comb = {band->low, band->high, band->stride, with_ldot, 1};
    if (runner->thins_ldot)
        comb = lb_band_comb(band, with_ldot);
    comb.sampled = !lb_band_is_exact(band);

    const size_t bin_count = lb_band_bin_count(band);
    binning b = {&comb, task->rays, band->stride / task->shape->lattice, band->by_mode, .bins = bins};
    for (size_t bin = 0; bin < bin_count; bin++) {
        bins[bin] = (lb_rates){0};
        b.start[bin] = lb_band_bin_start(band, bin);
    }
    b.start[bin_count] = INFINITY;

    LB_TRY(runner->run(runner->context, &comb, task->rays, task->count, &(lb_teeth_taker){add_teeth, &b},
                       report));

    /* The errors are known for the band as a whole. Those of the integrals go as the root of a bin's power,
     * which the mean of its shares by power and by number bounds. */
    double of_integrals = b.power_err;
    double of_rings = 0;
    if (lb_band_is_exact(band)) { /* elsewhere the replicates' scatter measures the noise */
        of_integrals += LB_STANDARD_DEVIATIONS * sqrt(b.variance);
        of_rings = RINGS_SHARE * task->tolerance * b.power;
    }

    for (size_t bin = 0; bin < bin_count; bin++) {
        lb_rates *rates = &bins[bin];
        const double by_power = fabs(rates->power) / (fabs(b.power) + DBL_MIN);
        const double by_number = 1 / (double)bin_count;

        /* A mode near the top may be faint and yet have its neighbours' aliases. Lower ones have none. */
        const bool near_top = 2 * b.start[bin + 1] > band->high;
        rates->power_err =
            of_integrals * (by_power + by_number) / 2 + of_rings * (by_power + near_top * by_number);
        rates->pdot_err = rates->power_err;
        if (with_ldot) {
            rates->ldot_err = lb_ldot_error(rates->power_err, lb_loop_extent(loop), band->low);
            lb_comb_recentre(loop, rates);
        }
    }
    return LB_OK;
}
