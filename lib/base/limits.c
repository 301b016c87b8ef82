#include "base/limits.h"

int lb_tolerance_check(double tolerance, lb_report *report) {
    if (!(tolerance > 0 && tolerance <= 0.1))
        return LB_REFUSE(report, "the tolerance is %g, outside (0, 0.1]", tolerance);

    if (tolerance < LB_MIN_TOLERANCE)
        return LB_FAIL(report, "a tolerance of %g is out of reach of double precision; the least is %g",
                       tolerance, LB_MIN_TOLERANCE);

    return LB_OK;
}
