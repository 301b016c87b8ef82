/* The table reader's last step, the values; and the order of its steps. */
#include "text/table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "text/cell.h"
#include "text/decode.h"
#include "text/input.h"
#include "text/table_units.h"

enum { KEPT_COMMENT_BYTES = 1 << 16 };

typedef struct {
    lb_table_forms forms;
    lb_table_lines lines;
    lb_table_header header;
    double radians[LB_TABLE_MAX_COLUMNS];

    lb_fields fields; /* of the line in hand */
    size_t line;

    /* The first line with a decimal point, with a decimal comma, with a comma that cannot mark thousands, and
     * with an optional value left blank. */
    size_t point_line, comma_line, sure_comma_line, blank_line;
} reader;

void lb_table_free(lb_table *table) {
    free(table->numbers.item);
    free(table->comments.data);
    *table = (lb_table){0};
}

static void reader_free(reader *r) {
    free(r->lines.item);
    free(r->fields.copy.data);
}

static void note_decimal_mark(reader *r, const char *cell) {
    if (!r->point_line && strchr(cell, '.'))
        r->point_line = r->line;

    const char *comma = strchr(cell, ',');
    if (!comma)
        return;
    if (!r->comma_line)
        r->comma_line = r->line;

    /* A mark of thousands has one to three digits before it, not starting with 0, and three after. */
    const char *digits = cell + (*cell == '-' || *cell == '+');
    const bool may_mark_thousands =
        *digits != '0' && comma > digits && comma - digits <= 3 && strlen(comma) == 4;
    if (!r->sure_comma_line && (r->header.separator == ';' || !may_mark_thousands))
        r->sure_comma_line = r->line;
}

static const char *cell_at(const reader *r, size_t place) {
    return place < r->fields.count ? r->fields.field[place] : "";
}

static int read_value(reader *r, size_t column, double *value, lb_report *report) {
    const lb_table_layout *layout = &r->header.layout;
    *value = NAN;
    if (layout->place[column] == SIZE_MAX)
        return LB_OK;

    const char *name = layout->form->name[column];
    const char *cell = cell_at(r, layout->place[column]);
    if (layout->twin[column] != SIZE_MAX && strcmp(cell, cell_at(r, layout->twin[column])) != 0)
        return LB_REFUSE(report, "line %zu: two columns are named %.*s, and they differ", r->line,
                         lb_name_size(name), name);

    const bool may_be_infinite = layout->form->open_ended && column == 1;
    if (may_be_infinite && (!strcasecmp(cell + (*cell == '+'), "inf") || !strcasecmp(cell, "infinity"))) {
        *value = INFINITY;
        return LB_OK;
    }

    if (!*cell && column >= lb_form_required(layout->form)) {
        r->blank_line = r->blank_line ? r->blank_line : r->line;
        return LB_OK;
    }
    if (!*cell)
        return LB_REFUSE(report, "line %zu: the cell for %.*s is empty%s", r->line, lb_name_size(name), name,
                         may_be_infinite ? "; write inf for a bin with no end" : "");
    if (!lb_cell_read(cell, value))
        return LB_REFUSE(report, "line %zu: %.*s is '%.40s', which is not a finite number", r->line,
                         lb_name_size(name), name, cell);

    note_decimal_mark(r, cell);
    if (r->radians[column] != 0 && r->radians[column] != 1 && !strcasestr(cell, "deg"))
        *value = *value / 180 * M_PI;
    return LB_OK;
}

static int check_width(const reader *r, lb_report *report) {
    const lb_table_header *header = &r->header;
    const size_t width = header->layout.width;
    const bool has_remarks = header->first_remark < width;

    if (r->fields.with_blanks < header->first_remark)
        return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted; is a cell empty?", r->line,
                         r->fields.with_blanks, width);
    if (r->fields.count > width &&
        !(has_remarks && !lb_cell_looks_numeric(r->fields.field[header->first_remark])))
        return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted", r->line, r->fields.count,
                         width);
    return LB_OK;
}

static int take_row(reader *r, const char *text, lb_table *table, lb_report *report) {
    const lb_table_form *form = table->form;
    lb_table_row_split(&r->header, text, &r->fields);
    if (r->fields.copy.failed || !LB_RESERVE(&table->numbers, (table->rows + 1) * form->columns))
        return LB_NO_MEMORY(report);

    LB_TRY(check_width(r, report));
    if (table->rows == LB_MAX_TABLE_ROWS)
        return LB_REFUSE(report, "line %zu: more than the limit of %d rows", r->line, LB_MAX_TABLE_ROWS);

    double *row = table->numbers.item + table->numbers.count;
    for (size_t c = 0; c < form->columns; c++)
        LB_TRY(read_value(r, c, &row[c], report));
    table->numbers.count += form->columns;
    table->rows++;

    if (r->point_line && r->comma_line)
        return LB_REFUSE(report,
                         "line %zu has a comma in a number and line %zu a point; one may mark thousands, so "
                         "use one decimal mark throughout",
                         r->comma_line, r->point_line);

    const char *fault = form->check ? form->check(row) : NULL;
    return fault ? LB_REFUSE(report, "line %zu: %s", r->line, fault) : LB_OK;
}

/* Tables that were joined repeat their header, and it must be the same. */
static int check_for_names(reader *r, const lb_table_line *line, bool *is_names, lb_report *report) {
    const lb_table_layout *layout = &r->header.layout;
    lb_table_layout again;
    const char *text = line->text ? line->text : line->comment;
    const bool starts_with_number = strchr("0123456789+-.", text[strspn(text, " \t\"")]) != NULL;

    *is_names = !starts_with_number && lb_table_line_names(line, r->forms, layout->width, &r->fields) &&
                lb_fields_numeric(&r->fields) == 0 && lb_names_layout(r->forms, &r->fields, &again);
    if (!*is_names)
        return LB_OK;

    bool same = again.form == layout->form && !memcmp(again.place, layout->place, sizeof again.place);
    for (size_t c = 0; same && c < layout->form->columns; c++)
        same = !*again.unit[c] || !strcmp(again.unit[c], layout->unit[c]);
    return same ? LB_OK
                : LB_REFUSE(report, "line %zu starts another table, with other columns or units", r->line);
}

static int take_rows(reader *r, lb_table *table, lb_report *report) {
    for (size_t i = 0; i < r->lines.count; i++) {
        const lb_table_line *line = &r->lines.item[i];
        r->line = line->number;
        if (!line->text && table->comments.size + strlen(line->comment) < KEPT_COMMENT_BYTES)
            lb_buffer_print(&table->comments, "%s\n", line->comment);
        if (i < r->header.first_row)
            continue;

        bool is_names;
        LB_TRY(check_for_names(r, line, &is_names, report));
        if (line->text && !is_names)
            LB_TRY(take_row(r, line->text, table, report));
    }
    return table->comments.failed ? LB_NO_MEMORY(report) : LB_OK;
}

static int check_end(const reader *r, size_t rows, lb_report *report) {
    if (rows == 0)
        return LB_REFUSE(report, "it has no rows of numbers");
    if (r->comma_line && !r->sure_comma_line)
        return LB_REFUSE(report, "line %zu: a comma there may mark decimals or thousands; use decimal points",
                         r->comma_line);
    if (r->header.stated_rows >= 0 && r->header.stated_rows != (double)rows)
        return LB_REFUSE(
            report, "line %zu may be a count of %.0f rows, but %zu follow; if it is a title, start it with #",
            r->header.count_line, r->header.stated_rows, rows);

    if (r->blank_line)
        lb_notice(report, "warning: empty cells, the first on line %zu, are taken as not given",
                  r->blank_line);
    return LB_OK;
}

int lb_table_parse(const char *bytes, size_t size, lb_table_forms forms, lb_table *table, lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    LB_TRY(lb_decode_text(bytes, size, &text, report));
    lb_unfold_nested_list(text.data);

    LB_SCOPED(reader_free) reader r = {.forms = forms};
    LB_TRY(lb_table_lines_cut(text.data, &r.lines, report));
    const int status = lb_table_header_settle(&r.lines, forms, &r.fields, &r.header, report);
    LB_TRY(r.fields.copy.failed ? LB_NO_MEMORY(report) : status);
    LB_TRY(lb_table_units_settle(&r.lines, forms, &r.fields, &r.header, r.radians, report));

    table->form = r.header.layout.form;
    memcpy(table->place, r.header.layout.place, sizeof table->place);
    for (size_t c = 0; c < table->form->columns; c++)
        table->has_unit = table->has_unit || r.radians[c] != 0;

    LB_TRY(take_rows(&r, table, report));
    return check_end(&r, table->rows, report);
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
