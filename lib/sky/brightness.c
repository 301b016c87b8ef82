#include "sky/brightness.h"

/* Segments radiate as one while their chord falls short of their length by less than this many turns of
 * phase. With more the model misses peaks; with less it counts kinks whose fields cancel. */
static const double COHERENT_TURNS = 0.15;
/* A stretch of length l stops growing brighter at phase' = this / (m l), where sinc^2 has its half width. */
static const double PEAK_TURNS = 0.25;
/* A part joins the far sum beyond FAR disc radii, or beyond FAIRLY_FAR if it gives less than MINOR_SHARE of
 * the brightness. The far sum is not updated in smaller discs, so its error is about 2 / FAR. */
static const double FAR = 12, FAIRLY_FAR = 3, MINOR_SHARE = 0.05;
/* The integral of 1 / (1 + s^6) over the plane. */
static const double BEAM_AREA = 3.8;

void lb_brightness_free(lb_brightness *model) {
    free(model->parts.item);
    free(model->travelled.item);
    free(model->near.item);
    *model = (lb_brightness){0};
}

/* The longest stretch from segment *next on that radiates in phase: its direction and its blur. */
static lb_vec merge_segments(const lb_mover *mover, double mode, size_t *next, double *blur) {
    lb_vec direction = mover->segment[*next].tangent;
    double length = mover->segment[*next].length;
    double chord = length;
    double shortfall = 0;

    for (++*next; *next < mover->count; ++*next) {
        const lb_segment *s = &mover->segment[*next];
        const lb_vec joined = lb_step(lb_scale(chord, direction), s->length, s->tangent);
        const double joined_length = lb_norm(joined);

        /* chord + s->length - joined_length, in a form that keeps its digits. */
        const double loss =
            chord * s->length * lb_distance2(direction, s->tangent) / (chord + s->length + joined_length);
        if (mode * (shortfall + loss) > COHERENT_TURNS || joined_length == 0)
            break;

        direction = lb_scale(1 / joined_length, joined);
        chord = joined_length;
        length += s->length;
        shortfall += loss;
    }

    *blur = (shortfall + PEAK_TURNS / mode) / length;
    return direction;
}

/* The jump of a'.e / phase' at a kink has the square |t0 - t1|^2 / (phase'0 phase'1). */
static bool add_kinks(lb_brightness *model, const lb_mover *mover) {
    for (size_t next = 0; next < mover->count;) {
        lb_radiator kink = {0};
        kink.tangent[0] = merge_segments(mover, model->mode, &next, &kink.blur[0]);
        if (!LB_PUSH(&model->parts, kink))
            return false;
    }

    for (size_t j = 0; j < model->parts.count; j++) {
        lb_radiator *kink = &model->parts.item[j];
        const lb_radiator *after = &model->parts.item[(j + 1) % model->parts.count];
        kink->tangent[1] = after->tangent[0];
        kink->blur[1] = after->blur[0];
        kink->strength = lb_distance2(kink->tangent[0], kink->tangent[1]) + 1e-30;

        for (int end = 0; end < 2; end++)
            model->integral += 2 * LB_TAU * log1p(kink->strength / (2 * kink->blur[end]));
    }
    return true;
}

/* The cubic through the four nearest leaves of the curve's tree. */
static lb_vec tangent_at(const lb_curve *curve, double z) {
    const double place = z * (double)curve->leaves - 0.5;
    const double t = place - floor(place);
    const double weight[4] = {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                              -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
    const size_t first = (size_t)(floor(place) - 1 + (double)curve->leaves);

    lb_vec tangent = {0, 0, 0};
    for (size_t i = 0; i < 4; i++)
        tangent =
            lb_step(tangent, weight[i], curve->tree[curve->leaves + (first + i) % curve->leaves].tangent);
    return tangent;
}

static double length_on_sky(const lb_brightness *model, double from, double to) {
    const double leaves = (double)model->curve->leaves;
    if ((to - from) * leaves < 1)
        return lb_distance(tangent_at(model->curve, from), tangent_at(model->curve, to));
    return model->travelled.item[(size_t)(to * leaves)] - model->travelled.item[(size_t)(from * leaves)];
}

/* The beam's width is that of the Airy functions, (|a''| / pi m)^(1/3), or for an arc too short to bend by
 * that much, that of a straight segment. The brightness in the beam is 1 / width^2. */
static bool add_arc(lb_brightness *model, double from, double to) {
    const double middle = (from + to) / 2;
    const double phase_scale = M_PI * model->mode * (to - from);
    lb_radiator arc = {.tangent = {tangent_at(model->curve, middle)}, .stretch = {from, to}};

    arc.length = 2 * lb_max(length_on_sky(model, from, middle), length_on_sky(model, middle, to));
    arc.beam = lb_max(cbrt(arc.length / phase_scale), 1 / sqrt(phase_scale));
    arc.strength = lb_max(arc.length / arc.beam, 1) / lb_square(arc.beam);
    return LB_PUSH(&model->parts, arc);
}

static bool add_arcs(lb_brightness *model) {
    const lb_curve *curve = model->curve;
    double travelled = 0;
    for (size_t j = 0; j <= curve->leaves; j++) {
        if (!LB_PUSH(&model->travelled, travelled))
            return false;
        travelled +=
            lb_distance(tangent_at(curve, (double)j / (double)curve->leaves),
                        tangent_at(curve, (double)((j + 1) % curve->leaves) / (double)curve->leaves));
    }

    if (!add_arc(model, 0, 1))
        return false;
    const lb_radiator *whole = model->parts.item;
    model->integral = BEAM_AREA * whole->strength * lb_square(whole->beam);
    return true;
}

bool lb_brightness_init(lb_brightness *model, const lb_shape *shape, int side, double mode,
                        lb_glimpse *whole_sky) {
    const lb_curve *curve = lb_shape_curve(shape, side);
    *model = (lb_brightness){.curve = curve, .mode = curve ? mode / curve->repeat : mode};
    if (!(curve ? add_arcs(model) : add_kinks(model, &shape->loop->mover[side])))
        return false;

    model->roots = model->parts.count;
    for (uint32_t j = 0; j < model->roots; j++)
        if (!LB_PUSH(&model->near, j))
            return false;

    *whole_sky = (lb_glimpse){.count = model->roots, .centre = model->integral / (2 * LB_TAU)};
    return true;
}

/* What one part gives to a disc. */
typedef struct {
    double centre, peak;
    double distance; /* the distance over which the brightness changes by a factor of order 1 */
} contribution;

static contribution see_kink(const lb_radiator *kink, lb_disc disc) {
    double at_centre[2];
    double at_least[2];
    for (int end = 0; end < 2; end++) {
        const double distance2 = lb_distance2(disc.tangent, kink->tangent[end]);
        at_centre[end] = distance2 / 2 + kink->blur[end];
        at_least[end] = lb_square(lb_max(sqrt(distance2) - disc.radius, 0)) / 2 + kink->blur[end];
    }

    /* No direction is near both tangents unless they are near each other. */
    const double apart = kink->strength / 8;
    const double least = lb_max(at_least[0] * at_least[1], lb_min(at_least[0], at_least[1]) * apart);
    return (contribution){kink->strength / (at_centre[0] * at_centre[1]), kink->strength / least,
                          sqrt(2 * lb_min(at_centre[0], at_centre[1]))};
}

/* The Airy beam falls as exp(-4 s^3 / 3). This follows it to s = 1.5 and then stays above it. */
static double beam_profile(double s) {
    return 1 / (1 + lb_square(s * s * s));
}

static contribution see_arc(const lb_radiator *arc, double distance, double radius) {
    const double centre = arc->strength * beam_profile(distance / arc->beam);
    const double gap = lb_max(distance - radius - (arc->length > arc->beam ? arc->length / 2 : 0), 0);
    const double in_beam = lb_min(arc->strength, 2 / lb_square(arc->beam));

    /* The sixth power changes three times as fast as a kink's square. */
    return (contribution){centre, lb_max(centre, in_beam * beam_profile(gap / arc->beam)),
                          lb_max(distance, arc->beam) / 2};
}

static bool split_arc(lb_brightness *model, size_t part) {
    if (model->parts.item[part].halves)
        return true;

    const lb_stretch stretch = model->parts.item[part].stretch;
    const double middle = (stretch.from + stretch.to) / 2;
    model->parts.item[part].halves = model->parts.count;
    return add_arc(model, stretch.from, middle) && add_arc(model, middle, stretch.to);
}

static bool see_part(lb_brightness *model, size_t part, lb_disc disc, double minor, lb_glimpse *glimpse) {
    const lb_radiator *radiator = &model->parts.item[part];
    contribution seen;

    if (model->curve) {
        const double distance = lb_distance(disc.tangent, radiator->tangent[0]);
        if (radiator->length > lb_max(radiator->beam, lb_max(disc.radius, distance / 2))) {
            if (!split_arc(model, part))
                return false;
            const size_t halves = model->parts.item[part].halves;
            return see_part(model, halves, disc, minor, glimpse) &&
                   see_part(model, halves + 1, disc, minor, glimpse);
        }
        seen = see_arc(radiator, distance, disc.radius);
    } else {
        seen = see_kink(radiator, disc);
    }

    glimpse->centre += seen.centre;
    glimpse->peak += seen.peak;
    if (seen.distance > (seen.centre < minor ? FAIRLY_FAR : FAR) * disc.radius) {
        glimpse->far += seen.centre;
        return true;
    }

    glimpse->count++;
    return LB_PUSH(&model->near, (uint32_t)part);
}

bool lb_brightness_narrow(lb_brightness *model, const lb_glimpse *outer, lb_disc disc, lb_glimpse *inner) {
    model->near.count = outer->first + outer->count;
    *inner = (lb_glimpse){model->near.count, 0, outer->far, outer->far, outer->far};

    for (size_t i = outer->first; i < outer->first + outer->count; i++)
        if (!see_part(model, model->near.item[i], disc, MINOR_SHARE * outer->centre, inner))
            return false;
    return true;
}
