/* Users' own curves and detectors' noise, laid over a figure. */
#ifndef LB_PICTURE_OVERLAYS_H
#define LB_PICTURE_OVERLAYS_H

#include "picture/figure.h"
#include "text/curves.h"

/* A file may hold several curves. */
int lb_overlay_file(lb_figure *figure, const lb_table_file *file, const char *label,
                    lb_report *report) LB_MUST_USE;

/* Draws the detector's noise as Omega h^2, and its power-law-integrated curve. */
int lb_overlay_detector(lb_figure *figure, const lb_observation *given, const char *label,
                        lb_report *report) LB_MUST_USE;

/* Prints a user's curve as a clean table of x and y. */
int lb_print_users_curve(const lb_table_file *file, const char *path, bool bare,
                         lb_report *report) LB_MUST_USE;

#endif
