/* Flat pictures of the sphere. In each, phi increases to the right and the north pole is up. */
#ifndef LB_PROJECTION_H
#define LB_PROJECTION_H

#include <stdbool.h>

#include "base/vec.h"

typedef enum {
    LB_MOLLWEIDE, /* x from -2 to 2 with phi = 0 in the middle, y from -1 to 1 */
    LB_THETA_PHI, /* x = phi from 0 to 2 pi, y = theta */
    LB_ZOOM       /* x and y are angles from the centre, along u and v */
} lb_projection_kind;

typedef struct {
    lb_projection_kind kind;
    lb_frame centre;
    double radius;
} lb_projection;

/* The least x and y, then the greatest. */
void lb_projection_box(const lb_projection *projection, double box[4]);
/* Both projections are false for a point outside the picture. */
bool lb_project_to_plane(const lb_projection *projection, lb_vec k, double *x, double *y);
bool lb_project_to_sky(const lb_projection *projection, double x, double y, lb_vec *k);

#endif
