/* Bands of modes: how a job is settled for them, and their header. */
#include "route/bands.h"

#include <string.h>

#include "base/number.h"
#include "grid/trial.h"

/* The nominal cost of writing and reading a row of one direction and mode, beside that of its integrals. */
static const double ROW_SECONDS = 3e-6;

void lb_bands_release(void *state) {
    lb_sampling_free(state);
}

lb_sampling_request lb_bands_request(const lb_plan *plan) {
    const lb_job *job = plan->job;
    lb_sampling_request request = {
        &plan->shape,         1, INFINITY, job->request.tolerance, 0, !job->request.best_effort, plan->simd,
        plan->options.threads};
    request.seconds =
        lb_job_effort(job) * (job->request.best_effort ? LB_BEST_EFFORT_SECONDS : LB_DEMANDED_SECONDS);

    if (lb_job_is_band(job)) {
        request.low = job->modes.item[0];
        request.high = job->request.band_high;
    }
    if (plan->options.real_directions)
        request.row_seconds = ROW_SECONDS + 2 * lb_trial_node_seconds(&job->loop);
    return request;
}

static void set_rows(lb_job *job, bool real_directions) {
    const lb_bands *bands = &lb_bands_of(job)->bands;
    job->planned.rows =
        (lb_row_contents){.kind = real_directions ? LB_ROW_OF_ONE_MODE : LB_ROW_OF_A_BAND_OVER_A_SKY,
                          .band_columns = true,
                          .sky_errors = real_directions,
                          .scattered = true};
    if (bands->count > 0)
        job->planned.top_mode = bands->item[bands->count - 1].high;
}

int lb_bands_adopt(lb_plan *plan, lb_report *report) {
    lb_job *job = plan->job;
    set_rows(job, plan->options.real_directions);
    plan->seconds += lb_sampling_seconds(lb_bands_of(job));

    /* The modes that skysum lists one by one. */
    const double lattice = plan->shape.lattice;
    for (int n = 1; job->request.all_modes && (n == 1 || n * lattice < LB_FIRST_WIDE_BIN); n++)
        if (!LB_PUSH(&job->modes, n * lattice))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

void lb_bands_describe(const lb_job *job, lb_buffer *text) {
    const lb_sampling *sampling = lb_bands_of(job);
    if (sampling->bands.count == 0)
        return;

    lb_print_number(text, "band-tolerance", sampling->tolerance);
    lb_print_word(text, "note",
                  "a band is its first and last mode, stride, replicates and directions in each");
    for (const lb_band *band = sampling->bands.item; band < sampling->bands.item + sampling->bands.count;
         band++)
        lb_buffer_print(text, "# band: %.17g,%.17g,%.17g,%zu,%zu\n", band->low, band->high, band->stride,
                        band->replicates, band->directions);
}

static int parse_band(lb_bands *bands, const char *value, lb_report *report) {
    enum { LOW, HIGH, STRIDE, REPLICATES, DIRECTIONS, FIELDS, MOST_BANDS = 100 };
    double field[FIELDS];
    LB_TRY(lb_numbers_parse(value, field, FIELDS, report));

    const bool counts_fit = field[REPLICATES] >= 1 && field[REPLICATES] <= LB_REPLICATES &&
                            field[DIRECTIONS] >= 0 && field[DIRECTIONS] < 0x1p53;
    if (!counts_fit || bands->count == MOST_BANDS)
        return LB_REFUSE(report, "a count is out of range");

    const lb_band band = {field[LOW],
                          field[HIGH],
                          field[STRIDE],
                          (size_t)field[REPLICATES],
                          (size_t)field[DIRECTIONS],
                          field[LOW] < LB_FIRST_WIDE_BIN,
                          0};
    return LB_PUSH(bands, band) ? LB_OK : LB_NO_MEMORY(report);
}

int lb_bands_parse(lb_job *job, const lb_entries *entries, lb_report *report) {
    lb_sampling *sampling = lb_bands_of(job);
    for (size_t i = 0; i < entries->count; i++)
        if (!strcmp(entries->item[i].key, "band"))
            LB_TRY(lb_within(report, parse_band(&sampling->bands, entries->item[i].value, report), "band"));
    if (sampling->bands.count == 0)
        return LB_OK;

    if (!lb_job_has_loop(job))
        return LB_REFUSE(report, "the header has no loop");
    LB_TRY(lb_bands_check(&sampling->bands, lb_loop_lattice(&job->loop), report));
    LB_TRY(lb_entry_numbers(entries, "band-tolerance", &sampling->tolerance, 1, report));

    job->planned.top_mode = sampling->bands.item[sampling->bands.count - 1].high;
    return lb_tolerance_check(sampling->tolerance, report) == LB_OK ? LB_OK : LB_BAD_INPUT;
}

int lb_bands_read(lb_job *job, const lb_entries *entries, lb_report *report) {
    LB_TRY(lb_bands_parse(job, entries, report));
    if (job->request.sky != LB_SKY_QUADRATURE)
        return LB_REFUSE(report, "the bands of modes do not fit the sky");
    if (lb_bands_of(job)->bands.count == 0 && !job->planned.total_only)
        return LB_REFUSE(report, "the header lacks the bands of its sum");
    if (job->request.all_modes && !job->planned.total_only &&
        !(job->planned.top_mode > (double)LB_MAX_MODE / 2))
        return LB_REFUSE(report, "the bands stop short of the sum over all modes");

    set_rows(job, !lb_entry_is(entries, "sky", "bands"));
    return LB_OK;
}

bool lb_bands_has_row(const lb_job *job, double mode, double replicate) {
    if (mode == LB_ALL_MODES)
        return job->planned.rows.all_mode_rows && replicate == 0;

    const lb_bands *bands = &lb_bands_of(job)->bands;
    const size_t band = lb_bands_find(bands, mode);
    return band != SIZE_MAX && mode == floor(mode) && replicate >= 0 && replicate == floor(replicate) &&
           replicate < (double)bands->item[band].replicates;
}

/* A band's work goes about as its teeth, or as its last mode squared where rings resolve every fringe. */
static double work_of_band(const lb_band *band) {
    const double teeth = (band->high - band->low) / band->stride + 1;
    return teeth *
           (lb_band_is_exact(band) ? band->high * band->high : (double)(band->directions * band->replicates));
}

double lb_bands_share_done(const lb_job *job, double mode, double replicate) {
    const lb_bands *bands = &lb_bands_of(job)->bands;
    double done = 0;
    double all = DBL_MIN;
    for (size_t b = 0; b < bands->count; b++) {
        const lb_band *band = &bands->item[b];
        all += work_of_band(band);
        if (mode == LB_ALL_MODES || mode > band->high)
            done += work_of_band(band);
        else if (mode >= band->low)
            done += work_of_band(band) * (replicate + 1) / (double)band->replicates;
    }
    return done / all;
}
