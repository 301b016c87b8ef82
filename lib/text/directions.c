#include "text/directions.h"

#include "base/vec.h"

static const char *settle_angles(double *row) {
    return lb_direction_fault(row);
}

static const char *settle_latitude(double *row) {
    const double longitude = row[0];
    if (!(fabs(longitude) <= LB_TAU + LB_TYPED_PI && fabs(row[1]) <= M_PI_2 + LB_TYPED_PI))
        return "the longitude or the latitude is out of range for its unit";

    row[0] = lb_clamp(M_PI_2 - row[1], 0, M_PI);
    row[1] = longitude;
    return NULL;
}

static const char *settle_cosine(double *row) {
    if (!(fabs(row[0]) <= 1))
        return "cos theta is outside [-1, 1]";

    row[0] = acos(row[0]);
    return lb_direction_fault(row);
}

static const char *settle_vector(double *row) {
    const lb_vec k = lb_vec_at(row);
    row[0] = lb_theta(k);
    row[1] = lb_phi(k);
    return isnormal(lb_norm(k)) ? NULL : "the vector has no direction";
}

static bool is_unit_vector(const double *row) {
    return fabs(lb_norm(lb_vec_at(row)) - 1) < LB_TYPED_PI;
}

/* A catalogue's x y z may be a place in some other frame, so any angles beat them. */
static const lb_table_form FORMS[] = {
    {"theta phi", .settle = settle_angles},
    {"ra dec", .settle = settle_latitude, .or_degrees = true},
    {"glon glat", .settle = settle_latitude, .or_degrees = true},
    {"elon elat", .settle = settle_latitude, .or_degrees = true},
    {"lon lat", .settle = settle_latitude, .or_degrees = true},
    {"cos_theta phi", .rank = 1, .settle = settle_cosine},
    {"phi lat", .rank = 1, .settle = settle_latitude, .or_degrees = true},
    {"theta lon", .rank = 1, .settle = settle_angles},
    {"kx ky kz", .rank = 2, .settle = settle_vector, .resembles = is_unit_vector},
};

int lb_directions_read(const lb_table_file *file, lb_doubles *angles, lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(file, (lb_table_reader){FORMS, LB_COUNT(FORMS)}, &table, report));
    if (!LB_RESERVE(angles, angles->count + 2 * table.rows))
        return LB_NO_MEMORY(report);

    for (size_t i = 0; i < table.rows; i++) {
        angles->item[angles->count++] = lb_table_at(&table, i)[0];
        angles->item[angles->count++] = lb_table_at(&table, i)[1];
    }
    return LB_OK;
}
