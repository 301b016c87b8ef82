#include "text/directions.h"

#include "base/number.h"
#include "base/vec.h"
#include "text/table.h"

/* Pi typed to a few digits may be over by this much. */
static const double TYPED_PI = 1e-3;

const char *lb_direction_fault(const double *angles) {
    if (!(angles[0] >= 0 && angles[0] <= M_PI + TYPED_PI))
        return "theta is outside [0, pi]; angles are radians unless they end in deg";
    if (!(fabs(angles[1]) <= 4 * M_PI + TYPED_PI))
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

static const char *latitude_fault(const double *row) {
    return fabs(row[0]) <= 360 && fabs(row[1]) <= 90 ? NULL : "the longitude or the latitude is out of range";
}

static const char *cosine_fault(const double *row) {
    return fabs(row[0]) <= 1 ? lb_direction_fault((double[]){0, row[1]}) : "cos theta is outside [-1, 1]";
}

static const char *vector_fault(const double *row) {
    return isnormal(lb_norm(lb_vec_at(row))) ? NULL : "the vector has no direction";
}

enum { POLAR, LATITUDE, COSINE, VECTOR };
static const lb_table_form FORMS[] = {
    [POLAR] = {2,
               {"theta|colatitude|colat|zenith|polar|th", "phi|azimuth|varphi|ph"},
               .angles = 3,
               .check = lb_direction_fault},
    [LATITUDE] = {2,
                  {"ra|right "
                   "ascension|raj2000|raj|rajd|radeg|ra_icrs|lon|long|lng|longitude|glon|gl|elon|elong|"
                   "lambda|l|az|azimuth|alpha|phi",
                   "dec|declination|decl|de|dej2000|decj2000|decj|decjd|dedeg|de_icrs|lat|latitude|glat|gb|"
                   "elat|beta|b|el|elevation|alt|altitude|delta"},
                  .angles = 3,
                  .check = latitude_fault},
    [COSINE] = {2, {"cos_theta|cos(theta)|cos_th|mu", "phi|azimuth"}, .angles = 2, .check = cosine_fault},
    [VECTOR] = {3, {"x|kx|nx", "y|ky|ny", "z|kz|nz"}, .check = vector_fault},
};

/* Catalogues give these in degrees and codes in radians, and both often leave the unit out. */
static int find_latitude_unit(const char *path, const lb_table *table, double *unit, lb_report *report) {
    bool too_large = false;
    for (size_t i = 0; i < table->rows; i++) {
        const double *row = lb_table_at(table, i);
        too_large = too_large || fabs(row[0]) > LB_TAU + TYPED_PI || fabs(row[1]) > M_PI_2 + TYPED_PI;
    }

    *unit = too_large ? M_PI / 180 : 1;
    if (table->has_unit && too_large)
        return LB_REFUSE(report, "%.200s: a longitude or latitude is out of range for the header's unit",
                         path);
    if (!table->has_unit)
        lb_notice(
            report,
            "%.200s: the header gives no unit, and the angles are taken as %s; write ra (deg) and dec (deg), "
            "or (rad), to be sure",
            path, too_large ? "degrees, being too large for radians" : "radians");
    return LB_OK;
}

int lb_directions_read(const char *path, lb_doubles *angles, lb_report *report) {
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(path, (lb_table_forms){FORMS, LB_COUNT(FORMS)}, &table, report));
    if (!LB_RESERVE(angles, angles->count + 2 * table.rows))
        return LB_NO_MEMORY(report);

    double unit = 1;
    if (table.form == &FORMS[LATITUDE])
        LB_TRY(find_latitude_unit(path, &table, &unit, report));

    for (size_t i = 0; i < table.rows; i++) {
        const double *row = lb_table_at(&table, i);
        double theta = row[0];
        double phi = row[1];

        if (table.form == &FORMS[LATITUDE]) {
            theta = lb_clamp(M_PI_2 - unit * row[1], 0, M_PI);
            phi = unit * row[0];
        } else if (table.form == &FORMS[COSINE]) {
            theta = acos(row[0]);
        } else if (table.form == &FORMS[VECTOR]) {
            theta = lb_theta(lb_vec_at(row));
            phi = lb_phi(lb_vec_at(row));
        }

        angles->item[angles->count++] = theta;
        angles->item[angles->count++] = phi;
    }
    return LB_OK;
}
