#include <math.h>
#include <stdio.h>
#include <string.h>

#include "text/cell.h"
#include "text/table_parser.h"

int lb_table_refuse_width(const lb_table_parser *p, size_t fields, size_t wanted, const char *advice,
                          lb_report *report) {
    const char *other_form = NULL;
    for (size_t f = 0; !other_form && f < p->forms.count; f++)
        if (p->forms.form[f].columns == fields)
            other_form = p->forms.form[f].advice;

    LB_OWNED lb_buffer text = {0};
    if (other_form)
        lb_buffer_print(&text, "; %s", other_form);
    if (advice)
        lb_buffer_print(&text, "; %s", advice);
    return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted%s", p->line, fields, wanted,
                     lb_buffer_text(&text));
}

static bool is_whole_number(const char *cell) {
    return *cell && !cell[strspn(cell, "0123456789")];
}

/* True if the fields from `first` on are 0, 1, 2 ..., as pandas numbers columns that have no names. */
static bool is_numbering(const lb_fields *fields, size_t first) {
    for (size_t i = first; i < fields->count; i++) {
        char number[24];
        snprintf(number, sizeof number, "%zu", i - first);
        if (strcmp(fields->field[i], number) != 0)
            return false;
    }

    return fields->count > first + 1;
}

/* With `strictly`, every wanted field must be a number. Otherwise half of them need only look like one. */
static bool fits(const lb_table_layout *layout, const lb_fields *fields, bool strictly) {
    if (fields->count != layout->width)
        return false;
    if (layout->indexed && strcmp(fields->field[0], "0") != 0 && strcmp(fields->field[0], "1") != 0)
        return false;

    const size_t required = layout->form->columns - layout->form->optional;
    size_t numbers = 0;
    for (size_t c = 0; c < required; c++) {
        const char *cell = fields->field[layout->place[c]];
        double value;
        numbers += strictly ? lb_cell_read(cell, &value) : lb_cell_looks_numeric(cell);
    }
    return strictly ? numbers == required : 2 * numbers >= required;
}

static bool try_layout(lb_table_parser *p, lb_table_layout layout, const char *line, bool strictly) {
    for (const char *separator = LB_SEPARATORS; layout.form && *separator; separator++) {
        lb_fields_split(&p->fields, line, *separator);
        if (fits(&layout, &p->fields, strictly)) {
            p->separator = *separator;
            p->layout = layout;
            return true;
        }
    }

    return false;
}

/* The line above the data has as many fields as they do, and so is their header, but it fits no form. */
static int judge_title(lb_table_parser *p, lb_report *report) {
    lb_fields_split(&p->fields, p->title, p->separator);
    if (p->fields.count != p->layout.width)
        return LB_OK;

    LB_OWNED lb_buffer wanted = {0};
    lb_form_print(p->layout.form, &wanted);
    const char *misplaced = lb_misplaced_name(&p->layout, &p->fields);
    if (misplaced)
        return LB_REFUSE(report, "line %zu names the column '%.40s' out of its place, and not all of %s",
                         p->title_line, misplaced, lb_buffer_text(&wanted));

    lb_notice(report, "line %zu, '%.60s', does not name the columns %s; they are taken in that order",
              p->title_line, p->title, lb_buffer_text(&wanted));
    return LB_OK;
}

/* What looked like a header may have been a title that names the columns in passing, so the plain layout is
 * tried after it. */
static int try_as_data(lb_table_parser *p, const char *line, bool strictly, lb_report *report) {
    if (try_layout(p, p->header, line, strictly))
        return LB_OK;
    if (p->header.form && !p->header.indexed && try_layout(p, lb_indexed_layout(p->header), line, strictly))
        return LB_OK; /* R leaves its index out of the header */
    if (p->forms.needs_header)
        return LB_OK;

    const lb_table_layout plain = lb_plain_layout(p->forms.form);
    if (!try_layout(p, plain, line, strictly) &&
        !(strictly && try_layout(p, lb_indexed_layout(plain), line, true)))
        return LB_OK;

    if (!p->title && is_numbering(&p->fields, 0))
        p->numbered_line = p->line;
    return p->title ? judge_title(p, report) : LB_OK;
}

/* pandas' header for columns with no names. Above an index it starts with an empty field. From four columns
 * on, the numbering alone is no row of any form. */
static bool take_numbering(lb_table_parser *p, const char *line) {
    enum { SURELY_A_HEADER = 4 };
    const lb_table_layout plain = lb_plain_layout(p->forms.form);

    for (const char *separator = LB_SEPARATORS; *separator && !p->header.form; separator++) {
        lb_fields_split(&p->fields, line, *separator);
        if (is_numbering(&p->fields, 1) && !*p->fields.field[0]) {
            p->header = lb_indexed_layout(plain);
            p->header.indexed = false;
            return true;
        }
        if (p->fields.count >= SURELY_A_HEADER && is_numbering(&p->fields, 0)) {
            p->header = plain;
            return true;
        }
    }
    return false;
}

/* The number of rows, perhaps with that of the columns. It is checked at the end. */
static bool take_count(lb_table_parser *p, const char *line) {
    const size_t width = lb_plain_layout(p->forms.form).width;

    for (const char *separator = LB_SEPARATORS; *separator && p->stated_rows < 0; separator++) {
        lb_fields_split(&p->fields, line, *separator);
        const lb_fields *f = &p->fields;
        const bool with_width =
            f->count == 2 && is_whole_number(f->field[1]) && strtoul(f->field[1], NULL, 10) == width;

        if ((f->count == 1 || with_width) && is_whole_number(f->field[0]) &&
            lb_cell_read(f->field[0], &p->stated_rows)) {
            p->count_line = p->line;
            return true;
        }
    }
    return false;
}

static int refuse_if_numeric(lb_table_parser *p, const char *line, lb_report *report) {
    const size_t wanted = p->header.form ? p->header.width : lb_plain_layout(p->forms.form).width;

    for (const char *separator = LB_SEPARATORS; *separator; separator++) {
        lb_fields_split(&p->fields, line, *separator);
        const size_t count = p->fields.count;
        const size_t numeric = lb_fields_numeric(&p->fields);
        if (2 * numeric <= count || (count == 1 && *separator != ' '))
            continue;

        if (p->forms.needs_header && !p->header.form)
            return LB_REFUSE(report, "line %zu: no line above it names columns that this tool knows",
                             p->line);

        const char *advice = NULL;
        if (numeric < count)
            advice = "if it is a title, start it with #";
        else if (*separator == ',' && count > wanted && count <= 2 * wanted && !strchr(line, '.'))
            advice = "with decimal commas, separate fields by semicolons";
        return lb_table_refuse_width(p, count, wanted, advice, report);
    }
    return LB_OK;
}

int lb_table_open(lb_table_parser *p, const char *line, lb_report *report) {
    if (!p->forms.needs_header && take_numbering(p, line))
        return LB_OK;

    LB_TRY(try_as_data(p, line, true, report));
    if (p->separator || take_count(p, line))
        return LB_OK;

    if (lb_header_layout(p->forms, line, &p->fields, &p->header)) {
        p->title = NULL;
        return LB_OK;
    }

    /* A row with a fault in it is opened all the same, and the fault is named as the row is read. */
    LB_TRY(try_as_data(p, line, false, report));
    if (p->separator)
        return LB_OK;

    LB_TRY(refuse_if_numeric(p, line, report));
    p->title = line;
    p->title_line = p->line;
    return LB_OK;
}
