#include "cli/tool.h"

#include <gsl/gsl_errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/threads.h"
#include "text/output.h"

const lb_option lb_common_options[] = {
    {"output", "FILE", "(or -o) write FILE; it appears only when complete", LB_UNRECORDED},
    {"threads", "N", "threads to compute on (default: all cores); the result is the same", LB_UNRECORDED},
    {"help", NULL, "(or -h) show this help", LB_UNRECORDED},
    {"version", NULL, "show the version", LB_UNRECORDED},
    {NULL, NULL, NULL, 0},
};

static void call_free(lb_call *call) {
    free(call->given.item);
    free(call->words.item);
    free(call->command.data);
}

static const lb_option *find_option(const lb_option *options, const char *name, size_t size) {
    for (; options->name; options++)
        if (strlen(options->name) == size && !strncmp(options->name, name, size))
            return options;
    return NULL;
}

static void record(lb_buffer *command, const char *word) {
    lb_buffer_add(command, " ", 1);
    lb_buffer_word(command, word);
}

/* The option's name, with any "=value" after it. */
static const char *long_name(const char *word) {
    if (word[1] == 'o')
        return "output";
    if (!strcmp(word, "-h"))
        return "help";
    return word[1] == '-' ? word + 2 : "";
}

/* Options are never abbreviated, so that a new one cannot break a script. */
static int parse_option(lb_call *call, char **argv, int *at, lb_buffer *recorded, lb_report *report) {
    const char *word = argv[*at];
    const char *name = long_name(word);
    const size_t size = strcspn(name, "=");
    const char *value = NULL;
    if (name[size])
        value = name + size + 1;
    else if (word[1] == 'o' && word[2])
        value = word + 2;

    const lb_option *option = find_option(call->tool->options, name, size);
    if (!option)
        option = find_option(lb_common_options, name, size);
    if (!option)
        return LB_REFUSE(report, "unknown option '%.60s'; see --help, or put -- before a file's name", word);

    if (option->argument && !value)
        value = argv[++*at];
    if (option->argument && !value)
        return LB_REFUSE(report, "--%s needs a value, %s", option->name, option->argument);
    if (!option->argument && value)
        return LB_REFUSE(report, "--%s takes no value", option->name);
    if (option->argument && !(option->traits & LB_REPEATABLE) && lb_option_text(call, option->name))
        return LB_REFUSE(report, "--%s is given twice", option->name);

    if (!(option->traits & LB_UNRECORDED)) {
        lb_buffer_print(recorded, " --%s", option->name);
        if (value)
            record(recorded, value);
    }

    const lb_given given = {option->name, value ? value : ""};
    return LB_PUSH(&call->given, given) ? LB_OK : LB_NO_MEMORY(report);
}

static int parse(lb_call *call, int argc, char **argv, lb_report *report) {
    lb_buffer_print(&call->command, "%s", call->tool->name);
    LB_OWNED lb_buffer recorded = {0};
    bool options = true;

    for (int at = 1; at < argc; at++)
        if (options && !strcmp(argv[at], "--")) {
            options = false;
        } else if (options && argv[at][0] == '-' && argv[at][1]) {
            LB_TRY(parse_option(call, argv, &at, &recorded, report));
        } else {
            if (call->tool->records_words)
                record(&call->command, argv[at]);
            if (!LB_PUSH(&call->words, argv[at]))
                return LB_NO_MEMORY(report);
        }

    lb_buffer_print(&call->command, "%s", lb_buffer_text(&recorded));
    int64_t threads = lb_default_threads();
    LB_TRY(lb_option_integer(call, "threads", 1, LB_MAX_THREADS, &threads, report));
    call->threads = (int)threads;
    call->output = lb_option_text(call, "output");
    return LB_RESERVE(&call->words, call->words.count + 1) && !call->command.failed && !recorded.failed
               ? LB_OK
               : LB_NO_MEMORY(report);
}

static void print_notice(const void *name, const char *text) {
    fprintf(stderr, "%s: %s\n", (const char *)name, text);
}

static int run(const lb_tool *tool, int argc, char **argv, lb_report *report) {
    LB_SCOPED(call_free) lb_call call = {.tool = tool};
    LB_TRY(parse(&call, argc, argv, report));
    LB_OWNED lb_buffer text = {0};
    if (lb_option_text(&call, "version") && !lb_option_text(&call, "help"))
        lb_buffer_print(&text, "%s (loopbeam) %s\n", tool->name, LB_VERSION);
    else
        lb_print_help(tool, &text);
    if (lb_options_given(&call, "help version"))
        return lb_write_all(STDOUT_FILENO, -1, text.data, text.size)
                   ? LB_OK
                   : LB_FAIL(report, "cannot write to standard output");

    const bool reads = !tool->needs_no_input || !lb_option_text(&call, tool->needs_no_input);
    if (call.words.count == 0 && (tool->records_words || (reads && isatty(STDIN_FILENO)))) {
        fprintf(stderr, "%s: no input\n\n%s", tool->name, lb_buffer_text(&text));
        *report->message = 0;
        return LB_BAD_INPUT;
    }
    return tool->run(&call, report);
}

static void end_quietly(int signal_number) {
    (void)signal_number;
    lb_remove_temporary_files(); /* NOLINT(bugprone-signal-handler,cert-sig30-c): it only calls unlink */
    _exit(LB_OK);
}

static void end_tidily(int signal_number) {
    lb_remove_temporary_files(); /* NOLINT(bugprone-signal-handler,cert-sig30-c): it only calls unlink */
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

/* Slurm ends a job with SIGTERM. A signal that is ignored, as under nohup, stays so. */
static void catch_endings(void) {
    static const int endings[] = {SIGTERM, SIGINT, SIGHUP, SIGXCPU};
    for (size_t i = 0; i < LB_COUNT(endings); i++)
        if (signal(endings[i], end_tidily) == SIG_IGN)
            signal(endings[i], SIG_IGN);
}

int lb_tool_main(const lb_tool *tool, int argc, char **argv) {
    /* A closed pipe is the reader's choice, or its own failure, which it reports. Ending with 0 lets
     * `| head` work under pipefail, and leaves that failure as the pipeline's status. */
    signal(SIGPIPE, end_quietly);
    signal(SIGXFSZ, SIG_IGN); /* so that a full quota is an error that we report */
    catch_endings();
    gsl_set_error_handler_off();

    /* A pipeline's helper speaks in the pipeline's name. */
    const char *name = getenv("LOOPBEAM_SPEAK_AS") ? getenv("LOOPBEAM_SPEAK_AS") : tool->name;
    lb_report report = {.notice = print_notice, .context = name};
    const int status = run(tool, argc, argv, &report);

    /* Our pipelines set this for all but their first stage, so that only the stage that failed speaks. */
    const bool told_upstream =
        getenv("LOOPBEAM_DOWNSTREAM") && strstr(report.message, "an earlier stage fail");
    if (status != LB_OK && *report.message && !told_upstream)
        print_notice(name, report.message);
    return status;
}
