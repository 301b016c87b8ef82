/* What `curves` does without --into, which `skygrid` also answers to. */
#ifndef LB_CLI_CLEAN_H
#define LB_CLI_CLEAN_H

#include "cli/tool.h"

/* Prints the call's input in clean form: one of our tables, or else a user's curve. */
int lb_call_print_clean(const lb_call *call, bool is_users_curve, lb_report *report) LB_MUST_USE;

#endif
