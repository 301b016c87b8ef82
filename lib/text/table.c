#include "text/table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "text/cell.h"
#include "text/decode.h"
#include "text/input.h"
#include "text/table_parser.h"

enum { KEPT_COMMENT_BYTES = 1 << 16 };

void lb_table_free(lb_table *table) {
    free(table->numbers.item);
    free(table->comments.data);
    *table = (lb_table){0};
}

static void parser_free(lb_table_parser *p) {
    free(p->fields.copy.data);
}

static void note_decimal_mark(lb_table_parser *p, const char *cell) {
    if (!p->point_line && strchr(cell, '.'))
        p->point_line = p->line;

    const char *comma = strchr(cell, ',');
    if (!comma)
        return;
    if (!p->comma_line)
        p->comma_line = p->line;

    /* A mark of thousands has one to three digits before it, not starting with 0, and three after. */
    const char *digits = cell + (*cell == '-' || *cell == '+');
    const bool may_mark_thousands =
        *digits != '0' && comma > digits && comma - digits <= 3 && strlen(comma) == 4;
    if (!p->sure_comma_line && (p->separator == ';' || !may_mark_thousands))
        p->sure_comma_line = p->line;
}

static int read_value(lb_table_parser *p, size_t column, double *value, lb_report *report) {
    const lb_table_layout *layout = &p->layout;
    *value = NAN;
    if (layout->place[column] == SIZE_MAX)
        return LB_OK;

    const char *cell = p->fields.field[layout->place[column]];
    if (layout->form->open_ended && column == 1 &&
        (!strcasecmp(cell, "inf") || !strcasecmp(cell, "infinity"))) {
        *value = INFINITY;
        return LB_OK;
    }

    const char *name = layout->form->name[column];
    if (!lb_cell_read(cell, value))
        return LB_REFUSE(report, "line %zu: %.*s is '%.40s', which is not a finite number", p->line,
                         lb_name_size(name), name, cell);

    note_decimal_mark(p, cell);
    if (layout->unit != 0 && layout->unit != 1 && !strcasestr(cell, "deg"))
        *value = *value / 180 * M_PI;
    return LB_OK;
}

static int check_index(lb_table_parser *p, lb_report *report) {
    double index;
    const bool counts =
        lb_cell_read(p->fields.field[0], &index) && (p->table->rows == 0 || index == p->last_index + 1);
    if (!counts)
        return lb_table_refuse_width(p, p->layout.width, p->layout.width - 1, NULL, report);

    p->last_index = index;
    return LB_OK;
}

/* Between blanks, whole numbers are how a person types a row, and pandas would go on with decimals. */
static int check_numbered_first_row(const lb_table_parser *p, const char *line, lb_report *report) {
    if (!p->numbered_line || p->table->rows != 1 || (p->separator == ' ' && !strchr(line, '.')))
        return LB_OK;

    LB_OWNED lb_buffer names = {0};
    lb_form_print(p->layout.form, &names);
    return LB_REFUSE(
        report,
        "line %zu may be a row, or the header that pandas gives to columns with no names; if it is a "
        "header, replace it by the names %s, and if it is a row, put those above it",
        p->numbered_line, lb_buffer_text(&names));
}

static int check_layout(const lb_table_parser *p, lb_report *report) {
    const lb_table_layout *layout = &p->layout;
    if (layout->form->advice) {
        LB_OWNED lb_buffer names = {0};
        lb_form_print(layout->form, &names);
        return LB_REFUSE(report, "the header names the columns %s; %s", lb_buffer_text(&names),
                         layout->form->advice);
    }

    if (isnan(layout->unit))
        return LB_REFUSE(report, "line %zu: the header must give all angles in degrees, or all in radians",
                         p->line);
    return LB_OK;
}

static int take_row(lb_table_parser *p, const char *line, lb_report *report) {
    const lb_table_form *form = p->layout.form;
    lb_table *table = p->table;
    LB_TRY(check_layout(p, report));
    LB_TRY(check_numbered_first_row(p, line, report));

    lb_fields_split(&p->fields, line, p->separator);
    if (p->fields.count != p->layout.width && p->separator == '\t')
        lb_fields_split(&p->fields, line, ' ');
    if (p->fields.copy.failed || !LB_RESERVE(&table->numbers, (table->rows + 1) * form->columns))
        return LB_NO_MEMORY(report);
    if (p->fields.count != p->layout.width)
        return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted", p->line, p->fields.count,
                         p->layout.width);
    if (table->rows == LB_MAX_TABLE_ROWS)
        return LB_REFUSE(report, "line %zu: more than the limit of %d rows", p->line, LB_MAX_TABLE_ROWS);
    if (p->layout.indexed)
        LB_TRY(check_index(p, report));

    double *row = table->numbers.item + table->numbers.count;
    for (size_t c = 0; c < form->columns; c++)
        LB_TRY(read_value(p, c, &row[c], report));
    table->numbers.count += form->columns;
    table->rows++;

    if (p->point_line && p->comma_line)
        return LB_REFUSE(report,
                         "line %zu has a comma in a number and line %zu a point; one may mark thousands, so "
                         "use one decimal mark throughout",
                         p->comma_line, p->point_line);

    const char *fault = form->check ? form->check(row) : NULL;
    return fault ? LB_REFUSE(report, "line %zu: %s", p->line, fault) : LB_OK;
}

/* Cuts the line at its comment, which it returns. A # in quotes is text, unless it opens a line that holds no
 * numbers: that is how a spreadsheet saves a comment. */
static char *cut_comment(char *line) {
    const char *closing = line[0] == '"' ? strrchr(line + 1, '"') : NULL;
    const bool quoted_comment = closing && line[1] == '#' && !strpbrk(closing, "0123456789");

    bool quoted = false;
    for (char *at = line; *at; at++) {
        if (*at == '"')
            quoted = !quoted;
        if (*at == '#' && (!quoted || quoted_comment)) {
            *at = 0;
            return at + 1;
        }
    }
    return NULL;
}

/* #N/A or #DIV/0! is a failed cell and no comment. */
static bool is_spreadsheet_error(const char *comment) {
    const size_t letters = strspn(comment, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return !strncmp(comment, "N/A", 3) ||
           (letters > 0 && (comment[letters] == '!' || !strncmp(comment, "NAME?", 5)));
}

/* A comment above the data may be their header, as numpy writes it, or as our own --bare does. */
static void take_comment(lb_table_parser *p, char *comment) {
    comment += strspn(comment, " \t");
    size_t size = strlen(comment);
    while (size && strchr(" \t,;\"", comment[size - 1]))
        size--;
    if (p->table->comments.size + size < KEPT_COMMENT_BYTES)
        lb_buffer_print(&p->table->comments, "%.*s\n", (int)size, comment);

    const bool named = !strncasecmp(comment, "columns:", 8);
    const size_t key = strcspn(comment, ": ");
    if (!p->separator && (named || comment[key] != ':'))
        lb_header_layout(p->forms, named ? comment + 8 : comment, &p->fields, &p->header);
}

/* Tables that were joined repeat their header. */
static bool repeats_header(lb_table_parser *p, const char *line) {
    double value;
    lb_fields_split(&p->fields, line, p->separator);
    if (p->fields.count != p->layout.width || lb_cell_read(p->fields.field[p->layout.place[0]], &value))
        return false;

    lb_table_layout again;
    return lb_header_layout(p->forms, line, &p->fields, &again) && again.form == p->layout.form &&
           again.unit == p->layout.unit && !memcmp(again.place, p->layout.place, sizeof again.place);
}

static int take_line(lb_table_parser *p, char *line, lb_report *report) {
    char *comment = cut_comment(line);
    if (comment && is_spreadsheet_error(comment))
        return LB_REFUSE(report, "line %zu holds a spreadsheet's error value", p->line);

    if (!line[strspn(line, " \t,;|\"{}")]) {
        if (comment)
            take_comment(p, comment);
        return LB_OK;
    }

    if (!p->separator)
        LB_TRY(lb_table_open(p, line, report));
    else if (p->header.form && repeats_header(p, line))
        return LB_OK;
    return p->separator ? take_row(p, line, report) : LB_OK;
}

static int check_end(lb_table_parser *p, lb_report *report) {
    const size_t rows = p->table->rows;
    if (p->fields.copy.failed || p->table->comments.failed)
        return LB_NO_MEMORY(report);
    if (rows == 0)
        return LB_REFUSE(report, "it has no rows of numbers");

    if (p->comma_line && !p->sure_comma_line)
        return LB_REFUSE(report, "line %zu: a comma there may mark decimals or thousands; use decimal points",
                         p->comma_line);
    if (p->stated_rows >= 0 && p->stated_rows != (double)rows)
        return LB_REFUSE(
            report, "line %zu may be a count of %.0f rows, but %zu follow; if it is a title, start it with #",
            p->count_line, p->stated_rows, rows);
    if (p->layout.indexed && rows == 1) /* one row shows no counting */
        return lb_table_refuse_width(p, p->layout.width, p->layout.width - 1, NULL, report);
    return LB_OK;
}

int lb_table_parse(const char *bytes, size_t size, lb_table_forms forms, lb_table *table, lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    LB_TRY(lb_decode_text(bytes, size, &text, report));
    lb_unfold_nested_list(text.data);

    LB_SCOPED(parser_free) lb_table_parser p = {.forms = forms, .table = table, .stated_rows = -1};
    for (char *rest = text.data; rest;) {
        p.line++;
        LB_TRY(take_line(&p, lb_cut(&rest, '\n'), report));
    }
    LB_TRY(check_end(&p, report));

    table->form = p.layout.form;
    table->has_unit = p.layout.unit != 0;
    memcpy(table->place, p.layout.place, sizeof table->place);
    return LB_OK;
}

/* Notices, like failures, name the file. */
typedef struct {
    const lb_report *report;
    const char *name;
} named_file;

static void notice_in_file(const void *context, const char *text) {
    const named_file *file = context;
    lb_notice(file->report, "%.200s: %s", file->name, text);
}

int lb_table_read(const char *path, lb_table_forms forms, lb_table *table, lb_report *report) {
    LB_SCOPED(lb_input_close) lb_input input = {0};
    LB_TRY(lb_input_open(&input, path, report));

    char *bytes;
    size_t size;
    LB_TRY(lb_within(report, lb_input_all(&input, &bytes, &size, report), input.name));
    if (size == 0)
        return LB_REFUSE(report, "%.200s: it is empty, and has no rows", input.name);

    lb_report own = {.notice = notice_in_file, .context = &(named_file){report, input.name}};
    const int status = lb_table_parse(bytes, size, forms, table, &own);
    if (status != LB_OK)
        lb_describe(report, "%.200s: %s", input.name, own.message);
    return status;
}

bool lb_table_note(const lb_table *table, const char *key, lb_buffer *values) {
    const size_t size = strlen(key);
    bool found = false;

    for (const char *line = lb_buffer_text(&table->comments); *line; line = strchr(line, '\n') + 1)
        if (!strncmp(line, key, size) && line[size] == ':') {
            const char *value = line + size + 1 + strspn(line + size + 1, " ");
            lb_buffer_print(values, "%.*s\n", (int)strcspn(value, "\n"), value);
            found = true;
        }
    return found;
}
