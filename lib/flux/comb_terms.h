/* The innermost sums of comb_kernel.c: coefficient * exp(2 pi i m phase) over a batch of sources, from tooth
 * to tooth.
 *
 * With LB_SINGLE they are done in single precision, two sources to a vector, which is nearly twice as fast.
 * The phases are reduced modulo 1 before that, so only the terms are rounded, and not m times the phase. */
#ifndef LB_COMB_TERMS_H
#define LB_COMB_TERMS_H

#include "base/pack_complex.h"
#include "base/pack_functions.h"
#include "flux/comb_task.h"

#ifdef LB_SINGLE
typedef float real;
#define TERM_EPSILON FLT_EPSILON
#else
typedef double real;
#define TERM_EPSILON DBL_EPSILON
#endif

/* A batch has this many vectors of sources: its tables then stay in the first-level cache. */
enum { SOURCES_IN_A_VECTOR = 8 / sizeof(real), VECTORS = 48, BATCH = VECTORS * SOURCES_IN_A_VECTOR };

typedef real one_source __attribute__((vector_size(sizeof(real) * LB_WIDTH), may_alias));
typedef real terms __attribute__((vector_size(sizeof(lb_pack))));

/* The sums of one mover. For kinks they are of the jumps in f = a'.e / phase' times 1, a.e and a.conj(e),
 * and of the jumps in f^2. On a line they are I.e, M.e.e, M.e.conj(e) and I.k. */
enum { CURRENT, MOMENT_E, MOMENT_CONJ_E, CORRECTION, FIELDS };

/* Both helicities of a complex number, for a pack of directions. */
typedef struct {
    lb_wave of[2];
} helical;

/* Both helicities of a vector of sources. A kink's second helicity is the conjugate of its first, and is not
 * stored. */
typedef struct {
    terms re, im;
} term_wave;
typedef struct {
    term_wave of[2];
} term_helical;

/* Until `exponentiate`, the real part of a weight or a step holds its phase in turns, and on a line the
 * imaginary part holds the base-2 logarithm of its size. */
typedef struct {
    size_t count;
    term_wave weight[VECTORS]; /* exp(2 pi i m phase) at the tooth in hand */
    term_wave step[VECTORS];   /* from one tooth to the next */
    term_wave coefficient[FIELDS][2][VECTORS];
} sources;

typedef struct {
    helical current[LB_MOST_TEETH];
    helical moment[LB_MOST_TEETH][FIELDS - 1];
    lb_pack noise2; /* the mean square of the rounding error of I.e */
} mover_sums;

LB_INLINE void set_source(term_wave *column, size_t source, lb_wave value) {
    term_wave *vector = &column[source / SOURCES_IN_A_VECTOR];
    ((one_source *)&vector->re)[source % SOURCES_IN_A_VECTOR] = __builtin_convertvector(value.re, one_source);
    ((one_source *)&vector->im)[source % SOURCES_IN_A_VECTOR] = __builtin_convertvector(value.im, one_source);
}

LB_INLINE lb_pack sum_of_sources(terms vector) {
    one_source sum = ((const one_source *)&vector)[0];
    for (size_t i = 1; i < SOURCES_IN_A_VECTOR; i++)
        sum += ((const one_source *)&vector)[i];
    return __builtin_convertvector(sum, lb_pack);
}

LB_INLINE void add_to_sum(helical *sum, const term_helical *part) {
#pragma GCC unroll 2
    for (int h = 0; h < 2; h++) {
        sum->of[h].re += sum_of_sources(part->of[h].re);
        sum->of[h].im += sum_of_sources(part->of[h].im);
    }
}

LB_INLINE term_wave term_product(term_wave a, term_wave b) {
    return (term_wave){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

LB_INLINE void add_product(term_wave *sum, term_wave a, term_wave b) {
    sum->re += a.re * b.re;
    sum->im += a.re * b.im;
    sum->re -= a.im * b.im;
    sum->im += a.im * b.re;
}

#ifdef LB_SINGLE
/* As lb_pack_turn, for turns in [-1/2, 1/2]: Taylor's series of half the angle, doubled. */
LB_INLINE void terms_turn(const terms *turns, terms *cosine, terms *sine) {
    LB_EACH_CHAIN (c) {
        const terms x = turns[c] * (float)M_PI;
        const terms q = x * x;
        const terms high_sine = 1.F / 362880 + q * (-1.F / 39916800 + q * (1.F / 6227020800.F));
        const terms high_cosine = 1.F / 40320 + q * (-1.F / 3628800 + q * (1.F / 479001600));
        const terms half_sine = x + x * q * (-1.F / 6 + q * (1.F / 120 + q * (-1.F / 5040 + q * high_sine)));
        const terms half_cosine = 1 + q * (-1.F / 2 + q * (1.F / 24 + q * (-1.F / 720 + q * high_cosine)));

        sine[c] = 2 * half_sine * half_cosine;
        cosine[c] = 1 - 2 * half_sine * half_sine;
    }
}

/* As lb_pack_exp2, for exponents from -126 to 127. */
LB_INLINE void terms_exp2(terms *x) {
    typedef uint32_t bits __attribute__((vector_size(sizeof(terms))));
    static const float ROUNDER = 0x1.8p23F;

    LB_EACH_CHAIN (c) {
        const terms shifted = x[c] + ROUNDER;
        const terms r = (x[c] - (shifted - ROUNDER)) * (float)M_LN2;
        const terms high = 1.F / 24 + r * (1.F / 120 + r * (1.F / 720 + r * (1.F / 5040)));
        const terms series = 1 + r * (1 + r * (1.F / 2 + r * (1.F / 6 + r * high)));
        x[c] = (terms)((bits)series + ((bits)shifted << 23));
    }
}
#else
#define terms_turn lb_pack_turn
#define terms_exp2 lb_pack_exp2
#endif

LB_INLINE void exponentiate(term_wave *w, size_t vectors, const bool kinked) {
    for (size_t j = vectors; j % LB_CHAINS; j++)
        w[j] = (term_wave){{0}, {0}};

    for (size_t j = 0; j < vectors; j += LB_CHAINS, w += LB_CHAINS) {
        terms turns[LB_CHAINS];
        terms size[LB_CHAINS];
        LB_EACH_CHAIN (c) {
            turns[c] = w[c].re;
            size[c] = kinked ? (terms){0} + 1 : w[c].im;
        }

        terms cosine[LB_CHAINS];
        terms sine[LB_CHAINS];
        terms_turn(turns, cosine, sine);
        if (!kinked)
            terms_exp2(size);
        LB_EACH_CHAIN (c)
            w[c] = (term_wave){size[c] * cosine[c], size[c] * sine[c]};
    }
}

/* A kink needs only the four real products of its coefficient and weight; the kernel's `gather` sorts them
 * into helicities. */
LB_INLINE void add_term(term_helical *sum, const sources *s, int field, size_t j, term_wave weight,
                        const bool kinked) {
    if (kinked) {
        const term_wave c = s->coefficient[field][0][j];
        sum->of[0].re += c.re * weight.re;
        sum->of[0].im += c.re * weight.im;
        sum->of[1].re += c.im * weight.re;
        sum->of[1].im += c.im * weight.im;
        return;
    }

    const int helicities = field == CORRECTION ? 1 : 2; /* I.k has none */
#pragma GCC unroll 2
    for (int h = 0; h < helicities; h++)
        add_product(&sum->of[h], s->coefficient[field][h][j], weight);
}

#define EACH_TOOTH(t) _Pragma("GCC unroll 4") for (size_t(t) = 0; (t) < LB_TEETH_AT_ONCE; (t)++)

/* The real or the imaginary parts of a batch's weights, at the tooth in hand and at the one before. */
typedef struct {
    terms now, before;
} weight_part;

/* Takes the weights on by LB_TEETH_AT_ONCE, and sums their products with the coefficients. A kink's step has
 * size 1, so Chebyshev's recurrence gives the next weight in half the work of a complex product. */
LB_INLINE void sum_kink_teeth(const sources *s, size_t vectors, weight_part *weight,
                              term_wave sum[LB_TEETH_AT_ONCE]) {
    EACH_TOOTH (t)
        sum[t] = (term_wave){{0}, {0}};

    for (size_t j = 0; j < vectors; j++) {
        const term_wave coefficient = s->coefficient[CURRENT][0][j];
        const terms twice_cosine = s->step[j].re;
        weight_part w = weight[j];
        EACH_TOOTH (t) {
            sum[t].re += coefficient.re * w.now;
            sum[t].im += coefficient.im * w.now;
            w = (weight_part){twice_cosine * w.now - w.before, w.now};
        }
        weight[j] = w;
    }
}

/* The weights' two parts go in turn, so that the sums fit in sixteen registers. */
LB_INLINE void add_kink_currents(sources *s, size_t vectors, size_t teeth, mover_sums *sums) {
    weight_part cosines[VECTORS];
    weight_part sines[VECTORS];
    for (size_t j = 0; j < vectors; j++) {
        const term_wave before = term_product(s->weight[j], (term_wave){s->step[j].re, -s->step[j].im});
        cosines[j] = (weight_part){s->weight[j].re, before.re};
        sines[j] = (weight_part){s->weight[j].im, before.im};
        s->step[j].re *= 2;
    }

    for (helical *current = sums->current; current < sums->current + teeth; current += LB_TEETH_AT_ONCE) {
        term_wave sum[LB_TEETH_AT_ONCE];
        sum_kink_teeth(s, vectors, cosines, sum);
        EACH_TOOTH (t) {
            current[t].of[0].re += sum_of_sources(sum[t].re);
            current[t].of[1].re += sum_of_sources(sum[t].im);
        }

        sum_kink_teeth(s, vectors, sines, sum);
        EACH_TOOTH (t) {
            current[t].of[0].im += sum_of_sources(sum[t].re);
            current[t].of[1].im += sum_of_sources(sum[t].im);
        }
    }
}

/* Takes one helicity's terms on by LB_TEETH_AT_ONCE, and sums them. They go two teeth at a time, since each
 * product must wait for the last. */
LB_INLINE void sum_line_teeth(const term_wave *step, const term_wave *double_step, size_t vectors,
                              term_wave *terms_in_hand, term_wave sum[LB_TEETH_AT_ONCE]) {
    EACH_TOOTH (t)
        sum[t] = (term_wave){{0}, {0}};

    for (size_t j = 0; j < vectors; j++) {
        term_wave term = terms_in_hand[j];
#pragma GCC unroll 2
        for (size_t t = 0; t < LB_TEETH_AT_ONCE; t += 2) {
            sum[t].re += term.re;
            sum[t].im += term.im;
            add_product(&sum[t + 1], term, step[j]);
            term = term_product(term, double_step[j]);
        }
        terms_in_hand[j] = term;
    }
}

/* A point's whole term is stepped in each helicity, which takes two thirds of the products that stepping its
 * weight would. The terms take the coefficients' place. */
LB_INLINE void add_line_currents(sources *s, size_t vectors, size_t teeth, mover_sums *sums) {
    term_wave double_step[VECTORS];
    for (size_t j = 0; j < vectors; j++) {
        double_step[j] = term_product(s->step[j], s->step[j]);
        for (int h = 0; h < 2; h++)
            s->coefficient[CURRENT][h][j] = term_product(s->coefficient[CURRENT][h][j], s->weight[j]);
    }

    for (helical *current = sums->current; current < sums->current + teeth; current += LB_TEETH_AT_ONCE)
        for (int h = 0; h < 2; h++) {
            term_wave sum[LB_TEETH_AT_ONCE];
            sum_line_teeth(s->step, double_step, vectors, s->coefficient[CURRENT][h], sum);
            EACH_TOOTH (t) {
                current[t].of[h].re += sum_of_sources(sum[t].re);
                current[t].of[h].im += sum_of_sources(sum[t].im);
            }
        }
}

LB_INLINE void add_moments(const sources *s, size_t vectors, const lb_comb_task *task, const bool kinked,
                           mover_sums *sums) {
    term_wave weight[VECTORS];
    term_wave step[VECTORS];
    for (size_t j = 0; j < vectors; j++) {
        weight[j] = s->weight[j];
        for (size_t t = 0; t < task->ldot_offset; t++)
            weight[j] = term_product(weight[j], s->step[j]);

        step[j] = s->step[j];
        for (size_t spacing = 1; spacing < task->ldot_spacing; spacing *= 2)
            step[j] = term_product(step[j], step[j]);
    }

    for (size_t i = 0; i < task->teeth / task->ldot_spacing; i++) {
        term_helical sum[FIELDS - 1];
#pragma GCC unroll 3
        for (int field = 0; field < FIELDS - 1; field++)
            sum[field] = (term_helical){{{{0}, {0}}, {{0}, {0}}}};

        for (size_t j = 0; j < vectors; j++) {
#pragma GCC unroll 3
            for (int field = 0; field < FIELDS - 1; field++)
                add_term(&sum[field], s, 1 + field, j, weight[j], kinked);
            weight[j] = term_product(weight[j], step[j]);
        }

#pragma GCC unroll 3
        for (int field = 0; field < FIELDS - 1; field++)
            add_to_sum(&sums->moment[i][field], &sum[field]);
    }
}

/* Adds the batch to the sums, and empties it. */
LB_INLINE void sum_batch(sources *s, const lb_comb_task *task, const bool kinked, mover_sums *sums) {
    for (; s->count % SOURCES_IN_A_VECTOR; s->count++) {
        const lb_wave nothing = {{0}, {0}};
        set_source(s->weight, s->count, nothing);
        set_source(s->step, s->count, nothing);
        for (int column = 0; column < 2 * FIELDS; column++)
            set_source(s->coefficient[column / 2][column % 2], s->count, nothing);
    }

    const size_t vectors = s->count / SOURCES_IN_A_VECTOR;
    exponentiate(s->weight, vectors, kinked);
    exponentiate(s->step, vectors, kinked);

    if (task->ldot_spacing)
        add_moments(s, vectors, task, kinked, sums);
    if (kinked)
        add_kink_currents(s, vectors, task->teeth, sums);
    else
        add_line_currents(s, vectors, task->teeth, sums);
    s->count = 0;
}

#endif
