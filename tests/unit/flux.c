/* The fluxes against the paper's formulas as printed, and kinked loops against plain sums. */
#include "flux/flux.h"

#include "base/gauss.h"
#include "check.h"
#include "flux/time_domain.h"
#include "strain/kink_pairs.h"

/* Indices 0, 1, 2 stand for k, u, v. Returns dP/dOmega. */
static double as_printed(const lb_result *r, const lb_frame *f, double mode, lb_vec *ldot) {
    const lb_vec n[3] = {f->k, f->u, f->v};
    double complex one[2][3];
    double complex moment[2][3][3];
    double complex tau[3][3];
    double complex third[3][3][3];
    for (int s = 0; s < 2; s++)
        for (int i = 0; i < 9; i++) {
            const double complex *v = r->side[s].value;
            one[s][i / 3] = lb_project(v, n[i / 3]);
            moment[s][i / 3][i % 3] =
                lb_project((double complex[]){lb_project(v + 3, n[i % 3]), lb_project(v + 6, n[i % 3]),
                                              lb_project(v + 9, n[i % 3])},
                           n[i / 3]);
        }
    for (int all = 0; all < 27; all++) {
        const int i = all / 9;
        const int j = all / 3 % 3;
        const int k = all % 3;
        tau[i][j] = (one[0][i] * one[1][j] + one[0][j] * one[1][i]) / 2;
        third[i][j][k] = (one[0][i] * moment[1][j][k] + one[0][j] * moment[1][i][k] +
                          one[1][i] * moment[0][j][k] + one[1][j] * moment[0][i][k]) /
                         4;
    }
    const double omega = 4 * M_PI * mode;
    double power = 0;
    double part[3] = {0};
    for (int all = 0; all < 8; all++) {
        const int a = 1 + all / 4;
        const int p = 1 + all / 2 % 2;
        const int q = 1 + all % 2;
        const double complex spin =
            q == 1 ? 3 * conj(tau[0][a]) * tau[p][p] + 6 * conj(tau[a][p]) * tau[p][0] : 0;
        const double complex orbit = 2 * conj(third[a][p][q]) * tau[p][q] -
                                     2 * conj(tau[a][p]) * third[p][q][q] - conj(third[p][q][a]) * tau[p][q] +
                                     conj(third[q][q][a]) * tau[p][p] / 2;
        part[a] += creal(I * omega * spin + omega * omega * orbit) / M_PI;
        power += a == 1 ? omega * omega / M_PI *
                              creal(conj(tau[p][q]) * tau[p][q] - conj(tau[q][q]) * tau[p][p] / 2)
                        : 0;
    }
    *ldot = lb_step(lb_scale(-part[2], f->u), part[1], f->v);
    return power;
}

static void fluxes_are_the_papers(uint64_t *state) {
    subject s;
    make_random(&s, state);
    const lb_frame f = lb_frame_along(lb_random_direction(state));
    const double mode = s.shape.lattice * ceil(3 * lb_random(state));
    const lb_result r = compute(&s, settings_for(LB_AUTO), mode, f.k);
    lb_vec ldot;
    double stokes[3];
    const double power = as_printed(&r, &f, mode, &ldot);
    lb_flux_stokes(lb_flux_amplitudes(r.side[0].value, r.side[1].value, &f), mode, stokes);
    CHECK(fabs(power - r.power) < 1e-12, "%g against %g", r.power, power);
    CHECK(lb_distance(ldot, lb_flux_ldot(r.side[0].value, r.side[1].value, f.k, mode)) < 1e-12, "Ldot");
    CHECK(fabs(hypot(hypot(stokes[0], stokes[1]), stokes[2]) - power) < 1e-12, "Stokes");
    subject_free(&s);
}

/* k.I = 0 for four-vectors: I along k is the integral of the bare exponential. */
static void current_is_conserved(uint64_t *state) {
    enum { N = 1024 };
    subject s;
    make_random(&s, state);
    const lb_vec k = near_curve(&s, lb_random(state), 0.2, state);
    double complex time_part = 0;
    double slope;
    for (int j = 0; j < N; j++)
        time_part += lb_turn(60 * lb_mover_phase(s.loop.mover, k, (double)j / N, &slope)) / N;
    const lb_result r = compute(&s, settings_for(LB_AUTO), 60, k);
    CHECK(cabs(lb_project(r.side->value, k) - time_part) < 1e-12, "%g",
          cabs(lb_project(r.side->value, k) - time_part));
    subject_free(&s);
}

/* Also for directions along a segment and just off it. */
static void segments_match_quadrature(const subject *s, double offset, uint64_t *state) {
    enum { N = 200 };
    const lb_mover *mover = s->loop.mover;
    const lb_vec k = near_curve(s, 0.4, offset, state);
    double node[N];
    double weight[N];
    double slope;
    lb_gauss_rule(N, node, weight);
    lb_integral sum = {0};
    for (const lb_segment *g = mover->segment; g < mover->segment + mover->count; g++)
        for (int n = 0; n < N; n++) {
            double value[LB_ALL_VALUES];
            lb_real_prefactors(lb_step(g->start, node[n] * g->length, g->tangent), g->tangent, value);
            for (int i = 0; i < LB_ALL_VALUES; i++)
                sum.value[i] += weight[n] * g->length * value[i] *
                                lb_turn(50 * lb_mover_phase(mover, k, g->z + node[n] * g->length, &slope));
        }
    const lb_result r = compute(s, settings_for(LB_AUTO), 50, k);
    CHECK(gap(&sum, r.side, 0, 12) < 3e-14, "offset %g: %g", offset, gap(&sum, r.side, 0, 12));
}

/* The spectrum takes up its law only once the mode resolves the delays between kinks, and the beam of a
 * smooth mover has shrunk past the direction. */
static bool reaches_its_law(const subject *s, lb_vec k, double mode) {
    if (!lb_loop_is_polygon(&s->loop))
        return lb_shape_distance(&s->shape, LB_PLUS, k) > 0.3 &&
               lb_shape_distance(&s->shape, LB_MINUS, k) > 0.3;

    LB_OWNED lb_doubles times = {0};
    const lb_waveform waveform = {&s->loop, lb_frame_along(k)};
    must(lb_kink_pairs_list(&waveform, 0, 1, 1000, &times, &report));
    for (size_t i = 1; i < times.count; i++)
        if (times.item[i] - times.item[i - 1] < 10 / mode)
            return false;
    return true;
}

/* The terms fall as m^-2, so the sum's tail is about its last half. */
static void time_domain_is_the_sum_of_modes(const subject *s, uint64_t *state) {
    enum { MODES = 40000 };
    static double modes[MODES];
    static lb_result out[MODES];
    lb_frame f;
    do
        f = lb_frame_along(lb_random_direction(state));
    while (!reaches_its_law(s, f.k, MODES));

    for (int i = 0; i < MODES; i++)
        modes[i] = i + 1;
    compute_modes(s, settings_for(LB_AUTO), modes, MODES, f.k, out);

    lb_rates sum = {0};
    for (int i = 0; i < MODES; i++) {
        const lb_rates mode = lb_flux_rates(&out[i], f.k, modes[i], 0);
        lb_rates_add(&sum, i < MODES / 2 ? 1 : 2, &mode);
    }

    lb_time_domain work;
    lb_rates bias;
    must(lb_time_domain_init(&work, &s->loop, 1e-6) ? LB_OK : LB_NO_MEMORY(&report));
    const lb_rates all = lb_time_domain_flux(&work, &f, true, &bias);
    lb_time_domain_free(&work);

    for (lb_quantity quantity = 0; quantity < LB_QUANTITIES; quantity++) {
        const double apart = lb_rates_distance(&all, &sum, quantity) / sum.power;
        CHECK(apart < 1e-4, "quantity %d is off by %g of the power", quantity, apart);
    }
}

int main(void) {
    uint64_t state = 8;
    for (int n = 0; n < 100; n++) {
        fluxes_are_the_papers(&state);
        current_is_conserved(&state);
    }
    for (int n = 0; n < 8; n++) {
        subject s = {0};
        must(lb_loop_random(&s.loop, &lb_segments_kind, 5, (uint64_t)n, &report));
        if (n % 2) { /* one mover of each kind */
            lb_loop smooth = {0};
            must(lb_loop_random(&smooth, &lb_fourier_kind, 3, (uint64_t)n, &report));
            lb_mover_replace(&s.loop.mover[LB_PLUS], &smooth.mover[LB_PLUS]);
            lb_loop_free(&smooth);
        }
        must(lb_loop_move(&s.loop, (lb_vec){0.1, 0.2, -0.1}, &report));
        must(lb_shape_init(&s.shape, &s.loop, &report));
        segments_match_quadrature(&s, n ? pow(10, 1 - n) : 0, &state);
        for (int trial = 0; trial < (n % 2 ? 1 : cases(10)); trial++)
            time_domain_is_the_sum_of_modes(&s, &state);
        subject_free(&s);
    }
    return failures != 0;
}
