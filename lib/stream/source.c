#include "stream/source.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "base/limits.h"

static int open_reader(lb_source *source, const char *path, lb_report *report) {
    lb_reader *reader = &source->reader[source->count++];
    reader->maps = source->maps;
    reader->columns = source->columns;
    LB_TRY(lb_input_open(&reader->input, path, report));
    return lb_within(report, lb_reader_start(reader, report), reader->input.name);
}

static int advance(lb_source *source, size_t i, lb_block *block, lb_report *report) {
    lb_reader *reader = &source->reader[i];
    do {
        LB_TRY(lb_within(report, lb_reader_next(reader, block, report), reader->input.name));
        if (source->skips_all_mode_rows && !reader->ended)
            lb_block_drop_mode(block, &reader->layout, LB_ALL_MODES);
    } while (!reader->ended && block->rows == 0);
    source->header.edited = source->header.edited || reader->header.edited;
    return LB_OK;
}

static int check_same_job(const lb_reader *first, const lb_reader *other, lb_report *report) {
    if (!other->header.request.shards)
        return LB_REFUSE(report, "%.200s is not a shard, so it cannot be merged with %.200s",
                         other->input.name, first->input.name);

    LB_OWNED lb_buffer ours = {0};
    LB_OWNED lb_buffer theirs = {0};
    lb_header_print(&first->header, false, &ours);
    lb_header_print(&other->header, false, &theirs);
    if (ours.failed || theirs.failed)
        return LB_NO_MEMORY(report);

    size_t line = 0;
    size_t at = 0;
    for (; ours.data[at] && ours.data[at] == theirs.data[at]; at++)
        line = ours.data[at] == '\n' ? at + 1 : line;

    if (ours.data[at] != theirs.data[at])
        return LB_REFUSE(report, "%.200s is a foreign shard: it is from another job than %.200s, with '%.*s'",
                         other->input.name, first->input.name,
                         (int)lb_min(150, (double)strcspn(theirs.data + line, "\n")), theirs.data + line);
    if (other->header.request.shards != first->header.request.shards)
        return LB_REFUSE(
            report, "%.200s is a foreign shard: it is one of %" PRId64 ", and %.200s one of %" PRId64,
            other->input.name, other->header.request.shards, first->input.name, first->header.request.shards);
    return LB_OK;
}

static int check_all_shards(const lb_source *source, lb_report *report) {
    const char *holder[LB_MAX_SHARDS + 1] = {0};
    const int64_t shards = source->header.request.shards;
    for (const lb_reader *r = source->reader; r < source->reader + source->count; r++) {
        LB_TRY(check_same_job(source->reader, r, report));
        if (holder[r->header.request.shard])
            return LB_REFUSE(report,
                             "shard %" PRId64 "/%" PRId64 " is repeated: it is in %.200s and in %.200s",
                             r->header.request.shard, shards, holder[r->header.request.shard], r->input.name);
        holder[r->header.request.shard] = r->input.name;
    }

    LB_OWNED lb_buffer missing = {0};
    for (int64_t shard = 1; shard <= shards; shard++)
        if (!holder[shard])
            lb_buffer_print(&missing, " %" PRId64 "/%" PRId64, shard, shards);

    return (int64_t)source->count < shards ? LB_REFUSE(report, "missing shard:%s", lb_buffer_text(&missing))
                                           : LB_OK;
}

static void copy_header(lb_source *source) {
    source->header = source->reader->header;
    source->header.history = (lb_buffer){0};
    lb_buffer_print(&source->header.history, "%s", lb_buffer_text(&source->reader->header.history));
}

int lb_source_reopen(lb_source *source, int fd, lb_report *report) {
    const char *name = source->reader->input.name;
    lb_source_close(source);

    source->reader = calloc(1, sizeof *source->reader);
    source->waiting = calloc(1, sizeof *source->waiting);
    if (!source->reader || !source->waiting) {
        close(fd);
        return LB_NO_MEMORY(report);
    }

    source->count = 1;
    source->reader->input = (lb_input){.path = name, .name = name, .fd = fd};
    LB_TRY(lb_within(report, lb_reader_start(source->reader, report), name));
    copy_header(source);
    return LB_OK;
}

int lb_source_open_some(lb_source *source, char *const *paths, size_t count, size_t *used,
                        lb_report *report) {
    source->reader = calloc(count + 1, sizeof *source->reader);
    source->waiting = calloc(count + 1, sizeof *source->waiting);
    if (!source->reader || !source->waiting)
        return LB_NO_MEMORY(report);

    LB_TRY(open_reader(source, count ? paths[0] : NULL, report));
    copy_header(source);

    *used = source->header.request.shards && count ? count : 1;
    if (*used == 1)
        return LB_OK;

    while (source->count < count)
        LB_TRY(open_reader(source, paths[source->count], report));
    LB_TRY(check_all_shards(source, report));
    source->header.request.shard = source->header.request.shards = 0;

    for (size_t i = 0; i < count; i++)
        LB_TRY(advance(source, i, &source->waiting[i], report));
    return LB_OK;
}

int lb_source_open(lb_source *source, char *const *paths, size_t count, lb_report *report) {
    size_t used;
    LB_TRY(lb_source_open_some(source, paths, count, &used, report));
    return used < count
               ? LB_REFUSE(report,
                           "%.200s is not a shard, and only the shards of one job can be given together",
                           paths[0])
               : LB_OK;
}

void lb_source_close(lb_source *source) {
    for (size_t i = 0; i < source->count; i++) {
        lb_reader_close(&source->reader[i]);
        lb_block_free(&source->waiting[i]);
    }

    free(source->reader);
    free(source->waiting);
    free(source->header.history.data);
    *source = (lb_source){0};
}

int lb_source_expect(const lb_source *source, unsigned kinds, lb_report *report) {
    static const char *const makers[LB_KINDS] = {"centers", "integrate", "assemble"};
    if (kinds >> source->header.kind & 1)
        return LB_OK;

    const int wanted = __builtin_ctz(kinds);
    return LB_REFUSE(report, "%.200s: wrong kind of stream: expected %s (from %s), and got %s (from %s)",
                     source->reader->input.name, lb_kind_names[wanted], makers[wanted],
                     lb_kind_names[source->header.kind], makers[source->header.kind]);
}

int lb_source_expect_all_shards(const lb_source *source, lb_report *report) {
    return source->header.request.shards ? check_all_shards(source, report) : LB_OK;
}

int lb_source_next(lb_source *source, lb_block *block, bool *end, lb_report *report) {
    if (source->count == 1) {
        LB_TRY(advance(source, 0, block, report));
        *end = source->reader->ended;
        return LB_OK;
    }

    size_t next = SIZE_MAX;
    for (size_t i = 0; i < source->count; i++)
        if (!source->reader[i].ended &&
            (next == SIZE_MAX || source->waiting[i].id < source->waiting[next].id))
            next = i;

    *end = next == SIZE_MAX;
    if (*end)
        return LB_OK;

    const lb_block spare = *block;
    *block = source->waiting[next];
    source->waiting[next] = spare;
    return advance(source, next, &source->waiting[next], report);
}

int lb_source_expect_flux_map(const lb_source *source, lb_report *report) {
    return source->header.holds_snr
               ? LB_REFUSE(report, "%.200s is a map of S/N, and not of flux", source->reader->input.name)
               : LB_OK;
}
