/* The public functions. */
#include "loopbeam.h"

#include "loop/families.h"
#include "text/import.h"
#include "text/loopfile.h"

void lb_loop_destroy(lb_loop *loop) {
    if (loop)
        lb_loop_free(loop);
    free(loop);
}

static int keep_if_made(lb_loop **loop, int status) {
    if (status != LB_OK) {
        lb_loop_destroy(*loop);
        *loop = NULL;
    }
    return status;
}

int lb_loop_create(lb_loop **loop, const char *family, const double *parameters, size_t count,
                   lb_report *report) {
    const lb_family *found = lb_family_find(family);
    *loop = NULL;
    if (!found || count != lb_family_arity(found))
        return LB_REFUSE(report, "there is no family '%.40s' with %zu parameters", family, count);
    *loop = calloc(1, sizeof **loop);
    return *loop ? keep_if_made(loop, lb_family_build(found, parameters, *loop, report))
                 : LB_NO_MEMORY(report);
}

int lb_loop_load(lb_loop **loop, const char *path, lb_report *report) {
    *loop = calloc(1, sizeof **loop);
    return *loop ? keep_if_made(loop, lb_loopfile_read(path, *loop, NULL, report)) : LB_NO_MEMORY(report);
}

