#include "loop/continuity.h"

/* Fewer rows show no pattern that one of them could break. */
enum { FEWEST_ROWS = 6, FEWEST_FOR_NEIGHBOURS = 12 };

/* A pattern is what this share of the rows do. */
static const double MOST = 0.7;

/* A polygon's velocity is square to its segment to this speed, even if it was typed to three digits. */
static const double SQUARE = 0.01;

/* Smoothly spaced steps differ from the next by less than EVEN_STEP. One that is LONG_STEP times those beside
 * it is a jump; a missing row makes it 2. */
static const double EVEN_STEP = 1.5;
static const double LONG_STEP = 1.7;

/* The mean step over the mean distance to the nearest row. It is near 1 on a smooth string and 2 on a random
 * walk, and grows with the number of rows if they are shuffled. */
static const double SHUFFLED = 2.7;

typedef struct {
    const lb_string_point *point;
    size_t count;
    double rounding;
} string;

int lb_string_unwrap(lb_string_point *points, size_t count, lb_vec box, lb_report *report) {
    for (size_t j = 1; j <= count; j++) {
        const lb_vec step = lb_sub(points[j % count].position, points[j - 1].position);
        const lb_vec wraps = {box.x > 0 ? box.x * rint(step.x / box.x) : 0,
                              box.y > 0 ? box.y * rint(step.y / box.y) : 0,
                              box.z > 0 ? box.z * rint(step.z / box.z) : 0};

        if (j < count)
            points[j].position = lb_sub(points[j].position, wraps);
        else if (lb_norm(wraps) > 0)
            return LB_REFUSE(
                report, "the string winds round the box, so it is no loop: its ends are (%g, %g, %g) apart",
                wraps.x, wraps.y, wraps.z);
    }
    return LB_OK;
}

static lb_vec step_from(const string *s, size_t row) {
    return lb_sub(s->point[(row + 1) % s->count].position, s->point[row % s->count].position);
}

static double step_length(const string *s, size_t row) {
    return lb_norm(step_from(s, row));
}

/* True if the row's velocity is square to its step, within this speed and the rounding. */
static bool is_square(const string *s, size_t row, double speed) {
    const lb_vec step = step_from(s, row);
    return fabs(lb_dot(step, s->point[row].velocity)) <= speed * lb_norm(step) + 2 * s->rounding;
}

/* On a polygon each velocity is square to the segment that follows, and at a corner not to the one before. */
static bool is_moving_polygon(const string *s) {
    double square = 0;
    double corners = 0;
    for (size_t row = 0; row < s->count; row++) {
        const lb_vec step = step_from(s, row);
        const lb_vec next_velocity = s->point[(row + 1) % s->count].velocity;
        if (!is_square(s, row, SQUARE / 4))
            continue;
        square++;
        corners += fabs(lb_dot(step, next_velocity)) > 2 * SQUARE * lb_norm(step) + 4 * s->rounding;
    }
    return square >= MOST * (double)s->count && corners >= 2;
}

/* Each of these gives the row from which the string jumps, or SIZE_MAX. */

static size_t find_slanted_segment(const string *s) {
    for (size_t row = 0; row < s->count; row++)
        if (!is_square(s, row, SQUARE))
            return row;
    return SIZE_MAX;
}

/* One long step, or the two to a stray point and back. */
static size_t find_long_step(const string *s) {
    const size_t n = s->count;
    const double slack = 4 * s->rounding;
    double even = 0;
    for (size_t row = 0; row < n; row++) {
        const double here = step_length(s, row);
        const double next = step_length(s, row + 1);
        even += lb_max(here, next) <= EVEN_STEP * lb_min(here, next) + slack;
    }

    for (size_t row = 0; row < n && even >= (double)n / 2; row++) {
        const double before = step_length(s, row + n - 1);
        const double here = step_length(s, row);
        const double next = step_length(s, row + 1);
        if (here > LONG_STEP * lb_max(before, next) + slack ||
            lb_min(here, next) > 2 * LONG_STEP * lb_max(before, step_length(s, row + 2)) + slack)
            return row;
    }
    return SIZE_MAX;
}

static double fourth_difference(const string *s, size_t row) {
    const size_t n = s->count;
    const lb_vec outer = lb_sub(step_from(s, row + 1), step_from(s, row + n - 2));
    return lb_norm(lb_step(outer, -3, lb_sub(step_from(s, row), step_from(s, row + n - 1))));
}

/* A second lap, which is the string at a later time, follows the first row for row, and is rough only where
 * it is joined on. */
static size_t find_second_lap(const string *s) {
    enum { MOST_LAPS = 16, NEAR_A_JOINT = 2 };
    double size = 0;
    for (size_t row = 0; row < s->count; row++)
        size = lb_max(size, lb_distance(s->point[row].position, s->point[0].position));

    for (size_t laps = 2; laps <= MOST_LAPS && s->count / laps >= FEWEST_FOR_NEIGHBOURS; laps++) {
        const size_t lap = s->count / laps;
        double apart = 0;
        double at_joints = 0;
        double elsewhere = 8 * s->rounding + 1e-12 * size;

        for (size_t row = 0; s->count % laps == 0 && row < s->count; row++) {
            if (row >= lap)
                apart = lb_max(apart, lb_distance(s->point[row].position, s->point[row - lap].position));
            if ((row + NEAR_A_JOINT) % lap < 2 * (size_t)NEAR_A_JOINT)
                at_joints = lb_max(at_joints, fourth_difference(s, row));
            else
                elsewhere = lb_max(elsewhere, fourth_difference(s, row));
        }
        if (apart < size / 2 && at_joints > 2 * elsewhere)
            return lap - 1;
    }
    return SIZE_MAX;
}

/* Rows out of order are much farther from the next than from the nearest. A sample of them shows it. */
static size_t find_disorder(const string *s) {
    enum { SAMPLES = 64 };
    double steps = 0;
    double nearest = 0;
    size_t first = SIZE_MAX;

    for (size_t row = 0; row < s->count && s->count >= FEWEST_FOR_NEIGHBOURS; row += s->count / SAMPLES + 1) {
        /* The second nearest, since a string has a neighbour on each side. */
        double least[2] = {INFINITY, INFINITY};
        for (size_t other = 0; other < s->count; other++) {
            const double distance =
                other == row ? INFINITY : lb_distance(s->point[row].position, s->point[other].position);
            least[1] = lb_min(least[1], lb_max(least[0], distance));
            least[0] = lb_min(least[0], distance);
        }

        steps += step_length(s, row);
        nearest += least[1] + s->rounding;
        if (first == SIZE_MAX && step_length(s, row) > SHUFFLED * least[1])
            first = row;
    }
    return steps > SHUFFLED * nearest ? first : SIZE_MAX;
}

static size_t find_jump(const string *s) {
    if (is_moving_polygon(s))
        return find_slanted_segment(s);

    size_t row = find_long_step(s);
    if (row == SIZE_MAX)
        row = find_second_lap(s);
    return row == SIZE_MAX ? find_disorder(s) : row;
}

int lb_string_check(const lb_string_point *points, size_t count, double rounding, bool corners,
                    lb_report *report) {
    const string s = {points, count, rounding};
    const size_t row = count < FEWEST_ROWS ? SIZE_MAX : find_jump(&s);
    if (row == SIZE_MAX)
        return LB_OK;

    const lb_vec step = step_from(&s, row);
    if (row + 1 == count)
        lb_describe(report,
                    "the string is open: from its last row, %zu, it jumps by (%.4g, %.4g, %.4g) to the first",
                    count, step.x, step.y, step.z);
    else
        lb_describe(report, "the string jumps from row %zu to row %zu, by (%.4g, %.4g, %.4g)", row + 1,
                    row + 2, step.x, step.y, step.z);

    LB_OWNED lb_buffer jump = {0};
    lb_buffer_print(&jump, "%s", report->message);
    if (corners) {
        lb_notice(report, "warning: %s; that is taken as a side of the polygon", lb_buffer_text(&jump));
        return LB_OK;
    }
    return LB_REFUSE(
        report,
        "%s. A snapshot is one closed string at one time, in order. Give --box L if it crosses a periodic "
        "box, or --as polygon if that is truly one straight side",
        lb_buffer_text(&jump));
}
