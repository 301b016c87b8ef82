#include "stage/sums.h"

#include <string.h>

#include "fits/fits.h"
#include "stream/source.h"
#include "sum/map_error.h"
#include "sum/reduce.h"
#include "text/loopfile.h"

static bool is_plain_list(const lb_job *job) {
    return !job->request.all_modes && !lb_job_is_band(job) && !job->modes_unknown;
}

/* `loop` is the first file's loop as text, or a word that matches none if nothing may follow that file. */
static int check_source(const lb_source *source, bool first, lb_buffer *loop, lb_report *report) {
    const lb_job *job = &source->header;
    LB_TRY(lb_source_expect(source, 1U << LB_FLUX, report));
    LB_TRY(lb_source_expect_flux_map(source, report));
    LB_TRY(lb_source_expect_all_shards(source, report));
    if (job->request.sky == LB_SKY_NAMED)
        return LB_REFUSE(report,
                         "named directions have no weights to sum with; give centers no --dir or --dirs");

    LB_OWNED lb_buffer own = {0};
    if (!is_plain_list(job))
        lb_buffer_print(first ? loop : &own, first ? "first" : "later");
    else if (lb_job_has_loop(job))
        lb_loop_print(&job->loop, "", first ? loop : &own);

    if (loop->failed || own.failed)
        return LB_NO_MEMORY(report);
    if (!first && strcmp(lb_buffer_text(&own), lb_buffer_text(loop)) != 0)
        return LB_REFUSE(
            report,
            "%.200s is foreign to the files before it: several files must be shards of one job, or "
            "lists of modes of one loop",
            source->reader->input.name);
    return LB_OK;
}

static int reduce_source(lb_source *source, int threads, lb_spectrum *spectrum, lb_report *report) {
    LB_SCOPED(lb_reducer_free) lb_reducer reducer = {0};
    LB_TRY(lb_reducer_init(&reducer, &source->header, report));

    LB_SCOPED(lb_block_free) lb_block block = {0};
    for (;;) {
        bool end;
        LB_TRY(lb_source_next(source, &block, &end, report));
        if (end)
            break;
        LB_TRY(lb_reduce_block(&reducer, &block, report));
    }

    const size_t first = spectrum->modes.count;
    LB_TRY(lb_reducer_finish(&reducer, spectrum, report));
    return lb_add_map_errors(&source->header, spectrum, first, threads, report);
}

int lb_read_sums(char *const *paths, size_t count, const char *columns, int threads, lb_spectrum *spectrum,
                 lb_buffer *history, lb_report *report) {
    LB_OWNED lb_buffer loop = {0};
    size_t done = 0;

    do {
        LB_SCOPED(lb_source_close) lb_source source = {.maps = &lb_fits_reading, .columns = columns};
        size_t used;
        LB_TRY(lb_source_open_some(&source, paths + done, count - done, &used, report));
        LB_TRY(check_source(&source, done == 0, &loop, report));

        lb_buffer_print(history, "%s", lb_buffer_text(&source.header.history));
        LB_TRY(reduce_source(&source, threads, spectrum, report));
        done += used;
    } while (done < count);

    return lb_spectrum_close(spectrum, report);
}
