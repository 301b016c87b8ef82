#include "table/remarks.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/number.h"
#include "table/cell.h"
#include "table/words.h"

static void set_unit(char unit[LB_NAME_SIZE], const char *text, size_t size) {
    snprintf(unit, LB_NAME_SIZE, "%.*s", (int)size, text);
}

/* A plain line just under the names is a row of units, whether we know them or not. */
bool lb_take_units_row(lb_table_lines *lines, const lb_table_line *line, const lb_table_reader *reader,
                       lb_table_header *header) {
    const lb_fields *words = &lines->fields;
    if (lb_line_numbers(lines, line) == lines->numbers && strpbrk(line->text, "0123456789"))
        return false;

    const bool under_names = header->known > 0 && line == header->names_line + 1 && line->size > 0;
    for (int way = 0; way < LB_BETWEEN_NAMES && line <= lines->item + lines->first_row; way++) {
        lb_words_split(lines, line, way, reader);
        size_t units = 0;
        size_t numbers = 0;
        size_t others = 0;
        for (size_t i = 0; i < words->count; i++) {
            lb_physical_unit unit;
            const bool is_unit = lb_unit_parse(words->field[i], false, &unit);
            const bool is_number =
                lb_cell_read(words->field[i], &(double){0}) && !isalpha((unsigned char)*words->field[i]);
            numbers += is_number && strcmp(words->field[i], "1") != 0;
            units += is_unit && !is_number && (!lb_unit_is_number(&unit) || unit.size != 1 || under_names);
            others += !is_unit;
        }

        const bool unknown_units =
            under_names && others == words->count && line < lines->item + lines->first_row;
        if (numbers > 0 || !(unknown_units || (units > 0 && (under_names || others == 0))) ||
            lb_word_place(lines, 0, header->indexed) == SIZE_MAX)
            continue;

        for (size_t i = 0; i < words->count; i++)
            set_unit(header->column[lb_word_place(lines, i, header->indexed)].unit, words->field[i],
                     LB_NAME_SIZE);
        return true;
    }
    return false;
}

/* ECSV lists the columns in their order, each after a dash, with its keys on one line or on several. */
static void take_ecsv_units(const lb_table_lines *lines, lb_table_header *header) {
    size_t columns = 0;
    bool in_list = false;
    for (const lb_table_line *line = lines->item; line < lines->item + lines->first_row; line++) {
        const char *words = lb_line_words(line);
        const bool at_margin = words - line->text <= 2;
        if (at_margin && *words != '-')
            in_list = !strcmp(words, "datatype:");
        columns += in_list && *words == '-' && words - line->text <= 4;

        const char *key = strstr(words, "unit: ");
        if (!in_list || !key || columns == 0 || columns > LB_MOST_FIELDS ||
            (key > words && !strchr("{ ", key[-1])))
            continue;
        key += strlen("unit: ");
        key += strspn(key, "'\"");
        set_unit(header->column[columns - 1].unit, key, strcspn(key, ",}'\""));
    }
}

static bool is_among(const char *word, const char *list) {
    char padded[LB_NAME_SIZE + 2];
    snprintf(padded, sizeof padded, " %s ", word);
    return strcasestr(list, padded) != NULL;
}

/* What a statement has named so far: some columns, or all the angles. */
typedef struct {
    bool all, column[LB_MOST_FIELDS];
} subject;

static void add_to_subject(subject *s, const char *word, const lb_table_reader *reader,
                           const lb_table_header *header) {
    if (is_among(word, " and are is all both the given measured expressed "))
        return;

    bool names_one = is_among(word, " angle angles coordinates positions directions values unit units ");
    s->all = names_one;
    char quantity[LB_NAME_SIZE];
    for (const lb_table_form *form = reader->form; form < reader->form + reader->count; form++) {
        size_t place = 0;
        for (const char *list = form->required; lb_next_quantity(&list, quantity); place++) {
            if (lb_name_claim(word, quantity).rank > LB_SYNONYM)
                continue;
            names_one = true;
            s->column[place] = s->column[place] || (header->known == 0 && form == reader->form);
            for (size_t c = 0; c < header->count; c++)
                s->column[c] =
                    s->column[c] || lb_name_claim(header->column[c].name, quantity).rank <= LB_SYNONYM;
        }
    }
    if (!names_one)
        *s = (subject){0};
}

/* A statement is its subject, then "in", a colon or a bracket, and a unit that runs to the end of the clause.
 * Any other word ends the subject, so "a high degree of symmetry" and "beam width in degrees" state nothing.
 */
static void take_statements(const char *text, bool is_names, const lb_table_reader *reader,
                            lb_table_header *header) {
    for (subject s = {.all = true}; *(text += strspn(text, " \t,;.)]"));) {
        const bool marked = !strncasecmp(text, "in ", 3) || (!is_names && strchr(":=([", *text));
        const char *start = text + strspn(text, ":= ");
        const char *next_clause = strstr(start, " and ");
        size_t size = strcspn(start, ",;");
        size = next_clause && next_clause < start + size ? (size_t)(next_clause - start) : size;

        char words[LB_NAME_SIZE];
        lb_physical_unit unit;
        set_unit(words, start, size);
        if ((marked || (s.all && !is_names && strlen(words) > 2)) && lb_unit_parse(words, false, &unit) &&
            !isdigit((unsigned char)*words)) {
            if (s.all && (unit.power[LB_OF_ANGLE] == 1 || strstr(words, "pi")))
                set_unit(header->unit_of_angles, words, size);
            for (size_t c = 0; c < LB_MOST_FIELDS; c++)
                if (s.column[c])
                    set_unit(header->column[c].stated_unit, words, size);
            s = (subject){0};
            text = start + size;
            continue;
        }

        size = strcspn(text + 1, " \t,;.:=([") + 1;
        set_unit(words, text, size);
        add_to_subject(&s, words, reader, header);
        text += size;
    }
}

/* H0 = 67.4, or h = 0.674 */
static void take_hubble(const char *text, lb_table_header *header) {
    for (const char *sign = text; (sign = strchr(sign, '=')); sign++) {
        const char *name = sign - (sign > text && sign[-1] == ' ');
        size_t size = 0;
        for (; name > text && (isalnum((unsigned char)name[-1]) || name[-1] == '_'); name--)
            size++;

        char word[LB_NAME_SIZE];
        double value;
        set_unit(word, name, size);
        if (is_among(word, " h H0 H_0 h100 ") && lb_decimal_scan(sign + 1 + (sign[1] == ' '), &value))
            header->hubble = value > 2 ? value / 100 : value;
    }
}

void lb_take_stated_units(const lb_table_lines *lines, const lb_table_reader *reader,
                          lb_table_header *header) {
    enum { MOST_LINES = 200, LONGEST_STATEMENT = 400 };
    const bool is_ecsv = !strncmp(lb_line_words(lines->item), "%ECSV", 5);
    if (is_ecsv)
        take_ecsv_units(lines, header);

    for (size_t i = lines->first_row > MOST_LINES ? lines->first_row - MOST_LINES : 0; i < lines->first_row;
         i++) {
        const lb_table_line *line = &lines->item[i];
        const char *words = lb_line_words(line);
        take_hubble(words, header);
        if (!is_ecsv && strlen(words) < LONGEST_STATEMENT && strncmp(words, "history:", 8) != 0)
            take_statements(words, line == header->names_line && header->known > 0, reader, header);
    }
}
