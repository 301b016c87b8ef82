/* The exponential and the sine of the paths without AVX-512, against long doubles. */
#include "base/pack_functions.h"
#include "check.h"

static const long double TAU = 2 * 3.14159265358979323846264338327950288L;

static void draw(lb_pack x[LB_CHAINS], double size, uint64_t *state) {
    for (int c = 0; c < LB_CHAINS; c++)
        for (int lane = 0; lane < LB_WIDTH; lane++)
            x[c][lane] = size * (2 * lb_random(state) - 1);
}

static void check_exp2(const lb_pack x[LB_CHAINS]) {
    lb_pack power[LB_CHAINS];
    memcpy(power, x, sizeof power);
    lb_pack_exp2(power);

    for (int c = 0; c < LB_CHAINS; c++)
        for (int lane = 0; lane < LB_WIDTH; lane++) {
            const double miss = (double)fabsl(power[c][lane] / exp2l(x[c][lane]) - 1);
            CHECK(miss <= 5e-16, "2^%.17g is off by %g of itself", x[c][lane], miss);
        }
}

static void check_turn(const lb_pack turns[LB_CHAINS]) {
    lb_pack cosine[LB_CHAINS];
    lb_pack sine[LB_CHAINS];
    lb_pack_turn(turns, cosine, sine);

    for (int c = 0; c < LB_CHAINS; c++)
        for (int lane = 0; lane < LB_WIDTH; lane++) {
            const long double angle = TAU * (turns[c][lane] - rint(turns[c][lane]));
            const double cosine_miss = (double)fabsl(cosine[c][lane] - cosl(angle));
            const double sine_miss = (double)fabsl(sine[c][lane] - sinl(angle));

            /* A short segment's sinc needs the digits of a small sine. */
            CHECK(cosine_miss <= 1e-15 && sine_miss <= 1e-15 * lb_min(1, fabs((double)angle)),
                  "%.17g turns: off by %g and %g", turns[c][lane], cosine_miss, sine_miss);
        }
}

int main(void) {
    uint64_t state = 5;
    lb_pack x[LB_CHAINS];

    for (int n = 0; n < 50000; n++) {
        draw(x, pow(899, 2 * lb_random(&state) - 1), &state);
        check_exp2(x);
        draw(x, pow(1e12, 2 * lb_random(&state) - 1), &state);
        check_turn(x);
    }

    /* The ends of the reduced ranges. */
    for (int quarters = -8; quarters <= 8; quarters++) {
        LB_EACH_CHAIN (c)
            x[c] = lb_pack_of(quarters / 4.);
        check_exp2(x);
        check_turn(x);
    }
    return failures != 0;
}
