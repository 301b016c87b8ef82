/* The order of the reader's steps, and its choice among the readings. */
#include "table/table.h"

#include <string.h>

#include "table/cell.h"
#include "table/decode.h"
#include "table/parts.h"
#include "table/rows.h"
#include "table/unfold.h"

enum { KEPT_COMMENT_BYTES = 1 << 16 };

/* Two readings agree if their values are this close, which allows for the digits that catalogues keep. */
static const double AGREEMENT = 1e-4;

void lb_table_free(lb_table *table) {
    free(table->numbers.item);
    free(table->line.item);
    free(table->labels.item);
    free(table->label_text.data);
    free(table->inferred.data);
    free(table->comments.data);
    *table = (lb_table){0};
}

static void print_choice(const lb_table_reading *reading, lb_buffer *text) {
    lb_buffer_print(text, "%s--columns '", text->size ? " or " : "");
    lb_reading_print(reading, text);
    lb_buffer_print(text, "'");
}

/* Offers each form that has as many columns as the rows have numbers, or else the plain one. */
static int refuse_with_choices(const lb_table_lines *lines, const lb_table_header *header,
                               const lb_table_reader *reader, const char *cause, lb_report *report) {
    LB_OWNED lb_buffer choices = {0};
    LB_OWNED lb_buffer advice = {0};
    for (const lb_table_form *form = reader->form; form < reader->form + reader->count && choices.size < 200;
         form++) {
        const lb_table_reading r =
            lb_reading_by_position(&(lb_table_header){0}, form, lines->place, lines->numbers);
        if (form->advice && r.required == lines->numbers && header->known == 0)
            lb_buffer_print(&advice, "; or, %s", form->advice);
        else if (!form->advice &&
                 (form == reader->form || (r.required <= lines->numbers && lines->numbers <= r.values)))
            print_choice(&r, &choices);
    }

    if (lines->separator == ',' && !strchr(lines->item[lines->first_row].text, '.') && header->known == 0)
        lb_buffer_print(&advice, "; with decimal commas, separate fields by semicolons");
    return LB_REFUSE(report, "%s; say which are %s in a line of names, or give %s%s", cause,
                     reader->form->required, lb_buffer_text(&choices), lb_buffer_text(&advice));
}

static bool resembles_another_form(lb_table_lines *lines, const lb_table_reader *reader) {
    double row[LB_MOST_FIELDS] = {0};
    lb_line_numbers(lines, &lines->item[lines->count - 1]);
    for (size_t i = 0; i < lines->numbers; i++)
        (void)lb_cell_read(lb_field(&lines->fields, lines->place[i]), &row[i]);

    for (const lb_table_form *form = reader->form; form < reader->form + reader->count; form++)
        if (form->resembles && form->resembles(row))
            return true;
    return false;
}

/* No form fits the names. The numbers are then the plain form's columns, perhaps after an index, unless a
 * name says otherwise. */
static int read_by_position(lb_table_lines *lines, lb_table_header *header, const lb_table_reader *reader,
                            lb_table_reading *reading, lb_report *report) {
    LB_OWNED lb_buffer cause = {0};
    const size_t wanted = lb_reading_by_position(header, reader->form, lines->place, 0).required;
    header->indexed = lines->numbers == wanted + 1 && lines->last_index > 0 && lines->place[0] == 0 &&
                      lb_name_rank(reader, header->column->name) == LB_NO_CLAIM &&
                      !resembles_another_form(lines, reader);
    *reading = lb_reading_by_position(header, reader->form, lines->place + header->indexed, wanted);

    if (reader->without_names && !reader->columns)
        return LB_REFUSE(report, "%s", reader->without_names);
    if (reader->columns)
        lb_buffer_print(&cause,
                        "--columns %.100s leaves a column out, or names a quantity that is not wanted here",
                        reader->columns);
    else if (lines->numbers != wanted + header->indexed && header->known > 0)
        lb_buffer_print(&cause, "the names on line %u are not those of a table that is wanted here",
                        header->names_line->number);
    else if (lines->numbers != wanted + header->indexed)
        lb_buffer_print(&cause, "line %u has %zu fields where %zu are wanted",
                        lines->item[lines->first_row].number, lines->numbers, wanted);

    for (const lb_column_reading *c = reading->column; c < reading->column + wanted && cause.size == 0; c++) {
        const char *name = header->column[c->place].name;
        const bool is_another = strlen(name) > 1
                                    ? lb_name_rank(reader, name) != LB_NO_CLAIM
                                    : lb_name_rank(&(lb_table_reader){reader->form, 1}, name) != LB_NO_CLAIM;
        if (c->claim.rank == LB_NO_CLAIM && is_another)
            lb_buffer_print(&cause, "line %u names the column '%.40s' out of its place",
                            header->names_line->number, name);
        else if (c->claim.rank == LB_NO_CLAIM && lb_name_is_formula(name) &&
                 (header->known > 0 || header->names_line->size > 0))
            lb_buffer_print(&cause, "the column '%.40s' is another quantity than %s", name, c->quantity);
    }
    return cause.size ? refuse_with_choices(lines, header, reader, cause.data, report) : LB_OK;
}

static int take_reading(lb_table_lines *lines, const lb_table_header *header, const lb_table_reader *reader,
                        lb_table *table, lb_report *report) {
    lb_table_reading *reading = &table->reading;
    if (reading->form->advice)
        return LB_REFUSE(report, "the header names the columns %s; %s", reading->form->required,
                         reading->form->advice);
    LB_TRY(lb_reading_settle_units(reading, header, report));

    /* By custom, a right ascension such as 02:30:00 is in hours, and its declination in degrees. */
    lb_line_numbers(lines, &lines->item[lines->first_row]);
    lb_column_reading *ra = reading->column;
    if (!strcmp(ra->quantity, "ra") && !*ra->claim.unit && strchr(lb_field(&lines->fields, ra->place), ':'))
        for (int i = 0; i < 2; i++) {
            memcpy(ra[i].claim.unit, i == 0 ? "hms" : "deg", sizeof "hms");
            ra[i].factor = (i == 0 ? 15 : 1) * LB_DEGREE;
        }

    const int status = lb_table_take_rows(lines, header, reader, table, report);
    if (!reading->form->or_degrees || *reading->column[0].claim.unit || *reading->column[1].claim.unit)
        return status;

    for (lb_column_reading *c = reading->column; c < reading->column + reading->required; c++) {
        memcpy(c->claim.unit, status == LB_OK ? "rad" : "deg", sizeof "rad");
        c->factor = status == LB_OK ? 1 : LB_DEGREE;
    }
    lb_buffer_print(&table->inferred, "; the header gives no unit, and the angles are taken as %s",
                    status == LB_OK ? "radians" : "degrees, being too large for radians");
    return status == LB_BAD_INPUT ? lb_table_take_rows(lines, header, reader, table, report) : status;
}

static bool agree(const lb_table *a, const lb_table *b) {
    const size_t shared = a->reading.form == b->reading.form
                              ? a->reading.values
                              : (size_t)fmin((double)a->reading.required, (double)b->reading.required);
    const bool angles = !strcmp(lb_quantity_named(a->reading.column[1].quantity).unit, "rad");
    for (size_t i = 0; i < a->rows * shared && a->rows == b->rows; i++) {
        const double x = lb_table_at(a, i / shared)[i % shared];
        const double y = lb_table_at(b, i / shared)[i % shared];
        if (angles ? fabs(remainder(x - y, 2 * M_PI)) > AGREEMENT : fabs(x - y) > AGREEMENT * fabs(x))
            return false;
    }
    return a->rows == b->rows;
}

/* Several readings that fit must give the same numbers. */
static int take_readings(lb_table_lines *lines, const lb_table_header *header, const lb_table_reader *reader,
                         const lb_table_readings *readings, lb_table *table, lb_report *report) {
    table->reading = readings->item[0];
    const int status = take_reading(lines, header, reader, table, report);

    bool same = status == LB_OK || readings->count == 1 || table->reading.form->advice;
    LB_OWNED lb_buffer choices = {0};
    print_choice(&table->reading, &choices);
    for (size_t i = 1; i < readings->count && !table->reading.form->advice; i++) {
        LB_SCOPED(lb_table_free) lb_table other = {.reading = readings->item[i]};
        same = take_reading(lines, header, reader, &other, &(lb_report){0}) == LB_OK && same &&
               agree(table, &other);
        print_choice(&other.reading, &choices);
    }
    return same ? status
                : LB_REFUSE(report, "it can be read in %zu ways, which differ; pick one with %s",
                            readings->count, lb_buffer_text(&choices));
}

/* Puts the reading before the other inferences, unless the table had our own names and units. */
static void say_inferred(const lb_table_lines *lines, const lb_table_header *header, lb_table *table) {
    const lb_table_reading *r = &table->reading;
    lb_buffer *said = &table->inferred;
    bool plain = !header->indexed;
    for (const lb_column_reading *c = r->column; c < r->column + r->values; c++) {
        const bool named =
            c->by_user || c->claim.rank <= LB_OTHER_CASE || (r->by_position && !header->names_line);
        plain = plain && (c->place == SIZE_MAX || (named && c->factor == 1 && c->claim.log_base == 0));
        if (c->place != SIZE_MAX && c->traits & LB_TIMES_H2)
            lb_buffer_print(said, "; Omega is multiplied by h^2 = %.4g", c->factor);
    }

    if (r->by_position && header->names_line)
        lb_buffer_print(said,
                        "; line %u, '%.60s', does not name the columns %s, which are taken in that order",
                        header->names_line->number, lb_line_words(header->names_line), r->form->required);
    if (header->wrapped)
        lb_buffer_print(said, "; each row is taken from several lines");
    if (lines->hidden_row)
        lb_buffer_print(said, "; line %u looks like a row, and is taken for a comment",
                        lines->hidden_row->number);
    if (plain && said->size == 0)
        return;

    lb_buffer whole = {.failed = said->failed};
    lb_buffer_print(&whole, "%sread as ", r->by_position && header->names_line ? "warning: " : "");
    lb_reading_print(r, &whole);
    lb_buffer_print(&whole, "%s", lb_buffer_text(said));
    free(said->data);
    *said = whole;
}

/* astropy folds a table's comments into a list of quoted strings, which may run over several lines. */
static void keep_comments(const lb_table_lines *lines, lb_buffer *comments) {
    bool folded = false;
    bool quoted = false;
    for (const lb_table_line *line = lines->item;
         line < lines->item + lines->count && comments->size < KEPT_COMMENT_BYTES; line++) {
        const char *words = lb_line_words(line);
        folded = line->size == 0 && (folded || !strncmp(words, "meta:", 5));
        if (line->size == 0 && !folded)
            lb_buffer_print(comments, "%s\n", words);

        for (const char *c = words; folded && *c; c++) {
            if (quoted)
                lb_buffer_add(comments, *c == '\'' ? "\n" : c, 1);
            quoted = quoted != (*c == '\'');
        }
        lb_buffer_add(comments, " ", quoted);
    }
    lb_buffer_add(comments, "\n", 1);
}

int lb_table_parse(const char *bytes, size_t size, const lb_table_reader *reader, lb_table *table,
                   lb_report *report) {
    LB_OWNED lb_buffer text = {0};
    LB_TRY(lb_decode_text(bytes, size, &text, report));
    lb_table_unfold(&text);

    LB_SCOPED(lb_table_lines_free) lb_table_lines lines = {0};
    LB_OWNED lb_table_header *header = calloc(1, sizeof *header);
    LB_OWNED lb_table_readings *readings = calloc(1, sizeof *readings);
    if (text.failed || !header || !readings)
        return LB_NO_MEMORY(report);
    LB_TRY(lb_table_lines_cut(text.data, &lines, report));
    LB_TRY(lb_table_lines_measure(&lines, report));
    LB_TRY(lb_table_header_find(&lines, reader, header, report));

    if (header->count <= lines.place[lines.numbers - 1])
        header->count = lines.place[lines.numbers - 1] + 1;
    LB_TRY(lb_readings_by_name(header, reader, readings, report));
    if (readings->count == 0)
        LB_TRY(read_by_position(&lines, header, reader, &readings->item[readings->count++], report));
    LB_TRY(take_readings(&lines, header, reader, readings, table, report));
    LB_TRY(lb_table_find_parts(&lines, reader, table, report));

    say_inferred(&lines, header, table);
    keep_comments(&lines, &table->comments);
    return table->inferred.failed || table->comments.failed ? LB_NO_MEMORY(report) : LB_OK;
}

size_t lb_table_find(const lb_table *table, const char *quantity) {
    for (size_t c = 0; c < table->reading.values; c++)
        if (lb_table_has(table, c) && !strcmp(table->reading.column[c].quantity, quantity))
            return c;
    return SIZE_MAX;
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
