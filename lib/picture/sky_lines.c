/* The lines and marks of raster.h. A blank line ends each stroke, as gnuplot expects. */
#include "picture/raster.h"
#include "text/printer.h"

enum { STEPS = 720 };

typedef struct {
    const lb_projection *projection;
    lb_buffer *text;
    double x; /* of the last point; NAN if the pen is up */
} pen;

static void lift(pen *p) {
    if (!isnan(p->x))
        lb_buffer_add(p->text, "\n", 1);
    p->x = NAN;
}

static void draw(pen *p, const char *kind, lb_vec k) {
    double x;
    double y;
    const bool inside = lb_project_to_plane(p->projection, k, &x, &y);
    if (!inside || (p->projection->kind != LB_ZOOM && fabs(x - p->x) > 0.3)) /* or it wraps round */
        lift(p);
    if (inside)
        lb_buffer_print(p->text, "%s\t%.7g\t%.7g\n", kind, p->x = x, y);
}

static void draw_graticule(pen *p) {
    for (int line = 0; line < 7 + 5 && p->projection->kind == LB_MOLLWEIDE; line++, lift(p))
        for (int i = 0; i <= 90; i++) {
            const double along = i / 90.0;
            const double edge = M_PI - 1e-9;
            draw(p, "grid",
                 line < 7 ? lb_frame_at(M_PI * along, edge * (line - 3) / 3).k
                          : lb_frame_at(M_PI * (line - 6) / 6, edge * (2 * along - 1)).k);
        }
}

static bool draw_mover(pen *p, const lb_shape *shape, int side) {
    const lb_curve *curve = lb_shape_curve(shape, side);
    const lb_mover *mover = curve ? &curve->mover : &shape->loop->mover[side];
    for (size_t j = 0; !curve && j < mover->count; j++, lift(p))
        draw(p, side == LB_MINUS ? "minus-segment" : "plus-segment", mover->segment[j].tangent);

    LB_OWNED lb_stretches stretches = {0};
    const double reach = p->projection->kind == LB_ZOOM ? 1.5 * p->projection->radius : 3;
    if (curve &&
        !lb_curve_near(curve, p->projection->centre.k, reach, reach / 100, (lb_stretch){0, 1}, &stretches))
        return false;

    const size_t steps = STEPS + 8 * mover->count;
    for (size_t s = 0; s < stretches.count; s++, lift(p))
        for (size_t i = 0; i <= steps; i++) {
            lb_vec position;
            lb_vec tangent;
            mover->kind->at(mover,
                            stretches.item[s].from +
                                (stretches.item[s].to - stretches.item[s].from) * (double)i / (double)steps,
                            &position, &tangent);
            draw(p, lb_side_name(side), tangent);
        }

    return true;
}

static int draw_loop(pen *p, const lb_loop *loop, lb_report *report) {
    LB_SCOPED(lb_shape_free) lb_shape shape = {0};
    LB_TRY(lb_shape_init(&shape, loop, report));
    if (!draw_mover(p, &shape, LB_MINUS) || !draw_mover(p, &shape, LB_PLUS))
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < shape.cusps.count; i++, lift(p))
        if (shape.cusps.item[i].contact != LB_COINCIDENT)
            draw(p, shape.cusps.item[i].contact == LB_APART ? "pseudocusp" : "cusp",
                 shape.cusps.item[i].direction);
    return LB_OK;
}

int lb_print_sky_lines(const lb_raster_job *job, const lb_loop *loop, const char *history,
                       lb_report *report) {
    LB_SCOPED(lb_printer_close) lb_printer printer = {0};
    LB_TRY(lb_printer_open(&printer, job->path, job->bare, report));
    lb_printer_start(&printer, "overlay", history, "", "kind x y");

    pen p = {.projection = &job->projection, .text = &printer.text, .x = NAN};
    draw_graticule(&p);
    if (loop)
        LB_TRY(draw_loop(&p, loop, report));
    return lb_printer_finish(&printer, report);
}
