#include "table/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

const char *lb_after_numbering(const char *text, size_t *number) {
    const char *digits = strncasecmp(text, "col", 3) ? text : text + strspn(text, "COLUMNcolumn. #");
    digits += strspn(digits, "([");
    const char *after = digits + strspn(digits, "0123456789");
    const bool numbered =
        after > digits && *after && strchr(":.)]= \t", *after) && !isdigit((unsigned char)after[1]);
    *number = numbered ? strtoul(digits, NULL, 10) : 0;
    return numbered ? after + strspn(after, ":.)]=- \t") : text;
}

/* A bracket goes with the word before it. With a reader, so does a word that completes a name or a formula.
 */
static bool belong_together(const char *name, const char *next, bool is_last, const lb_table_reader *reader) {
    int open = 0;
    for (const char *c = name; *c; c++)
        open += (*c == '(' || *c == '[') - (*c == ')' || *c == ']');
    if (open > 0 || !*name || (*next && strchr("([", *next) && !strchr("([", *name)))
        return true;
    if (!reader)
        return false;

    char both[2 * LB_NAME_SIZE];
    snprintf(both, sizeof both, "%s %s", name, next);
    if (lb_name_rank(reader, both) < LB_IN_WRONG_UNIT || !strcmp(next, "in"))
        return true;
    return (lb_name_is_formula(name) && lb_name_rank(reader, name) == LB_NO_CLAIM) ||
           (lb_name_is_formula(next) && (is_last || !next[1]));
}

/* The fields lie one after another in their buffer, so there is room to join them. */
static void join_words(lb_fields *words, const lb_table_reader *reader) {
    size_t kept = 0;
    for (size_t i = 0; i < words->count; i++) {
        char *next = words->field[i];
        if (!strcmp(next, "and"))
            continue;
        if (kept == 0 || !belong_together(words->field[kept - 1], next, i + 1 == words->count, reader)) {
            words->field[kept++] = next;
            continue;
        }

        char *end = strchr(words->field[kept - 1], 0);
        if (end > words->field[kept - 1])
            *end++ = ' ';
        memmove(end, next, strlen(next) + 1);
    }
    words->count = kept;
    words->with_blanks = kept;
}

void lb_words_split(lb_table_lines *lines, const lb_table_line *line, int way,
                    const lb_table_reader *reader) {
    const char *text = lb_line_words(line);
    LB_OWNED char *copy = strndup(text, line->size ? line->size : SIZE_MAX);
    lines->fields.copy.failed = lines->fields.copy.failed || !copy;

    char *words = copy ? copy : (char[]){0};
    const size_t key = strspn(words, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ ");
    if (key > 3 && words[key] && strchr(":=", words[key]) && !isdigit((unsigned char)words[key + 1]))
        words += key + 1;
    words += strspn(words, " ");
    for (char *gap = words; way == LB_AT_WIDE_GAPS && (gap = strstr(gap, "  ")); gap += strspn(gap, " \t"))
        *gap = '\t';

    lb_fields *fields = &lines->fields;
    lb_fields_split(fields, words, strlen(words), ";\t,|&\t  "[way]);
    for (size_t i = 0; i < fields->count; i++)
        fields->field[i] += lb_after_numbering(fields->field[i], &(size_t){0}) - fields->field[i];
    if (way >= LB_AT_BLANKS)
        join_words(fields, way == LB_BETWEEN_NAMES ? reader : NULL);
}

size_t lb_word_place(const lb_table_lines *lines, size_t i, size_t shift) {
    const lb_fields *words = &lines->fields;
    if (words->with_blanks + shift > lines->place[lines->numbers - 1] &&
        words->count + shift <= lines->widest)
        return i + shift;
    return words->count == lines->numbers && i < lines->numbers ? lines->place[i] : SIZE_MAX;
}
