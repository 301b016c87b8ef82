/* Which parts of the sky a mode can light, and how finely it varies there, from geometry alone. */
#ifndef LB_REACH_H
#define LB_REACH_H

#include "base/receiver.h"
#include "loop/shape.h"

typedef struct {
    const lb_shape *shape;
    double mode;
    double width; /* of the beam */
    double depth; /* the sky is dark where the movers' depths add up to more than this */
} lb_reach;

/* Dark means below `floor` in dP/dOmega; with a floor of 0 nothing is. */
lb_reach lb_reach_of(const lb_shape *shape, double mode, double floor);

bool lb_reach_is_dark(const lb_reach *reach, lb_vec k, double radius);

/* The angular scale of the beam within a lit disc, fringes aside. Away from a kinked mover's tangents
 * it grows with the distance from them. */
double lb_reach_scale(const lb_reach *reach, lb_vec k, double radius);

/* A direction, the solid angle it stands for, and its HEALPix number if it has one. */
typedef struct {
    double theta, phi, weight, pixel;
} lb_node;

typedef LB_RECEIVER(lb_node) lb_node_receiver;

static inline int lb_send_node(const lb_node_receiver *receiver, lb_node node) {
    return LB_SEND(receiver, &node);
}

#endif
