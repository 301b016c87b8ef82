#include "table/header.h"

#include <stdio.h>
#include <string.h>

#include "table/cell.h"
#include "table/remarks.h"
#include "table/words.h"

/* Names are looked for in this many lines above the rows. */
enum { MOST_LINES_ABOVE = 200 };

/* How many of the words in hand the reader knows. SIZE_MAX if one is a number. */
static size_t count_known(const lb_fields *words, const lb_table_reader *reader) {
    size_t known = 0;
    for (size_t i = 0; i < words->count; i++) {
        if (lb_cell_read(words->field[i], &(double){0}) && strpbrk(words->field[i], "0123456789"))
            return SIZE_MAX;
        known += lb_name_rank(reader, words->field[i]) != LB_NO_CLAIM;
    }
    return known;
}

/* R gives the column of row names no name. */
static bool lacks_first_name(lb_table_lines *lines, const lb_table_reader *reader) {
    const size_t names = lines->fields.count;
    if (names == 0 || names + 1 != lines->width)
        return false;
    if (names <= lines->place[lines->numbers - 1])
        return lines->place[0] > 0 || lines->last_index > 0;
    return lines->last_index > 0 && lb_name_rank(reader, lines->fields.field[names - 1]) == LB_NO_CLAIM;
}

/* Takes the words in hand as the names, if they fit the rows better than those that `names` has. */
static void try_names(lb_table_lines *lines, const lb_table_line *line, const lb_table_reader *reader,
                      lb_table_header *names) {
    const lb_fields *words = &lines->fields;
    const size_t shift =
        lb_word_place(lines, 0, 0) == SIZE_MAX || lines->place[0] == 0 ? lacks_first_name(lines, reader) : 0;
    const size_t known = lb_word_place(lines, 0, shift) == SIZE_MAX ? SIZE_MAX : count_known(words, reader);
    if (known == SIZE_MAX || (names->names_line && known <= names->known) || (shift && known == 0))
        return;

    *names = (lb_table_header){.names_line = line, .known = known, .indexed = shift && lines->place[0] == 0};
    for (size_t i = 0; i < words->count; i++) {
        names->count = lb_word_place(lines, i, shift) + 1;
        snprintf(names->column[names->count - 1].name, LB_NAME_SIZE, "%s", words->field[i]);
    }
}

bool lb_line_as_names(lb_table_lines *lines, const lb_table_line *line, const lb_table_reader *reader,
                      lb_table_header *names) {
    names->names_line = NULL;
    for (int way = 0; way < LB_WAYS_TO_SPLIT; way++) {
        lb_words_split(lines, line, way, reader);
        if (lines->fields.count > 1 || (way == LB_AT_BLANKS && lines->fields.count == 1))
            try_names(lines, line, reader, names);
    }
    return names->names_line != NULL;
}

/* Catalogues give a line to each column: "Column 2: theta", or "2 DELTA  Declination of the centre  [deg]".
 */
static void try_listed_names(lb_table_lines *lines, const lb_table_reader *reader, lb_table_header *header) {
    LB_OWNED lb_buffer list = {0};
    const lb_table_line *last = NULL;
    size_t count = 0;
    for (const lb_table_line *line = lines->item; line < lines->item + lines->first_row; line++) {
        size_t number;
        const char *name = lb_after_numbering(lb_line_words(line), &number);
        if (number != count + 1)
            continue;

        const char *gap = strstr(name, "  ");
        const char *unit = gap && strchr(gap, '[') ? strrchr(gap, '[') : "";
        lb_buffer_print(&list, "%s%.*s %s", count++ ? "\n" : "", gap ? (int)(gap - name) : LB_NAME_SIZE, name,
                        unit);
        last = line;
    }

    lb_fields_split(&lines->fields, lb_buffer_text(&list), list.size, '\n');
    if (last)
        try_names(lines, last, reader, header);
}

static bool names_another_order(const lb_table_header *a, const lb_table_header *b) {
    for (size_t i = 0; i < a->count; i++)
        for (size_t j = 0; j < b->count; j++)
            if (i != j && *a->column[i].name && !strcmp(a->column[i].name, b->column[j].name))
                return true;
    return false;
}

/* A plain line beats any comment, and then more known names beat fewer. A sorted file may have its names
 * last. Words that the reader does not know are names only just above the rows. */
static int find_names(lb_table_lines *lines, const lb_table_reader *reader, lb_table_header *header,
                      lb_report *report) {
    try_listed_names(lines, reader, header);
    for (size_t above = 1; above <= lines->first_row + 1 && above <= MOST_LINES_ABOVE; above++) {
        const bool at_end = above > lines->first_row;
        const lb_table_line *line = &lines->item[at_end ? lines->count - 1 : lines->first_row - above];
        lb_table_header found;
        if ((at_end && (line->size == 0 || header->known > 0)) ||
            !lb_line_as_names(lines, line, reader, &found))
            continue;

        const bool plain = line->size > 0;
        const bool has_plain = header->names_line && header->names_line->size > 0;
        if (header->names_line && found.known > 1 && found.known == header->known && plain == has_plain &&
            names_another_order(&found, header) && !reader->columns)
            return LB_REFUSE(
                report, "lines %u and %u name the columns in different orders; remove one, or give --columns",
                line->number, header->names_line->number);

        const bool beats =
            plain == has_plain || header->known == 0 ? found.known > header->known : plain && found.known > 0;
        const bool stands_in =
            header->known == 0 && !at_end && (plain || (above == 1 && !header->names_line));
        if (beats || stands_in)
            *header = found;
    }
    return LB_OK;
}

/* Rows are never read without names that stand above them. Fortran wraps a long row over several lines. */
static int check_misfit_names(lb_table_lines *lines, const lb_table_reader *reader, lb_table_header *header,
                              lb_report *report) {
    for (size_t i = lines->first_row; i-- > 0 && lines->first_row - i <= MOST_LINES_ABOVE;)
        for (int way = 0; way < LB_WAYS_TO_SPLIT; way++) {
            const lb_table_line *line = &lines->item[i];
            lb_words_split(lines, line, way, reader);
            const size_t names = lines->fields.count;
            const size_t known = count_known(&lines->fields, reader);
            if (known == SIZE_MAX || known < 2 || known + (line->size > 0 ? 2 : 0) < names)
                continue;

            header->wrapped =
                lines->separator == ' ' && known > lines->widest && lb_table_lines_unwrap(lines, names);
            if (header->wrapped) {
                LB_TRY(lb_table_lines_measure(lines, report));
                return find_names(lines, reader, header, report);
            }
            if (!reader->columns)
                return LB_REFUSE(report,
                                 "line %u has %zu fields where %zu are wanted, by the names on line %u%s",
                                 lines->item[lines->first_row].number, lines->width, names, line->number,
                                 lines->separator == ',' && lines->width > names
                                     ? "; with decimal commas, separate fields by semicolons"
                                     : "");
        }
    return LB_OK;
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

/* The number of rows, perhaps with that of the columns. */
static bool is_count(const lb_table_lines *lines) {
    const lb_fields *f = &lines->fields;
    const bool with_width = f->count == 2 && strtoul(f->field[1], NULL, 10) == lines->width;
    return f->with_blanks < lines->width && (f->count == 1 || with_width) &&
           !f->field[0][strspn(f->field[0], "0123456789")];
}

/* Above an index, or from four columns on, such a numbering is no row of any form. */
static bool is_pandas_header(const lb_fields *fields) {
    enum { SURELY_A_HEADER = 4 };
    return (is_numbering(fields, 1) && !*fields->field[0]) ||
           (fields->count >= SURELY_A_HEADER && is_numbering(fields, 0));
}

/* A line that may be a damaged row is taken for one, so that its fault is named. */
static void settle_first_row(lb_table_lines *lines, const lb_table_reader *reader, lb_table_header *header) {
    const bool named = header->known > 0;
    for (size_t i = 0; i < lines->count; i++) {
        const lb_table_line *line = &lines->item[i];
        if (line == header->names_line || lb_take_units_row(lines, line, reader, header) || line->size == 0)
            continue;

        const size_t numbers = lb_line_numbers(lines, line);
        const bool below_names = named && line > header->names_line && header->names_line->size > 0;
        if (numbers > 0 && !header->count_line && is_count(lines)) {
            header->count_line = line;
            continue;
        }

        const bool could_be_row =
            below_names || numbers == lines->fields.count || (!named && lines->fields.count == lines->width);
        if ((i >= lines->first_row || (numbers > 0 && could_be_row)) &&
            (below_names || !is_pandas_header(&lines->fields))) {
            lines->first_row = i;
            return;
        }
    }
    lines->first_row = lines->count;
}

int lb_table_header_find(lb_table_lines *lines, const lb_table_reader *reader, lb_table_header *header,
                         lb_report *report) {
    LB_TRY(find_names(lines, reader, header, report));
    if (header->known == 0)
        LB_TRY(check_misfit_names(lines, reader, header, report));

    settle_first_row(lines, reader, header);
    if (lines->first_row == lines->count)
        return LB_REFUSE(report, "it has no rows of numbers");
    lb_table_lines_find_index(lines);
    lb_take_stated_units(lines, reader, header);

    /* Between blanks, whole numbers are how a person types a row, and pandas would go on with decimals. */
    const lb_table_line *first = &lines->item[lines->first_row];
    const bool titled = header->names_line || (lines->first_row > 0 && first[-1].size > 0);
    lb_line_numbers(lines, first);
    if (!titled && !reader->columns && is_numbering(&lines->fields, 0) &&
        lines->first_row + 1 < lines->count && (lines->separator != ' ' || strchr(first[1].text, '.')))
        return LB_REFUSE(
            report,
            "line %u may be a row, or the header that pandas gives to columns with no names; if it is a "
            "header, replace it by the names %s, and if it is a row, put those above it",
            first->number, reader->form->required);
    return LB_OK;
}
