#include <inttypes.h>
#include <string.h>

#include "route/route.h"
#include "stream/header.h"
#include "text/loopfile.h"

const char *const lb_kind_names[LB_KINDS] = {"centers", "integrals", "flux"};
const char *const lb_sky_names[LB_SKIES] = {"quadrature", "healpix", "multiorder", "patch", "named"};
const char *const lb_goal_names[LB_GOALS] = {"value", "peak", "peak-or-dark", "sum"};

static void print_sum(const lb_job *job, lb_buffer *text) {
    lb_print_modes(text, "modes", &job->modes);
    if (job->modes_unknown)
        lb_print_switch(text, "modes-unknown", true);
    if (lb_job_is_band(job))
        lb_print_number(text, "summed-up-to", job->request.band_high);
    if (job->request.all_modes || !lb_rows_have_integrals(job))
        lb_print_switch(text, "all-modes", job->request.all_modes);
    if (job->planned.total_only)
        lb_print_switch(text, "total-only", true);

    lb_print_word(text, "route", job->planned.route->name);
    if (job->planned.route->describe)
        job->planned.route->describe(job, text);
}

static void print_rows(const lb_job *job, lb_buffer *text) {
    if (job->planned.rows.band_columns && lb_rows_have_directions(job))
        lb_print_switch(text, "band-columns", true);
    if (job->planned.rows.all_mode_rows) {
        lb_print_switch(text, "time-domain", true);
        lb_print_word(text, "note", "rows with m = 0 hold all modes together");
    }

    if (job->planned.summed_for_speed)
        lb_print_switch(text, "summed-for-speed", true);
    if (job->planned.summed_for_speed && job->request.effort > 0)
        lb_print_number(text, "effort", job->request.effort);
}

static void print_sky(const lb_job *job, lb_buffer *text) {
    lb_print_word(text, "sky", !lb_rows_have_directions(job) ? "bands" : lb_sky_names[job->request.sky]);
    if (job->request.sky == LB_SKY_HEALPIX) {
        lb_print_number(text, "nside", (double)job->request.nside);
        lb_print_word(text, "ordering", job->request.nested ? "NESTED" : "RING");
        lb_print_switch(text, "averaged", job->averaged);
    }
    if (job->request.sky == LB_SKY_NAMED) {
        lb_print_number(text, "directions", (double)job->directions);
        lb_buffer_print(text, "# directions-hash: %016" PRIx64 "\n", job->directions_hash);
    }

    lb_print_word(text, "rows-by", job->planned.by_direction ? "direction" : "mode");
    if (job->planned.vector_sky_errors)
        lb_print_switch(text, "vector-sky-errors", true);
}

void lb_header_print(const lb_job *job, bool with_shard, lb_buffer *text) {
    lb_heading_print(text, lb_kind_names[job->kind], LB_STREAM_VERSION, lb_buffer_text(&job->history));
    if (lb_job_has_loop(job))
        lb_loop_print(&job->loop, "# loop: ", text);
    print_sum(job, text);
    print_rows(job, text);
    print_sky(job, text);

    lb_print_number(text, "tolerance", job->request.tolerance);
    lb_print_word(text, "tolerance-of", lb_goal_names[job->planned.goal]);
    if (job->request.best_effort)
        lb_print_switch(text, "best-effort", true);

    if (job->kind != LB_CENTERS) {
        lb_print_word(text, "method", lb_method_of(job->request.method)->name);
        lb_print_switch(text, "moments", job->request.moments);
    }
    if (job->request.stokes) {
        lb_print_switch(text, "stokes", true);
        lb_print_word(text, "convention",
                      "Q > 0 for h+ = (h_uu - h_vv) / 2, U > 0 for h+ = hx, V > 0 for a pattern that turns "
                      "from u to v; u = e_phi, v = -e_theta; Q and U have spin 4");
    }

    if (with_shard && job->request.shards)
        lb_buffer_print(text, "# shard: %" PRId64 "/%" PRId64 "\n", job->request.shard, job->request.shards);
}
