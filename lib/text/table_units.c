#include "text/table_units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double DEGREE = M_PI / 180;

static bool is_angle(const lb_table_layout *layout, size_t column) {
    return (layout->form->angles >> column & 1U) != 0 && layout->place[column] != SIZE_MAX;
}

/* Gives the column in this field a unit that stood apart from its name. */
static int add_unit(lb_table_layout *layout, size_t place, const char *unit, int size, lb_report *report) {
    for (size_t c = 0; c < layout->form->columns; c++) {
        if (layout->place[c] != place || size == 0)
            continue;

        const double before = lb_angle_unit(layout->unit[c]);
        snprintf(layout->unit[c], LB_UNIT_SIZE, "%.*s", size, unit);
        if (is_angle(layout, c) && before != 0 && before != lb_angle_unit(layout->unit[c]))
            return LB_REFUSE(report, "the header gives %.*s two different units",
                             lb_name_size(layout->form->name[c]), layout->form->name[c]);
    }
    return LB_OK;
}

/* astropy lists the columns in their order: "- {name: theta, unit: deg, ...}", or with a line for each key.
 */
static int take_ecsv_units(const lb_table_lines *lines, lb_table_header *header, lb_report *report) {
    size_t columns = 0;
    for (size_t i = 0; i < header->first_row; i++) {
        const char *comment = lines->item[i].comment ? lines->item[i].comment : "";
        if (!strncmp(comment, "meta:", 5) && columns >= header->layout.width)
            break;
        columns += !strncmp(comment, "- {name:", 8) || !strncmp(comment, "- name:", 7);

        const char *unit = strstr(comment, "unit: ");
        if (!unit || columns == 0)
            continue;
        unit += strlen("unit: ");
        LB_TRY(add_unit(&header->layout, columns - 1, unit, (int)strcspn(unit, ",}"), report));
    }
    return LB_OK;
}

static bool names_an_angle_unit(const lb_table_layout *layout, const lb_fields *units) {
    for (size_t c = 0; c < layout->form->columns; c++)
        if (is_angle(layout, c) && layout->place[c] < units->count &&
            lb_angle_unit(units->field[layout->place[c]]) != 0)
            return true;
    return false;
}

/* A row of units has one for each field, or between blanks only those of the angles. */
static int take_unit_rows(const lb_table_lines *lines, lb_table_forms forms, lb_fields *units,
                          lb_table_header *header, lb_report *report) {
    lb_table_layout *layout = &header->layout;
    for (size_t i = header->names_line + 1; i > 0 && i < header->first_row; i++) {
        const lb_table_line *line = &lines->item[i];
        lb_fields_split(units, line->text ? line->text : line->comment, header->separator);
        if (units->with_blanks != layout->width && !lb_table_line_names(line, forms, layout->width, units))
            continue;

        for (size_t place = 0; place < units->count && names_an_angle_unit(layout, units); place++)
            LB_TRY(add_unit(layout, place, units->field[place], (int)strlen(units->field[place]), report));
    }
    return LB_OK;
}

/* True if the text has this word, or it with one of its usual endings. */
static bool has_word(const char *text, const char *word, const char *ending) {
    for (const char *at = text; (at = strcasestr(at, word)); at++) {
        const char *after = at + strlen(word);
        if (!strncasecmp(after, ending, strlen(ending)))
            after += strlen(ending);
        after += *after == 's';
        if ((at == text || strchr(" \t([/=:,;|_", at[-1])) && strchr(" \t)],;.|", *after))
            return true;
    }
    return false;
}

/* The unit that remarks above the table give to all its angles: "angles in degrees", "units: deg". */
static int find_remarked_unit(const lb_table_lines *lines, const lb_table_header *header, double *unit,
                              lb_report *report) {
    *unit = 0;
    for (size_t i = 0; i < header->first_row; i++) {
        const lb_table_line *line = &lines->item[i];
        LB_OWNED lb_buffer both = {0};
        lb_buffer_print(&both, "%s %s", line->text ? line->text : "", line->comment ? line->comment : "");
        const char *text = lb_buffer_text(&both);

        const bool degrees = has_word(text, "deg", "ree");
        const bool radians = has_word(text, "rad", "ian");
        if (degrees && radians && !strcasestr(text, "in rad"))
            return LB_REFUSE(report,
                             "line %zu speaks of both degrees and radians; put the unit after each column's "
                             "name, as in theta (deg)",
                             line->number);
        if (radians) {
            *unit = 1;
            return LB_OK;
        }

        /* A number before the word makes it an amount, as in "a grid of 10 degrees". */
        const bool is_unit =
            strcasestr(text, "in deg") || strcasestr(text, "unit") || !strpbrk(text, "0123456789");
        if (degrees && is_unit)
            *unit = DEGREE;
        if (degrees)
            lb_notice(report, "line %zu speaks of degrees, and the angles are taken as %s", line->number,
                      is_unit ? "degrees" : "radians; write theta (deg) if they are not");
    }
    return LB_OK;
}

static int settle_angles(const lb_table_lines *lines, const lb_table_header *header,
                         double radians[LB_TABLE_MAX_COLUMNS], lb_report *report) {
    const lb_table_layout *layout = &header->layout;
    bool any_stated = false;
    bool any_degrees = false;
    bool any_unstated = false;

    for (size_t c = 0; c < layout->form->columns; c++) {
        if (!is_angle(layout, c))
            continue;
        radians[c] = lb_angle_unit(layout->unit[c]);
        if (isnan(radians[c]))
            return LB_REFUSE(report,
                             "the unit '%s' is not known here; the header must give all angles in degrees, "
                             "or all in radians",
                             layout->unit[c] + strspn(layout->unit[c], " _"));

        any_stated = any_stated || radians[c] != 0;
        any_degrees = any_degrees || radians[c] == DEGREE;
        any_unstated = any_unstated || radians[c] == 0;
    }

    if (any_degrees && any_unstated)
        return LB_REFUSE(
            report,
            "only one angle has a unit; the header must give all angles in degrees, or all in radians");
    if (any_stated || !any_unstated)
        return LB_OK;

    double remarked;
    LB_TRY(find_remarked_unit(lines, header, &remarked, report));
    for (size_t c = 0; c < layout->form->columns; c++)
        radians[c] = is_angle(layout, c) ? remarked : 0;
    return LB_OK;
}

/* The components of a vector follow each other, with names that end in x, y and z. */
static bool is_next_component(const lb_table_form *form, size_t column) {
    const char *name = form->name[column];
    return column > 0 && strchr("yz", name[lb_name_size(name) - 1]) != NULL;
}

static int check_other_units(const lb_table_layout *layout, lb_report *report) {
    const lb_table_form *form = layout->form;
    for (size_t c = 0; c < lb_form_required(form); c++) {
        const char *name = form->name[c];
        const char *unit = layout->unit[c];
        if (lb_unit_changes_quantity(unit))
            return LB_REFUSE(report,
                             "the column '%.*s%s' is another quantity than %.*s, which the table lacks",
                             lb_name_size(name), name, unit, lb_name_size(name), name);

        if (is_next_component(form, c) && *unit && *layout->unit[c - 1] && strpbrk(unit, "([/") &&
            strcmp(unit, layout->unit[c - 1]) != 0)
            return LB_REFUSE(report, "the components of one vector have different units,%s and%s",
                             layout->unit[c - 1], unit);
    }
    return LB_OK;
}

int lb_table_units_settle(const lb_table_lines *lines, lb_table_forms forms, lb_fields *fields,
                          lb_table_header *header, double radians[LB_TABLE_MAX_COLUMNS], lb_report *report) {
    memset(radians, 0, LB_TABLE_MAX_COLUMNS * sizeof *radians);
    LB_TRY(take_ecsv_units(lines, header, report));
    LB_TRY(take_unit_rows(lines, forms, fields, header, report));
    LB_TRY(check_other_units(&header->layout, report));
    return settle_angles(lines, header, radians, report);
}
