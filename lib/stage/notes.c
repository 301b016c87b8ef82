#include "stage/notes.h"

#include <string.h>

void lb_center_values(const lb_center *c, double mode, double values[LB_CENTER_VALUES]) {
    const double rate = LB_TAU * mode;
    const lb_validity v = lb_center_validity(c);
    const double all[LB_CENTER_VALUES] = {
        c->z,    c->phase[1], rate * c->phase[3] / 6, 0, rate * c->phase[1], rate * c->phase[0], v.fourth,
        v.fifth, v.prefactor};
    memcpy(values, all, sizeof all);
}

int lb_mover_notes(const lb_shape *shape, int side, lb_vec k, lb_scratch *scratch, double *m_low,
                   double *m_cross, lb_report *report) {
    const lb_curve *curve = lb_shape_curve(shape, side);
    if (!lb_centers_find(&shape->loop->mover[side], k, &scratch->centers))
        return LB_NO_MEMORY(report);

    *m_low = lb_centers_m_low(&scratch->centers);
    *m_cross = -1;

    LB_OWNED lb_expansions expansions = {0};
    lb_report ignored = {0};
    if (curve->mover.count > 32 || lb_path_find(&scratch->path, &curve->mover, k, &ignored) != LB_OK)
        return LB_OK;
    if (!lb_expansions_find(&scratch->path, &expansions))
        return LB_NO_MEMORY(report);

    *m_cross = curve->repeat * lb_m_cross(&expansions);
    return LB_OK;
}

void lb_note_names(const lb_shape *shape, lb_buffer *names) {
    for (int side = 0; side < 2; side++)
        for (const char *name = "centers " LB_CENTER_NAMES " m_low m_cross ";
             *name && lb_shape_curve(shape, side); name = strchr(name, ' ') + 1)
            lb_buffer_print(names, "\t%.*s_%s", (int)strcspn(name, " "), name, lb_side_name(side));
}

int lb_note_cells(const lb_shape *shape, lb_vec k, const double *modes, size_t count, size_t stride,
                  lb_scratch *scratch, lb_buffer *cells, lb_report *report) {
    for (int side = 0; side < 2; side++) {
        double m_low;
        double m_cross;
        if (!lb_shape_curve(shape, side))
            continue;

        LB_TRY(lb_mover_notes(shape, side, k, scratch, &m_low, &m_cross, report));
        const lb_centers *centers = &scratch->centers;
        for (size_t i = 0; i < count * stride; i += stride) {
            lb_buffer_print(&cells[i], "\t%zu", centers->count);
            for (int field = 0; field < LB_CENTER_VALUES; field++) {
                lb_buffer_print(&cells[i], centers->count ? "\t" : "\t-");
                for (size_t c = 0; c < centers->count; c++) {
                    double values[LB_CENTER_VALUES];
                    lb_center_values(&centers->item[c], modes[i], values);
                    lb_buffer_print(&cells[i], c ? ",%.17g" : "%.17g", values[field]);
                }
            }

            lb_buffer_print(&cells[i], m_cross < 0 ? "\t%.17g\t-" : "\t%.17g\t%.17g", m_low, m_cross);
        }
    }

    return LB_OK;
}
