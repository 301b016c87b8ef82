#include "band/sum.h"

#include "base/rates.h"

typedef struct {
    const lb_comb_sum *sum;
    const lb_ray *rays;
    lb_rates *sums;
    lb_comb_sum_errors *errors;
} summing;

static double weight_of_mode(const lb_mode_weight *weight, double mode) {
    const double place = (mode - weight->low) / weight->step;
    const int64_t below = (int64_t)place;
    const double *value = weight->value + below;
    return value[0] + (place - (double)below) * (value[1] - value[0]);
}

/* Returns the teeth's mean weight, by their power. */
static double add_to_bins(const lb_comb_sum *sum, const lb_teeth *teeth, double factor, lb_rates *bins) {
    const size_t spacing = sum->comb.ldot_spacing;
    const double ldot_factor = (double)(spacing * sum->comb.ldot_turns);
    size_t next_with_ldot = teeth->ldot ? teeth->ldot_offset : SIZE_MAX;
    const double *ldot = teeth->ldot;
    size_t bin = 0;
    double weighted = 0;

    for (size_t j = 0; j < teeth->teeth; j++) {
        const double mode = teeth->first + (double)j * sum->comb.stride;
        if (sum->single_modes)
            bin = (size_t)(int)(mode - sum->comb.low);
        while (sum->bins > 1 && mode >= sum->bin_start[bin + 1])
            bin++;

        lb_rates *rates = &bins[bin];
        const double weight = sum->weight ? factor * weight_of_mode(sum->weight, mode) : factor;
        const double power = weight * teeth->power[j * LB_LANES];
        weighted += power;
        rates->power += power;
        rates->pdot[0] += power * teeth->k.x;
        rates->pdot[1] += power * teeth->k.y;
        rates->pdot[2] += power * teeth->k.z;

        if (j == next_with_ldot) {
            for (size_t c = 0; c < 3; c++)
                rates->ldot[c] += weight * ldot_factor * ldot[c * LB_LANES];
            ldot += 3 * (size_t)LB_LANES;
            next_with_ldot += spacing;
        }
    }

    if (!sum->weight)
        return factor;
    return teeth->summed_power > 0 ? weighted / teeth->summed_power
                                   : factor * weight_of_mode(sum->weight, teeth->first);
}

/* One bin with no weight needs no walk through the teeth, but for Ldot. */
static double add_whole(const lb_teeth *teeth, double factor, lb_rates *rates) {
    lb_vec ldot = {0, 0, 0};
    for (size_t j = 0; teeth->ldot && j < teeth->teeth; j++) {
        const double *tooth = teeth->ldot + 3 * j * LB_LANES;
        ldot = lb_add(ldot, (lb_vec){tooth[0], tooth[LB_LANES], tooth[2 * (size_t)LB_LANES]});
    }

    const lb_rates whole = lb_rates_along(teeth->k, teeth->summed_power, ldot);
    lb_rates_add(rates, factor, &whole);
    return factor;
}

static int add_teeth(void *context, const lb_teeth *teeth, lb_report *report) {
    (void)report;
    const summing *s = context;
    const lb_comb_sum *sum = s->sum;
    const size_t place = sum->by_ray ? teeth->ray : 0;
    const double factor = sum->modes_for_a_tooth * s->rays[teeth->ray].weight;

    const bool is_plain =
        sum->bins == 1 && !sum->weight && sum->comb.ldot_spacing * sum->comb.ldot_turns <= 1;
    lb_rates *bins = s->sums + place * sum->bins;
    const double weight = is_plain ? add_whole(teeth, factor, bins) : add_to_bins(sum, teeth, factor, bins);

    lb_comb_sum_errors *errors = &s->errors[place];
    errors->power += weight * teeth->summed_power;
    errors->bound += fabs(weight) * teeth->summed_power_err;
    errors->variance += lb_square(weight * teeth->summed_power_noise);
    return LB_OK;
}

int lb_sum_combs(lb_teeth_source *source, const lb_comb_sum *sum, const lb_ray *rays, size_t count,
                 lb_rates *sums, lb_comb_sum_errors *errors, lb_report *report) {
    summing s = {sum, rays, sums, errors};
    return lb_teeth_run(source, &sum->comb, rays, count, &(lb_teeth_receiver){add_teeth, &s}, report);
}
