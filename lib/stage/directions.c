#include "stage/directions.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "base/threads.h"
#include "sum/solver.h"

typedef struct {
    lb_writer writer;
    lb_buffer bytes;
} stream;

static void stream_free(stream *s) {
    lb_writer_close(&s->writer);
    free(s->bytes.data);
}

static int write_block(void *context, const lb_block *block, lb_report *report) {
    stream *s = context;
    lb_writer_encode(&s->writer, block, s->writer.blocks, NULL, &s->bytes);
    return lb_writer_put(&s->writer, block, &s->bytes, report);
}

static int write_stream(lb_rerun *rerun, lb_report *report) {
    lb_job *job = &rerun->job;
    const lb_kind kind = job->kind;
    const lb_plan_options request = {
        .real_directions = true,
        .total_only = rerun->total_only,
        .threads = rerun->threads,
    };
    LB_SCOPED(lb_plan_free) lb_plan plan = {0};
    LB_TRY(lb_plan_settle(&plan, job, &request, report));

    lb_job header = *job;
    header.kind = kind;
    header.request.stokes = false;
    LB_SCOPED(stream_free) stream s = {0};
    LB_TRY(lb_writer_open_pipe(&s.writer, rerun->pipe_end, &header, report));

    const lb_block_receiver receiver = {write_block, &s, report};
    LB_TRY(kind == LB_CENTERS ? lb_plan_list_rows(&plan, receiver, report)
                              : lb_solve_plan(&plan, receiver, report));
    return lb_writer_finish(&s.writer, report);
}

static void *run(void *argument) {
    lb_rerun *rerun = argument;

    /* If the stage fails, it closes the pipe. That must end this thread, and not the process. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, NULL);

    rerun->status = write_stream(rerun, &rerun->report);
    close(rerun->pipe_end);
    return NULL;
}

/* Copies a job's loop and request, and leaves out its plan. */
static bool copy_unplanned(lb_job *to, const lb_job *from) {
    *to = (lb_job){.request = from->request, .kind = from->kind};
    lb_buffer_print(&to->history, "%s", lb_buffer_text(&from->history));

    for (size_t i = 0; !from->request.all_modes && i < from->modes.count; i++)
        if (!LB_PUSH(&to->modes, from->modes.item[i]))
            return false;
    return lb_loop_copy(&to->loop, &from->loop) && !to->history.failed;
}

/* A stage that died upstream must not be papered over. */
static int read_to_end(lb_source *source, lb_report *report) {
    LB_SCOPED(lb_block_free) lb_block block = {0};
    for (bool end = false; !end;)
        LB_TRY(lb_source_next(source, &block, &end, report));

    if (source->header.edited)
        return LB_REFUSE(report, "its summed rows were edited, so real directions cannot take their place; "
                                 "give centers --each-mode");
    return LB_OK;
}

int lb_rerun_with_directions(lb_rerun *rerun, lb_source *source, bool stokes, int threads,
                             lb_report *report) {
    if (!source->header.planned.summed_for_speed)
        return LB_OK;

    LB_TRY(read_to_end(source, report));
    if (!copy_unplanned(&rerun->job, &source->header))
        return LB_NO_MEMORY(report);
    rerun->job.request.stokes = stokes;

    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return LB_FAIL(report, "cannot make a pipe: %s", strerror(errno));
    rerun->pipe_end = ends[1];
    rerun->threads = threads;
    rerun->total_only = source->header.planned.total_only;
    rerun->source = source;
    rerun->report = *report;

    rerun->running = lb_thread_start(&rerun->thread, run, rerun);
    if (!rerun->running) {
        close(ends[0]);
        close(ends[1]);
        return LB_NO_MEMORY(report);
    }
    return lb_source_reopen(source, ends[0], report);
}

int lb_rerun_finish(lb_rerun *rerun, int status, lb_report *report) {
    if (rerun->running) {
        /* The thread's failure is the cause only if it ended the stream before the stage gave up. */
        const bool ended_first = rerun->source->count > 0 && rerun->source->reader->input.ended;
        lb_source_close(rerun->source);
        pthread_join(rerun->thread, NULL);

        if (ended_first && rerun->status != LB_OK) {
            *report = rerun->report;
            status = rerun->status;
        }
    }

    lb_job_free(&rerun->job);
    *rerun = (lb_rerun){0};
    return status;
}
