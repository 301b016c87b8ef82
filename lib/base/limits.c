#include "base/limits.h"

int lb_tolerance_check(double tolerance, lb_report *report) {
    if (!(tolerance > 0 && tolerance <= 0.1))
        return LB_REFUSE(report, "the tolerance is %g, outside (0, 0.1]", tolerance);

    if (tolerance < LB_MIN_TOLERANCE)
        return LB_FAIL(report, "a tolerance of %g is out of reach of double precision; the least is %g",
                       tolerance, LB_MIN_TOLERANCE);

    return LB_OK;
}

int lb_nside_check(int64_t nside, bool nested, lb_report *report) {
    if (nside < 1 || nside > LB_MAX_NSIDE || (nested && (nside & (nside - 1))))
        return LB_REFUSE(report, "nside lies from 1 to %d, and NESTED needs a power of two", LB_MAX_NSIDE);
    return LB_OK;
}
