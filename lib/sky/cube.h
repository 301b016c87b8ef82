/* A cube about the sky, whose faces carry adaptive cells. */
#ifndef LB_CUBE_H
#define LB_CUBE_H

#include "base/vec.h"

typedef struct {
    lb_vec axis[3];
} lb_cube;

/* The cube is turned to no special position, so that a symmetric loop's creases do not line up with it. The
 * axes are the rotation of the quaternion (9, 2, 4, 5), whose squared length is 126. */
static inline lb_cube lb_cube_in_general_position(void) {
    return (lb_cube){{{44. / 126, 106. / 126, -52. / 126},
                      {-74. / 126, 68. / 126, 76. / 126},
                      {92. / 126, 4. / 126, 86. / 126}}};
}

/* The point (x, y) of one of the six faces, with x and y from -1 to 1. */
static inline lb_vec lb_cube_point(const lb_cube *cube, int face, double x, double y) {
    const lb_vec *axis = cube->axis;
    const lb_vec point = lb_step(lb_step(axis[face % 3], x, axis[(face + 1) % 3]), y, axis[(face + 2) % 3]);
    return face < 3 ? point : lb_scale(-1, point);
}

#endif
