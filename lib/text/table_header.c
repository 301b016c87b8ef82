#include "text/table_header.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/vec.h"
#include "text/cell.h"

/* The ways to split a line of names: by each separator, and last by blanks with words joined into names. */
static const char NAME_SPLITS[] = LB_SEPARATORS " ";
enum { SPLITS = sizeof NAME_SPLITS - 1 };

/* Names are looked for in this many lines above the rows. */
enum { MOST_LINES_ABOVE = 200 };

typedef struct {
    const lb_table_line *line, *end;
    lb_table_forms forms;
    lb_fields *fields;
    lb_table_header *header;

    /* The rows, as the first shows them. */
    size_t width, with_blanks;
} table;

static bool starts_with_any(const char *text, const char *const *starts, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!strncasecmp(text, starts[i], strlen(starts[i])))
            return true;
    return false;
}

/* The part of a line that may name columns: past other languages' comment marks, and past a key such as
 * "columns:". The notes in our own tables name none. */
static const char *names_text(const lb_table_line *line) {
    static const char *const own_notes[] = {
        "history:", "sum:", "note:", "loop:", "mean:", "error:", "units: l = 1"};
    const char *text = line->text ? line->text : line->comment;
    if (starts_with_any(text, own_notes, LB_COUNT(own_notes)))
        return "";

    text += strspn(text, "#%!/");
    const char *key = text + strspn(text, " ");
    const size_t letters = strspn(key, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return letters > 3 && key[letters] == ':' ? key + letters + 1 : text;
}

static void split_names(const lb_table_line *line, size_t split, const lb_table_forms *forms,
                        lb_fields *names) {
    lb_fields_split(names, names_text(line), NAME_SPLITS[split]);
    if (NAME_SPLITS[split] == ' ')
        lb_names_join(names, split + 1 == SPLITS ? forms : NULL);
}

bool lb_table_line_names(const lb_table_line *line, lb_table_forms forms, size_t width, lb_fields *names) {
    for (size_t split = 0; split < SPLITS; split++) {
        split_names(line, split, &forms, names);
        if (names->count <= width && width <= names->with_blanks && (width > 1 || NAME_SPLITS[split] == ' '))
            return true;
    }
    return false;
}

static bool names_a_form(const table *t, const lb_table_line *line, size_t split, lb_table_layout *layout) {
    split_names(line, split, &t->forms, t->fields);
    return (t->fields->count > 1 || NAME_SPLITS[split] == ' ') &&
           lb_names_layout(t->forms, t->fields, layout);
}

void lb_table_row_split(const lb_table_header *header, const char *row, lb_fields *fields) {
    lb_fields_split(fields, row, header->separator);

    /* People line up columns with several tabs, or with tabs and blanks. */
    const size_t width = header->layout.width;
    if (header->separator == '\t' && (fields->count > width || fields->with_blanks < width)) {
        lb_fields_split(fields, row, ' ');
        if (fields->count != width)
            lb_fields_split(fields, row, '\t');
    }
}

/* Where the rows begin. */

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

/* Above an index that numbering starts with an empty field. From four columns on, it is no row of any form.
 */
static bool is_pandas_header(const lb_fields *fields) {
    enum { SURELY_A_HEADER = 4 };
    return (is_numbering(fields, 1) && !*fields->field[0]) ||
           (fields->count >= SURELY_A_HEADER && is_numbering(fields, 0));
}

/* The number of rows, perhaps with that of the columns. It is checked once they are read. */
static bool take_count(const table *t, const lb_table_line *line) {
    const lb_fields *f = t->fields;
    const size_t width = lb_form_required(t->forms.form);
    const bool with_width =
        f->count == 2 && width > 2 && is_whole_number(f->field[1]) && strtoul(f->field[1], NULL, 10) == width;
    if (t->header->stated_rows >= 0 || !(f->count == 1 || with_width) || !is_whole_number(f->field[0]))
        return false;

    t->header->count_line = line->number;
    return lb_cell_read(f->field[0], &t->header->stated_rows);
}

/* A row has numbers in most of its fields, or in half of those that a header above it has named. */
static bool looks_like_row(const lb_fields *fields, const lb_table_layout *named, bool is_first) {
    size_t filled = 0;
    for (size_t i = 0; i < fields->count; i++)
        filled += *fields->field[i] != 0;

    const size_t numeric = lb_fields_numeric(fields);
    if (2 * numeric > filled)
        return true;

    size_t in_place = 0;
    for (size_t c = 0; c < lb_form_required(named->form); c++)
        in_place += named->place[c] < fields->count && lb_cell_looks_numeric(fields->field[named->place[c]]);
    const bool as_wide = !is_first || fields->count == named->width;
    return as_wide && 2 * in_place >= lb_form_required(named->form);
}

static bool names_any_form(const table *t, const lb_table_line *line, lb_table_layout *layout,
                           char *separator) {
    for (size_t split = 0; split < SPLITS; split++) {
        lb_table_layout found;
        if (names_a_form(t, line, split, &found)) {
            *layout = found;
            *separator = NAME_SPLITS[split];
            return true;
        }
    }
    return false;
}

/* The separator of the names is the rows' too, if they have it. */
static char split_first_row(const table *t, const char *row, char of_names) {
    lb_fields_split(t->fields, row, of_names);
    if (of_names != ' ' && t->fields->with_blanks > 1 && lb_fields_numeric(t->fields) > 0)
        return of_names;
    return lb_row_separator(row, t->fields);
}

static int find_first_row(table *t, lb_report *report) {
    lb_table_layout named = lb_plain_layout(t->forms.form);
    char of_names = ' ';
    bool has_names = false;
    bool below_names = false;

    for (const lb_table_line *line = t->line; line < t->end; line++) {
        if (line->text) {
            t->header->separator = split_first_row(t, line->text, of_names);
            const bool one_column = has_names && named.width == 1;
            if ((!one_column && take_count(t, line)) || (!below_names && is_pandas_header(t->fields)))
                continue;

            /* Only a header that is no comment vouches for a row in which numbers are few. */
            if (looks_like_row(t->fields, &named, !below_names)) {
                t->header->first_row = (size_t)(line - t->line);
                t->width = t->fields->count;
                t->with_blanks = t->fields->with_blanks;
                return LB_OK;
            }
        }

        if (names_any_form(t, line, &named, &of_names)) {
            has_names = true;
            below_names = line->text != NULL;
        }
    }
    return LB_REFUSE(report, "it has no rows of numbers");
}

/* Which field is which column. */

static const lb_table_line *first_row(const table *t) {
    return t->line + t->header->first_row;
}

/* True if the first field of every row counts them, from 0 or 1, and the rest make a good row of the layout.
 */
static bool rows_are_counted(const table *t, const lb_table_layout *layout) {
    double next = -1;
    size_t rows = 0;
    for (const lb_table_line *line = first_row(t); line < t->end; line++) {
        if (!line->text)
            continue;
        lb_fields_split(t->fields, line->text, t->header->separator);

        double index;
        if (t->fields->count < 2 || !lb_cell_read(t->fields->field[0], &index))
            return false;
        if (rows++ == 0 ? index != 0 && index != 1 : index != next)
            return false;
        next = index + 1;

        /* Modes count too, so m P P_err must not pass for an index and m P. */
        double second;
        if (layout->form->counts && layout->place[0] == 0 && lb_cell_read(t->fields->field[1], &second) &&
            second != rint(second))
            return false;
    }
    return rows > 1;
}

static size_t end_of_columns(const lb_table_layout *layout) {
    size_t end = 0;
    for (size_t c = 0; c < layout->form->columns; c++)
        if (layout->place[c] != SIZE_MAX && layout->place[c] >= end)
            end = layout->place[c] + 1;
    return end;
}

/* Remarks are the last fields of a row, after all its columns, if the first row that has them has text there.
 * Returns the width if there are none, and SIZE_MAX if no row is that wide. */
static size_t find_remarks(const table *t, const lb_table_layout *layout) {
    for (const lb_table_line *line = first_row(t); line < t->end; line++) {
        lb_fields_split(t->fields, line->text ? line->text : "", t->header->separator);
        if (t->fields->count < layout->width)
            continue;

        size_t first = layout->width;
        while (first > end_of_columns(layout) && !lb_cell_looks_numeric(t->fields->field[first - 1]))
            first--;
        return first;
    }
    return SIZE_MAX;
}

/* True if the names are one for each field of the rows. It allows for an index with no name, as R writes it.
 */
static bool fit_to_rows(const table *t, lb_table_layout *layout) {
    if (t->width <= layout->width && layout->width <= t->with_blanks)
        return true;
    if (find_remarks(t, layout) < layout->width)
        return true;

    lb_fields_split(t->fields, first_row(t)->text, t->header->separator);
    const bool labelled = !lb_cell_looks_numeric(t->fields->field[0]);
    if (t->width == layout->width + 1 && (labelled || rows_are_counted(t, layout))) {
        lb_layout_shift(layout, 1);
        return true;
    }

    lb_fields_split(t->fields, first_row(t)->text, ' ');
    return t->header->separator == '\t' && t->fields->count == layout->width;
}

/* Names within a sentence, "phi and theta in radians", stand for the fields in their order if they come
 * together. t->fields holds the sentence's words. */
static bool fit_sentence(const table *t, lb_table_layout *layout) {
    lb_table_layout fitted = *layout;
    fitted.width = 0;
    bool ended = false;

    for (size_t i = 0; i < t->fields->count; i++) {
        size_t c = 0;
        while (c < layout->form->columns && layout->place[c] != i)
            c++;

        if (c == layout->form->columns) {
            ended = ended || (fitted.width > 0 && strcmp(t->fields->field[i], "and") != 0);
        } else if (ended) {
            return false;
        } else {
            fitted.place[c] = fitted.width++;
            fitted.twin[c] = SIZE_MAX;
        }
    }

    *layout = fitted;
    return fitted.width == t->width;
}

/* Takes the nearest line above the rows that names a form, in a way that `fits` them. */
static bool find_names(const table *t, bool (*fits)(const table *, lb_table_layout *)) {
    const size_t first = t->header->first_row;
    for (size_t i = first; i-- > 0 && first - i <= MOST_LINES_ABOVE;)
        for (size_t split = 0; split < SPLITS; split++)
            if (names_a_form(t, &t->line[i], split, &t->header->layout) && fits(t, &t->header->layout)) {
                t->header->names_line = i;
                return true;
            }
    return false;
}

/* Catalogues give a comment to each column: "1 phi", "Column 2: theta". */
static bool find_listed_names(const table *t) {
    LB_OWNED lb_buffer names = {0};
    size_t count = 0;
    for (const lb_table_line *line = t->line; line < first_row(t); line++) {
        const char *text = line->text ? "" : line->comment;
        if (!strncasecmp(text, "col", 3))
            text += strspn(text, "COLUMNcolumn. ");

        char *rest;
        if (strtoul(text + (*text == '('), &rest, 10) == count + 1 && *rest && strchr(" \t:.)=", *rest))
            lb_buffer_print(&names, count++ ? "\n%s" : "%s", rest + strspn(rest, " \t:.)=-"));
    }

    lb_fields_split(t->fields, lb_buffer_text(&names), '\n');
    return count == t->width && lb_names_layout(t->forms, t->fields, &t->header->layout);
}

static int refuse_unnamed(const table *t, lb_report *report) {
    const lb_table_form *form = t->forms.form;
    const size_t wanted = lb_form_required(form);
    LB_OWNED lb_buffer advice = {0};
    lb_buffer_print(&advice, "; a line of names above the rows would say which are ");
    lb_form_print(form, t->width > wanted && t->width <= form->columns ? t->width : wanted, &advice);

    for (const lb_table_form *other = form; other < form + t->forms.count; other++)
        if (other->advice && other->columns == t->width)
            lb_buffer_print(&advice, "; or, %s", other->advice);

    const char *row = first_row(t)->text;
    lb_fields_split(t->fields, row, t->header->separator);
    if (lb_fields_numeric(t->fields) < t->width)
        lb_buffer_print(&advice, "; if it is a title, start it with #");
    else if (t->header->separator == ',' && t->width > wanted && t->width <= 2 * wanted && !strchr(row, '.'))
        lb_buffer_print(&advice, "; with decimal commas, separate fields by semicolons");

    return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted%s", first_row(t)->number, t->width,
                     wanted, lb_buffer_text(&advice));
}

/* Between blanks, whole numbers are how a person types a row, and pandas would go on with decimals. */
static int check_numbered_row(const table *t, const char *wanted, lb_report *report) {
    const lb_table_line *second = first_row(t) + 1;
    while (second < t->end && !second->text)
        second++;

    lb_fields_split(t->fields, first_row(t)->text, t->header->separator);
    if (second == t->end || !is_numbering(t->fields, 0) ||
        (t->header->separator == ' ' && !strchr(second->text, '.')))
        return LB_OK;
    return LB_REFUSE(
        report,
        "line %zu may be a row, or the header that pandas gives to columns with no names; if it is a "
        "header, replace it by the names %s, and if it is a row, put those above it",
        first_row(t)->number, wanted);
}

/* No line names a form. If the one above the rows has a word for each field, it is a header all the same. */
static int judge_unknown_names(const table *t, lb_report *report) {
    const lb_table_layout *layout = &t->header->layout;
    LB_OWNED lb_buffer wanted = {0};
    lb_form_print(layout->form, lb_form_required(layout->form), &wanted);

    bool titled = false;
    for (size_t i = t->header->first_row; i-- > 0 && !titled;) {
        const lb_table_line *line = &t->line[i];
        titled = line->text != NULL;
        if (!lb_table_line_names(line, t->forms, layout->width, t->fields) ||
            lb_fields_numeric(t->fields) > 0)
            continue;

        const char *name = lb_names_contradiction(t->forms, layout, t->fields);
        if (name)
            return LB_REFUSE(report, "line %zu names the column '%.40s' out of its place, and not all of %s",
                             line->number, name, lb_buffer_text(&wanted));
        lb_notice(report,
                  "warning: line %zu, '%.60s', does not name the columns %s; they are taken in that order",
                  line->number, line->text ? line->text : line->comment, lb_buffer_text(&wanted));
        t->header->names_line = i;
        return LB_OK;
    }
    return titled ? LB_OK : check_numbered_row(t, lb_buffer_text(&wanted), report);
}

/* A line that is nothing but names is a header, and rows that do not fit it are never read without it. */
static int refuse_misfit(const table *t, lb_report *report) {
    for (size_t i = t->header->first_row; i-- > 0;) {
        lb_table_layout layout;
        char separator;
        if (!names_any_form(t, &t->line[i], &layout, &separator))
            continue;

        const bool all_names = layout.width == lb_form_required(layout.form);
        if (all_names || t->width != lb_form_required(t->forms.form) || t->forms.needs_header)
            return LB_REFUSE(report,
                             "line %zu has %zu fields where %zu are wanted, by the names on line %zu%s",
                             first_row(t)->number, t->width, layout.width, t->line[i].number,
                             t->header->separator == ',' && t->width > layout.width
                                 ? "; with decimal commas, separate fields by semicolons"
                                 : "");
    }
    return LB_OK;
}

/* With no names, the rows hold the first form's columns in their order, after any empty columns or an index.
 */
static int take_plain_layout(table *t, lb_report *report) {
    lb_table_layout *layout = &t->header->layout;
    *layout = lb_plain_layout(t->forms.form);

    lb_fields_split(t->fields, first_row(t)->text, ' ');
    if (t->header->separator == '\t' && t->fields->count == layout->width)
        t->width = layout->width;

    lb_fields_split(t->fields, first_row(t)->text, t->header->separator);
    size_t empty = 0;
    while (empty + layout->width < t->width && !*t->fields->field[empty])
        empty++;

    if (t->width == layout->width + 1 && empty == 0 && rows_are_counted(t, layout)) {
        lb_layout_shift(layout, 1);
        return judge_unknown_names(t, report);
    }

    LB_TRY(refuse_misfit(t, report));
    if (t->forms.needs_header)
        return LB_REFUSE(report, "line %zu: no line above it names columns that this tool knows",
                         first_row(t)->number);

    lb_layout_shift(layout, empty);
    if (t->width > layout->width || t->with_blanks < layout->width)
        return refuse_unnamed(t, report);
    return judge_unknown_names(t, report);
}

int lb_table_header_settle(const lb_table_lines *lines, lb_table_forms forms, lb_fields *fields,
                           lb_table_header *header, lb_report *report) {
    if (lines->count == 0)
        return LB_REFUSE(report, "it has no rows of numbers");

    *header = (lb_table_header){.names_line = SIZE_MAX, .stated_rows = -1};
    table t = {lines->item, lines->item + lines->count, forms, fields, header};
    LB_TRY(find_first_row(&t, report));

    if (!find_names(&t, fit_to_rows) && !find_listed_names(&t) && !find_names(&t, fit_sentence)) {
        LB_TRY(take_plain_layout(&t, report));
        if (forms.needs_header)
            return LB_REFUSE(report, "no line names columns that this tool knows");
    }

    const lb_table_layout *layout = &header->layout;
    header->first_remark = lb_fewer(find_remarks(&t, layout), layout->width);
    if (!layout->form->advice)
        return LB_OK;

    LB_OWNED lb_buffer names = {0};
    lb_form_print(layout->form, lb_form_required(layout->form), &names);
    return LB_REFUSE(report, "the header names the columns %s; %s", lb_buffer_text(&names),
                     layout->form->advice);
}
