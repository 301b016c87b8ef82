/* The file is a line with the marker and the version, and a checksum of the job and of the rest. Then come
 * the trajectory, the number of stages, their rows, and their loops. */
#include "stage/checkpoint.h"

#include <string.h>
#include <unistd.h>

#include "stream/hash.h"
#include "text/input.h"
#include "text/output.h"

#define MARKER "# loopbeam: checkpoint"
static const char FIRST_LINE[] = MARKER ", version 1\n";

void lb_checkpoint_free(lb_checkpoint *checkpoint) {
    lb_trajectory_free(&checkpoint->trajectory);
    free(checkpoint->stages.item);
    free(checkpoint->loops.data);
}

static uint64_t checksum(const char *job, const char *bytes, size_t size) {
    const uint64_t build = lb_hash_portable(LB_VERSION, strlen(LB_VERSION), sizeof(lb_trajectory));
    return lb_hash_portable(bytes, size, lb_hash_portable(job, strlen(job), build));
}

int lb_checkpoint_save(const char *path, const char *job, const lb_checkpoint *checkpoint,
                       lb_report *report) {
    LB_OWNED lb_buffer body = {0};
    const uint64_t stages = checkpoint->stages.count;
    lb_trajectory_save(&checkpoint->trajectory, &body);
    lb_buffer_add(&body, &stages, sizeof stages);
    if (stages > 0)
        lb_buffer_add(&body, checkpoint->stages.item, stages * sizeof *checkpoint->stages.item);
    lb_buffer_add(&body, lb_buffer_text(&checkpoint->loops), checkpoint->loops.size);
    if (body.failed)
        return LB_NO_MEMORY(report);

    LB_OWNED lb_buffer file = {0};
    const uint64_t sum = checksum(job, body.data, body.size);
    lb_buffer_add(&file, FIRST_LINE, strlen(FIRST_LINE));
    lb_buffer_add(&file, &sum, sizeof sum);
    lb_buffer_add(&file, body.data, body.size);
    return lb_output_save(path, &file, report);
}

/* Release 0.2.0 wrote no marker. Its files are known by their size, which follows from five counts in them:
 * of the segments in its four movers, and of its stages. */
static bool is_of_second_release(const char *bytes, size_t size) {
    static const struct {
        size_t place, item_size;
    } COUNTS[] = {{80, 104}, {104, 104}, {160, 104}, {184, 104}, {488, 96}};
    const size_t fixed_part = COUNTS[LB_COUNT(COUNTS) - 1].place + sizeof(uint64_t);
    if (size <= fixed_part)
        return false;

    uint64_t expected = fixed_part;
    for (size_t i = 0; i < LB_COUNT(COUNTS); i++) {
        uint64_t count;
        memcpy(&count, bytes + COUNTS[i].place, sizeof count);
        if (count > size)
            return false;
        expected += count * COUNTS[i].item_size;
    }
    return expected == size;
}

static bool is_of_this_job(const char *job, const char **next, const char *end) {
    char line[sizeof FIRST_LINE] = "";
    uint64_t sum;
    return lb_take_bytes(next, end, line, strlen(FIRST_LINE)) && !strcmp(line, FIRST_LINE) &&
           lb_take_bytes(next, end, &sum, sizeof sum) && sum == checksum(job, *next, (size_t)(end - *next));
}

static bool restore(const char *next, const char *end, lb_checkpoint *checkpoint) {
    uint64_t stages;
    if (!lb_trajectory_restore(&checkpoint->trajectory, &next, end) ||
        !lb_take_bytes(&next, end, &stages, sizeof stages) || !LB_RESERVE(&checkpoint->stages, stages + 1) ||
        !lb_take_bytes(&next, end, checkpoint->stages.item, stages * sizeof *checkpoint->stages.item))
        return false;

    checkpoint->stages.count = stages;
    lb_buffer_add(&checkpoint->loops, next, (size_t)(end - next));
    return !checkpoint->loops.failed;
}

int lb_checkpoint_load(const char *path, const char *job, lb_checkpoint *checkpoint, bool *found,
                       lb_report *report) {
    *found = false;
    if (access(path, F_OK) != 0)
        return LB_OK;

    LB_SCOPED(lb_input_close) lb_input input = {0};
    char *bytes;
    size_t size;
    LB_TRY(lb_input_open(&input, path, report));
    LB_TRY(lb_within(report, lb_input_all(&input, &bytes, &size, report), path));
    if (size == 0)
        return LB_OK;

    const bool marked = size >= strlen(MARKER) && !memcmp(bytes, MARKER, strlen(MARKER));
    if (!marked && !is_of_second_release(bytes, size))
        return LB_REFUSE(report,
                         "--checkpoint: %.300s is no checkpoint, and would be overwritten; name another file",
                         path);

    const char *next = bytes;
    *found = is_of_this_job(job, &next, bytes + size);
    if (*found)
        return restore(next, bytes + size, checkpoint) ? LB_OK : LB_NO_MEMORY(report);

    lb_notice(report, "%s is no checkpoint of this job, which starts from the beginning", path);
    return LB_OK;
}
