#include "table/parts.h"

#include <string.h>

static int by_text_then_row(const void *left, const void *right, void *text) {
    const lb_table_label *a = *(lb_table_label *const *)left;
    const lb_table_label *b = *(lb_table_label *const *)right;
    const int order = strcmp((const char *)text + a->offset, (const char *)text + b->offset);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

/* Numbers the labels, and returns how many differ. 0: out of memory. */
static size_t number_parts(lb_table *table) {
    lb_table_label *const label = table->labels.item;
    LB_OWNED lb_table_label **sorted = calloc(table->labels.count + 1, sizeof(lb_table_label *));
    if (!sorted || table->label_text.failed)
        return 0;
    for (size_t i = 0; i < table->labels.count; i++)
        sorted[i] = &label[i];
    qsort_r(sorted, table->labels.count, sizeof(lb_table_label *), by_text_then_row, table->label_text.data);

    /* Each label first points at the earliest with its text. */
    for (size_t i = 0; i < table->labels.count; i++) {
        const bool repeats =
            i > 0 && !strcmp(lb_label_text(table, sorted[i]), lb_label_text(table, sorted[i - 1]));
        sorted[i]->part = repeats ? sorted[i - 1]->part : (size_t)(sorted[i] - label);
    }

    size_t parts = 0;
    for (size_t i = 0; i < table->labels.count; i++)
        label[i].part = label[i].part == i ? parts++ : label[label[i].part].part;
    return parts;
}

static bool list_labels(lb_table_lines *lines, size_t place, lb_table *table) {
    const lb_table_line *line = lines->item;
    table->labels.count = 0;
    for (size_t row = 0; row < table->rows; row++) {
        while (line->number != table->line.item[row])
            line++;
        lb_fields_split(&lines->fields, line->text, line->size, lines->separator);
        const char *text = lb_field(&lines->fields, place);
        if (row > 0 &&
            (!*text || !strcmp(text, lb_label_text(table, &table->labels.item[table->labels.count - 1]))))
            continue;

        const size_t offset = table->label_text.size;
        lb_buffer_add(&table->label_text, text, strlen(text) + 1);
        if (table->label_text.failed || !LB_PUSH(&table->labels, ((lb_table_label){row, offset})))
            return false;
    }
    return true;
}

/* A column in which most rows differ only numbers or names them. */
int lb_table_find_parts(lb_table_lines *lines, const lb_table_reader *reader, lb_table *table,
                        lb_report *report) {
    const lb_table_reading *reading = &table->reading;
    for (const lb_column_reading *c = reading->column + reading->values; c < reading->column + reading->count;
         c++) {
        if (c->place == SIZE_MAX)
            continue;
        const size_t parts = list_labels(lines, c->place, table) ? number_parts(table) : 0;
        if (parts == 0)
            return LB_NO_MEMORY(report);
        if (parts == 1 || 2 * parts > table->rows)
            continue;

        const lb_table_label *second = &table->labels.item[1];
        if (reader->allows_parts)
            return LB_OK;
        return LB_REFUSE(
            report, "row %zu, on line %u, starts another loop, since its %s is '%.40s'; give one at a time",
            second->row + 1, table->line.item[second->row], c->quantity, lb_label_text(table, second));
    }

    table->labels.count = 0;
    return LB_OK;
}
