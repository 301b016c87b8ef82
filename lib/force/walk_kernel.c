#include "force/walk_kernel.h"

#include "force/pack_log.h"

/* Cells are taken in batches of this size: first the curve, then each logarithm along it. That keeps each
 * loop's values in registers, and the cells in the nearest cache. */
enum { CELLS = 8 * LB_CHAINS };

/* For each segment: the three differences of logarithms, plain and then as moments, each real and imaginary.
 */
enum { PLAIN = 6, INTEGRALS = 12 };
_Static_assert(2 * INTEGRALS * LB_WIDTH <= LB_WALK_WORK, "the work space holds two tables of them");

/* A line that passes within this share of its length from 0, or has shrunk to it, may be on either side. */
static const double MARGIN = 1e-11;

typedef struct {
    lb_pack up;
    complex_pack down;
} spinor_pack;

/* The state of the walk along each vertex's curve. The number of the observer's segment rises, and that of
 * the other mover's falls. */
typedef struct {
    complex_pack up, down; /* lambda, with the vertex at lambda lambda* from the observer */
    lb_pack rescale;       /* what lambda was last multiplied by to make it so */
    lb_pack own_done, other_done;
    lb_bits own, other, last_other;
} curves;

/* One cell of each curve. Across it, lambda is first multiplied by `factor`, and then changes in a line. */
typedef struct {
    complex_pack factor;
    complex_pack up_change, down_change;
    lb_pack length, middle; /* along the observer's segment */
    lb_bits segment, ends_segment;
} cell;

/* One logarithm at the walk's present place, and its integrals since the start of the observer's segment. */
typedef struct {
    complex_pack bracket, log, plain, moment;
    spinor_pack segment;
} logarithm;

LB_INLINE spinor_pack gather(const lb_spinor *spinor, lb_bits place, lb_pack *length) {
    double part[4][LB_WIDTH];
#pragma GCC unroll 8
    for (int lane = 0; lane < LB_WIDTH; lane++) {
        part[0][lane] = spinor[place[lane]].up;
        part[1][lane] = spinor[place[lane]].down_re;
        part[2][lane] = spinor[place[lane]].down_im;
        part[3][lane] = spinor[place[lane]].length;
    }
    *length = lb_pack_load(part[3]);
    return (spinor_pack){lb_pack_load(part[0]), {lb_pack_load(part[1]), lb_pack_load(part[2])}};
}

LB_INLINE complex_pack bracket_with(complex_pack up, complex_pack down, spinor_pack x) {
    return minus(times(up, x.down), scaled(x.up, down));
}

/* In a cell of the observer's segment a and the other's b, the vertex stays on the light cone while
 *     |<lambda a>|^2 dv = (|<lambda b>|^2 + |<a b>|^2 dv) du,
 * so the curve leaves by whichever segment ends first. All curves end together, at the last segments' common
 * corner. */
LB_INLINE void cross_cell(const lb_vertex_row *row, curves *c, cell *out) {
    lb_pack own_length;
    lb_pack other_length;
    const spinor_pack a = gather(row->own, c->own, &own_length);
    const spinor_pack b = gather(row->other, c->other, &other_length);
    const lb_bits own_is_last = (lb_bits)(c->own == row->own_count - 1);
    const lb_bits other_is_last = (lb_bits)(c->other == c->last_other);

    const complex_pack with_b = bracket_with(c->up, c->down, b);
    const complex_pack between = minus(scaled(a.up, b.down), scaled(b.up, a.down));
    const lb_pack along_a = size2(bracket_with(c->up, c->down, a));
    const lb_pack along_b = size2(with_b);
    const lb_pack apart = size2(between);

    const lb_pack own_left = own_length - c->own_done;
    const lb_pack other_left = other_length - c->other_done;
    const lb_pack to_end_other = along_b * other_left;
    const lb_pack rate = along_a - apart * other_left;
    const lb_bits ends_own = ((lb_bits)(rate * own_left <= to_end_other) & ~own_is_last) | other_is_last;

    const lb_pack zero = lb_pack_of(0);
    const lb_pack length = lb_pack_select(
        ends_own, own_left, lb_pack_min(to_end_other / lb_pack_max(rate, zero + LB_TINY), own_left));
    const lb_pack inverse_weight = 1 / (along_b + apart * length + LB_TINY);
    const complex_pack step = scaled(length, conjugate(between));

    out->factor = scaled(c->rescale, conjugate(with_b));
    out->up_change = scaled(a.up, step);
    out->down_change = times(a.down, step);
    out->length = length;
    out->middle = c->own_done + length / 2;
    out->segment = c->own;
    out->ends_segment = ends_own;

    c->rescale = lb_pack_sqrt(inverse_weight);
    c->up = scaled(c->rescale, plus(times(c->up, conjugate(with_b)), out->up_change));
    c->down = scaled(c->rescale, plus(times(c->down, conjugate(with_b)), out->down_change));
    c->own_done = lb_pack_select(ends_own, zero, c->own_done + length);
    c->other_done = lb_pack_select(
        ends_own, lb_pack_min(c->other_done + along_a * length * inverse_weight, other_length), zero);
    c->own += ends_own & 1;
    c->other -= ~ends_own & 1;
}

LB_INLINE lb_bits passes_near_zero(complex_pack start, complex_pack change) {
    const complex_pack turn = times(plus(start, change), conjugate(start));
    const lb_pack allowed = MARGIN * size2(start);
    return (lb_bits)(turn.re < allowed) & (lb_bits)(lb_pack_abs(turn.im) < allowed - MARGIN * turn.re);
}

/* One bracket's logarithms across some cells. Each step has a loop of its own, with no branch in it. Only the
 * cells from `first_watched` to before `end_watched` can be marginal, since a curve starts and ends with a
 * bracket of 0. */
LB_INLINE lb_bits find_logs(logarithm *l, const cell *cells, size_t count, size_t first_watched,
                            size_t end_watched, line_logs *logs) {
    complex_pack start[CELLS];
    complex_pack change[CELLS];
    complex_pack y[CELLS + LB_CHAINS];
    uint64_t large = 0; /* a bit for each cell */

    complex_pack bracket = l->bracket;
    for (size_t n = 0; n < count; n++) {
        start[n] = times(bracket, cells[n].factor);
        change[n] = bracket_with(cells[n].up_change, cells[n].down_change, l->segment);
        bracket = plus(start[n], change[n]);

        const complex_pack sum = plus(start[n], bracket);
        y[n] = divided(change[n], sum);
        large |= (uint64_t)lb_pack_any((lb_bits)(size2(change[n]) > LARGEST_Y2 * size2(sum))) << n;
    }
    l->bracket = bracket;
    LB_EACH_CHAIN (c)
        y[count + (size_t)c] = (complex_pack){lb_pack_of(0), lb_pack_of(0)};

    reduction taken_out[CELLS];
    lb_bits marginal = {0};
    for (uint64_t left = large; left; left &= left - 1) {
        const size_t n = (size_t)__builtin_ctzll(left);
        taken_out[n] = reduce_line(start[n], change[n], &y[n]);
        marginal |=
            passes_near_zero(start[n], change[n]) & -(uint64_t)(n >= first_watched && n < end_watched);
    }

    for (size_t n = 0; n < count; n += LB_CHAINS) {
        complex_pack series[LB_CHAINS];
        atanh_series(y + n, series);
        LB_EACH_CHAIN (c)
            logs[n + (size_t)c] = logs_of_series(y[n + (size_t)c], series[c]);
    }

    for (uint64_t left = large; left; left &= left - 1) {
        const int n = __builtin_ctzll(left);
        logs[n] = restore_line(&taken_out[n], logs[n]);
    }
    return marginal;
}

/* Takes one logarithm through some cells, and leaves its integrals after each. */
LB_INLINE void integrate_log(logarithm *state, const cell *cells, const line_logs *across, size_t count,
                             const bool with_moments, complex_pack (*integrals)[2]) {
    logarithm l = *state;
    for (size_t n = 0; n < count; n++) {
        const cell *c = &cells[n];
        const line_logs logs = across[n];

        const complex_pack middle_log = plus(l.log, logs.half_log);
        const complex_pack integral = scaled(c->length, plus(middle_log, logs.mean));
        l.log = plus(middle_log, logs.half_log);

        const complex_pack zero = {{0}, {0}};
        integrals[n][0] = plus(l.plain, integral);
        l.plain = choose(c->ends_segment, zero, integrals[n][0]);
        if (with_moments) {
            const complex_pack tilt = scaled(c->length * c->length / 4, minus(logs.half_log, logs.over_y));
            integrals[n][1] = plus(l.moment, plus(scaled(c->middle, integral), tilt));
            l.moment = choose(c->ends_segment, zero, integrals[n][1]);
        }
    }

    *state = l;
}

/* One pack of vertices on its way. */
typedef struct {
    curves curves;
    logarithm log[LB_VERTEX_LOGS];
    size_t vertex[LB_WIDTH];
} vertices;

LB_INLINE void set_lane(complex_pack *pack, int lane, double complex value) {
    pack->re[lane] = creal(value);
    pack->im[lane] = cimag(value);
}

/* A curve starts where the observer leaves the vertex's own segment. Spare lanes repeat the last vertex. */
static void start_vertices(const lb_vertex_row *row, size_t first, vertices *v) {
    memset(v, 0, sizeof *v);
    const double root = sqrt(row->own->length);
    lb_bits meeting[LB_VERTEX_LOGS] = {{0}};

    for (int lane = 0; lane < LB_WIDTH; lane++) {
        const size_t l = lb_fewer(first + (size_t)lane, row->other_count - 1);
        v->vertex[lane] = l;
        v->curves.own[lane] = 1;
        v->curves.other[lane] = l + row->other_count - 1;
        v->curves.last_other[lane] = l + 1;
        set_lane(&v->curves.up, lane, root * row->own->up);
        set_lane(&v->curves.down, lane, root * lb_spinor_down(row->own));

        meeting[LB_OWN_AFTER][lane] = 0;
        meeting[LB_OWN_BEFORE][lane] = row->own_count - 1;
        meeting[LB_OTHER_AFTER][lane] = l;
        meeting[LB_OTHER_BEFORE][lane] = l + row->other_count - 1;
        for (int x = 0; x < LB_VERTEX_LOGS; x++) {
            set_lane(&v->log[x].bracket, lane, root * row->vertex[l].bracket[x]);
            set_lane(&v->log[x].log, lane, row->vertex[l].log[x]);
        }
    }

    v->curves.rescale = lb_pack_of(1);
    for (int x = 0; x < LB_VERTEX_LOGS; x++) {
        lb_pack unused;
        v->log[x].segment =
            gather(x == LB_OWN_AFTER || x == LB_OWN_BEFORE ? row->own : row->other, meeting[x], &unused);
    }
}

typedef complex_pack cell_integrals[LB_VERTEX_LOGS][CELLS][2];

/* The curves end their segments in different cells. This lines their integrals up by segment. */
LB_INLINE void file_by_segment(const cell *cells, size_t count, cell_integrals integrals,
                               const bool with_moments, complex_pack (*table)[INTEGRALS / 2]) {
    const int numbers = (with_moments ? INTEGRALS : PLAIN) / 2;
    for (size_t n = 0; n < count; n++) {
        complex_pack difference[INTEGRALS / 2];
#pragma GCC unroll 6
        for (int i = 0; i < numbers; i++)
            difference[i] = minus(integrals[1 + i % 3][n][i / 3], integrals[LB_OWN_AFTER][n][i / 3]);

            /* Storing every cell, to be overwritten by its segment's last, is quicker than a branch. */
#pragma GCC unroll 8
        for (int lane = 0; lane < LB_WIDTH; lane++) {
            complex_pack *of_segment = table[cells[n].segment[lane]];
#pragma GCC unroll 6
            for (int i = 0; i < numbers; i++) {
                of_segment[i].re[lane] = difference[i].re[lane];
                of_segment[i].im[lane] = difference[i].im[lane];
            }
        }
    }
}

/* Weighs the integrals by the vertices' coefficients. */
LB_INLINE void add_to_segments(const lb_vertex_row *row, const vertices *v, size_t first,
                               const bool with_moments, complex_pack (*table)[INTEGRALS / 2],
                               complex_pack (*sum)[INTEGRALS / 2]) {
    complex_pack coefficient[3][3];
    memset(coefficient, 0, sizeof coefficient);
    for (int lane = 0; lane < LB_WIDTH && first + (size_t)lane < row->other_count; lane++)
        for (int x = 0; x < 3; x++)
            for (int g = 0; g < 3; g++)
                set_lane(&coefficient[x][g], lane, row->vertex[v->vertex[lane]].coefficient[x + 1].g[g]);

    for (size_t i = 1; i < row->own_count; i++)
        for (int moment = 0; moment <= with_moments; moment++)
#pragma GCC unroll 3
            for (int g = 0; g < 3; g++) {
                complex_pack total = sum[i][3 * moment + g];
#pragma GCC unroll 3
                for (int x = 0; x < 3; x++)
                    total = plus(total, times(coefficient[x][g], table[i][3 * moment + x]));
                sum[i][3 * moment + g] = total;
            }
}

LB_INLINE void walk_vertices(lb_vertex_row *row, size_t first, const bool with_moments,
                             complex_pack (*table)[INTEGRALS / 2], complex_pack (*sum)[INTEGRALS / 2]) {
    vertices v;
    start_vertices(row, first, &v);
    const size_t all_cells = row->own_count + row->other_count - 3;

    /* The first cell goes by itself, since the caller needs the phase that it leaves. */
    size_t count;
    for (size_t done = 0; done < all_cells; done += count) {
        count = done == 0 ? 1 : lb_fewer(all_cells - done, CELLS);
        cell cells[CELLS];
        cell_integrals integrals;
        curves along = v.curves;
        for (size_t n = 0; n < count; n++)
            cross_cell(row, &along, &cells[n]);
        v.curves = along;

        for (int x = 0; x < LB_VERTEX_LOGS; x++) {
            const size_t first_watched = done == 0 && x == LB_OWN_AFTER;
            const size_t end_watched = x == LB_OTHER_AFTER ? all_cells - done - 1 : count;
            line_logs logs[CELLS];
            if (lb_pack_any(find_logs(&v.log[x], cells, count, first_watched, end_watched, logs)))
                row->marginal = true;
            integrate_log(&v.log[x], cells, logs, count, with_moments, integrals[x]);
        }

        for (int lane = 0; done == 0 && lane < LB_WIDTH; lane++)
            row->vertex[v.vertex[lane]].first_phase = v.log[LB_OWN_AFTER].log.im[lane];
        file_by_segment(cells, count, integrals, with_moments, table);
    }
    add_to_segments(row, &v, first, with_moments, table, sum);
}

static void walk(lb_vertex_row *row, double *work, lb_segment_generator *result) {
    complex_pack(*table)[INTEGRALS / 2] = (void *)work;
    complex_pack(*sum)[INTEGRALS / 2] = table + row->own_count;
    memset(sum, 0, row->own_count * sizeof *sum);

    for (size_t first = 0; first < row->other_count; first += LB_WIDTH)
        if (row->with_moments)
            walk_vertices(row, first, true, table, sum);
        else
            walk_vertices(row, first, false, table, sum);

    for (size_t i = 1; i < row->own_count; i++)
        for (int g = 0; g < 3; g++) {
            result[i].plain.g[g] += lb_complex(lb_pack_total(sum[i][g].re), lb_pack_total(sum[i][g].im));
            result[i].moment.g[g] +=
                lb_complex(lb_pack_total(sum[i][3 + g].re), lb_pack_total(sum[i][3 + g].im));
        }
}

const lb_walk_kernel LB_ON_PATH(lb_walk_kernel) = {walk};
