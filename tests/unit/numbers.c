/* Numbers, mode lists and Gauss rules. */
#include <string.h>

#include "base/gauss.h"
#include "base/modes.h"
#include "base/number.h"
#include "check.h"

static void numbers_as_typed(void) {
    const struct {
        const char *text;
        double value;
    } good[] = {{"0.15", 0.15},
                {"3/20", 0.15},
                {"1e6", 1e6},
                {"pi", M_PI},
                {"-18pi/25", -18 * M_PI / 25},
                {"0.35*pi", 0.35 * M_PI},
                {"45deg", M_PI_4},
                {"1.0D-3", 1e-3},
                {"1.0*^-3", 1e-3},
                {"+.5", 0.5},
                {"1/pi", M_1_PI},
                {"2.5`15.9*^2", 250}};
    const char *bad[] = {"",    "nan",   "inf", "1/0",   "1e999", "0x10", "1e",
                         "--1", "1/2pi", "1,5", "pi pi", "1 ",    "deg",  "1*"};
    double value;
    for (size_t i = 0; i < LB_COUNT(good); i++)
        CHECK(lb_number_is(good[i].text, &value) && value == good[i].value, "%s", good[i].text);
    for (size_t i = 0; i < LB_COUNT(bad); i++)
        CHECK(!lb_number_is(bad[i], &value), "%s", bad[i]);
}

static void printed_numbers_read_back(void) {
    uint64_t state = 1;
    for (int i = 0; i < 5000; i++) {
        const double value =
            (lb_random(&state) - 0.5) * pow(10, (i % 2 ? 600 : 40) * (lb_random(&state) - 0.5));
        LB_OWNED lb_buffer text = {0};
        double read;
        lb_buffer_number(&text, value);
        CHECK(lb_number_is(text.data, &read) && read == value, "%s", text.data);

        char expected[32];
        for (int digits = 15; digits == 15 || strtod(expected, NULL) != value; digits++)
            snprintf(expected, sizeof expected, "%.*g", digits, value);
        const bool whole = fabs(value) >= 1e15 && fabs(value) < 1e17; /* these keep all their digits */
        CHECK(whole || !strcmp(text.data, expected), "%s for %s", text.data, expected);
    }
}

static void mode_lists(void) {
    const char *lists[][2] = {{"1:5", "1:5"},
                              {"100,500,1e3", "100,500,1000"},
                              {"2:9:2", "2:8:2"},
                              {"7,3,7,1:4", "7,3,1,2,4"},
                              {"1:1e6:log7", "1,10,100,1000,10000,100000,1000000"},
                              {"1:4:log25", "1:4"},
                              {"1e12", "1000000000000"}};
    for (size_t i = 0; i < LB_COUNT(lists); i++) {
        LB_OWNED lb_doubles modes = {0};
        LB_OWNED lb_buffer text = {0};
        must(lb_modes_parse(lists[i][0], &modes, &report));
        lb_modes_print(&modes, &text);
        CHECK(!strcmp(text.data, lists[i][1]), "%s gave %s", lists[i][0], text.data);
    }
    LB_OWNED lb_doubles modes = {0};
    must(lb_modes_parse("1:100:log60", &modes, &report));
    CHECK(modes.count == 60 && modes.item[59] == 100, "%zu modes", modes.count);
}

/* The integral of cos(c x) over [-1, 1], on both sides of the switch to the asymptotic nodes. */
static void gauss_rules(void) {
    const size_t sizes[] = {12, 57, 599, 600, 20000};
    for (size_t s = 0; s < LB_COUNT(sizes); s++) {
        const double c = (double)sizes[s] / 2;
        double sum = 0;
        double total = 0;
        double theta;
        double weight;
        for (size_t i = 0; i < sizes[s]; i++) {
            lb_gauss_node(sizes[s], i, &theta, &weight);
            sum += weight * cos(c * cos(theta));
            total += weight;
        }
        CHECK(fabs(sum - 2 * sin(c) / c) < 1e-11 && fabs(total - 2) < 1e-12, "n = %zu: %g %g", sizes[s],
              sum - 2 * sin(c) / c, total - 2);
    }
}

int main(void) {
    numbers_as_typed();
    printed_numbers_read_back();
    mode_lists();
    gauss_rules();
    return failures != 0;
}
