#include "detect/viewpoints.h"

#include "base/random.h"

/* This share of the directions is spread evenly. The rest lie about the beams, evenly in the logarithm of
 * their distance from them. Half or twice this hardly changes a count's scatter. */
static const double EVEN_SHARE = 0.15;

/* The directions reach in to this share of the beam's width at the highest mode that matters, within which
 * its flux is level. */
static const double INNERMOST = 0.3;
static const double LEAST_ANGLE = 1e-11;

/* A pseudocusp gets this share of a cusp's directions, and so does all of a polygon against a tangent curve.
 */
static const double LESSER_SHARE = 0.3;

/* Arcs this many follow a simple tangent curve to 1e-6. */
enum { ARCS = 2048 };
static const double GOLDEN_STEP = 0.6180339887498949;

static bool add_arcs(lb_beam_sites *sites, const lb_mover *mover) {
    lb_vec start;
    mover->kind->at(mover, 0, &(lb_vec){0}, &start);
    for (int i = 1; i <= ARCS; i++) {
        lb_vec end;
        mover->kind->at(mover, (double)i / ARCS / (double)mover->repeat, &(lb_vec){0}, &end);
        const lb_vec normal = lb_cross(start, end);
        const lb_frame frame = {start, lb_unit(lb_cross(normal, start)), lb_unit(normal)};
        if (lb_norm(normal) > 0 && !LB_PUSH(sites, ((lb_beam_site){frame, lb_angle(start, end), 1. / ARCS})))
            return false;
        start = end;
    }
    return true;
}

/* m^2 |I|^2 of a polygon at high modes, up to a constant: the sum over its kinks of the squared jump of the
 * tangent's part across k, over 1 - k.t. It is levelled off within NEAREST_TANGENT of a tangent. A smooth
 * mover gets 1. */
static double strength_of_kinks(const lb_mover *mover, lb_vec k) {
    static const double NEAREST_TANGENT = 1e-3;
    if (lb_mover_is_smooth(mover))
        return 1;

    double sum = 0;
    lb_vec before = {0, 0, 0};
    for (size_t j = 0; j <= mover->count; j++) {
        const lb_vec tangent = mover->segment[j % mover->count].tangent;
        const double doppler = 1 - lb_dot(k, tangent) + lb_square(NEAREST_TANGENT);
        const lb_vec amplitude = lb_scale(1 / doppler, lb_step(tangent, -lb_dot(k, tangent), k));
        sum += j > 0 ? lb_distance2(amplitude, before) : 0;
        before = amplitude;
    }
    return sum + LB_TINY;
}

/* A count goes as the S/N cubed. At high modes a segment's cone then holds a share that goes as the root of
 * its length, times the other mover's strength to the power 3/2; at low modes that strength does not matter.
 * So the directions are dealt in equal parts by the powers 0, 3/4 and 3/2. */
static bool add_segments(lb_beam_sites *sites, const lb_mover *mover, const lb_mover *other) {
    enum { POWERS = 3 };
    LB_OWNED double *weight = calloc(POWERS * mover->count, sizeof *weight);
    double sum[POWERS] = {0};
    for (size_t j = 0; weight && j < mover->count; j++) {
        const double strength = strength_of_kinks(other, mover->segment[j].tangent);
        for (size_t p = 0; p < POWERS; p++) {
            weight[POWERS * j + p] = sqrt(mover->segment[j].length) * pow(strength, 0.75 * (double)p);
            sum[p] += weight[POWERS * j + p];
        }
    }

    for (size_t j = 0; weight && j < mover->count; j++) {
        double share = 0;
        for (size_t p = 0; p < POWERS; p++)
            share += LESSER_SHARE / POWERS * weight[POWERS * j + p] / sum[p];
        if (!LB_PUSH(sites, ((lb_beam_site){lb_frame_along(mover->segment[j].tangent), 0, share})))
            return false;
    }
    return weight != NULL;
}

bool lb_beam_sites_find(lb_beam_sites *sites, const lb_shape *shape, double beamed_mode) {
    const lb_loop *loop = shape->loop;
    bool ok = true;
    for (size_t i = 0; i < shape->cusps.count; i++) {
        const lb_cusp *cusp = &shape->cusps.item[i];
        ok = ok && LB_PUSH(sites, ((lb_beam_site){lb_frame_along(cusp->direction), 0,
                                                  cusp->contact == LB_APART ? LESSER_SHARE : 1}));
    }

    for (int side = 0; side < 2 && ok && !lb_loop_is_smooth(loop); side++) {
        const lb_mover *mover = &loop->mover[side];
        ok = lb_mover_is_smooth(mover) ? add_arcs(sites, mover)
                                       : add_segments(sites, mover, &loop->mover[!side]);
    }

    double sum = 0;
    for (size_t i = 0; i < sites->count; i++)
        sum += sites->item[i].share;
    for (size_t i = 0; i < sites->count; i++)
        sites->item[i].share *= (1 - EVEN_SHARE) / sum;

    const double width = lb_loop_is_polygon(loop) ? 1 / sqrt(beamed_mode) : 1 / cbrt(beamed_mode);
    sites->narrowest = lb_clamp(INNERMOST * width, LEAST_ANGLE, INNERMOST);
    return ok;
}

/* About a cone, the chord runs from the narrowest to 2; beside an arc, the sine runs from the narrowest to 1.
 */
static lb_vec point_of_site(const lb_beam_site *site, double narrowest, double outward, double around) {
    if (site->arc == 0) {
        const double chord = narrowest * pow(2 / narrowest, outward);
        const double complex across = chord * sqrt(1 - chord * chord / 4) * lb_turn(around);
        return lb_out_of_frame(&site->frame, (lb_vec){creal(across), cimag(across), 1 - chord * chord / 2});
    }

    const double sine = (around < 0.5 ? -narrowest : narrowest) * pow(narrowest, -outward);
    const double along = site->arc * (2 * around - floor(2 * around));
    const double cosine = sqrt(1 - sine * sine);
    return lb_out_of_frame(&site->frame, (lb_vec){cosine * sin(along), sine, cosine * cos(along)});
}

/* Per steradian. */
static double density_of_site(const lb_beam_site *site, double narrowest, lb_vec k) {
    if (site->arc == 0) {
        const double chord2 = lb_distance2(k, site->frame.k);
        return chord2 >= lb_square(narrowest) ? 1 / (LB_TAU * chord2 * log(2 / narrowest)) : 0;
    }

    const lb_vec own = lb_into_frame(&site->frame, k);
    const bool beside = own.x >= 0 && own.x <= 2 * site->arc * own.z && atan2(own.x, own.z) < site->arc;
    return beside && fabs(own.y) >= narrowest ? 1 / (-2 * log(narrowest) * fabs(own.y) * site->arc) : 0;
}

/* The i-th direction lies at a place along all the shares laid end to end, which also sets its distance from
 * its beam. Each arc has few directions, which take their distances at random. */
void lb_draw_viewpoints(const lb_beam_sites *sites, uint64_t seed, lb_ray *rays, size_t count) {
    const double even_share = sites->count > 0 ? EVEN_SHARE : 1;
    const lb_frame even = lb_frame_along(lb_random_direction(&seed));
    const double shift = lb_random(&seed);
    double around = lb_random(&seed);
    const lb_beam_site *site = sites->item;
    double start = even_share;

    for (size_t i = 0; i < count; i++) {
        const double place = ((double)i + shift) / (double)count;
        around += GOLDEN_STEP - floor(around + GOLDEN_STEP);
        lb_vec k = lb_out_of_frame(
            &even, lb_frame_at(acos(lb_max(1 - 2 * place / even_share, -1)), LB_TAU * around).k);
        if (place >= even_share && sites->count > 0) {
            for (; site + 1 < sites->item + sites->count && place >= start + site->share; site++)
                start += site->share;
            const double outward =
                site->arc > 0 ? lb_random(&seed) : lb_min((place - start) / site->share, 1);
            k = point_of_site(site, sites->narrowest, outward, around);
        }

        double density = even_share / (2 * LB_TAU);
        for (size_t n = 0; n < sites->count; n++)
            density += sites->item[n].share * density_of_site(&sites->item[n], sites->narrowest, k);
        rays[i] = (lb_ray){lb_theta(k), lb_phi(k), 1 / (2 * LB_TAU * density * (double)count)};
    }
}
