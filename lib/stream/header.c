#include "stream/header.h"

#include <inttypes.h>
#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "text/loopfile.h"

enum { VERSION = 1 };

static const char *const KINDS[LB_KINDS] = {"centers", "integrals", "flux"};
static const char *const SKIES[LB_SKIES] = {"quadrature", "healpix", "multiorder", "patch", "named"};
static const char *const GOALS[LB_GOALS] = {"value", "peak", "peak-or-dark", "sum"};
static const char *const NO_YES[] = {"no", "yes"}, *const ORDERINGS[] = {"RING", "NESTED"},
                         *const ORDERS[] = {"mode", "direction"};

void lb_header_free(lb_header *header) {
    free(header->history.data);
    lb_loop_free(&header->loop);
    free(header->modes.item);
    free(header->index.item);
    free(header->plan.edge.item);
    *header = (lb_header){0};
}

const char *lb_kind_name(lb_kind kind) {
    return KINDS[kind];
}

lb_layout lb_header_layout(const lb_header *h) {
    lb_layout layout = {.count = 0};
    lb_layout_add(&layout, LB_M, 3);
    if (h->kind == LB_INTEGRALS) {
        lb_layout_add(&layout, LB_I, h->moments ? 12 + 36 : 12);
        lb_layout_add(&layout, LB_ERR, 4);
        lb_layout_add(&layout, LB_SUM, !lb_header_has_time_domain(h) ? 0 : h->moments ? 4 : 1);
    }
    lb_layout_add(&layout, LB_WEIGHT, 1);
    if (h->kind == LB_FLUX) {
        lb_layout_add(&layout, LB_POWER, h->moments ? 4 : 1);
        lb_layout_add(&layout, LB_STOKES, h->stokes ? 3 : 0);
    }
    if (h->kind != LB_CENTERS) {
        lb_layout_add(&layout, LB_POWER_ERR, h->moments ? 2 : 1);
        lb_layout_add(&layout, LB_FLAG, 1);
    }
    lb_layout_add(&layout, LB_PIXEL, h->sky == LB_SKY_HEALPIX || lb_sky_has_uniq(h->sky));
    lb_layout_add(&layout, LB_SKY_ERR,
                  h->sky == LB_SKY_QUADRATURE || h->sky == LB_SKY_MULTIORDER || h->averaged);
    return layout;
}

static void print_number(lb_buffer *text, const char *key, double value) {
    lb_buffer_print(text, "# %s: ", key);
    lb_table_row(text, &value, 1);
}

/* Long lists take several lines. */
static void print_modes(lb_buffer *text, const char *key, const lb_doubles *modes) {
    LB_OWNED lb_buffer list = {0};
    lb_modes_print(modes, &list);
    text->failed = text->failed || list.failed;
    for (size_t at = 0, size; !list.failed && at < list.size; at += size + 1) {
        size = list.size - at < 4000 ? list.size - at : 4000 + strcspn(list.data + at + 4000, ",");
        lb_buffer_print(text, "# %s: %.*s\n", key, (int)size, list.data + at);
    }
}

static void print_sky(const lb_header *h, lb_buffer *text) {
    lb_buffer_print(text, "# sky: %s\n", SKIES[h->sky]);
    if (h->sky == LB_SKY_HEALPIX)
        lb_buffer_print(text, "# nside: %" PRId64 "\n# ordering: %s\n# averaged: %s\n", h->nside,
                        ORDERINGS[h->nested], NO_YES[h->averaged]);
    if (h->sky == LB_SKY_NAMED)
        lb_buffer_print(text, "# directions: %" PRId64 "\n# directions-hash: %016" PRIx64 "\n", h->directions,
                        h->directions_hash);
    lb_buffer_print(text, "# rows-by: %s\n", ORDERS[h->by_direction]);
}

void lb_header_print(const lb_header *h, bool with_shard, lb_buffer *text) {
    lb_heading_print(text, KINDS[h->kind], VERSION, lb_buffer_text(&h->history));
    if (lb_header_has_loop(h))
        lb_loop_print(&h->loop, "# loop: ", text);
    print_modes(text, "modes", &h->modes);
    if (h->modes_unknown)
        lb_buffer_print(text, "# modes-unknown: yes\n");
    if (lb_header_is_total(h)) {
        print_modes(text, "all-panels", &h->plan.edge);
        print_number(text, "all-exponent", h->plan.exponent);
        print_number(text, "all-limit", lb_min(h->plan.limit, 1e300));
        print_number(text, "all-scale", h->plan.scale);
    }
    if (lb_header_has_time_domain(h))
        lb_buffer_print(text, "# note: rows with m = 0 hold all modes together\n");
    print_sky(h, text);
    print_number(text, "tolerance", h->tolerance);
    lb_buffer_print(text, "# tolerance-of: %s\n", GOALS[h->goal]);
    if (h->kind != LB_CENTERS)
        lb_buffer_print(text, "# method: %s\n# moments: %s\n", lb_method_of(h->method)->name,
                        NO_YES[h->moments]);
    if (h->stokes)
        lb_buffer_print(text, "# stokes: yes\n# convention: Q > 0 for h+ = (h_uu - h_vv) / 2, U > 0 for h+ = "
                              "hx, V > 0 for a pattern that turns "
                              "from u to v; u = e_phi, v = -e_theta; Q and U have spin 4\n");
    if (with_shard && h->shards)
        lb_buffer_print(text, "# shard: %" PRId64 "/%" PRId64 "\n", h->shard, h->shards);
}

int lb_shard_parse(const char *text, int64_t *shard, int64_t *shards, lb_report *report) {
    char *end;
    *shard = strtoll(text, &end, 10);
    *shards = *end == '/' ? strtoll(end + 1, &end, 10) : 0;
    if (*end || *shard < 1 || *shard > *shards || *shards > LB_MAX_SHARDS)
        return LB_REFUSE(report, "'%.40s' is not a shard I/N with 1 <= I <= N <= %d", text, LB_MAX_SHARDS);
    return LB_OK;
}

static int parse_word(const char *value, const char *const *words, int count, int *index, lb_report *report) {
    for (*index = 0; *index < count; ++*index)
        if (!strcmp(value, words[*index]))
            return LB_OK;
    *index = 0;
    return LB_REFUSE(report, "unknown value '%.40s'", value);
}

/* Keys that this version does not know are passed over. */
static int parse_entry(lb_header *h, const char *key, const char *value, lb_report *report) {
    const struct {
        const char *key, *const *words;
        bool *target;
    } switches[] = {{"ordering", ORDERINGS, &h->nested},   {"averaged", NO_YES, &h->averaged},
                    {"rows-by", ORDERS, &h->by_direction}, {"moments", NO_YES, &h->moments},
                    {"stokes", NO_YES, &h->stokes},        {"modes-unknown", NO_YES, &h->modes_unknown}};
    const struct {
        const char *key;
        double *target;
    } numbers[] = {{"tolerance", &h->tolerance},
                   {"all-exponent", &h->plan.exponent},
                   {"all-limit", &h->plan.limit},
                   {"all-scale", &h->plan.scale}};
    int index = 0, status = LB_OK;
    for (size_t i = 0; i < LB_COUNT(switches); i++)
        if (!strcmp(key, switches[i].key))
            status = parse_word(value, switches[i].words, 2, &index, report), *switches[i].target = index;
    for (size_t i = 0; i < LB_COUNT(numbers); i++)
        if (!strcmp(key, numbers[i].key))
            status = lb_number_parse(value, numbers[i].target, report);
    if (!strcmp(key, "sky"))
        status = parse_word(value, SKIES, LB_SKIES, &index, report), h->sky = (lb_sky)index;
    else if (!strcmp(key, "tolerance-of"))
        status = parse_word(value, GOALS, LB_GOALS, &index, report), h->goal = (lb_goal)index;
    else if (!strcmp(key, "method"))
        status = lb_method_find(value, &h->method, report);
    else if (!strcmp(key, "nside"))
        status = lb_integer_parse(value, 1, LB_MAX_NSIDE, &h->nside, report);
    else if (!strcmp(key, "directions"))
        status = lb_integer_parse(value, 1, INT32_MAX, &h->directions, report);
    else if (!strcmp(key, "directions-hash"))
        h->directions_hash = strtoull(value, NULL, 16);
    else if (!strcmp(key, "shard"))
        status = lb_shard_parse(value, &h->shard, &h->shards, report);
    else if (!strcmp(key, "all-panels"))
        status = lb_modes_parse(value, &h->plan.edge, report);
    else if (!strcmp(key, "history"))
        lb_history_add(&h->history, value);
    return lb_within(report, status, key);
}

static int check_header(lb_header *h, lb_report *report) {
    if (lb_tolerance_check(h->tolerance, report) != LB_OK)
        return LB_BAD_INPUT;
    if (h->sky == LB_SKY_HEALPIX && (h->nside == 0 || (h->nested && (h->nside & (h->nside - 1)))))
        return LB_REFUSE(report, "the header's nside is missing or does not fit its ordering");
    if (!lb_header_has_loop(h) && (h->kind != LB_FLUX || lb_header_is_total(h)))
        return LB_REFUSE(report, "the header has no loop");
    if (lb_header_is_total(h)) {
        h->plan.lattice = lb_loop_lattice(&h->loop);
        h->plan.limit = h->plan.limit < 1e300 ? h->plan.limit : INFINITY;
        bool good = lb_loop_is_smooth(&h->loop) ? h->plan.exponent >= 0.1 && h->plan.exponent <= 1
                                                : h->plan.exponent == 0;
        for (size_t i = 0; i < h->modes.count; i++)
            good = good && fmod(h->modes.item[i], h->plan.lattice) == 0 &&
                   (!i || h->modes.item[i] > h->modes.item[i - 1]);
        if (!good || h->sky != LB_SKY_QUADRATURE)
            return LB_REFUSE(report, "the header's plan for the sum over all modes does not fit its loop");
        LB_TRY(lb_series_check(&(lb_series){&h->plan, h->modes.item, NULL, h->modes.count, {0}}, report));
    }
    return lb_mode_index_build(&h->index, &h->modes) ? LB_OK : LB_NO_MEMORY(report);
}

int lb_header_parse(char *text, lb_header *h, lb_report *report) {
    LB_OWNED lb_buffer loop = {0};
    LB_OWNED lb_buffer modes = {0};
    for (size_t line = 0; text; line++) {
        char *value = lb_cut(&text, '\n');
        const char *key = lb_trim(lb_cut(&value, ':'));
        key += strspn(key, "# ");
        value = value ? lb_trim(value) : "";
        int kind;
        if (line < 2 && strcmp(key, line ? "version" : "loopbeam") != 0)
            return LB_REFUSE(report, "not a loopbeam stream: it does not start with its kind and version");
        if (line == 0 && parse_word(value, KINDS, LB_KINDS, &kind, report) != LB_OK)
            return LB_REFUSE(report, "wrong kind of input: expected a stream, and got a %.40s%s", value,
                             strcmp(value, "loop") ? " table" : "; a loop goes to centers first");
        if (line == 0)
            h->kind = (lb_kind)kind;
        else if (line == 1)
            LB_TRY(lb_version_check(value, VERSION, report));
        else if (!strcmp(key, "loop"))
            lb_buffer_print(&loop, "%s\n", value);
        else if (!strcmp(key, "modes"))
            lb_buffer_print(&modes, modes.size ? ",%s" : "%s", value);
        else
            LB_TRY(parse_entry(h, key, value, report));
    }
    if (loop.failed || modes.failed || h->history.failed)
        return LB_NO_MEMORY(report);
    if (!modes.size)
        return LB_REFUSE(report, "the header is cut short or damaged: it names no modes");
    if (loop.size)
        LB_TRY(lb_within(report, lb_loop_parse(loop.data, &h->loop, NULL, report), "the header's loop"));
    LB_TRY(lb_modes_parse(modes.data, &h->modes, report));
    return check_header(h, report);
}
