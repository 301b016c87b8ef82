/* A trajectory as bytes, for a checkpoint. */
#include "base/limits.h"
#include "evolve/trajectory.h"

/* The struct is written with no pointers in it, and the segments follow. */
void lb_trajectory_save(const lb_trajectory *t, lb_buffer *bytes) {
    lb_trajectory bare = *t;
    for (int i = 0; i < 4; i++) {
        lb_mesh_mover *mover = &bare.stepper[i / 2].mesh.mover[i % 2];
        *mover = (lb_mesh_mover){.count = mover->count};
    }
    lb_buffer_add(bytes, &bare, sizeof bare);

    for (int i = 0; i < 4; i++) {
        const lb_mesh_mover *mover = &t->stepper[i / 2].mesh.mover[i % 2];
        if (mover->count > 0)
            lb_buffer_add(bytes, mover->item, mover->count * sizeof *mover->item);
    }
}

bool lb_trajectory_restore(lb_trajectory *t, const char **bytes, const char *end) {
    lb_trajectory_free(t);
    if (!lb_take_bytes(bytes, end, t, sizeof *t))
        return false;

    bool whole = true;
    for (int i = 0; i < 4; i++) {
        lb_mesh_mover *mover = &t->stepper[i / 2].mesh.mover[i % 2];
        const size_t count = mover->count;
        *mover = (lb_mesh_mover){0};
        whole = whole && count <= LB_MAX_SEGMENTS && LB_RESERVE(mover, count + 1) &&
                lb_take_bytes(bytes, end, mover->item, count * sizeof *mover->item);
        mover->count = whole ? count : 0;
    }
    return whole;
}
