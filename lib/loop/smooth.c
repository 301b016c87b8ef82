/* Rounds off kinks by letting the tangent diffuse on the unit sphere, which spreads each kink's turn over a
 * Gaussian of the width asked for. One blur of that width would not do: the curve slows down in a sharp
 * corner, and at unit speed the turn there is far tighter than the blur. So it is done in many small blurs,
 * with the tangent put back on the sphere between them. */
#include "base/fft.h"
#include "base/limits.h"
#include "loop/arclength.h"
#include "loop/fourier.h"
#include "loop/loop.h"

/* With this many the turn's profile is Gaussian to 0.3%. */
enum { BLURS = 64 };
/* Tangents whose sum is shorter than this are opposite. */
static const double FOLDED = 1e-6;
static const double CUTOFF = 1.4; /* a Gaussian is 1e-17 at this harmonic, times its width */

/* a'' is a spike at each kink, so the harmonics of a' are sums over the kinks. */
static int expand_tangent(const lb_mover *kinked, lb_mover *series, lb_report *report) {
    for (size_t j = 0; j < kinked->count; j++) {
        const lb_segment *s = &kinked->segment[j];
        const lb_vec before = kinked->segment[(j ? j : kinked->count) - 1].tangent;
        const lb_vec jump = lb_sub(s->tangent, before);
        if (lb_norm(lb_add(s->tangent, before)) < FOLDED)
            return LB_REFUSE(report, "it folds straight back at segment %zu, so no plane is given to turn in",
                             j + 1);

        const double complex turn = lb_turn(s->z);
        double complex power = turn;
        for (size_t n = 1; n <= series->count; n++, power *= turn) {
            lb_harmonic *h = &series->harmonic[n - 1];
            const double complex share = power / (M_PI * (double)n);
            *h = (lb_harmonic){lb_step(h->cosine, -cimag(share), jump), lb_step(h->sine, creal(share), jump)};
        }
    }

    return LB_OK;
}

static double complex gaussian(double n, double width) {
    return exp(-lb_square(LB_TAU * n * width) / 2);
}

/* Sampling leaves out the tangent's mean, which keeps the curve closed. */
static bool blur(lb_mover *series, double width, size_t size) {
    LB_OWNED lb_vec *tangent = lb_fourier_sample(series, size, gaussian, width);
    for (size_t j = 0; tangent && j < size; j++)
        tangent[j] = lb_unit(tangent[j]);
    lb_mover_free(series);
    return tangent && lb_fourier_fit(series, tangent, size);
}

static int smooth_mover(lb_mover *mover, double width, lb_report *report) {
    const double step = width / sqrt(BLURS);
    LB_SCOPED(lb_mover_free) lb_mover smooth;
    if (!lb_mover_init(&smooth, &lb_fourier_kind, (size_t)(CUTOFF / step)))
        return LB_NO_MEMORY(report);

    const size_t size = lb_power_of_two(2 * smooth.count + 1);
    LB_TRY(expand_tangent(mover, &smooth, report));
    for (int i = 0; i < BLURS; i++)
        if (!blur(&smooth, step, size))
            return LB_NO_MEMORY(report);

    lb_fourier_integrate(&smooth, 1e-15);
    double length;
    LB_TRY(lb_arclength_reparametrise(&smooth, &length, report));
    smooth.mean = mover->mean;
    lb_mover_replace(mover, &smooth);
    return LB_OK;
}

int lb_loop_smooth(lb_loop *loop, double width, lb_report *report) {
    if (!(width <= 0.25 && width > 0 && CUTOFF / width <= LB_MAX_HARMONICS))
        return LB_REFUSE(report, "the smoothing width must be from %.1g to 0.25 of the length",
                         CUTOFF / LB_MAX_HARMONICS);

    for (lb_mover *mover = loop->mover; mover < loop->mover + 2; mover++)
        if (!lb_mover_is_smooth(mover))
            LB_TRY(lb_within(report, smooth_mover(mover, width, report), "cannot smooth the loop"));
    return lb_loop_measure(loop, report);
}
