#include "text/loopfile.h"

#include <stdio.h>
#include <string.h>

#include "base/limits.h"
#include "base/number.h"
#include "loop/fourier.h"
#include "loop/repair.h"
#include "loop/rows.h"
#include "table/decode.h"
#include "text/heading.h"
#include "text/input.h"
#include "text/tufts.h"

enum { VERSION = 1 };

static void print_row(lb_buffer *text, const char *prefix, const char *word, const double *values,
                      size_t count) {
    lb_buffer_print(text, "%s%s", prefix, word);
    lb_buffer_numbers(text, values, count, ' ');
    lb_buffer_add(text, "\n", 1);
}

void lb_loop_print(const lb_loop *loop, const char *prefix, lb_buffer *text) {
    if (*loop->family)
        lb_buffer_print(text, "%sfamily %s\n", prefix, loop->family);
    for (const lb_parameter *p = loop->parameter; p < loop->parameter + loop->parameters; p++) {
        lb_buffer_print(text, "%sparameter %s ", prefix, p->name);
        print_row(text, "", "", &p->value, 1);
    }

    for (int side = 0; side < 2; side++) {
        const lb_mover *mover = &loop->mover[side];
        lb_buffer_print(text, "%smover %s %s\n", prefix, lb_side_name(side), mover->kind->name);
        print_row(text, prefix, "mean ", (double[]){mover->mean.x, mover->mean.y, mover->mean.z}, 3);

        for (size_t j = 0; j < mover->count; j++)
            if (mover->segment) {
                const lb_segment *s = &mover->segment[j];
                print_row(text, prefix, "", (double[]){s->tangent.x, s->tangent.y, s->tangent.z, s->length},
                          4);
            } else if (lb_harmonic_size(mover, j + 1) != 0) {
                const lb_vec c = mover->harmonic[j].cosine;
                const lb_vec s = mover->harmonic[j].sine;
                print_row(text, prefix, "", (double[]){(double)(j + 1), c.x, c.y, c.z, s.x, s.y, s.z}, 7);
            }
    }

    lb_buffer_print(text, "%send\n", prefix);
}

void lb_loopfile_print(const lb_loop *loop, const char *history, lb_buffer *text) {
    lb_buffer_print(text, "# loopbeam: loop\n# version: %d\n", VERSION);
    lb_print_lines(text, "# history: ", history);
    lb_buffer_print(
        text, "# units: l = 1; the string is (a-(tau - sigma) + a+(tau + sigma)) / 2, with |a'| = 1\n"
              "# fourier: rows n cx cy cz sx sy sz, for a = mean + sum of c cos(2 pi n z) + s sin(2 pi n z)\n"
              "# segments: rows tx ty tz dsigma, of unit tangents and lengths\n"
              "# labels: family and parameter lines name the loop, and do not change it\n");
    lb_loop_print(loop, "", text);
}

typedef struct {
    lb_doubles rows[2];
    const lb_mover_kind *kind[2];
    double mean[2][3];
    int side; /* of the mover being read, or -1 */
    bool ended;
} parser;

static void parser_free(parser *p) {
    free(p->rows[0].item);
    free(p->rows[1].item);
}

static int parse_numbers(char *const *word, size_t count, size_t wanted, double *values, lb_report *report) {
    if (count != wanted)
        return LB_REFUSE(report, "%zu numbers where %zu are wanted", count, wanted);
    for (size_t i = 0; i < count; i++)
        LB_TRY(lb_number_parse(word[i], &values[i], report));
    return LB_OK;
}

static bool is_label(const char *word) {
    return strlen(word) < 16 &&
           !word[strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-")];
}

static int parse_mover(parser *p, char *const *word, size_t count, lb_report *report) {
    p->side = -1;
    for (int side = 0; count == 3 && side < 2; side++)
        if (!strcmp(word[1], lb_side_name(side)))
            p->side = side;

    if (p->side < 0 ||
        (strcmp(word[2], lb_fourier_kind.name) != 0 && strcmp(word[2], lb_segments_kind.name) != 0))
        return LB_REFUSE(report, "expected 'mover minus|plus fourier|segments'");
    if (p->kind[p->side])
        return LB_REFUSE(report, "the %s mover is given twice", word[1]);
    p->kind[p->side] = strcmp(word[2], lb_fourier_kind.name) ? &lb_segments_kind : &lb_fourier_kind;
    return LB_OK;
}

static int parse_statement(parser *p, char *const *word, size_t count, lb_loop *loop, lb_report *report) {
    double values[7];
    if (p->ended)
        return LB_REFUSE(report, "text after 'end'");
    if ((p->ended = !strcmp(word[0], "end")))
        return LB_OK;
    if (!strcmp(word[0], "mover"))
        return parse_mover(p, word, count, report);

    if (!strcmp(word[0], "family") && count == 2 && is_label(word[1])) {
        snprintf(loop->family, sizeof loop->family, "%s", word[1]);
        return LB_OK;
    }

    if (!strcmp(word[0], "parameter") && count == 3 && is_label(word[1])) {
        LB_TRY(lb_number_parse(word[2], values, report));
        lb_loop_note(loop, word[1], values[0]);
        return LB_OK;
    }

    if (p->side < 0)
        return LB_REFUSE(report, "'%.40s' is not a statement of a loop file; loopgen writes one", word[0]);
    if (!strcmp(word[0], "mean"))
        return parse_numbers(word + 1, count - 1, 3, p->mean[p->side], report);

    const bool smooth = p->kind[p->side] == &lb_fourier_kind;
    LB_TRY(parse_numbers(word, count, smooth ? 7 : 4, values, report));
    if (!smooth && !(values[3] > 0))
        return LB_REFUSE(report, "a segment's length must be positive");
    if (p->rows[p->side].count / count > LB_MAX_SEGMENTS)
        return LB_REFUSE(report, "more than the limit of %d rows in a mover", LB_MAX_SEGMENTS);

    for (size_t i = 0; i < count; i++)
        if (!LB_PUSH(&p->rows[p->side], values[i]))
            return LB_NO_MEMORY(report);
    return LB_OK;
}

static int parse_comment(char *comment, lb_buffer *history, lb_report *report) {
    const char *key = lb_trim(lb_cut(&comment, ':'));
    const char *value = comment ? lb_trim(comment) : "";
    if (!strcmp(key, "loopbeam") && strcmp(value, "loop") != 0)
        return LB_REFUSE(report, "expected a loop, and got a stream or table of %.40s", value);

    if (!strcmp(key, "history") && history)
        lb_history_add(history, value);
    return strcmp(key, "version") ? LB_OK : lb_version_check(value, VERSION, report);
}

static int build_movers(const parser *p, lb_loop *loop, lb_report *report) {
    for (int side = 0; side < 2; side++) {
        const lb_doubles *rows = &p->rows[side];
        lb_mover *mover = &loop->mover[side];
        if (!rows->count)
            return LB_REFUSE(report, "the loop has no %s mover", lb_side_name(side));

        LB_TRY(p->kind[side] == &lb_fourier_kind
                   ? lb_fourier_from_rows(rows->item, rows->count / 7, mover, report)
                   : lb_segments_from_rows(rows->item, rows->count / 4, mover, report));
        mover->mean = lb_add(mover->mean, (lb_vec){p->mean[side][0], p->mean[side][1], p->mean[side][2]});
    }

    return lb_loop_check(loop, report);
}

int lb_loop_parse(char *text, lb_loop *loop, lb_buffer *history, lb_report *report) {
    LB_SCOPED(parser_free) parser p = {.side = -1};
    for (size_t line = 1; text; line++) {
        char *comment = lb_cut(&text, '\n');
        char *statement = lb_cut(&comment, '#');
        char *word[9];
        char *state;
        char place[32];
        size_t count = 0;

        while (count < LB_COUNT(word) && (word[count] = strtok_r(count ? NULL : statement, " \t", &state)))
            count++;
        if (!count && comment)
            LB_TRY(parse_comment(comment, history, report));

        const int status = count ? parse_statement(&p, word, count, loop, report) : LB_OK;
        if (status != LB_OK) {
            snprintf(place, sizeof place, "line %zu", line);
            return lb_within(report, status, place);
        }
    }

    return p.ended ? build_movers(&p, loop, report)
                   : LB_REFUSE(report, "the loop is cut short: it has no 'end' line");
}

int lb_loopfile_parse(const char *bytes, size_t size, lb_loop *loop, lb_buffer *history, lb_report *report) {
    if (size == 0)
        return LB_REFUSE(report, "it is empty, where a loop was expected");
    LB_OWNED lb_buffer text = {0};
    LB_TRY(lb_decode_text(bytes, size, &text, report));
    return lb_loop_parse(text.data, loop, history, report);
}

int lb_loopfile_read(const char *path, lb_loop *loop, lb_buffer *history, lb_report *report) {
    LB_SCOPED(lb_input_close) lb_input input = {0};
    LB_TRY(lb_input_open(&input, path, report));

    char *bytes;
    size_t size;
    LB_TRY(lb_within(report, lb_input_peek(&input, LB_SNIFF, &bytes, &size, report), input.name));

    const lb_format format = lb_format_of(bytes, size);
    if (format == LB_FORMAT_BINARY || format == LB_FORMAT_FITS)
        return LB_REFUSE(report, "%.300s: expected a loop, and got %s", input.name,
                         format == LB_FORMAT_FITS ? "a FITS or gzip file" : "a binary stream");

    LB_TRY(lb_within(report, lb_input_all(&input, &bytes, &size, report), input.name));
    if (lb_tufts_recognise(bytes, size))
        return lb_within(report, lb_tufts_parse(bytes, size, loop, report), input.name);
    return lb_within(report, lb_loopfile_parse(bytes, size, loop, history, report), input.name);
}

bool lb_notice_mesh_modes(const lb_loop *loop, double highest_mode, const lb_report *report) {
    const size_t segments = lb_fewer(loop->mover[LB_MINUS].count, loop->mover[LB_PLUS].count);
    bool has_aged = false;
    for (size_t i = 0; i < loop->parameters; i++)
        has_aged = has_aged || (!strcmp(loop->parameter[i].name, "lost") && loop->parameter[i].value > 0);
    if (!has_aged || !lb_loop_is_polygon(loop) || highest_mode <= (double)segments)
        return false;

    lb_notice(report,
              "an evolved loop's highest modes belong to its mesh: here those above m = %zu do in part, and "
              "those far above it wholly",
              segments);
    return true;
}
