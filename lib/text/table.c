#include "text/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/number.h"
#include "text/decode.h"
#include "text/input.h"

enum { MOST_FIELDS = 256 };

typedef struct {
    lb_buffer copy;
    char *field[MOST_FIELDS];
    size_t count;
} fields;

typedef struct {
    const lb_table_form *form;
    size_t line, rows;
    char separator;                     /* of the data; 0 until its first row, ' ' for any blanks */
    size_t width;                       /* fields in a row */
    size_t place[LB_TABLE_MAX_COLUMNS]; /* of each wanted column */
    double unit;
    /* The first line with a decimal point, with a decimal comma, and with a comma that cannot mark thousands.
     */
    size_t point_line, comma_line, sure_comma_line;
    fields fields;
} parser;

static void parser_free(parser *p) {
    free(p->fields.copy.data);
}

/* Splits at the separator outside quotes, and drops quotes, braces and empty fields at the end. */
static void split(fields *f, const char *line, char separator) {
    f->copy.size = f->count = 0;
    lb_buffer_add(&f->copy, line, strlen(line));
    for (char *at = f->copy.failed ? NULL : f->copy.data; at && f->count < MOST_FIELDS;) {
        at += separator == ' ' ? strspn(at, " \t") : 0;
        char *const start = at, *kept = at;
        for (bool quoted = false; *at && (quoted || !(*at == separator || (separator == ' ' && *at == '\t')));
             at++)
            if (*at == '"')
                quoted = !quoted;
            else if (*at != '{' && *at != '}')
                *kept++ = *at;
        at = *at ? at + 1 : NULL;
        *kept = 0;
        f->field[f->count++] = lb_trim(start);
    }
    while (f->count && !*f->field[f->count - 1])
        f->count--;
}

static bool read_cell(const char *cell, double *value) {
    char plain[512];
    const size_t size = strlen(cell);
    if (size >= sizeof plain)
        return false;
    memcpy(plain, cell, size + 1);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    return lb_number_is(plain, value);
}

/* How many fields are numbers, or failed attempts at one. */
static size_t count_numbers(const fields *f) {
    size_t count = 0;
    for (size_t i = 0; i < f->count; i++) {
        const char *cell = f->field[i] + (f->field[i][0] == '-');
        double value;
        count += read_cell(f->field[i], &value) || !strcasecmp(cell, "nan") || !strcasecmp(cell, "inf") ||
                 (isdigit((unsigned char)cell[0]) && cell[1] == '.' && !strchr(cell, ' '));
    }
    return count;
}

static bool names(const char *field, const char *name) {
    const size_t size = strlen(name);
    return !strncasecmp(field, name, size) &&
           (!field[size] || strchr(" ([/", field[size]) || !strcasecmp(field + size, "_deg") ||
            !strcasecmp(field + size, "_rad"));
}

static bool try_header(parser *p, const char *line, char separator) {
    fields *f = &p->fields;
    split(f, line, separator);
    size_t place[LB_TABLE_MAX_COLUMNS] = {0}, width = 0, found = 0, degrees = 0;
    for (size_t i = 0; i < f->count; i++) {
        if (separator == ' ' && (f->field[i][0] == '(' || f->field[i][0] == '['))
            continue; /* a unit, set off by a blank */
        for (size_t c = 0; c < p->form->columns; c++)
            if (names(f->field[i], p->form->name[c]) && !(found & (size_t)1 << c)) {
                found |= (size_t)1 << c;
                place[c] = width;
                degrees += strcasestr(f->field[i], "deg") ||
                           (i + 1 < f->count && strcasestr(f->field[i + 1], "deg") == f->field[i + 1] + 1);
            }
        width++;
    }
    if (found + 1 != (size_t)1 << p->form->columns)
        return false;
    memcpy(p->place, place, sizeof place);
    p->width = width;
    p->unit = !p->form->angles || degrees == 0 ? 1 : degrees == p->form->columns ? M_PI / 180 : NAN;
    return true;
}

static void use_plain_order(parser *p) {
    p->width = p->form->columns;
    for (size_t c = 0; c < p->width; c++)
        p->place[c] = c;
}

static bool wanted_are_numbers(const parser *p) {
    double value;
    bool numbers = p->fields.count == p->width;
    for (size_t c = 0; numbers && c < p->form->columns; c++)
        numbers = read_cell(p->fields.field[p->place[c]], &value);
    return numbers;
}

/* Before the data: sets the separator if this is the first row, or else takes the line as a title or a
 * header. A line that is mostly numbers is never passed over. */
static int open_data(parser *p, const char *line, lb_report *report) {
    static const char separators[] = ";\t,| ";
    for (int pass = 0; pass < 2; pass++) {
        for (const char *s = separators; *s; s++) {
            split(&p->fields, line, *s);
            if (wanted_are_numbers(p)) {
                p->separator = *s;
                return LB_OK;
            }
        }
        if (p->width == p->form->columns)
            break;
        parser plain =
            *p; /* what looked like a header may have been a title that names the columns in passing */
        use_plain_order(&plain);
        for (const char *s = separators; *s && plain.width != p->width; s++) {
            split(&p->fields, line, *s);
            if (p->fields.count == plain.width && count_numbers(&p->fields) == plain.width)
                use_plain_order(p);
        }
    }
    for (const char *s = separators; *s; s++)
        if (try_header(p, line, *s))
            return LB_OK;
    for (const char *s = separators; *s; s++) {
        split(&p->fields, line, *s);
        const size_t numbers = count_numbers(&p->fields);
        if (p->fields.count == p->width && 2 * numbers >= p->width) {
            p->separator = *s; /* take_row says what is wrong with it */
            return LB_OK;
        }
    }
    for (const char *s = separators; *s; s++) {
        split(&p->fields, line, *s);
        if (2 * count_numbers(&p->fields) > p->fields.count && (p->fields.count > 1 || !s[1]))
            return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted%s; start a title with #",
                             p->line, p->fields.count, p->width,
                             *s == ',' && p->fields.count > p->width
                                 ? " (with decimal commas, separate fields by semicolons)"
                                 : "");
    }
    return LB_OK;
}

static void note_decimal_mark(parser *p, const char *cell) {
    const char *comma = strchr(cell, ','), *digits = cell + (*cell == '-' || *cell == '+');
    if (!p->point_line && strchr(cell, '.'))
        p->point_line = p->line;
    if (!p->comma_line && comma)
        p->comma_line = p->line;
    if (!p->sure_comma_line && comma &&
        (p->separator == ';' || *digits == '0' || comma == digits || comma - digits > 3 ||
         strlen(comma) != 4))
        p->sure_comma_line = p->line;
}

static int take_row(parser *p, const char *line, lb_doubles *numbers, lb_report *report) {
    fields *f = &p->fields;
    split(f, line, p->separator);
    if (f->count != p->width && p->separator == '\t')
        split(f, line, ' ');
    if (f->count != p->width)
        return LB_REFUSE(report, "line %zu has %zu fields where %zu are wanted", p->line, f->count, p->width);
    if (isnan(p->unit))
        return LB_REFUSE(report, "line %zu: the header gives only some columns in degrees", p->line);
    if (++p->rows > LB_MAX_TABLE_ROWS)
        return LB_REFUSE(report, "line %zu: more than the limit of %d rows", p->line, LB_MAX_TABLE_ROWS);
    for (size_t c = 0; c < p->form->columns; c++) {
        const char *cell = f->field[p->place[c]];
        double value;
        if (!read_cell(cell, &value))
            return LB_REFUSE(report, "line %zu: %s is '%.40s', which is not a finite number", p->line,
                             p->form->name[c], cell);
        note_decimal_mark(p, cell);
        if (!LB_PUSH(numbers, p->unit == 1 || strstr(cell, "deg") ? value : value / 180 * M_PI))
            return LB_NO_MEMORY(report);
    }
    if (p->point_line && p->comma_line)
        return LB_REFUSE(report,
                         "line %zu has a comma in a number and line %zu a point; one may mark thousands, so "
                         "use one decimal mark throughout",
                         p->comma_line, p->point_line);
    const char *fault =
        p->form->check ? p->form->check(numbers->item + numbers->count - p->form->columns) : NULL;
    return fault ? LB_REFUSE(report, "line %zu: %s", p->line, fault) : LB_OK;
}

int lb_table_parse(const char *bytes, size_t size, const lb_table_form *form, lb_doubles *numbers,
                   lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    LB_TRY(lb_decode_text(bytes, size, &text, report));
    LB_SCOPED(parser_free) parser p = {.form = form, .unit = 1};
    use_plain_order(&p);
    for (char *rest = text.data; rest;) {
        char *comment = lb_cut(&rest, '\n');
        const char *line = lb_cut(&comment, '#');
        p.line++;
        /* A spreadsheet's #N/A or #DIV/0! is a failed cell and no comment. */
        if (comment && (!strncmp(comment, "N/A", 3) ||
                        (comment[strspn(comment, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0")] == '!' && *comment != '!')))
            return LB_REFUSE(report, "line %zu holds a spreadsheet's error value", p.line);
        const bool blank = !line[strspn(line, " \t,;|\"{}")];
        for (const char *s = ";\t, "; blank && comment && !p.separator && *s && !try_header(&p, comment, *s);)
            s++;
        if (!blank && !p.separator)
            LB_TRY(open_data(&p, line, report));
        if (!blank && p.separator)
            LB_TRY(take_row(&p, line, numbers, report));
    }
    if (p.fields.copy.failed)
        return LB_NO_MEMORY(report);
    if (p.comma_line && !p.sure_comma_line)
        return LB_REFUSE(report, "line %zu: a comma there may mark decimals or thousands; use decimal points",
                         p.comma_line);
    return p.rows ? LB_OK : LB_REFUSE(report, "it has no rows of %zu numbers", form->columns);
}

int lb_table_read(const char *path, const lb_table_form *form, lb_doubles *numbers, lb_report *report) {
    LB_SCOPED(lb_input_close) lb_input input = {0};
    LB_TRY(lb_input_open(&input, path, report));
    char *bytes;
    size_t size;
    LB_TRY(lb_within(report, lb_input_all(&input, &bytes, &size, report), input.name));
    return lb_within(report, lb_table_parse(bytes, size, form, numbers, report), input.name);
}
