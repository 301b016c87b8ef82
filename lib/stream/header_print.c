#include <inttypes.h>
#include <string.h>

#include "stream/header.h"
#include "text/loopfile.h"

const char *const lb_kind_names[LB_KINDS] = {"centers", "integrals", "flux"};
const char *const lb_sky_names[LB_SKIES] = {"quadrature", "healpix", "multiorder", "patch", "named", "bands"};
const char *const lb_goal_names[LB_GOALS] = {"value", "peak", "peak-or-dark", "sum"};

static void print_word(lb_buffer *text, const char *key, const char *word) {
    lb_buffer_print(text, "# %s: %s\n", key, word);
}

static void print_switch(lb_buffer *text, const char *key, bool on) {
    print_word(text, key, on ? "yes" : "no");
}

static void print_number(lb_buffer *text, const char *key, double value) {
    lb_buffer_print(text, "# %s: ", key);
    lb_table_row(text, &value, 1);
}

/* A long list takes several lines, each ending at the first comma after this many characters. */
static void print_modes(lb_buffer *text, const char *key, const lb_doubles *modes) {
    enum { LINE = 4000 };
    LB_OWNED lb_buffer list = {0};
    lb_modes_print(modes, &list);
    if (list.failed) {
        text->failed = true;
        return;
    }

    for (size_t at = 0; at < list.size;) {
        size_t size = list.size - at;
        if (size > LINE)
            size = LINE + strcspn(list.data + at + LINE, ",");

        lb_buffer_print(text, "# %s: %.*s\n", key, (int)size, list.data + at);
        at += size + 1;
    }
}

static void print_fit(const lb_fit *fit, lb_buffer *text) {
    print_modes(text, "all-panels", &fit->edge);
    print_number(text, "all-exponent", fit->exponent);
    print_number(text, "all-limit", lb_min(fit->limit, LB_NO_LIMIT));
    print_number(text, "all-scale", fit->scale);
}

static void print_bands(const lb_job *job, lb_buffer *text) {
    print_switch(text, "all-modes", job->all_modes);
    print_number(text, "band-tolerance", job->band_tolerance);
    print_word(text, "note", "a band is its first and last mode, stride, replicates and directions in each");

    for (const lb_band *band = job->bands.item; band < job->bands.item + job->bands.count; band++)
        lb_buffer_print(text, "# band: %.17g,%.17g,%.17g,%zu,%zu\n", band->low, band->high, band->stride,
                        band->replicates, band->directions);
    if (job->time_domain)
        print_switch(text, "time-domain", true);
}

static void print_sum(const lb_job *job, lb_buffer *text) {
    print_modes(text, "modes", &job->modes);
    if (job->modes_unknown)
        print_switch(text, "modes-unknown", true);
    if (job->band_high != 0)
        print_number(text, "summed-up-to", job->band_high);

    if (lb_job_has_fit(job))
        print_fit(&job->fit, text);
    if (job->bands.count)
        print_bands(job, text);
    if (job->time_domain)
        print_word(text, "note", "rows with m = 0 hold all modes together");
}

static void print_sky(const lb_job *job, lb_buffer *text) {
    print_word(text, "sky", lb_sky_names[job->sky]);
    if (job->sky == LB_SKY_HEALPIX) {
        print_number(text, "nside", (double)job->nside);
        print_word(text, "ordering", job->nested ? "NESTED" : "RING");
        print_switch(text, "averaged", job->averaged);
    }
    if (job->sky == LB_SKY_NAMED) {
        print_number(text, "directions", (double)job->directions);
        lb_buffer_print(text, "# directions-hash: %016" PRIx64 "\n", job->directions_hash);
    }

    print_word(text, "rows-by", job->by_direction ? "direction" : "mode");
    if (job->vector_sky_errors)
        print_switch(text, "vector-sky-errors", true);
}

void lb_header_print(const lb_job *job, bool with_shard, lb_buffer *text) {
    lb_heading_print(text, lb_kind_names[job->kind], LB_STREAM_VERSION, lb_buffer_text(&job->history));
    if (lb_job_has_loop(job))
        lb_loop_print(&job->loop, "# loop: ", text);
    print_sum(job, text);
    print_sky(job, text);

    print_number(text, "tolerance", job->tolerance);
    print_word(text, "tolerance-of", lb_goal_names[job->goal]);
    if (job->best_effort)
        print_switch(text, "best-effort", true);

    if (job->kind != LB_CENTERS) {
        print_word(text, "method", lb_method_of(job->method)->name);
        print_switch(text, "moments", job->moments);
    }
    if (job->stokes) {
        print_switch(text, "stokes", true);
        print_word(text, "convention",
                   "Q > 0 for h+ = (h_uu - h_vv) / 2, U > 0 for h+ = hx, V > 0 for a pattern that turns "
                   "from u to v; u = e_phi, v = -e_theta; Q and U have spin 4");
    }

    if (with_shard && job->shards)
        lb_buffer_print(text, "# shard: %" PRId64 "/%" PRId64 "\n", job->shard, job->shards);
}
