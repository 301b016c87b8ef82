#include "stage/checkpoint.h"

#include <string.h>
#include <unistd.h>

#include "stream/hash.h"
#include "text/input.h"
#include "text/output.h"

/* The file is a checksum, the lb_evolution, the number of rows, the rows, and the segments of both meshes. */
static uint64_t checksum(const char *job, const char *bytes, size_t size) {
    const uint64_t build = lb_hash_portable(LB_VERSION, strlen(LB_VERSION), sizeof(lb_evolution));
    return lb_hash_portable(bytes, size, lb_hash_portable(job, strlen(job), build));
}

int lb_checkpoint_save(const char *path, const char *job, const lb_evolution *evolution,
                       const lb_evolution_rows *rows, lb_report *report) {
    LB_OWNED lb_buffer file = {0};
    uint64_t sum = 0;
    lb_buffer_add(&file, &sum, sizeof sum);
    lb_buffer_add(&file, evolution, sizeof *evolution);
    lb_buffer_add(&file, &rows->count, sizeof rows->count);
    lb_buffer_add(&file, rows->item, rows->count * sizeof *rows->item);

    for (int i = 0; i < 4; i++) {
        const lb_mesh_mover *mover = &(i < 2 ? &evolution->fine : &evolution->coarse)->mesh.mover[i % 2];
        if (mover->count > 0)
            lb_buffer_add(&file, mover->item, mover->count * sizeof *mover->item);
    }
    if (file.failed)
        return LB_NO_MEMORY(report);

    sum = checksum(job, file.data + sizeof sum, file.size - sizeof sum);
    memcpy(file.data, &sum, sizeof sum);
    return lb_output_save(path, &file, report);
}

static void take(const char **next, void *into, size_t size) {
    if (size > 0)
        memcpy(into, *next, size);
    *next += size;
}

static bool restore_mesh(const char **next, lb_evolving_mesh *own, const lb_evolving_mesh *saved) {
    own->x = saved->x;
    own->step_size = saved->step_size;
    for (int side = 0; side < 2; side++) {
        lb_mesh_mover *mover = &own->mesh.mover[side];
        mover->count = 0;
        if (!LB_RESERVE(mover, saved->mesh.mover[side].count + 1))
            return false;

        mover->count = saved->mesh.mover[side].count;
        take(next, mover->item, mover->count * sizeof *mover->item);
    }
    return true;
}

static bool restore(const char *next, lb_evolution *evolution, lb_evolution_rows *rows) {
    lb_evolution saved;
    size_t count;
    take(&next, &saved, sizeof saved);
    take(&next, &count, sizeof count);
    if (!LB_RESERVE(rows, count))
        return false;
    rows->count = count;
    take(&next, rows->item, count * sizeof *rows->item);

    evolution->has_mesh = saved.has_mesh;
    evolution->carried_error = saved.carried_error;
    evolution->greatest_gap = saved.greatest_gap;
    evolution->x_of_mesh = saved.x_of_mesh;
    evolution->row = saved.row;
    memcpy(evolution->axis, saved.axis, sizeof saved.axis);
    return restore_mesh(&next, &evolution->fine, &saved.fine) &&
           restore_mesh(&next, &evolution->coarse, &saved.coarse);
}

int lb_checkpoint_load(const char *path, const char *job, lb_evolution *evolution, lb_evolution_rows *rows,
                       lb_report *report) {
    if (access(path, F_OK) != 0)
        return LB_OK;

    LB_SCOPED(lb_input_close) lb_input input = {0};
    char *bytes;
    size_t size;
    LB_TRY(lb_input_open(&input, path, report));
    LB_TRY(lb_input_all(&input, &bytes, &size, report));

    uint64_t sum = 0;
    if (size > sizeof sum)
        memcpy(&sum, bytes, sizeof sum);
    if (size <= sizeof sum || sum != checksum(job, bytes + sizeof sum, size - sizeof sum)) {
        lb_notice(report, "%s is no checkpoint of this job, which starts from the beginning", path);
        return LB_OK;
    }
    return restore(bytes + sizeof sum, evolution, rows) ? LB_OK : LB_NO_MEMORY(report);
}
