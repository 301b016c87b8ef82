/* One table of directions, written in many seeded dialects, must give the same numbers from each. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "check.h"
#include "text/directions.h"
#include "text/output.h"

enum { MOST_ROWS = 9, THETA = 0, PHI, LABEL, OTHER, COLUMNS };

typedef struct {
    const char *separator, *newline, *mark_of_names, *format;
    const char *name[COLUMNS];
    int order[COLUMNS], count;
    const char *unit;
    double unit_size;
    int unit_place; /* in brackets, after an underscore, or in a row */
    bool latitude, decimal_comma, quoted, indexed;
} dialect;

static const char *pick(uint64_t *state, const char *const *choices) {
    size_t count = 0;
    while (choices[count])
        count++;
    return choices[(size_t)(lb_random(state) * (double)count)];
}
#define PICK(state, ...) pick(state, (const char *const[]){__VA_ARGS__, NULL})

static dialect draw_dialect(uint64_t *s) {
    dialect d = {PICK(s, " ", "   ", "\t", ",", ", ", ";", " | "), PICK(s, "\n", "\n", "\r\n", "\r"),
                 PICK(s, "", "", "# ", "#", "% "), PICK(s, "%.15g", "%.14e", "%.14E", "%+.13f")};
    d.latitude = lb_random(s) < 0.3;
    d.name[THETA] = d.latitude ? PICK(s, "dec", "DEC", "Declination", "DEJ2000")
                               : PICK(s, "theta", "Theta", "THETA", "colatitude", "\xce\xb8");
    d.name[PHI] = d.latitude ? PICK(s, "ra", "RA", "right_ascension", "RAJ2000")
                             : PICK(s, "phi", "Phi", "PHI", "azimuth", "\xcf\x86");
    d.name[LABEL] = PICK(s, "source", "note", "Object");
    d.name[OTHER] = PICK(s, "weight", "theta_err", "width_deg", "mag");

    d.unit = d.latitude ? PICK(s, "deg", "rad", "arcmin") : PICK(s, "", "", "deg", "rad", "mrad");
    d.unit_size = !strcmp(d.unit, "deg") ? M_PI / 180 : 1;
    d.unit_size = !strcmp(d.unit, "arcmin") ? M_PI / 10800 : d.unit_size;
    d.unit_size = !strcmp(d.unit, "mrad") ? 1e-3 : d.unit_size;
    d.count = 2 + (int)(3 * lb_random(s));
    d.unit_place = (int)((d.count == 2 ? 4 : 3) * lb_random(s));
    for (int i = 0; i < d.count; i++) {
        const int place = (int)(lb_random(s) * (i + 1));
        d.order[i] = d.order[place];
        d.order[place] = i;
    }

    d.decimal_comma = *d.separator == ';' && lb_random(s) < 0.5;
    d.quoted = lb_random(s) < 0.2;
    d.indexed = *d.separator == ',' && !*d.mark_of_names && d.unit_place < 3 && lb_random(s) < 0.3;
    return d;
}

static void write_names(const dialect *d, lb_buffer *text) {
    static const char *const with_unit[] = {"%s [%s]", "%s(%s)", "%s_%s", "%s%.0s"};
    lb_buffer_print(text, "%s%s", d->mark_of_names, d->indexed ? d->separator : "");
    for (int i = 0; i < d->count; i++) {
        const bool has_unit = *d->unit && d->order[i] <= PHI;
        lb_buffer_print(text, "%s%s", i ? d->separator : "", d->quoted ? "\"" : "");
        lb_buffer_print(text, with_unit[has_unit ? d->unit_place : 3], d->name[d->order[i]], d->unit);
        lb_buffer_print(text, "%s", d->quoted ? "\"" : "");
    }
    lb_buffer_print(text, "%s", d->newline);

    if (*d->unit && d->unit_place == 3)
        lb_buffer_print(text, "%s%s%s%s%s", d->mark_of_names, d->unit, d->separator, d->unit, d->newline);
}

static void write_row(const dialect *d, size_t row, const double angles[2], lb_buffer *text) {
    const double value[COLUMNS] = {(d->latitude ? M_PI / 2 - angles[THETA] : angles[THETA]) / d->unit_size,
                                   angles[PHI] / d->unit_size, 0, 0.37 * (double)row};
    if (d->indexed)
        lb_buffer_print(text, "%zu%s", row, d->separator);

    for (int i = 0; i < d->count; i++) {
        char cell[64];
        snprintf(cell, sizeof cell, d->format, value[d->order[i]]);
        if (d->decimal_comma && strchr(cell, '.'))
            *strchr(cell, '.') = ',';
        if (d->order[i] == LABEL)
            snprintf(cell, sizeof cell, "NGC%zu", 100 + row);
        lb_buffer_print(text, "%s%s", i ? d->separator : "", cell);
    }
    lb_buffer_print(text, "%s", d->newline);
}

static void write_table(const dialect *d, const double *angles, size_t rows, uint64_t *s, lb_buffer *text) {
    const char *remark = PICK(s, "", "", "# A high degree of symmetry: phi is fixed and theta varies",
                              "# run 7 of 9", "Targets for the second night");
    lb_buffer_print(text, "%s%s%s", PICK(s, "", "", "", "\xef\xbb\xbf"), remark, *remark ? d->newline : "");
    write_names(d, text);

    for (size_t row = 0; row < rows; row++) {
        if (lb_random(s) < 0.1)
            lb_buffer_print(text, "%s%s", PICK(s, "", "# checked twice"), d->newline);
        write_row(d, row, angles + 2 * row, text);
    }
    if (lb_random(s) < 0.3)
        text->size -= strlen(d->newline);
}

int main(void) {
    uint64_t state = 30;
    for (int n = 0; n < cases(3000); n++) {
        double angles[2 * MOST_ROWS] = {0};
        const size_t rows = 1 + (size_t)(MOST_ROWS * lb_random(&state));
        for (size_t i = 0; i < 2 * rows; i++)
            angles[i] = (i % 2 ? LB_TAU : M_PI) * lb_random(&state);

        LB_OWNED lb_buffer text = {0};
        const dialect d = draw_dialect(&state);
        write_table(&d, angles, rows, &state, &text);

        char path[32];
        const int fd = memfd_create("table", 0);
        snprintf(path, sizeof path, "/dev/fd/%d", fd);
        must(lb_write_all(fd, 0, text.data, text.size) ? LB_OK : LB_FAILED);

        LB_OWNED lb_doubles read = {0};
        *report.message = 0;
        bool same =
            lb_directions_read(&(lb_table_file){path}, &read, &report) == LB_OK && read.count == 2 * rows;
        for (size_t i = 0; same && i < read.count; i++)
            same = fabs(read.item[i] - angles[i]) < 1e-11;
        CHECK(same, "dialect %d: %s\n%.*s", n, report.message, (int)lb_fewer(text.size, 300), text.data);
        close(fd);
    }
    return failures != 0;
}
