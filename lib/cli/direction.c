#include "cli/direction.h"

#include <string.h>

#include "loop/bursts.h"
#include "sky/direction.h"

int lb_direction_take(const char *text, lb_doubles *angles, lb_report *report) {
    static const char CUSP[] = "cusp:";
    if (strncmp(text, CUSP, strlen(CUSP)) != 0)
        return lb_direction_parse(text, angles, report);

    int64_t number;
    LB_TRY(lb_integer_parse(text + strlen(CUSP), 1, INT32_MAX, &number, report));
    return LB_PUSH(angles, (double)-number) && LB_PUSH(angles, 0) ? LB_OK : LB_NO_MEMORY(report);
}

int lb_aim_at_cusps(const lb_loop *loop, lb_doubles *angles, lb_report *report) {
    for (size_t i = 0; i < angles->count; i += 2) {
        lb_burst burst;
        if (angles->item[i] >= 0)
            continue;
        LB_TRY(lb_burst_numbered(loop, (int64_t)-angles->item[i], &burst, report));
        angles->item[i] = lb_theta(burst.place.direction);
        angles->item[i + 1] = lb_phi(burst.place.direction);
    }
    return LB_OK;
}
