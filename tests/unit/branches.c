/* Polygons at rest, or nearly, touch themselves everywhere, and the closed form may take a wrong branch
 * there. P is continuous in the speed, and the same for a turned copy; a loop at rest is symmetric in time,
 * so its pdot is 0. */
#include <string.h>

#include "check.h"
#include "force/totals.h"

enum { MOST_CORNERS = 12 };

typedef struct {
    size_t corners;
    lb_vec corner[MOST_CORNERS], velocity[MOST_CORNERS];
} string;

/* Corners on a coarse lattice give exact ties, and planar ones touch themselves in their plane too. */
static string draw_string(int n, uint64_t *state) {
    string s = {4 + (size_t)((MOST_CORNERS - 3) * lb_square(lb_random(state)))};
    for (size_t i = 0; i < s.corners; i++) {
        const lb_vec at = lb_scale(100, lb_random_direction(state));
        s.corner[i] = n % 3 ? at : (lb_vec){rint(at.x), rint(at.y), n % 9 ? rint(at.z) : 0};
    }
    for (size_t i = 0; i < s.corners; i++)
        s.velocity[i] =
            lb_unit(lb_cross(lb_random_direction(state), lb_sub(s.corner[(i + 1) % s.corners], s.corner[i])));
    return s;
}

static lb_loop *moving_loop(const string *s, double speed) {
    double rows[2][MOST_CORNERS][4];
    for (size_t i = 0; i < s->corners; i++) {
        const lb_vec side = lb_sub(s->corner[(i + 1) % s->corners], s->corner[i]);
        const double contraction = sqrt(1 - speed * speed);
        for (int mover = 0; mover < 2; mover++) {
            double *row = rows[mover][mover == LB_PLUS ? i : s->corners - 1 - i];
            lb_vec_store(row, lb_step(lb_scale(speed, s->velocity[i]),
                                      mover == LB_PLUS ? contraction : -contraction, lb_unit(side)));
            row[3] = lb_norm(side) / contraction;
        }
    }

    lb_loop *loop;
    must(lb_loop_from_segments(&loop, rows[0][0], s->corners, rows[1][0], s->corners, &report));
    return loop;
}

static lb_rates total_of(const lb_loop *loop) {
    lb_rates total;
    must(lb_closed_form_total(loop, &(lb_force_settings){lb_simd_best(), 1}, 0, &total, &report));
    return total;
}

/* Each mover's segments lose the energy that the loop radiates. */
static void check_rates(const lb_loop *loop, double power, int n) {
    lb_rate_row rows[2 * MOST_CORNERS];
    size_t count;
    must(lb_list_rates(loop, &(lb_evolve_options){.threads = 1}, LB_COUNT(rows), rows, &count, &report));

    double lost[2] = {0};
    for (const lb_rate_row *row = rows; row < rows + count; row++)
        lost[row->mover] -= 2 * loop->mover[row->mover].segment[row->segment - 1].length * row->rate[0];
    CHECK(fabs(lost[0] / power - 1) < 1e-4 && fabs(lost[1] / power - 1) < 1e-4, "loop %d: %g and %g, not %g",
          n, lost[0], lost[1], power);
}

int main(void) {
    uint64_t state = 29;
    for (int n = 0; n < cases(400); n++) {
        const string s = draw_string(n, &state);
        const double speed = n % 5 ? pow(10, -6 - 10 * lb_random(&state)) : 0;
        lb_loop *slow = moving_loop(&s, speed);
        lb_loop *quicker = moving_loop(&s, 1e-5);
        const lb_rates total = total_of(slow);
        const double nearby = total_of(quicker).power;
        CHECK(fabs(total.power / nearby - 1) < 2e-3 && total.power_err < 1e-5 * nearby,
              "loop %d at speed %g: %.9g +- %.2g, not %.9g", n, speed, total.power, total.power_err, nearby);
        CHECK(lb_rates_size(&total, LB_QUANTITY_PDOT) <= total.pdot_err + 200 * speed * nearby,
              "loop %d at speed %g: pdot is %g +- %.2g", n, speed, lb_rates_size(&total, LB_QUANTITY_PDOT),
              total.pdot_err);
        check_rates(slow, nearby, n);

        must(lb_loop_rotate(slow, lb_random_direction(&state), 1, &report));
        const lb_rates turned = total_of(slow);
        CHECK(fabs(turned.power - total.power) <= turned.power_err + total.power_err,
              "loop %d turned: %.12g, not %.12g", n, turned.power, total.power);

        if (n % 100 == 1) {
            lb_rates sampled;
            must(lb_radiated_band(slow, 1, 1000000000000, &(lb_options){.tolerance = 1e-2}, &sampled,
                                  &report));
            CHECK(fabs(sampled.power - total.power) <= sampled.power_err, "loop %d: sampled %g, not %g", n,
                  sampled.power, total.power);
        }
        lb_loop_destroy(slow);
        lb_loop_destroy(quicker);
    }
    return failures != 0;
}
