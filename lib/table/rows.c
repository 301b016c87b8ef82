#include "table/rows.h"

#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "table/cell.h"

typedef struct {
    lb_table_lines *lines;
    const lb_table_header *header;
    const lb_table_reader *reader;
    lb_table *table;
    uint32_t line;

    /* The first line with a decimal point, with a decimal comma, with a comma that cannot mark thousands,
     * with an optional value left out, and with a remark among the rows. */
    uint32_t point_line, comma_line, sure_comma_line, blank_line, remark_line;
} rows;

static void note_line(const rows *r, uint32_t *first, bool holds) {
    *first = *first || !holds ? *first : r->line;
}

/* A mark of thousands has one to three digits before it, not starting with 0, and three after. */
static void note_decimal_mark(rows *r, const char *cell) {
    const char *comma = strchr(cell, ',');
    const char *digits = cell + (*cell == '-' || *cell == '+');
    const bool may_mark_thousands =
        comma && *digits != '0' && comma > digits && comma - digits <= 3 && strlen(comma) == 4;
    note_line(r, &r->point_line, strchr(cell, '.'));
    note_line(r, &r->comma_line, comma);
    note_line(r, &r->sure_comma_line, comma && (r->lines->separator == ';' || !may_mark_thousands));
}

static bool is_missing(const char *cell) {
    static const char *const marks[] = {"",   "-",   "--",   "...",  "nan", "-nan",
                                        "na", "n/a", "#n/a", "null", "none"};
    for (size_t i = 0; i < LB_COUNT(marks); i++)
        if (!strcasecmp(cell, marks[i]))
            return true;
    return false;
}

static int read_value(rows *r, size_t c, double *value, lb_report *report) {
    const lb_column_reading *column = &r->table->reading.column[c];
    const char *cell = lb_field(&r->lines->fields, column->place);
    if (lb_cell_read(cell, value) || (*column->claim.unit && lb_cell_read_sexagesimal(cell, value))) {
        note_decimal_mark(r, cell);
        if (column->claim.log_base > 0)
            *value = pow(column->claim.log_base, *value);
        if (column->factor != 1 && !strcasestr(cell, "deg"))
            *value = column->factor == LB_DEGREE ? *value / 180 * M_PI : *value * column->factor;
        if (isfinite(*value) || r->reader->allows_gaps)
            return LB_OK;
    }

    const char *bare = cell + (*cell == '+' || (*cell == '-' && r->reader->allows_gaps));
    const bool infinite = !strcasecmp(bare, "inf") || !strcasecmp(bare, "infinity");
    const bool optional = c >= r->table->reading.required;
    *value = infinite ? INFINITY : NAN;
    note_line(r, &r->blank_line, optional && column->place != SIZE_MAX);
    if ((infinite && column->traits & LB_MAY_BE_INFINITE) || (optional && is_missing(cell)) ||
        (r->reader->allows_gaps && (infinite || is_missing(cell))))
        return LB_OK;

    if (!*cell)
        return LB_REFUSE(report, "line %u: the cell for %s is empty%s", r->line, column->quantity,
                         column->traits & LB_MAY_BE_INFINITE ? "; write inf for a bin with no end" : "");
    return LB_REFUSE(report, "line %u: %s is '%.40s', which is not a finite number%s", r->line,
                     column->quantity, cell,
                     r->table->rows == 0 ? "; if the line is a title, start it with #" : "");
}

/* Words may follow a row's last number. */
static int check_width(const rows *r, lb_report *report) {
    const lb_fields *fields = &r->lines->fields;
    const size_t least = r->lines->place[r->lines->numbers - 1] + 1;
    const size_t most = r->header->count > least ? r->header->count : least;
    if (fields->with_blanks < least)
        return LB_REFUSE(report, "line %u has %zu fields where %zu are wanted; is a cell empty?", r->line,
                         fields->with_blanks, least);

    const bool runs_on =
        fields->count > most && (most == least || lb_cell_looks_numeric(fields->field[least]));
    if (runs_on && lb_cell_looks_numeric(fields->field[most]))
        return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted", (size_t)r->line,
                         fields->count, most);
    return LB_OK;
}

static int take_row(rows *r, lb_report *report) {
    lb_table *table = r->table;
    const lb_table_reading *reading = &table->reading;
    if (table->rows == LB_MAX_TABLE_ROWS)
        return LB_REFUSE(report, "line %u: more than the limit of %d rows", r->line, LB_MAX_TABLE_ROWS);
    if (!LB_RESERVE(&table->numbers, table->numbers.count + reading->values) ||
        !LB_RESERVE(&table->line, table->rows + 1))
        return LB_NO_MEMORY(report);
    LB_TRY(check_width(r, report));

    double *row = table->numbers.item + table->numbers.count;
    for (size_t c = 0; c < reading->values; c++) {
        row[c] = NAN;
        if (reading->column[c].place != SIZE_MAX)
            LB_TRY(read_value(r, c, &row[c], report));
    }
    if (r->point_line && r->comma_line)
        return LB_REFUSE(report,
                         "line %u has a comma in a number and line %u a point; one may mark thousands, so "
                         "use one decimal mark throughout",
                         r->comma_line, r->point_line);

    /* Modes count the rows too, so m P P_err must not pass for an index, m and P. */
    const bool modes_rise =
        row[0] == rint(row[0]) && (table->rows == 0 || row[0] > lb_table_at(table, table->rows - 1)[0]);
    if (r->header->indexed && reading->column->traits & LB_COUNTS && reading->column->place == 1 &&
        !modes_rise)
        return LB_REFUSE(report,
                         "line %u has %zu fields where %zu are wanted; if they are %s %s, name them in a "
                         "line above, or with --columns",
                         r->line, r->lines->width, reading->required, reading->form->required,
                         reading->values > reading->required ? reading->column[reading->required].quantity
                                                             : "and another");

    const char *fault = reading->form->settle ? reading->form->settle(row) : NULL;
    if (fault)
        return LB_REFUSE(report, "line %u: %s", r->line, fault);
    table->numbers.count += reading->values;
    table->line.item[table->rows++] = r->line;
    return LB_OK;
}

/* Tables that were joined repeat their names and units, which must be the same. */
static int check_names_again(const rows *r, const lb_table_line *line, bool *is_names, lb_report *report) {
    lb_table_header again;
    *is_names = lb_line_as_names(r->lines, line, r->reader, &again) && (line->size > 0 || again.known > 1);
    for (const lb_column_reading *c = r->table->reading.column;
         *is_names && c < r->table->reading.column + r->table->reading.required; c++) {
        const char *name = again.column[c->place].name;
        const lb_table_column *before = &r->header->column[c->place];
        const lb_claim claim = lb_name_claim(name, c->quantity);
        if (!strcmp(name, before->name) || !strcmp(name, before->unit) ||
            (claim.rank <= LB_SYNONYM && claim.log_base == c->claim.log_base &&
             (!*claim.unit || !strcmp(claim.unit, c->claim.unit))))
            continue;

        *is_names = false;
        if (again.known > 0)
            return LB_REFUSE(report, "line %u starts another table, with other columns or units", r->line);
    }
    return LB_OK;
}

/* A line with no number in it is names again, or a remark; unless it is as wide as a row. */
static int take_line(rows *r, const lb_table_line *line, lb_report *report) {
    lb_table_lines *lines = r->lines;
    const bool has_plain_names = r->header->known > 0 && r->header->names_line->size > 0;
    bool is_names = false;
    r->line = line->number;
    if (line->size == 0)
        return has_plain_names ? LB_OK : check_names_again(r, line, &is_names, report);

    lb_fields_split(&lines->fields, line->text, line->size, lines->separator);
    const int status = take_row(r, report);
    if (status != LB_BAD_INPUT || lb_line_numbers(lines, line) > 0)
        return status;

    const bool as_wide = lines->fields.count > lines->place[0] && lines->fields.count == lines->width;
    LB_TRY(check_names_again(r, line, &is_names, report));
    note_line(r, &r->remark_line, !is_names);
    return is_names || !as_wide ? LB_OK : status;
}

int lb_table_take_rows(lb_table_lines *lines, const lb_table_header *header, const lb_table_reader *reader,
                       lb_table *table, lb_report *report) {
    rows r = {lines, header, reader, table};
    table->rows = 0;
    table->numbers.count = 0;
    for (size_t i = lines->first_row; i < lines->count; i++)
        LB_TRY(take_line(&r, &lines->item[i], report));

    if (lines->fields.copy.failed)
        return LB_NO_MEMORY(report);
    if (table->rows == 0)
        return LB_REFUSE(report, "it has no rows of numbers");
    if (r.comma_line && !r.sure_comma_line)
        return LB_REFUSE(report, "line %u: a comma there may mark decimals or thousands; use decimal points",
                         r.comma_line);
    if (header->count_line && strtoul(header->count_line->text, NULL, 10) != table->rows)
        return LB_REFUSE(
            report, "line %u may be a count of the rows, but %zu follow; if it is a title, start it with #",
            header->count_line->number, table->rows);

    if (r.blank_line)
        lb_buffer_print(&table->inferred, "; empty cells, the first on line %u, are taken as not given",
                        r.blank_line);
    if (r.remark_line)
        lb_buffer_print(&table->inferred, "; line %u is taken for a remark", r.remark_line);
    return LB_OK;
}
