#include "detect/detector.h"

#include <string.h>

#include "base/solve.h"
#include "base/vec.h"
#include "cosmos/expansion.h"

const char *const lb_curve_kind_names[LB_CURVE_KINDS] = {"sn", "root-sn", "hc", "omega", "psd", "asd"};

/* An L-shaped interferometer's mean square response, over the sky and the polarisations, is a fifth. */
static const double INVERSE_RESPONSE = 5;

/* Power laws between this many points in a decade follow LISA's closed form to 2e-5. */
enum { LISA_POINTS_IN_A_DECADE = 500, LISA_DECADES = 5 };

double lb_frequency_curve_at(const lb_frequency_curve *curve, double frequency, double outside) {
    const size_t below =
        curve->count ? lb_count_below(&curve->item->frequency, sizeof *curve->item, curve->count, frequency)
                     : 0;
    if (below < curve->count && curve->item[below].frequency == frequency)
        return curve->item[below].value;
    if (below == 0 || below == curve->count)
        return outside;

    const lb_curve_point *a = &curve->item[below - 1];
    const lb_curve_point *b = a + 1;
    const double share = log(frequency / a->frequency) / log(b->frequency / a->frequency);
    if (isinf(a->value) || isinf(b->value))
        return INFINITY;
    return a->value > 0 && b->value > 0 ? a->value * pow(b->value / a->value, share)
                                        : a->value + share * (b->value - a->value);
}

int lb_curve_kind_find(const char *name, lb_curve_kind *kind, lb_report *report) {
    for (*kind = 0; *kind < LB_CURVE_KINDS; ++*kind)
        if (!strcmp(name, lb_curve_kind_names[*kind]))
            return LB_OK;
    return LB_REFUSE(report, "no kind of curve '%.40s'; there are sn, root-sn, psd, asd, hc and omega", name);
}

double lb_noise_of_unit_omega(double frequency) {
    return 3 * lb_square(LB_HUBBLE_UNIT) / (2 * M_PI * M_PI * pow(frequency, 3));
}

/* The optical path, the test masses, and the Galaxy's binaries after four years. */
static double lisa_noise(double f) {
    static const double ARM = 2.5e9;
    static const double TRANSFER_FREQUENCY = 0.01909;
    const double optical = lb_square(1.5e-11) * (1 + pow(2e-3 / f, 4));
    const double acceleration = lb_square(3e-15) * (1 + lb_square(4e-4 / f)) * (1 + pow(f / 8e-3, 4));
    const double binaries = 9e-45 * pow(f, -7. / 3) * exp(-pow(f, 0.138) - 221 * f * sin(521 * f)) *
                            (1 + tanh(1680 * (1.13e-3 - f)));

    const double x = f / TRANSFER_FREQUENCY;
    const double displacement = optical + 2 * (1 + lb_square(cos(x))) * acceleration / pow(LB_TAU * f, 4);
    return 10 / (3 * ARM * ARM) * displacement * (1 + 0.6 * x * x) + binaries;
}

int lb_detector_lisa(lb_detector *detector, lb_report *report) {
    *detector = (lb_detector){.kind = LB_CURVE_SN, .channels = 2};
    for (int i = -LISA_DECADES * LISA_POINTS_IN_A_DECADE; i <= 0; i++) {
        const double f = pow(10, (double)i / LISA_POINTS_IN_A_DECADE);
        if (!LB_PUSH(&detector->noise, ((lb_curve_point){f, lisa_noise(f)})))
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

double lb_sensitivity_of(lb_curve_kind kind, lb_curve_point point) {
    switch (kind) {
    case LB_CURVE_ROOT_SN:
        return lb_square(point.value);
    case LB_CURVE_HC:
        return lb_square(point.value) / point.frequency;
    case LB_CURVE_OMEGA:
        return point.value * lb_noise_of_unit_omega(point.frequency);
    case LB_CURVE_PSD:
        return INVERSE_RESPONSE * point.value;
    case LB_CURVE_ASD:
        return INVERSE_RESPONSE * lb_square(point.value);
    default:
        return point.value;
    }
}

/* Some files repeat a frequency where two stretches were joined. The first of the two is kept. */
int lb_detector_of_points(lb_detector *detector, lb_curve_kind kind, const lb_curve_point *points,
                          size_t count, lb_report *report) {
    *detector = (lb_detector){.kind = kind, .channels = 1};
    lb_frequency_curve *noise = &detector->noise;
    bool hears = false;
    for (size_t i = 0; i < count; i++) {
        const lb_curve_point point = points[i];
        if (!(point.frequency >= 0 && isfinite(point.frequency)) ||
            (point.value < 0 && isfinite(point.value)))
            return LB_REFUSE(report,
                             "row %zu has the frequency %g and the value %g; if they are logarithms, give "
                             "--columns log10_f=1,log10_%s=2",
                             i + 1, point.frequency, point.value,
                             kind == LB_CURVE_OMEGA ? "Omega_h2" : lb_curve_kind_names[kind]);
        if (i > 0 && point.frequency < points[i - 1].frequency)
            return LB_REFUSE(
                report, "the curve runs backwards at row %zu, from %g to %g Hz; its frequencies must ascend",
                i + 1, points[i - 1].frequency, point.frequency);

        const double value = lb_sensitivity_of(kind, point);
        const bool deaf = !(isnormal(value) && value > 0 && point.frequency > 0);
        if ((i > 0 && point.frequency == points[i - 1].frequency) || (deaf && noise->count == 0))
            continue;
        hears = hears || (!deaf && noise->count > 0 && isfinite(noise->item[noise->count - 1].value));
        if (!LB_PUSH(noise, ((lb_curve_point){point.frequency, deaf ? INFINITY : value})))
            return LB_NO_MEMORY(report);
    }

    if (!hears)
        return LB_REFUSE(report, "the curve has no two rows in a row with a positive, finite value");
    while (isinf(noise->item[noise->count - 1].value))
        noise->count--;
    return LB_OK;
}

double lb_best_frequency(const lb_detector *detector) {
    const lb_curve_point *best = detector->noise.item;
    for (const lb_curve_point *p = best; p < detector->noise.item + detector->noise.count; p++)
        if (p->frequency * p->value < best->frequency * best->value)
            best = p;
    return best->frequency;
}
