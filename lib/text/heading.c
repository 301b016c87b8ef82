#include "text/heading.h"

#include <string.h>

#include "base/limits.h"
#include "base/number.h"

enum { TABLE_VERSION = 1 };

static const char UNITS[] = "# units: l = 1; P and pdot in G mu^2, Ldot in G mu^2 l, strain in G mu l / r; "
                            "fluxes per steradian; angles in radians\n";

lb_format lb_format_of(const char *bytes, size_t size) {
    if (size >= 1 && bytes[0] == LB_MAGIC[0])
        return LB_FORMAT_BINARY;

    const bool fits = size >= 8 && !memcmp(bytes, "SIMPLE  ", 8);
    const bool gzip = size >= 2 && !memcmp(bytes, "\x1f\x8b", 2);
    return fits || gzip ? LB_FORMAT_FITS : LB_FORMAT_TEXT;
}

void lb_print_lines(lb_buffer *text, const char *prefix, const char *lines) {
    while (*lines) {
        const size_t size = strcspn(lines, "\n");
        lb_buffer_print(text, "%s%.*s\n", prefix, (int)size, lines);
        lines += size + (lines[size] == '\n');
    }
}

void lb_heading_print(lb_buffer *text, const char *kind, int version, const char *history) {
    lb_buffer_print(text, "# loopbeam: %s\n# version: %d\n", kind, version);
    lb_print_lines(text, "# history: ", history);
    lb_buffer_print(text, "%s", UNITS);
}

void lb_history_add(lb_buffer *history, const char *command) {
    for (size_t i = 0; command[i] && i < LB_MAX_LINE / 2; i++) {
        const bool printable = command[i] >= ' ' && command[i] < 0x7f;
        lb_buffer_add(history, printable ? &command[i] : "?", 1);
    }
    lb_buffer_add(history, "\n", 1);
}

int lb_version_check(const char *text, int newest, lb_report *report) {
    int64_t version;
    if (lb_integer_parse(text, 1, newest, &version, report) != LB_OK)
        return LB_REFUSE(report, "its format version is %.20s, and this loopbeam reads up to %d", text,
                         newest);
    return LB_OK;
}

void lb_table_start(lb_buffer *text, const char *kind, const char *history, const char *notes,
                    const char *columns) {
    lb_heading_print(text, kind, TABLE_VERSION, history);
    lb_print_lines(text, "# ", notes);

    for (const char *c = columns; *c; c++)
        lb_buffer_add(text, *c == ' ' ? "\t" : c, 1);
    lb_buffer_add(text, "\n", 1);
}

void lb_table_row(lb_buffer *text, const double *values, size_t count) {
    lb_buffer_numbers(text, values, count, '\t');
    lb_buffer_add(text, "\n", 1);
}
