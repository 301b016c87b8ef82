#include "evolve/errors.h"

/* Each error is a weighted sum of things that are measured along the way. The weights are 1.15 times the
 * least that cover the distance to a run with 160 segments or more, at every step, for 35 network loops and
 * 10 others on meshes of 20, 40 and 64 segments. `make coverage` tries them on other loops. */
typedef struct {
    double inherited_growth; /* a zigzag that was thinned never forgets it, and its error grows */
    double remeshed, drift, gap;
    double aging; /* small structure that the mesh draws ever less well */
    double rounding_of_kinks;
    double tolerance;
} weights;

static const weights WEIGHTS[LB_QUANTITIES] = {
    [LB_QUANTITY_POWER] = {2.3, 0.63, 0.155, 0.25, 0.084, 0.03, 1},
    [LB_QUANTITY_PDOT] = {0.3, 2.2, 0, 0.55, 0.052, 0.07, 1},
    [LB_QUANTITY_LDOT] = {0.08, 1.2, 0, 0.2, 0.002, 0.022, 0.1},
};
static const double INHERITED_MARGIN = 1.15;

/* A loop that has lost its small structure radiates about this. The share of P above it is the structure's,
 * and is never taken as less than the second number. */
static const double POWER_OF_A_SMOOTH_LOOP = 45;
static const double LEAST_STRUCTURE = 0.03;

/* In x, the e-foldings of length: how long a merge or a gap is remembered, and a change of P; for how long
 * kinks round off, and an inherited error grows; and when the steps' errors reach their tolerance. */
static const double MEMORY = 0.15;
static const double MEMORY_OF_DRIFT = 0.08;
static const double ROUNDING_TIME = 0.2;
static const double GROWING_TIME = 0.5;
static const double FIRST_STEPS = 0.05;

/* The weights are for a mesh of this many segments in a mover. */
static const double USUAL_SEGMENTS = 64;

/* In units of a mover's segments: the mode from which all of a bin's power may be the mesh's, and that from
 * which a cusp's m^(-4/3) may rise above the kinks' m^(-2). They cover twice the change from 96 to 192
 * segments on four network loops. */
static const double MESH_MODES = 100;
static const double CUSP_MODES = 1e4;

/* Errors go as 1 / N on a fine mesh, and grow faster on one that is too coarse for the loop's own kinks. */
static double coarseness_of(double segments) {
    const double ratio = USUAL_SEGMENTS / segments;
    return ratio * lb_clamp(ratio, 1, 2);
}

static double structure_of(double power) {
    return lb_max(1 - POWER_OF_A_SMOOTH_LOOP / power, LEAST_STRUCTURE);
}

void lb_errors_add_stand_in(lb_mesh_errors *errors, const lb_rates *given, const lb_rates *polygon) {
    for (lb_quantity q = 0; q < LB_QUANTITIES; q++) {
        const double change =
            lb_rates_distance(given, polygon, q) + lb_rates_error(given, q) + lb_rates_error(polygon, q);
        const double before = errors->inherited[q] * given->power;
        errors->inherited[q] = (before + INHERITED_MARGIN * change) / polygon->power;
    }
}

void lb_errors_add_remeshing(lb_mesh_errors *errors, const lb_rates *before, const lb_rates *after) {
    lb_rates_add(&errors->remeshed, 1 / after->power, after);
    lb_rates_add(&errors->remeshed, -1 / after->power, before);
    errors->power = after->power;
}

void lb_errors_begin(lb_mesh_errors *errors, double x, double power) {
    if (x == 0)
        errors->power_at_birth = power;
    else
        errors->drift += errors->coarseness * fabs(power - errors->power) / power;

    errors->x = x;
    errors->power = power;
}

void lb_errors_advance(lb_mesh_errors *errors, double x, const double segments[2], const lb_rates rates[2]) {
    const lb_rates *own = &rates[LB_OWN_MESH];
    const double kept = exp((errors->x - x) / MEMORY);
    errors->companion_is_finer = segments[LB_COMPANION] > segments[LB_OWN_MESH];
    errors->coarseness = coarseness_of(lb_max(segments[LB_OWN_MESH], segments[LB_COMPANION]));

    const lb_rates remeshed = errors->remeshed;
    errors->remeshed = (lb_rates){0};
    lb_rates_add(&errors->remeshed, kept, &remeshed);

    errors->drift *= exp((errors->x - x) / MEMORY_OF_DRIFT);
    errors->drift += errors->coarseness * fabs(own->power - errors->power) / own->power;
    for (lb_quantity q = 0; q < LB_QUANTITIES; q++)
        errors->gap[q] =
            lb_max(kept * errors->gap[q], lb_rates_distance(own, &rates[LB_COMPANION], q) / own->power);

    errors->x = x;
    errors->power = own->power;
}

void lb_errors_shares(const lb_mesh_errors *e, double tolerance, double shares[LB_QUANTITIES]) {
    const double age = e->x;
    const double structure = age > 0 ? structure_of(e->power) : 0;
    const double remaining = age > 0 ? lb_min(structure / structure_of(e->power_at_birth), 1) : 1;

    for (lb_quantity q = 0; q < LB_QUANTITIES; q++) {
        const weights *w = &WEIGHTS[q];
        const double growth = w->inherited_growth * lb_min(age, GROWING_TIME) * pow(remaining, 3);
        const double of_birth =
            e->inherited[q] * pow(remaining, 1.5) + e->inherited[LB_QUANTITY_POWER] * growth;
        const double of_changes = w->remeshed * lb_rates_size(&e->remeshed, q) + w->drift * e->drift;
        const double of_structure =
            (w->aging * age + w->rounding_of_kinks * lb_min(age, ROUNDING_TIME)) * structure * e->coarseness;

        /* A companion that is finer is nearer the truth, so the whole gap counts. */
        const double of_gap = (w->gap + e->companion_is_finer) * e->gap[q];
        shares[q] = of_birth + of_changes + of_structure + of_gap +
                    w->tolerance * tolerance * lb_min(age / FIRST_STEPS, 1);
    }
}

double lb_mesh_share_of_bin(double share_of_power, double segments, double mode) {
    const double resolved = mode / (MESH_MODES * segments);
    return share_of_power + sqrt(resolved / (1 + resolved)) + pow(mode / (CUSP_MODES * segments), 2. / 3);
}
