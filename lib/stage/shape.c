#include "stage/shape.h"

#include "loop/snapshot.h"
#include "text/printer.h"

int lb_stage_shape(const lb_shape_job *job, const lb_loop *loop, lb_report *report) {
    const char *notes = "string: polygon\nrows: its corners in order, each with the velocity of the segment "
                        "that starts there";
    if (lb_loop_is_smooth(loop))
        notes = "string: smooth\nrows: its points at even steps of sigma";
    else if (!lb_loop_is_polygon(loop))
        lb_notice(report,
                  "the loop has one smooth mover, and its shape is a polygon that only approximates it");

    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "snapshot", job->history, notes, "x y z vx vy vz t");

    LB_OWNED lb_string_points points = {0};
    for (size_t i = 0; i < job->times.count; i++) {
        if (!lb_loop_snapshot(loop, job->times.item[i], job->samples, &points))
            return LB_NO_MEMORY(report);

        for (size_t j = 0; j < points.count; j++) {
            const lb_vec x = points.item[j].position;
            const lb_vec v = points.item[j].velocity;
            const double row[] = {x.x, x.y, x.z, v.x, v.y, v.z, job->times.item[i]};
            LB_TRY(lb_printer_row(&printer, row, LB_COUNT(row), report));
        }
    }
    return lb_printer_finish(&printer, report);
}
