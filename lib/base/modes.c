#include "base/modes.h"

#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "base/vec.h"

static int parse_mode(const char *text, int64_t *mode, lb_report *report) {
    if (lb_integer_parse(text, 1, LB_MAX_MODE, mode, report) != LB_OK)
        return LB_REFUSE(report, "'%.60s' is not a mode: modes are whole numbers from 1 to 10^12", text);
    return LB_OK;
}

/* Cuts A or A:B from the front of the text. */
static int parse_ends(char **text, int64_t *first, int64_t *last, lb_report *report) {
    LB_TRY(parse_mode(lb_trim(lb_cut(text, ':')), first, report));
    *last = *first;
    if (*text)
        LB_TRY(parse_mode(lb_trim(lb_cut(text, ':')), last, report));

    if (*last < *first)
        return LB_REFUSE(report, "the range %.0f:%.0f runs backwards", (double)*first, (double)*last);
    return LB_OK;
}

int lb_band_parse(const char *text, double *low, double *high, lb_report *report) {
    LB_OWNED char *copy = strdup(text);
    if (!copy)
        return LB_NO_MEMORY(report);
    if (strchr(text, ',') || strchr(text, ':') != strrchr(text, ':') || !strcmp(text, "all"))
        return LB_REFUSE(report, "a band is one range A:B, with no step; the widest is 1:1e12");

    char *rest = copy;
    int64_t first;
    int64_t last;
    LB_TRY(parse_ends(&rest, &first, &last, report));
    *low = (double)first;
    *high = (double)last;
    return LB_OK;
}

static int parse_range(char *text, lb_doubles *modes, lb_report *report) {
    int64_t first;
    int64_t last;
    LB_TRY(parse_ends(&text, &first, &last, report));

    int64_t step = 1;
    int64_t logs = 0;
    if (text && !strncmp(text, "log", 3))
        LB_TRY(
            lb_within(report, lb_integer_parse(text + 3, 2, LB_MAX_MODE_COUNT, &logs, report), "log count"));
    else if (text)
        LB_TRY(lb_within(report, lb_integer_parse(text, 1, LB_MAX_MODE, &step, report), "step"));
    const int64_t span = (last - first) / step + 1;
    const int64_t count = logs && logs < span ? logs : span;
    if ((size_t)count + modes->count > LB_MAX_MODE_COUNT)
        return LB_REFUSE(
            report,
            "more than the limit of %d modes; sample them (1:1e9:log50), sum them (--band), or ask for 'all'",
            LB_MAX_MODE_COUNT);
    if (!LB_RESERVE(modes, modes->count + (size_t)count))
        return LB_NO_MEMORY(report);
    for (int64_t i = 0; i < count; i++) {
        double mode = (double)(first + i * step);
        if (count < span) /* where rounding would repeat a mode, the next integer is taken */
            mode = lb_max(mode, rint((double)first *
                                     pow((double)last / (double)first, (double)i / (double)(count - 1))));
        modes->item[modes->count++] = mode;
    }
    return LB_OK;
}

int lb_modes_drop_repeats(lb_doubles *modes, lb_report *report) {
    LB_OWNED lb_mode_index index = {0};
    if (!lb_mode_index_build(&index, modes))
        return LB_NO_MEMORY(report);

    for (size_t i = 1; i < index.count; i++)
        if (index.item[i].mode == index.item[i - 1].mode)
            modes->item[index.item[i].place] = 0;

    size_t kept = 0;
    for (size_t i = 0; i < modes->count; i++)
        if (modes->item[i] != 0)
            modes->item[kept++] = modes->item[i];

    modes->count = kept;
    return LB_OK;
}

int lb_modes_parse(const char *text, lb_doubles *modes, lb_report *report) {
    LB_OWNED char *copy = strdup(text);
    if (!copy)
        return LB_NO_MEMORY(report);
    for (char *rest = copy; rest;)
        LB_TRY(parse_range(lb_cut(&rest, ','), modes, report));
    return lb_modes_drop_repeats(modes, report);
}

void lb_modes_print(const lb_doubles *modes, lb_buffer *text) {
    const double *mode = modes->item;
    for (size_t first = 0, last; first < modes->count; first = last + 1) {
        const double step = first + 1 < modes->count ? mode[first + 1] - mode[first] : 0;
        for (last = first; step > 0 && last + 1 < modes->count && mode[last + 1] - mode[last] == step;)
            last++;

        if (last < first + 2)
            last = first;
        lb_buffer_print(text, first ? ",%.0f" : "%.0f", mode[first]);
        if (last > first)
            lb_buffer_print(text, step == 1 ? ":%.0f" : ":%.0f:%.0f", mode[last], step);
    }
}

static int by_mode(const void *left, const void *right) {
    const lb_mode_place *a = left;
    const lb_mode_place *b = right;
    return (a->mode > b->mode) - (a->mode < b->mode);
}

static int by_mode_and_place(const void *left, const void *right) {
    const lb_mode_place *a = left;
    const lb_mode_place *b = right;
    return a->mode != b->mode ? by_mode(a, b) : (a->place > b->place) - (a->place < b->place);
}

bool lb_mode_index_build(lb_mode_index *index, const lb_doubles *modes) {
    if (!LB_RESERVE(index, modes->count + 1))
        return false;

    index->count = modes->count;
    for (size_t i = 0; i < modes->count; i++)
        index->item[i] = (lb_mode_place){modes->item[i], i};

    qsort(index->item, index->count, sizeof *index->item, by_mode_and_place);
    return true;
}

size_t lb_mode_index_find(const lb_mode_index *index, double mode) {
    const double guess = index->count ? mode - index->item[0].mode : -1; /* right for a plain range */
    if (guess >= 0 && guess < (double)index->count && index->item[(size_t)guess].mode == mode)
        return index->item[(size_t)guess].place;
    const lb_mode_place key = {mode, 0};
    const lb_mode_place *found = bsearch(&key, index->item, index->count, sizeof key, by_mode);
    return found ? found->place : SIZE_MAX;
}

double lb_modes_max(const double *modes, size_t count) {
    double top = 0;
    for (size_t i = 0; i < count; i++)
        top = lb_max(top, modes[i]);
    return top;
}

bool lb_modes_dense(const double *modes, size_t count) {
    return count >= 16 && count <= LB_MAX_BLOCK_ROWS && lb_modes_max(modes, count) <= 4 * (double)count;
}
