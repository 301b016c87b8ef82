#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "route/choice.h"
#include "stream/header.h"
#include "text/loopfile.h"

int lb_shard_parse(const char *text, int64_t *shard, int64_t *shards, lb_report *report) {
    char *end;
    *shard = strtoll(text, &end, 10);
    *shards = 0;
    if (*end == '/')
        *shards = strtoll(end + 1, &end, 10);

    if (*end || *shard < 1 || *shard > *shards || *shards > LB_MAX_SHARDS)
        return LB_REFUSE(report, "'%.40s' is not a shard I/N with 1 <= I <= N <= %d", text, LB_MAX_SHARDS);
    return LB_OK;
}

static int parse_word(const char *value, const char *const *words, int count, int *index, lb_report *report) {
    for (*index = 0; *index < count; ++*index)
        if (!strcmp(value, words[*index]))
            return LB_OK;

    *index = 0;
    return LB_REFUSE(report, "unknown value '%.40s'", value);
}

static int parse_switch(lb_job *job, const char *key, const char *value, lb_report *report) {
    const struct {
        const char *key;
        const char *words[2];
        bool *target;
    } switches[] = {{"ordering", {"RING", "NESTED"}, &job->request.nested},
                    {"rows-by", {"mode", "direction"}, &job->planned.by_direction},
                    {"averaged", {"no", "yes"}, &job->averaged},
                    {"moments", {"no", "yes"}, &job->request.moments},
                    {"stokes", {"no", "yes"}, &job->request.stokes},
                    {"modes-unknown", {"no", "yes"}, &job->modes_unknown},
                    {"all-modes", {"no", "yes"}, &job->request.all_modes},
                    {"total-only", {"no", "yes"}, &job->planned.total_only},
                    {"band-columns", {"no", "yes"}, &job->planned.rows.band_columns},
                    {"summed-for-speed", {"no", "yes"}, &job->planned.summed_for_speed},
                    {"vector-sky-errors", {"no", "yes"}, &job->planned.vector_sky_errors},
                    {"best-effort", {"no", "yes"}, &job->request.best_effort}};

    for (size_t i = 0; i < LB_COUNT(switches); i++)
        if (!strcmp(key, switches[i].key)) {
            int index;
            LB_TRY(parse_word(value, switches[i].words, 2, &index, report));
            *switches[i].target = index;
        }
    return LB_OK;
}

static int parse_number(lb_job *job, const char *key, const char *value, lb_report *report) {
    const struct {
        const char *key;
        double *target;
    } numbers[] = {{"tolerance", &job->request.tolerance},
                   {"summed-up-to", &job->request.band_high},
                   {"effort", &job->request.effort}};

    for (size_t i = 0; i < LB_COUNT(numbers); i++)
        if (!strcmp(key, numbers[i].key))
            return lb_number_parse(value, numbers[i].target, report);
    return LB_OK;
}

/* Other keys are the route's, or are passed over. */
static int parse_entry(lb_job *job, const char *key, const char *value, lb_report *report) {
    if (!strcmp(key, "method"))
        return lb_method_find(value, &job->request.method, report);
    if (!strcmp(key, "nside"))
        return lb_integer_parse(value, 1, LB_MAX_NSIDE, &job->request.nside, report);
    if (!strcmp(key, "directions"))
        return lb_integer_parse(value, 1, INT32_MAX, &job->directions, report);
    if (!strcmp(key, "shard"))
        return lb_shard_parse(value, &job->request.shard, &job->request.shards, report);

    int index;
    if (!strcmp(key, "sky") && strcmp(value, "bands") != 0) {
        LB_TRY(parse_word(value, lb_sky_names, LB_SKIES, &index, report));
        job->request.sky = (lb_sky)index;
    } else if (!strcmp(key, "tolerance-of")) {
        LB_TRY(parse_word(value, lb_goal_names, LB_GOALS, &index, report));
        job->planned.goal = (lb_goal)index;
    } else if (!strcmp(key, "directions-hash")) {
        job->directions_hash = strtoull(value, NULL, 16);
    } else if (!strcmp(key, "history")) {
        lb_history_add(&job->history, value);
    }

    LB_TRY(parse_switch(job, key, value, report));
    return parse_number(job, key, value, report);
}

/* Cuts the next line, "# key: value", from the text. */
static const char *next_entry(char **text, const char **value) {
    *value = "";
    if (!*text)
        return "";

    char *rest = lb_cut(text, '\n');
    const char *key = lb_trim(lb_cut(&rest, ':'));
    if (rest)
        *value = lb_trim(rest);
    return key + strspn(key, "# ");
}

static int parse_kind_and_version(char **text, lb_job *job, lb_report *report) {
    const char *kind;
    const char *version;
    const bool has_kind = !strcmp(next_entry(text, &kind), "loopbeam");
    const bool has_version = !strcmp(next_entry(text, &version), "version");

    int index = 0;
    if (has_kind && parse_word(kind, lb_kind_names, LB_KINDS, &index, report) != LB_OK)
        return LB_REFUSE(report, "wrong kind of input: expected a stream, and got a %.40s%s", kind,
                         strcmp(kind, "loop") ? " table" : "; a loop goes to centers first");
    if (!has_kind || !has_version)
        return LB_REFUSE(report, "not a loopbeam stream: it does not start with its kind and version");

    job->kind = (lb_kind)index;
    return lb_version_check(version, LB_STREAM_VERSION, report);
}

int lb_header_parse(char *text, lb_job *job, lb_report *report) {
    LB_TRY(parse_kind_and_version(&text, job, report));

    LB_OWNED lb_buffer loop = {0};
    LB_OWNED lb_entries entries = {0};
    while (text) {
        const char *value;
        const char *key = next_entry(&text, &value);
        if (!strcmp(key, "loop"))
            lb_buffer_print(&loop, "%s\n", value);
        else if (!LB_PUSH(&entries, ((lb_entry){key, value})))
            return LB_NO_MEMORY(report);
        else
            LB_TRY(lb_within(report, parse_entry(job, key, value, report), key));
    }
    if (loop.failed || job->history.failed)
        return LB_NO_MEMORY(report);

    LB_TRY(lb_entry_modes(&entries, "modes", &job->modes, report));
    if (job->modes.count == 0)
        return LB_REFUSE(report, "the header is cut short or damaged: it names no modes");
    if (loop.size)
        LB_TRY(lb_within(report, lb_loop_parse(loop.data, &job->loop, NULL, report), "the header's loop"));

    LB_TRY(lb_route_read(job, &entries, report));
    return lb_job_check(job, report);
}
