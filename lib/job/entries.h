/* The lines of a header, "# key: value", as a job and its route write and read them. */
#ifndef LB_JOB_ENTRIES_H
#define LB_JOB_ENTRIES_H

#include "base/buffer.h"

typedef struct {
    const char *key, *value;
} lb_entry;
typedef LB_LIST(lb_entry) lb_entries;

/* The first value of this key, or NULL. */
const char *lb_entry_text(const lb_entries *entries, const char *key);
bool lb_entry_is(const lb_entries *entries, const char *key, const char *value);

/* These readers of keys leave their result alone if the key is not there. A list of modes may take several
 * lines. */
int lb_entry_numbers(const lb_entries *entries, const char *key, double *values, size_t count,
                     lb_report *report) LB_MUST_USE;
int lb_entry_modes(const lb_entries *entries, const char *key, lb_doubles *modes,
                   lb_report *report) LB_MUST_USE;

void lb_print_word(lb_buffer *text, const char *key, const char *word);
void lb_print_switch(lb_buffer *text, const char *key, bool on);
void lb_print_number(lb_buffer *text, const char *key, double value);
void lb_print_numbers(lb_buffer *text, const char *key, const double *values, size_t count);
void lb_print_modes(lb_buffer *text, const char *key, const lb_doubles *modes);

#endif
