#include "text/curves.h"

#include <string.h>

#define KINDS_OF_CURVE "give --curve sn, root-sn, psd, asd, hc or omega"
#define OF_A_STRAIN(kinds, columns)                                                                          \
    "it holds a strain, which may be one detector's own or averaged over its sky; give --curve " kinds       \
    ", or --columns " columns

/* The first forms are in the order of lb_curve_kind. */
enum { OMEGA_ITSELF = LB_CURVE_KINDS, ROOT_DENSITY, DENSITY, NOISE_FORMS };
static const lb_table_form NOISE[NOISE_FORMS] = {
    [LB_CURVE_SN] = {"f sn", .rank = 1},
    [LB_CURVE_ROOT_SN] = {"f root_sn", .rank = 2},
    [LB_CURVE_HC] = {"f hc", .rank = 3},
    [LB_CURVE_OMEGA] = {"f Omega_h2", .rank = 4},
    [LB_CURVE_PSD] = {"f psd", .rank = 6},
    [LB_CURVE_ASD] = {"f asd", .rank = 7},
    [OMEGA_ITSELF] = {"f Omega", .rank = 5},
    [ROOT_DENSITY] = {"f strain", .rank = 8, .advice = OF_A_STRAIN("asd or root-sn", "f=1,asd=2")},
    [DENSITY] = {"f strain_power", .rank = 9, .advice = OF_A_STRAIN("psd or sn", "f=1,psd=2")},
};

static const lb_curve_kind KIND_OF_FORM[NOISE_FORMS] = {LB_CURVE_SN,    LB_CURVE_ROOT_SN, LB_CURVE_HC,
                                                        LB_CURVE_OMEGA, LB_CURVE_PSD,     LB_CURVE_ASD,
                                                        LB_CURVE_OMEGA, LB_CURVE_ROOT_SN, LB_CURVE_SN};

/* A header cannot tell these apart by their units, so --curve may overrule it. */
static lb_curve_kind averaged_kind(lb_curve_kind kind) {
    if (kind == LB_CURVE_PSD)
        return LB_CURVE_SN;
    return kind == LB_CURVE_ASD ? LB_CURVE_ROOT_SN : kind;
}

/* The form of the kind goes first, for a file with no names. */
static void forms_of_kind(lb_curve_kind kind, lb_table_form forms[NOISE_FORMS]) {
    size_t count = 1;
    for (size_t f = 0; f < NOISE_FORMS; f++) {
        lb_table_form *form = &forms[f == kind ? 0 : count++];
        *form = NOISE[f];
        form->advice = averaged_kind(KIND_OF_FORM[f]) == averaged_kind(kind)
                           ? NULL
                           : "that is another kind of curve than --curve says";
    }
    forms->rank = 0;
}

int lb_detector_read(const lb_table_file *file, const char *curve, lb_detector *detector, lb_report *report) {
    lb_curve_kind kind = LB_CURVE_SN;
    lb_table_form forms[NOISE_FORMS];
    memcpy(forms, NOISE, sizeof forms);
    if (curve) {
        LB_TRY(lb_curve_kind_find(curve, &kind, report));
        forms_of_kind(kind, forms);
    }

    const lb_table_reader reader = {
        forms, NOISE_FORMS, .allows_gaps = true,
        .without_names = curve ? NULL : "nothing in it says what kind of curve it is; " KINDS_OF_CURVE};
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(file, reader, &table, report));
    if (!curve)
        kind = KIND_OF_FORM[table.reading.form - forms];

    LB_OWNED lb_curve_point *points = calloc(table.rows, sizeof *points);
    if (!points)
        return LB_NO_MEMORY(report);
    for (size_t i = 0; i < table.rows; i++)
        points[i] = (lb_curve_point){lb_table_at(&table, i)[0], lb_table_at(&table, i)[1]};
    return lb_within(report, lb_detector_of_points(detector, kind, points, table.rows, report),
                     lb_table_file_name(file));
}

int lb_background_rows_read(const lb_table_file *file, lb_background_rows *rows, lb_report *report) {
    static const lb_table_form forms[] = {{"gmu f Omega_h2", "Omega_h2_err"},
                                          {"gmu f Omega", "Omega_h2_err", .rank = 1}};
    LB_SCOPED(lb_table_free) lb_table table = {0};
    LB_TRY(lb_table_read(file, (lb_table_reader){forms, LB_COUNT(forms)}, &table, report));

    for (size_t i = 0; i < table.rows; i++) {
        const double *row = lb_table_at(&table, i);
        if (!LB_PUSH(rows, ((lb_background_row){row[0], row[1], row[2], lb_table_or_zero(row, 3)})))
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

int lb_drawn_curves_read(const lb_table_file *file, lb_table *table, lb_report *report) {
    enum { FIRST_NOISE = 5 };
    static const lb_table_form own[FIRST_NOISE] = {{"f Omega_h2"},
                                                   {"f Omega", .rank = 1},
                                                   {"m P", .rank = 20},
                                                   {"lost P", .rank = 21},
                                                   {"x y", .rank = 22}};
    lb_table_form forms[FIRST_NOISE + NOISE_FORMS];
    for (size_t f = 0; f < LB_COUNT(forms); f++) {
        forms[f] = f < FIRST_NOISE ? own[f] : NOISE[f - FIRST_NOISE];
        forms[f].rank += f < FIRST_NOISE ? 0 : 10;
        forms[f].parted_by = "id gmu";
    }

    LB_TRY(lb_table_read(file,
                         (lb_table_reader){forms, LB_COUNT(forms), .allows_parts = true, .allows_gaps = true},
                         table, report));
    const size_t form = (size_t)(table->reading.form - forms);
    table->reading.form = NULL;
    for (size_t i = 0; i < table->rows && form >= FIRST_NOISE; i++) {
        double *row = table->numbers.item + 2 * i;
        row[1] = lb_sensitivity_of(KIND_OF_FORM[form - FIRST_NOISE], (lb_curve_point){row[0], row[1]}) /
                 lb_noise_of_unit_omega(row[0]);
    }
    if (form >= FIRST_NOISE)
        lb_notice(report, "%.200s: its strain is drawn as Omega h^2", lb_table_file_name(file));
    return LB_OK;
}
