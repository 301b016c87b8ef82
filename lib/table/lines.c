#include "table/lines.h"

#include <string.h>

#include "base/number.h"
#include "table/cell.h"

/* The rows' shape is taken from this many lines at the end, where titles are rare. */
enum { SAMPLE = 200 };

void lb_table_lines_free(lb_table_lines *lines) {
    free(lines->item);
    free(lines->fields.copy.data);
}

/* A # in quotes is text, unless it opens a line that holds no numbers: that is how a spreadsheet saves a
 * comment. Other languages' marks count at the start of a line. */
static size_t size_before_comment(const char *line) {
    const char *first = line + strspn(line, " ");
    const char *closing = line[0] == '"' && line[1] == '#' ? strrchr(line, '"') : NULL;
    if ((closing && !strpbrk(closing, "0123456789")) || *first == '%' || *first == '!' ||
        !strncmp(first, "//", 2) || (*first == '\\' && !strchr(first, '&')))
        return 0;

    bool quoted = false;
    const char *at = line;
    for (; *(at += strcspn(at, "\"#")); at++) {
        quoted = quoted != (*at == '"');
        if (*at == '#' && !quoted && !lb_cell_is_spreadsheet_error(at))
            break;
    }
    return (size_t)(at - line);
}

static bool is_blank_or_rule(const char *line, size_t size) {
    if (strspn(line, " \t,;|\"{}") >= size)
        return true;
    return strspn(line, " \t|+:=-") >= size && (strstr(line, "---") || strstr(line, "==="));
}

int lb_table_lines_cut(char *text, lb_table_lines *lines, lb_report *report) {
    for (uint32_t number = 1; text; number++) {
        char *line = lb_cut(&text, '\n');
        size_t whole = strlen(line);
        if (whole >= 2 && !strcmp(line + whole - 2, "\\\\")) /* TeX's end of a row */
            line[whole -= 2] = 0;

        size_t size = size_before_comment(line);
        const bool commented = size < whole;
        if (is_blank_or_rule(line, size))
            size = 0;

        /* A spreadsheet pads a comment with separators, and may quote it. */
        while (size == 0 && whole > 0 && strchr(" \t,;\"", line[whole - 1]))
            line[--whole] = 0;
        if ((size > 0 || commented) && !LB_PUSH(lines, ((lb_table_line){line, (uint32_t)size, number})))
            return LB_NO_MEMORY(report);
    }
    return LB_OK;
}

const char *lb_line_words(const lb_table_line *line) {
    if (line->size > 0)
        return line->text;

    const char *mark = line->text + strcspn(line->text, "#%!/\\");
    mark += strspn(mark, "#%!/") + (*mark == '\\');
    return mark + strspn(mark, " ");
}

size_t lb_line_numbers(lb_table_lines *lines, const lb_table_line *line) {
    size_t count = 0;
    lb_fields_split(&lines->fields, line->text, line->size, lines->separator);
    for (size_t i = 0; i < lines->numbers; i++)
        count += lb_cell_looks_numeric(lb_field(&lines->fields, lines->place[i]));
    return count;
}

/* The separator that leaves the fewest fields that hold digits and are no number. */
static char separator_of(const lb_table_line *line, lb_fields *fields) {
    char best = ' ';
    size_t fewest = SIZE_MAX;
    for (const char *separator = LB_SEPARATORS; *separator; separator++) {
        size_t broken = 0;
        lb_fields_split(fields, line->text, line->size, *separator);
        for (size_t i = 0; i < fields->count; i++)
            if (strpbrk(fields->field[i], "0123456789"))
                broken +=
                    strchr(fields->field[i], 0)[-1] == ',' || !lb_cell_read(fields->field[i], &(double){0});

        if (fields->with_blanks > 1 && broken < fewest) {
            best = *separator;
            fewest = broken;
        }
    }
    return best;
}

static void take_shape(lb_table_lines *lines, const lb_table_line *line, char separator) {
    lines->separator = separator;
    lines->numbers = 0;
    lb_fields_split(&lines->fields, line->text, line->size, separator);
    lines->width = lines->fields.count;
    for (size_t i = 0; i < lines->width; i++)
        if (lb_cell_looks_numeric(lines->fields.field[i]))
            lines->place[lines->numbers++] = i;
}

/* Takes the shape that most lines of the sample have, and returns their number. With no separator given, each
 * line has its own. */
static size_t take_usual_shape(lb_table_lines *lines, const lb_table_line *const *sample, size_t count,
                               char given) {
    size_t shape[SAMPLE][3];
    size_t best = 0;
    size_t most = 0;
    lines->widest = 0;
    for (size_t i = 0; i < count; i++) {
        take_shape(lines, sample[i], (char)(given ? given : separator_of(sample[i], &lines->fields)));
        shape[i][0] = (size_t)lines->separator;
        shape[i][1] = lines->numbers;
        shape[i][2] = lines->numbers ? lines->place[lines->numbers - 1] : 0;
        if (lines->numbers && lines->fields.with_blanks > lines->widest)
            lines->widest = lines->fields.with_blanks;

        size_t alike = 0;
        for (size_t j = 0; j <= i && lines->numbers; j++)
            alike += !memcmp(shape[i], shape[j], sizeof *shape);
        if (alike > most ||
            (alike == most && lines->numbers > shape[best][1] && shape[i][0] == shape[best][0])) {
            best = i;
            most = alike;
        }
    }

    if (most > 0)
        take_shape(lines, sample[best], (char)shape[best][0]);
    return most;
}

/* A # in a column of labels starts no comment. But #word at the start of a line is how a row is put out of
 * use.
 */
static void adopt_rows_with_hashes(lb_table_lines *lines) {
    for (lb_table_line *line = lines->item; line < lines->item + lines->count && lines->place[0] > 0;
         line++) {
        const lb_table_line whole = {line->text, (uint32_t)strlen(line->text), line->number};
        const char *mark = line->text + line->size;
        if (*mark != '#' || mark[1] == ' ' || lb_line_numbers(lines, line) == lines->numbers ||
            lb_line_numbers(lines, &whole) < lines->numbers || lines->fields.count > lines->widest)
            continue;

        if (line->size > 0 || strchr("0123456789", mark[1]))
            *line = whole;
        else
            lines->hidden_row = line;
    }
}

int lb_table_lines_measure(lb_table_lines *lines, lb_report *report) {
    const lb_table_line *sample[SAMPLE];
    size_t count = 0;
    for (size_t i = lines->count; i-- > 0 && count < SAMPLE;)
        if (lines->item[i].size > 0)
            sample[count++] = &lines->item[i];
    if (take_usual_shape(lines, sample, count, 0) == 0)
        return LB_REFUSE(report, "it has no rows of numbers");

    /* People line up columns with several tabs, or with tabs and blanks. */
    char separator = lines->separator;
    if (separator == '\t' &&
        take_usual_shape(lines, sample, count, ' ') > take_usual_shape(lines, sample, count, '\t'))
        separator = ' ';
    take_usual_shape(lines, sample, count, separator);
    if (lines->fields.copy.failed)
        return LB_NO_MEMORY(report);
    adopt_rows_with_hashes(lines);

    lines->first_row = 0;
    while (lines->first_row + 1 < lines->count &&
           2 * lb_line_numbers(lines, &lines->item[lines->first_row]) <= lines->numbers)
        lines->first_row++;
    lb_table_lines_find_index(lines);
    return LB_OK;
}

bool lb_table_lines_unwrap(lb_table_lines *lines, size_t width) {
    for (int joining = 0; joining < 2; joining++) {
        size_t fields = 0;
        size_t kept = lines->first_row;
        for (size_t i = lines->first_row; i < lines->count; i++) {
            const lb_table_line line = lines->item[i];
            lb_fields_split(&lines->fields, line.text, line.size, ' ');
            if (joining && fields > 0) {
                lb_table_line *row = &lines->item[kept - 1];
                row->text[row->size++] = ' ';
                memmove(row->text + row->size, line.text, line.size);
                row->text[row->size += line.size] = 0;
            } else if (joining) {
                lines->item[kept++] = line;
            }

            fields += lines->fields.count;
            fields = fields == width ? 0 : fields;
        }
        if (fields > 0)
            return false;
        lines->count = joining ? kept : lines->count;
    }
    return true;
}

void lb_table_lines_find_index(lb_table_lines *lines) {
    size_t rows = 0;
    lines->last_index = 0;
    for (const lb_table_line *line = lines->item + lines->first_row; line < lines->item + lines->count;
         line++) {
        double index;
        const char *rest = lb_decimal_scan(line->text + strspn(line->text, " \t\"|"), &index);
        if (line->size == 0 || !rest)
            continue;
        if (rows++ == 0 ? index != 0 && index != 1 : index != lines->last_index + 1) {
            rows = 0;
            break;
        }
        lines->last_index = index;
    }
    lines->last_index = rows > 1 ? lines->last_index : 0;
}
