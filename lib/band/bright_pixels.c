/* The pixels from which a band's map judges its peak, before it is made. */
#include <chealpix.h>

#include "band/directions.h"
#include "base/random.h"
#include "sky/healpix.h"

/* Up to MOST_AXES of each mover's tangents are taken, and EVEN_PIXELS others. The peak that they give may be
 * too low, which only makes the map more accurate than it need be. */
enum { MOST_AXES = 128, EVEN_PIXELS = 96 };

static bool add_pixel(lb_doubles *pixels, int64_t nside, lb_vec k) {
    int64_t pixel;
    vec2pix_ring64(nside, (double[]){k.x, k.y, k.z}, &pixel);
    return LB_PUSH(pixels, (double)pixel);
}

static bool add_axes(const lb_shape *shape, int64_t nside, lb_doubles *pixels) {
    bool ok = true;
    for (size_t i = 0; i < lb_fewer(shape->cusps.count, MOST_AXES); i++)
        ok = ok && add_pixel(pixels, nside, shape->cusps.item[i].direction);

    /* Even steps along a polygon favour its long segments, which are the bright ones. */
    for (const lb_mover *mover = shape->loop->mover; mover < shape->loop->mover + 2; mover++)
        for (int i = 0; i < MOST_AXES; i++) {
            lb_vec tangent;
            mover->kind->at(mover, (i + 0.5) / MOST_AXES, &(lb_vec){0}, &tangent);
            ok = ok && add_pixel(pixels, nside, tangent);
        }
    return ok;
}

bool lb_list_bright_pixels(const lb_shape *shape, int64_t nside, lb_rays *pixels, size_t *about_axes) {
    LB_OWNED lb_doubles numbers = {0};
    if (!add_axes(shape, nside, &numbers))
        return false;
    qsort(numbers.item, numbers.count, sizeof(double), lb_ascending);

    *about_axes = 0;
    for (size_t i = 0; i < numbers.count; i++)
        if (i == 0 || numbers.item[i] != numbers.item[*about_axes - 1])
            numbers.item[(*about_axes)++] = numbers.item[i];
    numbers.count = *about_axes;

    uint64_t state = 1;
    for (int i = 0; i < EVEN_PIXELS; i++)
        if (!LB_PUSH(&numbers,
                     floor((i + lb_random(&state)) / EVEN_PIXELS * (double)lb_healpix_count(nside))))
            return false;

    for (size_t i = 0; i < numbers.count; i++) {
        lb_ray ray = {0};
        lb_healpix_locate(nside, false, &numbers.item[i], 1, &ray.theta, &ray.phi);
        if (!LB_PUSH(pixels, ray))
            return false;
    }
    return true;
}
