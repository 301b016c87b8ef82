/* The options that several tools share: for a source and a network. */
#ifndef LB_CLI_PHYSICS_H
#define LB_CLI_PHYSICS_H

#include "base/units.h"
#include "cli/tool.h"

/* clang-format off */
#define LB_SOURCE_OPTIONS \
    {"gmu", "GMU", "the string's tension", 0}, \
    {"length", "L", "the loop's length, with a unit: m, km, s, au, ly, pc, kpc, Mpc, Gpc", 0}

#define LB_TENSIONS_OPTION {"gmu", "LIST", "the tensions: 1e-10, or 1e-10,1e-11, or 1e-14:1e-8:log7", 0}

#define LB_NETWORK_OPTIONS \
    {"model", "bos|vos", "the loop density: of Blanco-Pillado, Olum and Shlaer (default), or the one-scale model", 0}, \
    {"reconnection", "P", "superstrings: the chance that they reconnect; the loops are 1 / P times as many", 0}, \
    {"loop-size", "A", "for vos: a loop's length at birth, over the age (default 0.1)", 0}, \
    {"metastable", "ROOT_KAPPA", "the strings break on monopoles, at a rate that goes as exp(-pi kappa)", 0}, \
    {"hubble", "H", "H0 over 100 km/s/Mpc (default 0.674)", 0}, \
    {"omega-m", "X", "the share of matter today (default 0.3153)", 0}, \
    {"omega-r", "X", "the share of radiation today (default 9.2188e-5)", 0}, \
    {"temperature", "T", "of the radiation today, in GeV (default 2.3487e-13)", 0}, \
    {"fixed-dof", NULL, "keep the degrees of freedom as they are today", 0}
/* clang-format on */

/* --gmu, --length, --distance and --redshift, as far as they are given. A tension above 1e-3 is taken with a
 * warning, for tools that only scale their result by it. */
int lb_option_source(const lb_call *call, lb_loop_source *source, lb_report *report) LB_MUST_USE;

/* A list, or the default. With neither it is refused. */
int lb_option_list(const lb_call *call, const char *name, const char *otherwise, lb_doubles *list,
                   lb_report *report) LB_MUST_USE;

/* These readers of options leave *value alone if the option was not given. */
int lb_option_positive(const lb_call *call, const char *name, double *value, lb_report *report) LB_MUST_USE;
int lb_option_length(const lb_call *call, const char *name, double *metres, lb_report *report) LB_MUST_USE;
int lb_option_time(const lb_call *call, const char *name, double *seconds, lb_report *report) LB_MUST_USE;
int lb_option_tolerance(const lb_call *call, double *tolerance, lb_report *report) LB_MUST_USE;

int lb_option_network(const lb_call *call, lb_network_model *network, lb_report *report) LB_MUST_USE;

#endif
