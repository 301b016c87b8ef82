/* The numbers that trade time for accuracy in sums over the sky and the modes. Each says where it comes from,
 * and what a change would do. Seconds are nominal ones, of one core: they come from formulas and never from a
 * clock, so that a command gives the same bytes on any machine. Numbers that only size a line of integration
 * are derived from the tolerance, in integral/design.c and integral/bend.c. */
#ifndef LB_PRECISION_H
#define LB_PRECISION_H

/* Time allowed, at an --effort of 1. All are choices of how long a user would wait. More gives more digits
 * where the tolerance is out of reach, and costs nothing where it is met. */

#define LB_EFFORT_WITH_TOLERANCE 6.0  /* the default effort once --tol is given: ten minutes for a total */
#define LB_BEST_EFFORT_SECONDS 5.0    /* a sum with no --tol */
#define LB_OVERTIME 3.0               /* and so many times that, if it then reaches LB_QUIET_TOLERANCE */
#define LB_DEMANDED_SECONDS 100.0     /* a sum with --tol; a dearer one is refused */
#define LB_NOTABLE_SECONDS 60.0       /* a sum that will take longer says so first */
#define LB_MODE_SECONDS 15.0          /* one mode's sum over the sky */
#define LB_FIT_SECONDS 6.0            /* the trials of a fit */
#define LB_BAND_MAP_SECONDS 5.0       /* a band's whole map */
#define LB_BAND_DIRECTION_SECONDS 0.5 /* and any one direction of it */

/* Which route serves. */

/* Above this tolerance, sampling takes about a second on the paper's loops, which no fit or exact band beats.
 */
#define LB_LOOSEST_PRECISE_TOLERANCE 2e-4

/* A fit that misses its tolerance is kept up to this error, which sampling would need minutes to reach. Above
 * it, fringes make the spectrum jump from mode to mode, and the fit's own error missed the truth in `make
 * coverage`. */
#define LB_ROUGHEST_FIT 2e-5

/* Sampling with real directions costs a hundred times as much, so there a fit is kept up to this error or
 * its tolerance. On eight loops of up to four harmonics, such loose fits were a hundred times within their
 * errors. */
#define LB_ROUGHEST_FIT_FOR_ROWS 1e-3

/* With more harmonics, no fit that we tried came within that error; allowing them only wastes the trials. */
#define LB_MOST_FITTED_HARMONICS 4

/* A list of modes shares its skies once a sky for each would make this many rows, about a second's work.
 * Below it the two take the same time. */
#define LB_MOST_ROWS_FOR_EACH_MODE 4e6

/* One mode over the sky, on rings. */

/* Rings that resolve every fringe are designed for exp(-MARGIN) of the tolerance, and state SHARE of it,
 * which also covers the dark sky that they leave out. A larger margin adds a few rings. */
#define LB_EXACT_RINGS_MARGIN 2.0
#define LB_EXACT_RINGS_SHARE 0.125

/* Bounded rings state RINGS_SHARE of the tolerance, of which the bound itself gets BOUND_SHARE. The bound
 * lies SLACK e-foldings or more above the true error on the loops of tests/unit/rings.c, and a sum that only
 * guides a plan spends that. Smaller shares add rings. */
#define LB_BOUNDED_RINGS_SHARE 0.35
#define LB_BOUND_SHARE 0.2
#define LB_SLACK_OF_THE_BOUND 4.0

/* Coarser rings are tried in turn, each turned at random and REFINEMENT times finer than the last. They pass
 * if the last trial is within 1 / LAST_CHANGE of the tolerance from the one before, and 1 / EARLIER_CHANGE
 * from the one before that. Where fringes alias, trials are independent noise, and pass by luck in under 1%
 * of the cases that matter. Smaller factors pass sooner and lie more often. They then state SHARE of the
 * tolerance. */
#define LB_RINGS_REFINEMENT 1.1
#define LB_LATE_RINGS_REFINEMENT 1.25
#define LB_LAST_CHANGE_FACTOR 10.0
#define LB_EARLIER_CHANGE_FACTOR 3.0
#define LB_TRIED_RINGS_SHARE 0.6

/* Their first degree is BEAM_DEGREE accuracy^(2/3) over the beam's width, since the transform of an Airy
 * function falls as the exponential of a cube. Below FIRST_BEAMED_MODE there is no beam, and it is
 * DEGREE_FOR_A_MODE times the mode. All are fitted on the paper's loops: too low costs further trials, and
 * too high wastes nodes. */
#define LB_BEAM_DEGREE 2.0
#define LB_FIRST_BEAMED_MODE 32.0
#define LB_DEGREE_FOR_A_MODE 2.2

/* One mode over the sky, by sampling or on a multi-order map. */

/* The share of the tolerance that a sampled sky plans for, which leaves room for an unlucky pilot. The time
 * goes as its inverse square. */
#define LB_SAMPLED_SKY_SHARE 0.6

/* A multi-order map has FINENESS cells to the beam's scale, which makes a good picture. That is doubled, up
 * to MOST_CELLS, until its sum is good to TOLERANCE. Each doubling makes the file four times as large. */
#define LB_MULTIORDER_FINENESS 8.0
#define LB_MULTIORDER_MOST_CELLS 250000.0
#define LB_MULTIORDER_TOLERANCE 3e-4

/* A fit through some modes. */

/* Shares of the tolerance for each mode's sum, and for the polynomials' remainders together. The rest is for
 * the magnification of the former by interpolation. Smaller shares add rings and panels. */
#define LB_FIT_MODE_SHARE 0.4
#define LB_FIT_REMAINDER_SHARE 0.4

/* What a polynomial leaves out is taken as QUICK times its last coefficient if the coefficients fall quickly,
 * and as QUICK + SLOW times if they do not fall. They are the least that hold 99 times in 100 in `make
 * coverage`. */
#define LB_QUICK_REMAINDER 3.0
#define LB_SLOW_REMAINDER 5.0

/* Sampled sums. */

/* Independent copies of a sample, whose scatter gives its error. With fewer, Student's factor and the luck of
 * the pilot cost more than the finer lattice of each copy gains. Streams hold up to this many. */
enum { LB_REPLICATES = 16 };

/* The stated error, in standard deviations when those are well known. It covers 99.5% of a normal
 * distribution, which leaves room for skewed samples within the 99% that we promise. The time goes as its
 * square. */
#define LB_STANDARD_DEVIATIONS 2.8

/* The fewest directions in a replicate, and the fewest times that it meets each mode that is listed by
 * itself. With fewer, its distribution is too skewed for Student's factor. */
#define LB_FEWEST_DIRECTIONS 48.0
#define LB_FEWEST_FOR_A_MODE 6.0

/* Modes in one direction's comb. More average the fringes, and cost less than more directions, but see the
 * same beam. On loops from simulations and random smooth ones, the time for a given error is least about
 * here. */
#define LB_SMOOTH_TEETH 8.0
#define LB_KINKED_TEETH 24.0

/* A pilot grows until it is this share of the sum. A larger one costs time. A smaller one misses the
 * lattice's gain over plain sampling, and so makes the sum larger than it need be. */
#define LB_PILOT_SHARE 0.07

/* The scatter is planned to take SHARE of the tolerance; the rest is for the integrals, the rings and the
 * tail. The pilot's variance may be low by chance, and LUCK of its standard deviations are allowed for. With
 * less, sums overshoot their tolerance more often. */
#define LB_PLANNED_SHARE 0.95
#define LB_PILOT_LUCK 0.8

/* An exact band's rings are made for this share of the tolerance. Their number grows only as its logarithm.
 */
#define LB_BAND_RINGS_SHARE 0.03

/* Faint bands add nothing to the total's error, but their bins are wanted too. Each is planned to this
 * relative error, which makes a decade's under 2%, or under 5% in a sum to a given loose tolerance. None
 * takes more than TIME_SHARE of the time allowed for that. */
#define LB_BAND_ERROR 0.012
#define LB_LOOSEST_BAND_ERROR 0.04
#define LB_BAND_TIME_SHARE 0.02

/* The tolerance of the integrals in a sum with no --tol. Sampling does not get below it in a few seconds. */
#define LB_BEST_EFFORT_INTEGRALS 2e-5

/* A sum goes past LB_MAX_MODE, a decade at a time, while the last decade holds more than this many
 * tolerances. The tail's error is a twentieth of that decade once the spectrum has reached its law, and all
 * of it before. */
#define LB_TAIL_IN_TOLERANCES 0.15

/* The closed form of a polygon. */

/* Its nominal cost for each of N- N+ (N- + N+), measured with AVX2; and that of a sampled total to 1e-3 for
 * each segment, measured on random loops of 170 to 10000. They only decide which of the two is taken. */
#define LB_CLOSED_FORM_SECONDS 75e-9
#define LB_SAMPLED_SEGMENT_SECONDS 0.01

/* It is taken up to this many times the cost of sampling, since it gives every digit. */
#define LB_CLOSED_FORM_PREFERENCE 2.0

/* The bins that go beside an exact total are sampled to TOLERANCE at most, since they no longer make the
 * total. Rows with real directions cost a hundred times as much, and stop at ROW_TOLERANCE, about a million
 * rows. */
#define LB_TIGHTEST_BIN_TOLERANCE 4e-4
#define LB_LOOSE_BIN_FACTOR 1.3 /* times a loose --tol, which saves about the time that the total takes */
#define LB_ROW_TOLERANCE 4e-3

/* A smooth loop's total. */

/* A panel's error is its top Legendre coefficients, followed on for so many pairs of degrees. The outer
 * integral has few panels, and with 6 one of them took the true error to a third of the stated one. The inner
 * ones have thousands, whose errors mostly cancel; with 4 they take a sixth more nodes. */
enum { LB_OUTER_TRUSTED_DECAYS = 4, LB_INNER_TRUSTED_DECAYS = 6 };

/* It is never taken as less than this share of them, since a slow decay may hide under a quick one. A smaller
 * share saves next to nothing. */
#define LB_MOST_TRUSTED_DECAY 0.003

/* The nominal cost of a sampled total to 1e-3 or looser, on a simple smooth loop. It only decides whether the
 * integral is taken. */
#define LB_SAMPLED_SMOOTH_SECONDS 0.5

/* With more passes a fit is quicker: the two take the same time for Burden's loop with M = 1 and N = 2. */
#define LB_MOST_INTEGRATED_PASSES 2.0

/* With no --tol the integral aims lower, down to this, where the default would take over
 * LB_BEST_EFFORT_SECONDS. A still looser one costs hardly less. */
#define LB_LOOSEST_UNASKED_INTEGRAL 1e-4

/* It then gives up after these seconds. Its cost is known only to a factor of three, and curves that nearly
 * touch take ten times as long as others. */
#define LB_LONGEST_UNASKED_INTEGRAL 40.0

/* A loop's evolution. */

/* The default mesh has SEGMENTS in each mover, or FOR_A_KINK times the loop's own if that is more. The cost
 * goes as their cube, and the error about as their inverse. 96 takes some ten seconds, and leaves about 1% on
 * network loops. */
#define LB_MESH_SEGMENTS 96.0
#define LB_SEGMENTS_FOR_A_KINK 1.25

/* The steps' default tolerance, which is well below the mesh's error. The time goes as its inverse cube root.
 * A polygon that is kept as it is has no other error in its own equations, and takes the second, which holds
 * P to 3e-4 on the loops of tests/reference/evolution.tsv. */
#define LB_STEP_TOLERANCE 1e-3
#define LB_KEPT_STEP_TOLERANCE 1e-4

/* The mesh's error is GAP_FACTOR times the gap to a coarser mesh, plus USUAL_MESH_ERROR over the
 * number of segments, times the root of the e-foldings radiated. docs/backreaction.md has the runs that they
 * were checked on. */
#define LB_MESH_GAP_FACTOR 1.0
#define LB_USUAL_MESH_ERROR 2.0

/* A life that would take more nominal seconds than this is refused. With --segments it may be so many times
 * that. */
#define LB_LONGEST_EVOLUTION 1000.0
#define LB_OWN_MESH_ALLOWANCE 20.0

#endif
