/* libFuzzer's entry for every parser of ours. LOOPBEAM_FUZZ names the target. */
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/number.h"
#include "base/units.h"
#include "loop/repair.h"
#include "picture/results.h"
#include "stage/assemble.h"
#include "stage/skysum.h"
#include "stage/sums.h"
#include "text/curves.h"
#include "text/directions.h"
#include "text/loopfile.h"
#include "text/spectra.h"
#include "text/tufts.h"

static void require(bool holds) {
    if (!holds)
        abort();
}

static void fuzz_number(const char *text) {
    lb_report report = {0};
    double values[3];
    require(!lb_number_is(text, values) || isfinite(values[0]));
    require(lb_numbers_parse(text, values, 3, &report) != LB_OK || isfinite(values[2]));
    require(lb_length_parse(text, values, &report) != LB_OK || (values[0] > 0 && isfinite(values[0])));
}

static void fuzz_modes(const char *text) {
    lb_report report = {0};
    LB_OWNED lb_doubles modes = {0};
    LB_OWNED lb_doubles again = {0};
    LB_OWNED lb_buffer printed = {0};
    if (lb_modes_parse(text, &modes, &report) != LB_OK)
        return;
    lb_modes_print(&modes, &printed);
    require(lb_modes_parse(printed.data, &again, &report) == LB_OK && again.count == modes.count &&
            !memcmp(again.item, modes.item, modes.count * sizeof(double)));
}

/* A loop that was accepted must be one that can be written and read again. */
static void fuzz_loop(const char *bytes, size_t size, bool tufts) {
    lb_report report = {0};
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_SCOPED(lb_loop_free) lb_loop again = {0};
    LB_OWNED lb_buffer text = {0};
    if (tufts ? lb_tufts_parse(bytes, size, &loop, &report) || lb_loop_check(&loop, &report)
              : lb_loopfile_parse(bytes, size, &loop, NULL, &report))
        return;
    lb_loopfile_print(&loop, "", &text);
    require(lb_loopfile_parse(text.data, text.size, &again, NULL, &report) == LB_OK);
}

static int file_of(const char *bytes, size_t size, char name[32]) {
    const int fd = memfd_create("input", 0);
    snprintf(name, 32, "/dev/fd/%d", fd);
    require(lb_write_all(fd, 0, bytes, size));
    return fd;
}

/* Through each reader of users' tables. A first line that starts with "--columns " is that option. */
static void fuzz_table(const char *bytes, size_t size) {
    static const char OPTION[] = "--columns ";
    const char *end = memchr(bytes, '\n', size);
    const size_t skipped = end && size > strlen(OPTION) && !memcmp(bytes, OPTION, strlen(OPTION))
                               ? (size_t)(end + 1 - bytes)
                               : 0;
    LB_OWNED char *columns = skipped ? strndup(bytes + strlen(OPTION), skipped - 1 - strlen(OPTION)) : NULL;
    char name[32];
    const int fd = file_of(bytes + skipped, size - skipped, name);
    LB_OWNED lb_buffer history = {0};
    const lb_table_file file = {name, columns, &history, "the table"};
    lb_report report = {0};

    LB_OWNED lb_doubles angles = {0};
    if (lb_directions_read(&file, &angles, &report) == LB_OK)
        for (size_t i = 0; i < angles.count; i += 2)
            require(!lb_direction_fault(angles.item + i));

    LB_SCOPED(lb_population_free) lb_population population = {0};
    require(lb_population_read(&file, &population, &report) == LB_OK || *report.message);

    LB_OWNED lb_detector detector = {0};
    if (lb_detector_read(&file, size % 2 ? "asd" : NULL, &detector, &report) == LB_OK)
        require(lb_lowest_frequency(&detector) < lb_highest_frequency(&detector));

    LB_SCOPED(lb_table_free) lb_table curves = {0};
    require(lb_drawn_curves_read(&file, &curves, &report) != LB_OK ||
            curves.numbers.count == curves.rows * curves.reading.values);

    LB_SCOPED(lb_result_table_free) lb_result_table result = {0};
    require(lb_result_table_read(name, columns, NULL, &result, &report) != LB_OK || result.table.rows > 0);
    close(fd);
}

/* Through the reader and on into skysum and assemble. FITS is cfitsio's to parse, and is left out. */
static void fuzz_stream(const char *bytes, size_t size, lb_format format) {
    if (lb_format_of(bytes, size) != format)
        return;
    char name[32];
    char *path = name;
    const int fd = file_of(bytes, size, name);
    lb_report report = {0};
    LB_SCOPED(lb_spectrum_free) lb_spectrum spectrum = {0};
    LB_OWNED lb_buffer history = {0};
    int status = lb_read_sums(&path, 1, NULL, 1, &spectrum, &history, &report);
    if (status == LB_OK)
        status = lb_stage_skysum(&(lb_skysum_job){.total = true, .path = "/dev/null", .history = ""},
                                 &spectrum, &report);
    require(status == LB_OK || *report.message);
    LB_SCOPED(lb_source_close) lb_source source = {.maps = &lb_fits_reading};
    LB_SCOPED(lb_block_free) lb_block block = {0};
    status = lb_source_open(&source, &path, 1, &report);
    if (status == LB_OK && source.header.kind != LB_CENTERS)
        status = lb_stage_assemble(&source, false, &(lb_destination){.path = "/dev/null", .text = true}, 1,
                                   &report);
    for (bool end = source.header.kind != LB_CENTERS; status == LB_OK && !end;)
        status = lb_source_next(&source, &block, &end, &report);
    require(status == LB_OK || *report.message);
    close(fd);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *target = getenv("LOOPBEAM_FUZZ");
    const char *bytes = (const char *)data;
    LB_OWNED char *text = strndup(bytes, size);
    if (!target || !text)
        abort();
    if (!strcmp(target, "number"))
        fuzz_number(text);
    else if (!strcmp(target, "modes"))
        fuzz_modes(text);
    else if (!strcmp(target, "loop") || !strcmp(target, "tufts"))
        fuzz_loop(bytes, size, !strcmp(target, "tufts"));
    else if (!strcmp(target, "table"))
        fuzz_table(bytes, size);
    else
        fuzz_stream(bytes, size, strcmp(target, "text") ? LB_FORMAT_BINARY : LB_FORMAT_TEXT);
    return 0;
}
