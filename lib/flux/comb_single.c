/* The comb's kernel once more, with its innermost sums in single precision; see comb_terms.h. */
#define LB_SINGLE
#include "flux/comb_kernel.c" /* NOLINT(bugprone-suspicious-include) */
