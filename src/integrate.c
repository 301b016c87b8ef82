/* integrate: what are I and M there? */
#include "stage/integrate.h"

#include "cli/progress.h"
#include "cli/tool.h"

static const lb_option OPTIONS[] = {
    {"method", "NAME", "one of the methods above (default auto)", 0},
    {"order", "0|1|2", "asymptotic: the order of the series (default 2)", 0},
    {"fft-n", "N",
     "fft: the number of points before oversampling (default: a power of two, at least twice the top mode)",
     0},
    {"oversample", "C", "fft: the transform has C N points (default 16)", 0},
    {"power-only", NULL, "leave out M, and so the angular momentum", 0},
    {"text", NULL, "write text", LB_UNRECORDED},
    {NULL, NULL, NULL, 0},
};

static int run(const lb_call *call, lb_report *report) {
    lb_integrate_job job = {.options = lb_default_method_options(),
                            .power_only = lb_option_text(call, "power-only"),
                            .threads = call->threads};
    const char *method = lb_option_text(call, "method");
    int64_t order = job.options.order;

    if (method)
        LB_TRY(lb_about_option("method", lb_method_find(method, &job.method, report), report));
    LB_TRY(lb_options_need(call, "order", job.method == LB_ASYMPTOTIC, "--method asymptotic", report));
    LB_TRY(lb_options_need(call, "fft-n oversample", job.method == LB_FFT, "--method fft", report));
    LB_TRY(lb_option_integer(call, "order", 0, 2, &order, report));
    LB_TRY(lb_option_integer(call, "fft-n", 2, 1 << 26, &job.options.fft_points, report));
    LB_TRY(lb_option_integer(call, "oversample", 1, 1 << 16, &job.options.oversampling, report));
    job.options.order = (int)order;

    lb_progress progress;
    lb_progress_start(&progress, &job.meter, call->tool->name, call->output);

    LB_SCOPED(lb_source_close) lb_source source = {0};
    LB_TRY(lb_source_open(&source, call->words.item, call->words.count, report));
    lb_history_add(&source.header.history, call->command.data);
    return lb_stage_integrate(
        &job, &source, &(lb_destination){.path = call->output, .text = lb_call_wants_text(call)}, report);
}

int main(int argc, char **argv) {
    LB_OWNED lb_buffer methods = {0};
    lb_buffer_print(&methods, "Methods:\n");
    for (lb_method_id id = LB_AUTO; id < LB_METHODS; id++)
        lb_buffer_print(&methods, "  %-13s %s\n", lb_method_of(id)->name, lb_method_of(id)->summary);

    lb_buffer_print(
        &methods,
        "Every value comes with its error. LOOPBEAM_SIMD=portable|avx2|avx512 forces a vector path.");

    const lb_tool tool = {"integrate",
                          "[OPTION]... [CENTERS]",
                          "Compute the two movers' integrals I and M in each direction.",
                          lb_buffer_text(&methods),
                          "centers --modes 1e9 --dir pi/2,0 vv.loop | integrate --text\n"
                          "centers --modes 400 --nside 64 vv.loop | integrate --method multipoint | assemble "
                          "-o multipoint.fits",
                          OPTIONS,
                          false,
                          run};
    return lb_tool_main(&tool, argc, argv);
}
