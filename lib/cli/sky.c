#include "cli/sky.h"

#include <string.h>

#include "text/directions.h"

int lb_option_directions(const lb_call *call, const char *columns, lb_doubles *angles, lb_buffer *history,
                         lb_report *report) {
    for (const lb_given *g = call->given.item; g && g < call->given.item + call->given.count; g++)
        if (!strcmp(g->name, "dir"))
            LB_TRY(lb_about_option("dir", lb_direction_take(g->value, angles, report), report));
        else if (!strcmp(g->name, "dirs"))
            LB_TRY(
                lb_directions_read(&(lb_table_file){g->value, columns, history, "--dirs"}, angles, report));
    return LB_OK;
}
