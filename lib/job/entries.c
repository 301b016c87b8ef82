#include "job/entries.h"

#include <string.h>

#include "base/modes.h"
#include "base/number.h"

const char *lb_entry_text(const lb_entries *entries, const char *key) {
    for (size_t i = 0; i < entries->count; i++)
        if (!strcmp(entries->item[i].key, key))
            return entries->item[i].value;
    return NULL;
}

bool lb_entry_is(const lb_entries *entries, const char *key, const char *value) {
    const char *text = lb_entry_text(entries, key);
    return text && !strcmp(text, value);
}

int lb_entry_numbers(const lb_entries *entries, const char *key, double *values, size_t count,
                     lb_report *report) {
    const char *text = lb_entry_text(entries, key);
    return text ? lb_within(report, lb_numbers_parse(text, values, count, report), key) : LB_OK;
}

int lb_entry_modes(const lb_entries *entries, const char *key, lb_doubles *modes, lb_report *report) {
    LB_OWNED lb_buffer list = {0};
    for (size_t i = 0; i < entries->count; i++)
        if (!strcmp(entries->item[i].key, key))
            lb_buffer_print(&list, list.size ? ",%s" : "%s", entries->item[i].value);

    if (list.failed)
        return LB_NO_MEMORY(report);
    return list.size ? lb_within(report, lb_modes_parse(list.data, modes, report), key) : LB_OK;
}

void lb_print_word(lb_buffer *text, const char *key, const char *word) {
    lb_buffer_print(text, "# %s: %s\n", key, word);
}

void lb_print_switch(lb_buffer *text, const char *key, bool on) {
    lb_print_word(text, key, on ? "yes" : "no");
}

void lb_print_numbers(lb_buffer *text, const char *key, const double *values, size_t count) {
    lb_buffer_print(text, "# %s: ", key);
    lb_buffer_numbers(text, values, count, ',');
    lb_buffer_add(text, "\n", 1);
}

void lb_print_number(lb_buffer *text, const char *key, double value) {
    lb_print_numbers(text, key, &value, 1);
}

/* A long list takes several lines, each ending at the first comma after this many characters. */
void lb_print_modes(lb_buffer *text, const char *key, const lb_doubles *modes) {
    enum { LINE = 4000 };
    LB_OWNED lb_buffer list = {0};
    lb_modes_print(modes, &list);
    if (list.failed) {
        text->failed = true;
        return;
    }

    for (size_t at = 0; at < list.size;) {
        size_t size = list.size - at;
        if (size > LINE)
            size = LINE + strcspn(list.data + at + LINE, ",");

        lb_buffer_print(text, "# %s: %.*s\n", key, (int)size, list.data + at);
        at += size + 1;
    }
}
