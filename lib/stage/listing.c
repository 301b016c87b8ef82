#include "stage/listing.h"

#include "loop/bursts.h"
#include "stage/notes.h"
#include "text/printer.h"

enum { SAMPLES = 400 };

typedef struct {
    const lb_job *header;
    lb_shape shape;
    lb_scratch scratch;
    lb_printer printer;
    /* The direction and mover in hand. */
    const double *angles;
    lb_vec k;
    int side;
} lister;

static void lister_free(lister *l) {
    lb_shape_free(&l->shape);
    lb_scratch_free(&l->scratch);
    lb_printer_close(&l->printer);
}

static void burst_row(lister *l, const lb_burst *burst) {
    static const char *const contacts[] = {"apart", "crossing", "touching", "stalled", "coincident"};
    static const char *const kinds[] = {"pseudocusp", "cusp", "cusp", "cusp", "coincident"};
    const lb_cusp *c = &burst->place;
    const bool kink = burst->kinked_side >= 0;
    lb_buffer *text = &l->printer.text;

    const double place[] = {c->z[0],       c->z[1],       lb_theta(c->direction), lb_phi(c->direction),
                            c->separation, c->coefficient};
    lb_buffer_print(text, "%s\t", kink ? "kink" : kinds[c->contact]);
    lb_buffer_numbers(text, place, LB_COUNT(place), '\t');

    const double rest[] = {c->angle,
                           lb_theta(c->tangent[0]),
                           lb_phi(c->tangent[0]),
                           lb_theta(c->tangent[1]),
                           lb_phi(c->tangent[1]),
                           lb_arrival_time(&l->header->loop, burst->z, c->direction)};
    lb_buffer_print(text, "\t%s\t", kink ? lb_side_name(burst->kinked_side) : contacts[c->contact]);
    lb_table_row(text, rest, LB_COUNT(rest));
}

static int list_cusps(lister *l, lb_report *report) {
    static const char *const remarks[LB_COINCIDENT + 1] = {
        [LB_TOUCHING] = "the tangent curves touch without crossing; there P_m falls as m^(-7/6), so the "
                        "m^(-4/3) coefficient is infinite",
        [LB_STALLED] = "a mover has a'' = 0 at a cusp; there P_m falls more slowly than m^(-4/3), so the "
                       "coefficient is infinite",
        [LB_COINCIDENT] =
            "the tangent curves coincide: the loop has a cusp at all times, and its sum over modes diverges"};
    LB_OWNED lb_bursts bursts = {0};
    LB_TRY(lb_bursts_find(&l->header->loop, &bursts, report));

    bool seen[LB_COUNT(remarks)] = {false};
    for (size_t i = 0; i < bursts.count; i++) {
        burst_row(l, &bursts.item[i]);
        seen[bursts.item[i].place.contact] = true;
    }

    for (size_t contact = 0; contact < LB_COUNT(remarks); contact++)
        if (seen[contact] && remarks[contact])
            lb_notice(report, "%s", remarks[contact]);
    return LB_OK;
}

static int list_tangents(lister *l, lb_report *report) {
    (void)report;
    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &l->header->loop.mover[side];
        const size_t count = mover->segment ? mover->count : SAMPLES + 8 * mover->count;
        for (size_t j = 0; j < count; j++) {
            const double z = mover->segment ? mover->segment[j].z + mover->segment[j].length / 2
                                            : (double)j / (double)(count - 1);
            lb_vec position;
            lb_vec t;
            mover->kind->at(mover, z, &position, &t);
            lb_buffer_print(&l->printer.text, "%s\t", lb_side_name(side));
            lb_table_row(&l->printer.text, (double[]){z, lb_theta(t), lb_phi(t), t.x, t.y, t.z}, 6);
        }
    }

    return LB_OK;
}

static void direction_row(lister *l, const double *values, size_t count) {
    lb_buffer_numbers(&l->printer.text, l->angles, 2, '\t');
    lb_buffer_print(&l->printer.text, "\t%s\t", lb_side_name(l->side));
    lb_table_row(&l->printer.text, values, count);
}

static int list_centers(lister *l, lb_report *report) {
    double row[LB_CENTER_VALUES + 3];
    LB_TRY(lb_mover_notes(&l->shape, l->side, l->k, &l->scratch, &row[LB_CENTER_VALUES + 1],
                          &row[LB_CENTER_VALUES + 2], report));

    for (size_t i = 0; i < l->header->modes.count; i++)
        for (size_t c = 0; c < l->scratch.centers.count; c++) {
            lb_center_values(&l->scratch.centers.item[c], row[0] = l->header->modes.item[i], row + 1);
            direction_row(l, row, LB_COUNT(row));
        }

    return LB_OK;
}

static int list_phase(lister *l, lb_report *report) {
    const lb_mover *mover = &l->header->loop.mover[l->side];
    const lb_centers *centers = &l->scratch.centers;
    if (!lb_centers_find(mover, l->k, &l->scratch.centers))
        return LB_NO_MEMORY(report);

    for (int j = 0; j <= SAMPLES; j++) {
        double row[3] = {(double)j / SAMPLES - 0.5};
        double nearest = 1;
        lb_mover_phase(mover, l->k, row[0], &row[1]);
        row[2] = row[1];

        for (size_t c = 0; c < centers->count; c++) {
            const double offset = fabs(remainder(row[0] - centers->item[c].z, 1));
            if (offset < nearest) {
                nearest = offset;
                row[2] = centers->item[c].phase[1] + centers->item[c].phase[3] * offset * offset / 2;
            }
        }

        direction_row(l, row, 3);
    }

    return LB_OK;
}

static int list_saddles(lister *l, lb_report *report) {
    const lb_path *path = &l->scratch.path;
    const lb_curve *curve = &l->shape.curve[l->side];
    LB_TRY(lb_path_find(&l->scratch.path, &curve->mover, l->k, report));

    for (size_t s = 0; s < path->saddles.count; s++) {
        const lb_saddle *saddle = &path->saddles.item[s];
        bool on_path = false;
        for (size_t c = 0; c < path->crossings.count; c++)
            on_path = on_path || path->crossings.item[c].saddle == s;

        direction_row(l,
                      (double[]){creal(saddle->z) / curve->repeat, cimag(saddle->z) / curve->repeat,
                                 saddle->depth / curve->repeat, on_path, saddle->merged},
                      5);
    }

    return LB_OK;
}

static int list_path(lister *l, lb_report *report) {
    const lb_path *path = &l->scratch.path;
    const lb_curve *curve = &l->shape.curve[l->side];
    LB_TRY(lb_path_find(&l->scratch.path, &curve->mover, l->k, report));

    for (size_t c = 0; c < path->crossings.count; c++) {
        const lb_leg *in = &path->legs.item[path->crossings.item[c].in];
        const lb_leg *out = &path->legs.item[path->crossings.item[c].out];
        for (size_t v = 1; v < in->count + out->count; v++) {
            const double complex z =
                path->vertices.item[v <= in->count ? in->first + in->count - v : out->first + v - in->count];
            double complex phase;
            lb_path_phase(path, z, 0, &phase);

            const double shrink = 1 / curve->repeat;
            direction_row(l,
                          (double[]){(double)c + 1, creal(z) * shrink, cimag(z) * shrink,
                                     creal(phase) * shrink, cimag(phase) * shrink},
                          5);
        }
    }

    return LB_OK;
}

static const struct {
    const char *kind, *notes, *columns;
    int (*list)(lister *l, lb_report *report);
} LISTINGS[LB_LISTINGS] = {
    {"cusps",
     "separation: |a-' - a+'|; coefficient: C in P_m -> C m^(-4/3); angle: between the curves\n"
     "t_arrival: the retarded time of the burst in that direction, as waveform counts it\n"
     "kinks: contact names the mover, the other sigma is -1, theta and phi are the middle of the fan, and "
     "the _minus and _plus angles its ends",
     "kind sigma_minus sigma_plus theta phi separation coefficient contact angle theta_minus phi_minus "
     "theta_plus phi_plus t_arrival",
     list_cusps},
    {"tangents", "", "mover sigma theta phi x y z", list_tangents},
    {"centers-list",
     "cubic: the exponent is i (D + C u + B u^2 + A u^3), with u = sigma - sigma*\nm_cross: -1 where it is "
     "not computed",
     "theta phi mover m " LB_CENTER_NAMES " m_low m_cross", list_centers},
    {"phase-curves", "", "theta phi mover sigma kxdot fit", list_phase},
    {"saddles", "depth: the integrand has size exp(-2 pi m depth) at the saddle",
     "theta phi mover re im depth on_path merged", list_saddles},
    {"path", "piece: each runs from a valley over one saddle to the next valley, up to a shift by a period",
     "theta phi mover piece re im phase_re phase_im", list_path},
};

int lb_list(lb_listing listing, const lb_job *header, const lb_doubles *angles, const char *path, bool bare,
            lb_report *report) {
    LB_SCOPED(lister_free) lister l = {.header = header};
    const bool directed = listing >= LB_LIST_CENTERS;
    if (directed != (angles->count > 0))
        return LB_REFUSE(report,
                         directed ? "this table needs --dir or --dirs" : "this table takes no directions");
    if (listing == LB_LIST_CENTERS && !header->modes.count)
        return LB_REFUSE(report, "this table needs a list of --modes");

    LB_TRY(lb_shape_init_curves(&l.shape, &header->loop, report));
    if (directed && !lb_shape_curve(&l.shape, LB_MINUS) && !lb_shape_curve(&l.shape, LB_PLUS))
        return LB_REFUSE(report, "this table needs a smooth mover, and both have kinks");

    LB_TRY(lb_printer_open(&l.printer, path, bare, report));
    lb_printer_start(&l.printer, LISTINGS[listing].kind, lb_buffer_text(&header->history),
                     LISTINGS[listing].notes, LISTINGS[listing].columns);
    if (!directed)
        LB_TRY(LISTINGS[listing].list(&l, report));

    for (size_t i = 0; i < angles->count; i++) {
        l.angles = angles->item + i / 2 * 2;
        l.k = lb_frame_at(l.angles[0], l.angles[1]).k;
        l.side = (int)(i % 2);
        if (lb_shape_curve(&l.shape, l.side))
            LB_TRY(LISTINGS[listing].list(&l, report));
        LB_TRY(lb_output_flush(&l.printer.output, &l.printer.text, report));
    }

    return lb_printer_finish(&l.printer, report);
}
