/* Runs files through a fuzz target without libFuzzer, so that the seeds and findings are tests. */
#include <stdio.h>

#include "text/input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        LB_SCOPED(lb_input_close) lb_input input = {0};
        lb_report report = {0};
        char *bytes;
        size_t size;
        if (lb_input_open(&input, argv[i], &report) != LB_OK ||
            lb_input_all(&input, &bytes, &size, &report) != LB_OK) {
            fprintf(stderr, "replay: %s\n", report.message);
            return 1;
        }
        LLVMFuzzerTestOneInput((const uint8_t *)bytes, size);
    }
    return argc < 2;
}
