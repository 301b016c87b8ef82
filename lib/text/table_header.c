#include "text/table_header.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static size_t required_columns(const lb_table_form *form) {
    return form->columns - form->optional;
}

lb_table_layout lb_plain_layout(const lb_table_form *form) {
    lb_table_layout layout = {.form = form, .width = required_columns(form)};
    for (size_t c = 0; c < LB_TABLE_MAX_COLUMNS; c++)
        layout.place[c] = c < layout.width ? c : SIZE_MAX;
    return layout;
}

lb_table_layout lb_indexed_layout(lb_table_layout layout) {
    for (size_t c = 0; c < LB_TABLE_MAX_COLUMNS; c++)
        if (layout.place[c] != SIZE_MAX)
            layout.place[c]++;

    layout.width++;
    layout.indexed = true;
    return layout;
}

int lb_name_size(const char *name) {
    return (int)strcspn(name, "|");
}

void lb_form_print(const lb_table_form *form, lb_buffer *text) {
    for (size_t c = 0; c < required_columns(form); c++)
        lb_buffer_print(text, c ? " %.*s" : "%.*s", lb_name_size(form->name[c]), form->name[c]);
}

/* What follows the name in the field, which is nothing or a unit; NULL if the field has another name. */
static const char *after_name(const char *field, const char *spellings) {
    while (*spellings) {
        const size_t size = (size_t)lb_name_size(spellings);
        if (!strncasecmp(field, spellings, size)) {
            const char *rest = field + size;
            if (!*rest || strchr(" ([/", *rest) || !strcasecmp(rest, "_deg") || !strcasecmp(rest, "_rad"))
                return rest;
        }
        spellings += size + (spellings[size] != 0);
    }

    return NULL;
}

static double unit_of_angle(const char *words) {
    if (!*words)
        return 0;
    if (strcasestr(words, "deg"))
        return M_PI / 180;
    if (!strncasecmp(words + strspn(words, " _([/"), "rad", 3) || strcasestr(words, " rad"))
        return 1;

    /* Hours, arc minutes or multiples of pi. Other words, such as (J2000), name no unit. */
    static const char *const others[] = {"arc", "hour", "(h)", "[h]", "hms", "pi", "mrad"};
    for (size_t i = 0; i < LB_COUNT(others); i++)
        if (strcasestr(words, others[i]))
            return NAN;
    return 0;
}

/* Between blanks, a unit in brackets is a field of its own but no column. */
static bool is_loose_unit(const lb_fields *fields, size_t i, char separator) {
    return separator == ' ' && i < fields->count &&
           (fields->field[i][0] == '(' || fields->field[i][0] == '[');
}

static bool match_form(const lb_table_form *form, const lb_fields *fields, char separator,
                       lb_table_layout *layout) {
    *layout = (lb_table_layout){.form = form};
    for (size_t c = 0; c < LB_TABLE_MAX_COLUMNS; c++)
        layout->place[c] = SIZE_MAX;

    size_t found = 0;
    double unit[LB_TABLE_MAX_COLUMNS] = {0};
    for (size_t i = 0; i < fields->count; i++) {
        if (is_loose_unit(fields, i, separator))
            continue;

        for (size_t c = 0; c < form->columns; c++) {
            const char *rest = after_name(fields->field[i], form->name[c]);
            if (!rest || layout->place[c] != SIZE_MAX)
                continue;

            layout->place[c] = layout->width;
            unit[c] = unit_of_angle(is_loose_unit(fields, i + 1, separator) ? fields->field[i + 1] : rest);
            found += c < required_columns(form);
        }
        layout->width++;
    }

    if (form->angles) {
        const bool both_radians = unit[0] + unit[1] == 1;
        layout->unit = unit[0] == unit[1] || both_radians ? fmax(unit[0], unit[1]) : NAN;
    }
    return found == required_columns(form);
}

static bool contains_form(const lb_table_form *larger, const lb_table_form *smaller) {
    bool same = required_columns(larger) > required_columns(smaller);
    for (size_t c = 0; same && c < required_columns(smaller); c++)
        same = !strcmp(larger->name[c], smaller->name[c]);
    return same;
}

/* The form with the most names wins, and the earlier of two equals. But a mistaken form must be the whole
 * header, or hold the wanted one: x y z vx vy vz is a snapshot, though it has the columns of a curve. */
static bool is_better(const lb_table_layout *layout, const lb_table_layout *best, const lb_fields *fields) {
    const size_t named = layout->width - !*fields->field[0]; /* pandas leaves its index without a name */
    if (layout->form->advice && best->form && !best->form->advice)
        return contains_form(layout->form, best->form);
    if (layout->form->advice && named != required_columns(layout->form))
        return false;
    return !best->form || required_columns(layout->form) > required_columns(best->form);
}

bool lb_header_layout(lb_table_forms forms, const char *line, lb_fields *fields, lb_table_layout *layout) {
    lb_table_layout best = {0};

    for (const char *separator = LB_SEPARATORS; *separator && !best.form; separator++) {
        lb_fields_split(fields, line, *separator);
        for (size_t f = 0; f < forms.count && (fields->count > 1 || *separator == ' '); f++) {
            lb_table_layout candidate;
            if (match_form(&forms.form[f], fields, *separator, &candidate) &&
                is_better(&candidate, &best, fields))
                best = candidate;
        }
    }

    if (best.form)
        *layout = best;
    return best.form != NULL;
}

const char *lb_misplaced_name(const lb_table_layout *layout, const lb_fields *header) {
    for (size_t i = 0; i < header->count; i++)
        for (size_t c = 0; c < required_columns(layout->form); c++)
            if (after_name(header->field[i], layout->form->name[c]) && layout->place[c] != i)
                return header->field[i];
    return NULL;
}
