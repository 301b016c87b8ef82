#include "sky/direction.h"

#include "base/vec.h"

const char *lb_direction_fault(const double *angles) {
    if (!(angles[0] >= 0 && angles[0] <= M_PI + LB_TYPED_PI))
        return "theta is outside [0, pi]; angles are radians unless they end in deg";
    if (!(fabs(angles[1]) <= 4 * M_PI + LB_TYPED_PI))
        return "phi is outside [-4 pi, 4 pi]; angles are radians unless they end in deg";
    return NULL;
}

int lb_direction_parse(const char *text, lb_doubles *angles, lb_report *report) {
    double pair[2];
    LB_TRY(lb_numbers_parse(text, pair, 2, report));
    if (lb_direction_fault(pair))
        return LB_REFUSE(report, "%.80s: %s", text, lb_direction_fault(pair));

    return LB_PUSH(angles, pair[0]) && LB_PUSH(angles, pair[1]) ? LB_OK : LB_NO_MEMORY(report);
}
