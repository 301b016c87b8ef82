#include "force/evolution.h"

#include <stdio.h>

#include "base/limits.h"
#include "base/precision.h"
#include "base/threads.h"
#include "force/totals.h"
#include "loop/fragment.h"

/* The first step, in x. The force changes quickly while kinks begin to round off. */
static const double FIRST_STEP = 0.01;

/* Crossings are looked for, and the mesh is mended, after each step, so no step is longer than this. */
static const double LONGEST_STEP = 0.08;

/* A smaller share of the loop is not cut off. Such slivers come from the mesh's own kinks near a cusp, and
 * change P by about their share. */
static const double SMALLEST_CUT = 2e-3;
enum { MOST_CUTS_AT_ONCE = 1000 };

/* The mesh is first built in rounds, each of which looks at the force anew and adds at most this factor. */
static const double GROWTH_IN_A_ROUND = 1.5;

/* No loop is known to radiate less than Allen, Casper and Ottewill's 39.0, so none lives longer than l / (G
 * mu) over this. */
static const double LEAST_POWER = 38;

/* An age is taken as past the loop's life once it has lost this share. */
static const double END_OF_LIFE = 0.999;

/* Evolving to lost = 1/2 finds the force about this often. */
static const double FORCES_IN_A_LIFE = 100;

void lb_evolution_free(lb_evolution *e) {
    lb_mesh_free(&e->fine.mesh);
    lb_mesh_free(&e->coarse.mesh);
}

int lb_stages_check(const double *lost, size_t count, lb_report *report) {
    for (size_t i = 0; i < count; i++) {
        if (!(lost[i] >= 0 && lost[i] < 1))
            return LB_REFUSE(report, "%g is no share of the loop's length: it must lie in [0, 1)", lost[i]);
        if (i > 0 && lost[i] <= lost[i - 1])
            return LB_REFUSE(report,
                             "the list is out of order: %g follows %g, and each must be larger than the last",
                             lost[i], lost[i - 1]);
    }
    return LB_OK;
}

static int check_cost(const size_t count[2], double times, lb_report *report) {
    const double minus = (double)count[LB_MINUS];
    const double plus = (double)count[LB_PLUS];
    const double seconds = times * LB_CLOSED_FORM_SECONDS * minus * plus * (minus + plus);
    if (seconds <= LB_LONGEST_EVOLUTION)
        return LB_OK;
    return LB_REFUSE(report,
                     "with %zu and %zu segments it would take about %.2g seconds of one core, over the limit "
                     "of %.0f; give "
                     "--segments N for a coarser mesh, whose cost goes as N^3",
                     count[LB_MINUS], count[LB_PLUS], seconds, LB_LONGEST_EVOLUTION);
}

static int make_polygon(const lb_loop *loop, size_t segments, lb_loop *polygon, lb_report *report) {
    if (!lb_loop_copy(polygon, loop))
        return LB_NO_MEMORY(report);
    if (lb_loop_is_polygon(loop))
        return LB_OK;

    lb_notice(report, "each smooth mover is replaced by a polygon of %zu segments", segments);
    return lb_loop_to_polygon(polygon, segments, report);
}

static int power_of_mesh(const lb_evolution *e, const lb_mesh *mesh, double *power, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_SCOPED(lb_force_free) lb_force force = {0};
    LB_TRY(lb_mesh_to_loop(mesh, &polygon, report));
    return lb_force_on_polygon(&polygon, &e->settings, false, &force, power, report);
}

/* The loop's rest frame changes by this velocity, as seen from the one before. */
static void recoil(lb_evolution *e, lb_vec velocity) {
    static const lb_four_vector unit[4] = {{1, {0, 0, 0}}, {0, {1, 0, 0}}, {0, {0, 1, 0}}, {0, {0, 0, 1}}};
    lb_four_vector moved[4];
    for (int i = 0; i < 4; i++) {
        const lb_four_vector own = lb_boosted(unit[i], velocity);
        moved[i] = (lb_four_vector){own.t * e->axis[0].t, lb_scale(own.t, e->axis[0].x)};
        for (int c = 0; c < 3; c++) {
            moved[i].t += lb_component(own.x, c) * e->axis[1 + c].t;
            moved[i].x = lb_step(moved[i].x, lb_component(own.x, c), e->axis[1 + c].x);
        }
    }

    for (int i = 0; i < 4; i++)
        e->axis[i] = moved[i];
}

/* Brings a mesh to its number of segments. */
static int build_mesh(const lb_evolution *e, lb_evolving_mesh *own, lb_report *report) {
    const lb_mesh_mover *mover = own->mesh.mover;
    for (bool done = false; !done;) {
        size_t count[2];
        for (int side = 0; side < 2; side++)
            count[side] =
                lb_fewer((size_t)(GROWTH_IN_A_ROUND * (double)mover[side].count) + 1, own->count[side]);
        done = count[LB_MINUS] == own->count[LB_MINUS] && count[LB_PLUS] == own->count[LB_PLUS];

        double power;
        LB_TRY(lb_mesh_feel_force(&own->mesh, &e->settings, &power, report));
        LB_TRY(lb_mesh_adapt(&own->mesh, count, report));
    }
    return LB_OK;
}

/* Both meshes start from the fine one as it stands. */
static int make_meshes(lb_evolution *e, lb_report *report) {
    e->has_mesh = true;
    e->x_of_mesh = e->fine.x;
    e->coarse.x = e->fine.x;
    e->coarse.step_size = e->fine.step_size;
    if (!lb_mesh_copy(&e->coarse.mesh, &e->fine.mesh))
        return LB_NO_MEMORY(report);

    LB_TRY(build_mesh(e, &e->coarse, report));
    return e->options.keep_segments ? LB_OK : build_mesh(e, &e->fine, report);
}

static int step_towards(const lb_evolution *e, lb_evolving_mesh *own, double x, lb_evolution_step *step,
                        lb_report *report) {
    const bool is_fine = own == &e->fine;
    if (!(is_fine && e->options.keep_segments) && own->x > e->x_of_mesh)
        LB_TRY(lb_mesh_adapt(&own->mesh, own->count, report));

    /* The way that is left is cut into even steps, so that the last is no sliver. */
    const double left = x - own->x;
    const double size = left / ceil(left / own->step_size);
    const double tolerance = is_fine ? e->options.tolerance : lb_max(e->options.tolerance, LB_STEP_TOLERANCE);
    LB_TRY(lb_mesh_step(&own->mesh, &e->settings, tolerance, size, step, report));

    own->x = step->size == left ? x : own->x + step->size;
    const bool cut_short = step->size == size && step->next_size > size;
    own->step_size =
        lb_min(cut_short ? lb_max(step->next_size, own->step_size) : step->next_size, LONGEST_STEP);
    return LB_OK;
}

/* Brings the coarse mesh up to the fine one, whose power is given. */
static int measure_gap(lb_evolution *e, double power, lb_report *report) {
    if (!e->has_mesh || e->fine.x == e->x_of_mesh)
        return LB_OK;

    for (lb_evolution_step step; e->coarse.x < e->fine.x;)
        LB_TRY(step_towards(e, &e->coarse, e->fine.x, &step, report));
    double coarse_power;
    LB_TRY(power_of_mesh(e, &e->coarse.mesh, &coarse_power, report));
    e->greatest_gap = lb_max(e->greatest_gap, fabs(coarse_power / power - 1));
    return LB_OK;
}

/* The error of P, over P. The gap between the two meshes is uneven, and may pass through 0, so its greatest
 * value at any stage or cut counts, and so does the error that meshes of this size usually have. */
static double relative_error(const lb_evolution *e) {
    if (e->fine.x == 0)
        return e->carried_error;

    const double segments = (double)(e->fine.count[LB_MINUS] + e->fine.count[LB_PLUS]) / 2;
    const double usual = LB_USUAL_MESH_ERROR / segments * sqrt(lb_min(e->fine.x, 1));

    /* A polygon that is kept as it is has the coarser of the two meshes. */
    const double of_gap = (e->options.keep_segments ? 2 : LB_MESH_GAP_FACTOR) * e->greatest_gap;
    return hypot(e->carried_error, of_gap + usual) + e->options.tolerance;
}

/* Makes the first cut that the loop would make in its next period, and sets *made. */
static int cut_once(lb_evolution *e, bool *made, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_SCOPED(lb_daughter_free) lb_daughter larger = {0};
    LB_TRY(lb_mesh_to_loop(&e->fine.mesh, &polygon, report));
    if (lb_loop_cut_first(&polygon, SMALLEST_CUT, &larger, report) != LB_OK) {
        LB_OWNED lb_buffer reason = {0};
        lb_buffer_print(&reason, "%s", report->message);
        return LB_FAIL(report, "%s; --no-reconnect lets it pass through itself", lb_buffer_text(&reason));
    }

    *made = larger.energy_fraction < 1;
    if (!*made)
        return LB_OK;

    if (e->has_mesh) {
        double power;
        LB_TRY(power_of_mesh(e, &e->fine.mesh, &power, report));
        LB_TRY(measure_gap(e, power, report));
    }

    const double kept = larger.energy_fraction * sqrt(1 - lb_dot(larger.velocity, larger.velocity));
    lb_notice(report, "at lost = %.4g the loop crosses itself, and a cut takes %.3g%% of its length",
              -expm1(-e->fine.x), 100 * (1 - kept));
    e->row.length *= kept;
    e->row.cuts++;
    e->has_mesh = false;
    recoil(e, larger.velocity);
    return lb_mesh_of_loop(&e->fine.mesh, &larger.loop) ? LB_OK : LB_NO_MEMORY(report);
}

static int reconnect(lb_evolution *e, lb_report *report) {
    bool made = !e->options.no_reconnect;
    for (int cuts = 0; made; cuts++) {
        if (cuts == MOST_CUTS_AT_ONCE)
            return LB_FAIL(report, "the loop is still cutting itself after %d cuts; fragment it first",
                           MOST_CUTS_AT_ONCE);
        LB_TRY(cut_once(e, &made, report));
    }
    return LB_OK;
}

static int advance(lb_evolution *e, double x, lb_report *report) {
    if (!e->has_mesh)
        LB_TRY(make_meshes(e, report));

    lb_evolution_step step;
    LB_TRY(step_towards(e, &e->fine, x, &step, report));
    e->row.oscillations += step.oscillations;
    e->row.age += e->row.length * step.age;
    e->row.length *= exp(-step.size);
    e->row.lost = -expm1(-e->fine.x);
    recoil(e, step.velocity);

    lb_meter_show(&e->meter, lb_min(e->fine.x / lb_max(e->last_x, x), 0.999));
    return reconnect(e, report);
}

int lb_evolution_to_lost(lb_evolution *e, double lost, lb_report *report) {
    const double x = -log1p(-lost);
    while (e->fine.x < x)
        LB_TRY(advance(e, x, report));

    e->row.lost = lost;
    if (e->row.cuts == 0)
        e->row.length = 1 - lost;
    return LB_OK;
}

/* Each aim is where the age would be reached if P stayed as it is, so the last few steps close in on it. */
int lb_evolution_to_age(lb_evolution *e, double age, lb_report *report) {
    static const double CLOSE = 1e-5;
    while (e->row.age < (1 - CLOSE) * age) {
        if (age - e->row.age > e->row.length / LEAST_POWER || e->row.lost > END_OF_LIFE)
            return LB_REFUSE(
                report,
                "the age is past the loop's life: it is %.4g l / (G mu), and the loop is gone by %.4g", age,
                e->row.age + e->row.length / LEAST_POWER);

        double power;
        LB_TRY(power_of_mesh(e, &e->fine.mesh, &power, report));
        const double share = lb_min((age - e->row.age) * power / e->row.length, END_OF_LIFE);
        LB_TRY(advance(e, e->fine.x - log1p(-share), report));
    }
    return LB_OK;
}

int lb_evolution_state(lb_evolution *e, lb_loop *loop, lb_evolution_row *row, lb_report *report) {
    LB_TRY(lb_mesh_to_loop(&e->fine.mesh, loop, report));
    snprintf(loop->family, sizeof loop->family, "evolved");
    loop->parameters = 0;
    lb_loop_note(loop, "lost", e->row.lost);
    if (!row)
        return LB_OK;

    lb_rates total;
    LB_TRY(lb_closed_form_total(loop, &e->settings, 0, &total, report));
    if (!(total.power > total.power_err))
        return LB_FAIL(report,
                       "the power is lost in rounding: part of the loop moves at nearly the speed of light");
    LB_TRY(measure_gap(e, total.power, report));

    *row = e->row;
    row->power = total.power;
    row->power_err = total.power_err + relative_error(e) * total.power;
    row->segments = (int64_t)(loop->mover[LB_MINUS].count + loop->mover[LB_PLUS].count);
    for (int i = 0; i < 3; i++)
        row->velocity[i] = lb_component(e->axis[0].x, i) / e->axis[0].t;
    return LB_OK;
}

static int settle_options(lb_evolution *e, const lb_evolve_options *given, lb_report *report) {
    lb_evolve_options *options = &e->options;
    *options = given ? *given : (lb_evolve_options){0};
    if (options->tolerance == 0)
        options->tolerance = options->keep_segments ? LB_KEPT_STEP_TOLERANCE : LB_STEP_TOLERANCE;
    LB_TRY(lb_tolerance_check(options->tolerance, report));

    if (options->segments != 0 &&
        (options->segments < LB_FEWEST_MESH_SEGMENTS || options->segments > LB_MAX_SEGMENTS))
        return LB_REFUSE(report, "a mesh has from %d to %d segments in each mover", LB_FEWEST_MESH_SEGMENTS,
                         LB_MAX_SEGMENTS);
    if (options->threads < 0 || options->threads > LB_MAX_THREADS)
        return LB_REFUSE(report, "the threads are out of range");

    e->settings.threads = options->threads ? options->threads : lb_default_threads();
    return lb_simd_choose(&e->settings.simd, report);
}

/* The coarse mesh has half the segments. If that would merge many of the loop's own kinks, their loss would
 * swamp the gap between the meshes. It then keeps them, with a third as many to spare, but is still a quarter
 * smaller. */
static size_t coarse_count(size_t count, size_t own) {
    const size_t with_kinks = own < count ? own + (count - own) / 3 : count;
    return (size_t)lb_clamp((double)with_kinks, 0.5 * (double)count, 0.75 * (double)count);
}

static void choose_counts(lb_evolution *e, const lb_loop *loop) {
    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &loop->mover[side];
        const size_t own = lb_mover_is_smooth(mover) ? 0 : mover->count;
        size_t count = (size_t)lb_max(LB_MESH_SEGMENTS, LB_SEGMENTS_FOR_A_KINK * (double)own);
        if (e->options.segments)
            count = (size_t)e->options.segments;

        e->fine.count[side] = e->options.keep_segments && own ? own : count;
        e->coarse.count[side] = e->options.keep_segments ? 2 * e->fine.count[side] : coarse_count(count, own);
    }
}

/* A smooth loop's polygon has kinks of its own, and a long polygon loses some when it is thinned to the mesh.
 * A copy with half as many segments shows what that does to P. */
static int measure_first_polygon(lb_evolution *e, const lb_loop *loop, lb_report *report) {
    const lb_mesh_mover *mover = e->fine.mesh.mover;
    const bool thinned =
        mover[LB_MINUS].count > e->fine.count[LB_MINUS] || mover[LB_PLUS].count > e->fine.count[LB_PLUS];
    if (!thinned && lb_loop_is_polygon(loop))
        return LB_OK;

    LB_SCOPED(lb_mesh_free) lb_mesh other = {0};
    if (!lb_mesh_copy(&other, &e->fine.mesh))
        return LB_NO_MEMORY(report);
    size_t count[2];
    size_t half[2];
    for (int side = 0; side < 2; side++) {
        count[side] = lb_fewer(mover[side].count, e->fine.count[side]);
        half[side] = count[side] == e->fine.count[side] ? count[side] / 2 : count[side];
    }
    const double thinning =
        (double)(mover[LB_MINUS].count + mover[LB_PLUS].count) / (double)(count[LB_MINUS] + count[LB_PLUS]);
    if (thinned)
        lb_notice(report,
                  "warning: the loop's %zu and %zu segments are merged to %zu and %zu, which loses its "
                  "finest structure",
                  mover[LB_MINUS].count, mover[LB_PLUS].count, count[LB_MINUS], count[LB_PLUS]);
    LB_TRY(lb_mesh_adapt(&e->fine.mesh, count, report));
    LB_TRY(lb_mesh_adapt(&other, half, report));

    /* A random walk's power grows with its segments, so the gap counts once for each doubling that was lost,
     * and more. */
    double power[2];
    LB_TRY(power_of_mesh(e, &e->fine.mesh, &power[0], report));
    LB_TRY(power_of_mesh(e, &other, &power[1], report));
    e->carried_error = 2 * thinning * fabs(power[1] / power[0] - 1);
    return LB_OK;
}

int lb_evolution_start(lb_evolution *e, const lb_loop *loop, const lb_evolve_options *options,
                       lb_report *report) {
    LB_TRY(settle_options(e, options, report));
    choose_counts(e, loop);
    LB_TRY(check_cost(e->fine.count, FORCES_IN_A_LIFE / (e->options.segments ? LB_OWN_MESH_ALLOWANCE : 1),
                      report));
    for (int side = 0; side < 2; side++)
        if (!lb_mover_is_smooth(&loop->mover[side]) && loop->mover[side].count > LB_MOST_THINNED_SEGMENTS)
            return LB_REFUSE(report,
                             "a mover has %zu segments, over the limit of %d that --segments can thin",
                             loop->mover[side].count, LB_MOST_THINNED_SEGMENTS);

    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    const int smooth = lb_mover_is_smooth(&loop->mover[LB_PLUS]);
    LB_TRY(make_polygon(loop, e->fine.count[smooth], &polygon, report));
    if (!lb_mesh_of_loop(&e->fine.mesh, &polygon))
        return LB_NO_MEMORY(report);

    e->row.length = 1;
    e->fine.step_size = FIRST_STEP;
    e->axis[0].t = 1;
    e->axis[1].x.x = 1;
    e->axis[2].x.y = 1;
    e->axis[3].x.z = 1;
    LB_TRY(measure_first_polygon(e, loop, report));
    return reconnect(e, report);
}

int lb_rates_of_segments(const lb_loop *loop, const lb_evolve_options *options, lb_rate_rows *rows,
                         lb_report *report) {
    lb_evolution e = {0};
    LB_TRY(settle_options(&e, options, report));
    e.options.keep_segments = true;
    choose_counts(&e, loop);
    LB_TRY(check_cost(e.fine.count, 1, report));

    LB_SCOPED(lb_loop_free) lb_loop polygon = {0};
    LB_SCOPED(lb_force_free) lb_force force = {0};
    double power;
    LB_TRY(make_polygon(loop, e.fine.count[lb_mover_is_smooth(&loop->mover[LB_PLUS])], &polygon, report));
    LB_TRY(lb_force_on_polygon(&polygon, &e.settings, false, &force, &power, report));

    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < polygon.mover[side].count; i++) {
            const double length = polygon.mover[side].segment[i].length;
            const lb_four_vector sum = force.on[side][i].plain;
            const lb_rate_row row = {
                side, (int32_t)i + 1, {sum.t / length, sum.x.x / length, sum.x.y / length, sum.x.z / length}};
            if (!LB_PUSH(rows, row))
                return LB_NO_MEMORY(report);
        }
    return LB_OK;
}
