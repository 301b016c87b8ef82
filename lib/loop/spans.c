#include "loop/spans.h"

#include "base/fft.h"
#include "loop/fourier.h"

/* A smooth mover gets this many pieces for each harmonic, and at least the second number. Between samples
 * that close, |a''| exceeds its larger end by under 2% of its greatest value (Bernstein's inequality). */
enum { PIECES_FOR_A_HARMONIC = 16, FEWEST_PIECES = 64 };
static const double CURVATURE_MARGIN = 0.02;

static bool cut_smooth(lb_spans *spans) {
    const size_t count = spans->count;
    LB_OWNED lb_vec *position = lb_fourier_sample(spans->mover, count, lb_filter_derivative, 0);
    LB_OWNED lb_vec *tangent = lb_fourier_sample(spans->mover, count, lb_filter_derivative, 1);
    LB_OWNED lb_vec *bend = lb_fourier_sample(spans->mover, count, lb_filter_derivative, 2);
    if (!position || !tangent || !bend)
        return false;

    double greatest = 0;
    for (size_t j = 0; j < count; j++)
        greatest = lb_max(greatest, lb_norm(bend[j]));

    spans->curvature = (1 + CURVATURE_MARGIN) * greatest;

    double turned = 0;
    for (size_t j = 0; j <= count; j++) {
        const size_t at = j % count;
        const double curvature =
            lb_max(lb_norm(bend[at]), lb_norm(bend[(at + 1) % count])) + CURVATURE_MARGIN * greatest;
        spans->piece[j] =
            (lb_piece_of_mover){(double)j / (double)count, lb_add(spans->mover->mean, position[at]),
                                tangent[at], curvature, turned};
        turned += curvature / (double)count;
    }
    return true;
}

static void cut_kinked(lb_spans *spans) {
    const lb_segment *segment = spans->mover->segment;
    const size_t count = spans->count;
    double turned = 0;

    for (size_t j = 0; j < count; j++) {
        spans->piece[j] = (lb_piece_of_mover){segment[j].z, segment[j].start, segment[j].tangent, 0, turned};
        turned += lb_distance(segment[j].tangent, segment[(j + 1) % count].tangent);
    }

    const lb_segment *last = &segment[count - 1];
    const lb_vec end = lb_step(last->start, last->length, last->tangent);
    spans->piece[count] = (lb_piece_of_mover){1, end, segment->tangent, 0, turned};
    spans->drift = lb_sub(end, segment->start);
}

static lb_vec absolute(lb_vec a) {
    return (lb_vec){fabs(a.x), fabs(a.y), fabs(a.z)};
}

/* An arc strays from the tangent line at its middle by at most curvature half^2 / 2. */
static void box_piece(const lb_spans *spans, lb_span *span) {
    const double half = (span->high - span->low) / 2;
    const double curvature = spans->piece[span->first].curvature;
    const double bulge = curvature * half * half / 2;

    lb_vec tangent;
    lb_span_at(spans, span, span->low + half, &span->centre, &tangent);
    span->half_width = lb_step((lb_vec){bulge, bulge, bulge}, half, absolute(tangent));
}

static void box_both(const lb_span *a, const lb_span *b, lb_span *both) {
    double centre[3];
    double half_width[3];
    for (int i = 0; i < 3; i++) {
        const double middle[2] = {lb_component(a->centre, i), lb_component(b->centre, i)};
        const double reach[2] = {lb_component(a->half_width, i), lb_component(b->half_width, i)};
        const double low = lb_min(middle[0] - reach[0], middle[1] - reach[1]);
        const double high = lb_max(middle[0] + reach[0], middle[1] + reach[1]);
        centre[i] = (low + high) / 2;
        half_width[i] = (high - low) / 2;
    }

    both->centre = lb_vec_at(centre);
    both->half_width = lb_vec_at(half_width);
}

/* A node's first half follows it, and its second follows all of the first's descendants. */
static uint32_t second_half(const lb_spans *spans, uint32_t node) {
    const lb_span *first = &spans->tree[node + 1];
    return node + 2 * (first->last - first->first + 1);
}

/* Halves are about even in z, but neither has under an eighth of the pieces, which bounds the depth. */
static void grow_tree(lb_spans *spans, uint32_t node, uint32_t first, uint32_t last) {
    const lb_piece_of_mover *piece = spans->piece;
    lb_span *span = &spans->tree[node];
    *span = (lb_span){
        .low = piece[first].z, .high = piece[last + 1].z, .first = first, .last = last, .node = node};
    if (first == last) {
        box_piece(spans, span);
        return;
    }

    const size_t pieces = last - first + 1;
    const size_t fewest = 1 + (pieces - 1) / 8;
    size_t below = lb_count_below(&piece[first].z, sizeof *piece, pieces, (span->low + span->high) / 2);
    below = lb_fewer(below < fewest ? fewest : below, pieces - fewest);

    grow_tree(spans, node + 1, first, first + (uint32_t)below - 1);
    grow_tree(spans, second_half(spans, node), first + (uint32_t)below, last);
    box_both(span + 1, &spans->tree[second_half(spans, node)], span);
}

bool lb_spans_init(lb_spans *spans, const lb_mover *mover) {
    *spans = (lb_spans){.mover = mover, .count = mover->count};
    if (lb_mover_is_smooth(mover))
        spans->count =
            lb_power_of_two((size_t)lb_max(PIECES_FOR_A_HARMONIC * (double)mover->count, FEWEST_PIECES));

    spans->piece = calloc(spans->count + 1, sizeof *spans->piece);
    spans->tree = calloc(2 * spans->count, sizeof *spans->tree);
    if (!spans->piece || !spans->tree)
        return false;

    if (!lb_mover_is_smooth(mover))
        cut_kinked(spans);
    else if (!cut_smooth(spans))
        return false;

    grow_tree(spans, 0, 0, (uint32_t)spans->count - 1);
    return true;
}

void lb_spans_free(lb_spans *spans) {
    free(spans->piece);
    free(spans->tree);
    *spans = (lb_spans){0};
}

static lb_span shifted(const lb_spans *spans, uint32_t node, int period) {
    lb_span span = spans->tree[node];
    span.period = period;
    span.low += period;
    span.high += period;
    span.centre = lb_step(span.centre, period, spans->drift);
    return span;
}

lb_span lb_spans_root(const lb_spans *spans, int period) {
    return shifted(spans, 0, period);
}

void lb_span_split(const lb_spans *spans, const lb_span *span, lb_span halves[2]) {
    if (span->first < span->last) {
        halves[0] = shifted(spans, span->node + 1, span->period);
        halves[1] = shifted(spans, second_half(spans, span->node), span->period);
        return;
    }

    halves[0] = *span;
    halves[1] = *span;
    halves[0].high = (span->low + span->high) / 2;
    halves[1].low = halves[0].high;
    box_piece(spans, &halves[0]);
    box_piece(spans, &halves[1]);
}

void lb_span_at(const lb_spans *spans, const lb_span *span, double z, lb_vec *position, lb_vec *tangent) {
    if (lb_mover_is_smooth(spans->mover)) {
        spans->mover->kind->at(spans->mover, z, position, tangent);
        return;
    }

    const lb_piece_of_mover *piece = &spans->piece[span->first];
    *position = lb_step(lb_step(piece->start, span->period, spans->drift), z - span->period - piece->z,
                        piece->tangent);
    *tangent = piece->tangent;
}

/* The length of the tangent curve up to z, which lies in this piece of the span's period. */
static double turned_by(const lb_spans *spans, const lb_span *span, uint32_t piece, double z) {
    const lb_piece_of_mover *own = &spans->piece[piece];
    return span->period * spans->piece[spans->count].turned + own->turned +
           own->curvature * (z - span->period - own->z);
}

lb_capsule lb_spans_mean_tangent(const lb_spans *spans, const lb_span *earlier, const lb_span *later) {
    const lb_piece_of_mover *first = &spans->piece[earlier->first];
    const lb_piece_of_mover *last = &spans->piece[later->last];
    const int64_t kinks =
        (later->period - earlier->period) * (int64_t)spans->count + later->last - earlier->first;
    if (!lb_mover_is_smooth(spans->mover) && kinks <= 1)
        return (lb_capsule){first->tangent, last->tangent, 0, kinks <= 0};

    /* A curve lies within half its length of the middle of its ends. The tangents kept are those at the
     * starts of the two pieces, so a smooth span's own ends are some way on from them. */
    const double start = turned_by(spans, earlier, earlier->first, earlier->low);
    const double end = turned_by(spans, later, later->last, later->high);
    lb_vec ends[2] = {first->tangent, last->tangent};
    double slack = first->curvature * (earlier->low - earlier->period - first->z) +
                   last->curvature * (later->high - later->period - last->z);
    if (slack > end - start && earlier->first == earlier->last && later->first == later->last) {
        lb_vec position;
        lb_span_at(spans, earlier, earlier->low, &position, &ends[0]);
        lb_span_at(spans, later, later->high, &position, &ends[1]);
        slack = 0;
    }

    const lb_vec middle = lb_scale(0.5, lb_add(ends[0], ends[1]));
    return (lb_capsule){middle, middle, (end - start + slack) / 2, false};
}
