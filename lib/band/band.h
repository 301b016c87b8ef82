/* One band of modes of a sampled sum: its directions, their combs, and their flux in narrow bins.
 * docs/methods.md describes the whole, under "Sampled sums". */
#ifndef LB_BAND_H
#define LB_BAND_H

#include "band/teeth.h"
#include "base/estimate.h"
#include "sky/density.h"

/* Rows with real directions cost a hundred times as much as summed ones. So beside an exact total they are
 * sampled only to this tolerance, which is about a million rows. */
#define LB_ROW_TOLERANCE 4e-3

/* An exact band's rings are made for this share of the tolerance. Their number grows only as its logarithm.
 */
#define LB_BAND_RINGS_SHARE 0.03

/* Bands and narrow bins in a decade of m. Below LB_FIRST_WIDE_BIN each mode is a bin of its own. 120 has many
 * divisors, so the usual logarithmic bins cut through none. */
enum { LB_BANDS_IN_A_DECADE = 3, LB_BINS_IN_A_DECADE = 120, LB_FIRST_WIDE_BIN = 1000 };

/* The most bins of a band, which the modes from 465 to 999 need, and the most rays that go together. */
enum { LB_MOST_BINS = 540, LB_PIECE_RAYS = 16384 };

typedef struct {
    double low, high;  /* its first and last mode, on the loop's lattice */
    double stride;     /* between the teeth of a direction's comb */
    size_t replicates; /* 1 for an exact band: every mode, on rings that resolve every fringe */
    size_t directions; /* of each replicate; 0 where the rings or a map's pixels give them */
    bool by_mode;      /* each mode is a bin */
    double seconds;    /* the nominal cost of the whole band */
    double stretch; /* if it is not 0, the band stands for modes this many times higher; see loop/scaling.h */
} lb_band;
typedef LB_LIST(lb_band) lb_bands;

static inline bool lb_band_is_exact(const lb_band *band) {
    return band->replicates == 1;
}

/* True if each direction of a sampled band has one mode, and not a comb of them. */
static inline bool lb_band_has_single_teeth(const lb_band *band) {
    return !lb_band_is_exact(band) && band->stride > band->high - band->low;
}

/* The first mode at or above 10^(index / in_a_decade). */
double lb_log_edge(double index, double in_a_decade);

/* mode - 1, or the last double before the mode where whole numbers are too far apart to hold that. */
double lb_just_below(double mode);
/* How many multiples of the lattice lie from low to high. */
double lb_lattice_count(double low, double high, double lattice);

/* Appends the bands from low to high that hold a mode of the lattice, with every mode a tooth. */
bool lb_bands_cut(lb_bands *bands, double low, double high, double lattice) LB_MUST_USE;
/* As lb_bands_cut, below LB_FIRST_WIDE_BIN, for exact bands. They are narrow, since a band's rings must
 * resolve the fringes of its last mode. */
bool lb_bands_cut_narrow(lb_bands *bands, double low, double high, double lattice) LB_MUST_USE;
/* The place of the band that holds this mode, or SIZE_MAX. */
size_t lb_bands_find(const lb_bands *bands, double mode);

static inline double lb_band_mode_count(const lb_band *band, double lattice) {
    return (band->high - band->low) / lattice + 1;
}

/* Refuses bands that this module would not have made for the loop. */
int lb_bands_check(const lb_bands *bands, double lattice, lb_report *report) LB_MUST_USE;

/* The number of teeth that gives the least variance for the time. */
double lb_band_best_teeth(const lb_loop *loop);
/* A stride that gives the band about this many teeth. */
double lb_band_stride(const lb_band *band, double lattice, double teeth);
/* The first tooth that a number in [0, 1) picks. */
double lb_band_first_tooth(const lb_band *band, double lattice, double uniform);
lb_comb lb_band_comb(const lb_band *band, bool with_ldot);

/* The band's narrow bins; bin i runs from lb_band_bin_start(i) to just below that of i + 1. */
size_t lb_band_bin_count(const lb_band *band);
size_t lb_band_bin_of(const lb_band *band, double mode);
double lb_band_bin_start(const lb_band *band, size_t bin);
double lb_band_bin_end(const lb_band *band, size_t bin);

/* Where a band's directions come from. Start from {0}. */
typedef struct {
    lb_density density;    /* of a sampled band */
    LB_LIST(lb_ray) rings; /* of an exact one */
} lb_band_sky;

void lb_band_make_exact(lb_band *band, double lattice, double seconds);
/* About how many directions the band needs to be exact to the tolerance. */
double lb_band_exact_directions(const lb_band *band, const lb_shape *shape, double tolerance);
/* The nominal cost of an exact band, given the cost of one ray that has every mode. */
double lb_band_exact_seconds(const lb_band *band, const lb_shape *shape, double tolerance,
                             double ray_seconds);
/* Finds the nominal cost of one ray, as the mean over a few trial rays. False: out of memory. */
bool lb_band_price_ray(lb_comb_engine *engine, const lb_band *band, double *seconds) LB_MUST_USE;

/* Does nothing if the sky is already laid out for such a band. False: out of memory. */
bool lb_band_sky_build(lb_band_sky *sky, const lb_band *band, const lb_shape *shape,
                       double tolerance) LB_MUST_USE;
void lb_band_sky_free(lb_band_sky *sky);

/* Some successive directions of one replicate. Pilots take other seeds than the sum itself, which has 0. */
typedef struct {
    size_t band, replicate, first, count;
    uint64_t seed;
} lb_piece;

/* The weights of all replicates together add up to the sky, on average. */
void lb_band_draw(const lb_band *band, const lb_band_sky *sky, double lattice, const lb_piece *piece,
                  lb_ray *rays);

/* Some rays of one replicate. */
typedef struct {
    const lb_shape *shape;
    const lb_band *band;
    double tolerance; /* that an exact band's rings were made for */
    bool with_ldot;
    const lb_ray *rays;
    size_t count;
} lb_band_task;

/* Sets bins[lb_band_bin_count] to the rays' weighted flux. The errors are those of the integrals, and of an
 * exact band's rings. */
int lb_band_evaluate(lb_teeth_source *source, const lb_band_task *task, lb_rates *bins,
                     lb_report *report) LB_MUST_USE;

#endif
