/* loopgen: which loop? */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/number.h"
#include "cli/tool.h"
#include "loop/families.h"
#include "loop/repair.h"
#include "stage/shape.h"
#include "text/heading.h"
#include "text/import.h"
#include "text/loopfile.h"
#include "text/output.h"
#include "text/tufts.h"

static const lb_option OPTIONS[] = {
    {"alpha", "A", "turok, vv: the share of the third harmonic, from 0 to 1", 0},
    {"phi", "F", "turok, vv: the tilt of the plus mover", 0},
    {"m", "M", "burden: the minus mover's harmonic", 0},
    {"n", "N", "burden: the plus mover's harmonic", 0},
    {"psi", "F", "burden: the angle between the movers' planes", 0},
    {"angle", "F", "gv: the angle between the two lines", 0},
    {"seed", "S", "random: the seed (default 1)", 0},
    {"harmonics", "H", "random: a smooth loop of H harmonics, up to 256 (default 3)", 0},
    {"segments", "N", "random: a kinked loop of N segments in each mover", 0},
    {"decades", "D", "random: the segments' lengths span D decades, as a simulation's do (8 is typical)", 0},
    {"minus", "FILE", "the minus mover's table, for the kinds that read two", 0},
    {"plus", "FILE", "the plus mover's table", 0},
    {"plus-form", "FORM", "the plus table's form, where it is another than the minus table's", 0},
    LB_COLUMNS_OPTION,
    {"plus-columns", "LIST", "the same for the plus table, where it differs", 0},
    {"as", "smooth|polygon", "tangents, snapshot: what the rows are, where the data do not show it", 0},
    {"box", "L", "snapshot: the side of the periodic box that the string may cross, or its three sides X,Y,Z",
     0},
    {"polygon", "N", "replace each smooth mover by N straight segments", 0},
    {"smooth", "WIDTH", "spread each kink's turn over a Gaussian this wide, in lengths", 0},
    {"rotate", "X,Y,Z,ANGLE", "rotate about an axis, right-handed; may be repeated", LB_REPEATABLE},
    {"translate", "X,Y,Z", "then move the loop by this many lengths", 0},
    {"shape", "TIMES",
     "print the string at these times (0.1, or 0,0.1,0.2) in place of the loop; one time reads back as a "
     "snapshot",
     0},
    {"points", "N", "the points of a smooth string's shape (default: enough for every harmonic)", 0},
    LB_BARE_OPTION,
    {NULL, NULL, NULL, 0},
};

static int from_family(const lb_call *call, const lb_family *family, lb_loop *loop, lb_report *report) {
    double values[LB_MAX_PARAMETERS];
    for (size_t i = 0; i < lb_family_arity(family); i++) {
        if (!lb_option_text(call, family->parameter[i]))
            return LB_REFUSE(report, "%s needs --%s", family->name, family->parameter[i]);
        LB_TRY(lb_option_number(call, family->parameter[i], &values[i], report));
    }

    return lb_family_build(family, values, loop, report);
}

static int at_random(const lb_call *call, lb_loop *loop, lb_report *report) {
    int64_t seed = 1;
    int64_t count = 3;
    LB_TRY(lb_options_exclusive(call, "harmonics segments", report));
    LB_TRY(lb_option_integer(call, "seed", 0, INT64_C(1) << 53, &seed, report));
    LB_TRY(lb_option_integer(call, "harmonics", 1, LB_MAX_RANDOM_HARMONICS, &count, report));
    LB_TRY(lb_option_integer(call, "segments", 2, LB_MAX_SEGMENTS, &count, report));

    const bool kinked = lb_option_text(call, "segments");
    double decades = 0;
    LB_TRY(lb_options_need(call, "decades", kinked, "--segments", report));
    LB_TRY(lb_option_number(call, "decades", &decades, report));
    if (lb_option_text(call, "decades"))
        return lb_loop_random_uneven(loop, (size_t)count, decades, (uint64_t)seed, report);
    return lb_loop_random(loop, kinked ? &lb_segments_kind : &lb_fourier_kind, (size_t)count, (uint64_t)seed,
                          report);
}

static int choose_reading(const lb_call *call, lb_reading *reading, lb_report *report) {
    const char *word = lb_option_text(call, "as");
    *reading = LB_AS_FOUND;
    if (word && !strcmp(word, "smooth"))
        *reading = LB_AS_SMOOTH;
    if (word && !strcmp(word, "polygon"))
        *reading = LB_AS_POLYGON;
    return lb_options_need(call, "as", *reading != LB_AS_FOUND, "smooth or polygon", report);
}

static int from_tables(const lb_call *call, const char *kind, lb_reading reading, lb_loop *loop,
                       lb_buffer *history, lb_report *report) {
    const char *plus_kind = lb_option_text(call, "plus-form");
    const lb_row_form form[2] = {lb_row_form_find(kind), lb_row_form_find(plus_kind ? plus_kind : kind)};
    if (form[LB_PLUS] == LB_ROW_FORMS)
        return LB_REFUSE(
            report,
            "no table of the form '%.40s'; there are segments, fourier, samples, vertices and tangents",
            plus_kind);
    if (lb_options_given(call, "minus plus") != 2)
        return LB_REFUSE(report, "%s needs --minus FILE and --plus FILE", kind);

    const bool has_tangents = form[LB_MINUS] == LB_ROWS_TANGENTS || form[LB_PLUS] == LB_ROWS_TANGENTS;
    LB_TRY(lb_options_need(call, "as", has_tangents, "tangents or snapshot", report));
    const char *columns = lb_option_text(call, "columns");
    const char *plus_columns = lb_option_text(call, "plus-columns");
    const lb_table_file file[2] = {
        {lb_option_text(call, "minus"), columns, history, "--minus"},
        {lb_option_text(call, "plus"), plus_columns ? plus_columns : columns, history, "--plus"}};
    return lb_import_movers(form, file, reading, loop, report);
}

static int from_snapshot(const lb_call *call, const lb_table_file *file, lb_reading reading, lb_loop *loop,
                         lb_report *report) {
    const char *box = lb_option_text(call, "box");
    const size_t sides = box && strchr(box, ',') ? 3 : 1;
    double side[3] = {0};
    LB_TRY(lb_option_numbers(call, "box", side, sides, report));

    const lb_snapshot_hints hints = {reading, .box = {side[0], side[1 % sides], side[2 % sides]}};
    LB_TRY(lb_options_need(call, "box", hints.box.x > 0 && hints.box.y > 0 && hints.box.z > 0,
                           "positive sides", report));
    return lb_import_snapshot(file, hints, loop, report);
}

static bool takes_file(const char *kind) {
    return !strcmp(kind, "tufts") || !strcmp(kind, "file") || !strcmp(kind, "snapshot");
}

static int check_kind(const lb_call *call, const char *kind, lb_report *report) {
    const lb_family *family = lb_family_find(kind);
    const bool random = !strcmp(kind, "random");
    const bool tables = lb_row_form_find(kind) != LB_ROW_FORMS;
    if (!family && !random && !tables && !takes_file(kind))
        return LB_REFUSE(report, "no kind of loop '%.40s'; see --help", kind);

    if (call->words.count > (takes_file(kind) ? 2U : 1U))
        return LB_REFUSE(report, "unexpected word '%.100s'", call->words.item[call->words.count - 1]);
    if (takes_file(kind) && call->words.count == 1 && isatty(STDIN_FILENO))
        return LB_REFUSE(report, "%s needs a FILE", kind);
    if (lb_options_given(call, "alpha phi m n psi angle") > (family ? lb_family_arity(family) : 0))
        return LB_REFUSE(report, "an option is given that %s does not take; see --help", kind);

    LB_TRY(lb_options_need(call, "box", !strcmp(kind, "snapshot"), "snapshot", report));
    LB_TRY(lb_options_need(call, "seed harmonics segments decades", random, "random", report));
    LB_TRY(lb_options_need(call, "as", tables || !strcmp(kind, "snapshot"), "tangents or snapshot", report));
    LB_TRY(lb_options_need(call, "columns", tables || !strcmp(kind, "snapshot"), "a table", report));
    return lb_options_need(call, "minus plus plus-form plus-columns", tables,
                           "fourier, samples, segments, vertices or tangents", report);
}

static int make(const lb_call *call, lb_loop *loop, lb_buffer *history, lb_report *report) {
    const char *kind = call->words.item[0];
    const char *path = call->words.count > 1 ? call->words.item[1] : NULL;
    lb_reading reading;
    LB_TRY(check_kind(call, kind, report));
    LB_TRY(choose_reading(call, &reading, report));

    if (lb_family_find(kind))
        return from_family(call, lb_family_find(kind), loop, report);
    if (!strcmp(kind, "random"))
        return at_random(call, loop, report);
    if (!strcmp(kind, "file"))
        return lb_loopfile_read(path, loop, history, report);

    snprintf(loop->family, sizeof loop->family, "%s", kind);
    if (!strcmp(kind, "snapshot"))
        return from_snapshot(call,
                             &(lb_table_file){path, lb_option_text(call, "columns"), history, "the snapshot"},
                             reading, loop, report);
    if (!strcmp(kind, "tufts"))
        return lb_tufts_read(path, loop, report);
    return from_tables(call, kind, reading, loop, history, report);
}

static int transform(const lb_call *call, lb_loop *loop, lb_report *report) {
    int64_t segments = 0;
    LB_TRY(lb_option_integer(call, "polygon", 3, LB_MAX_SEGMENTS, &segments, report));
    if (segments)
        LB_TRY(lb_loop_to_polygon(loop, (size_t)segments, report));

    double width = 0;
    LB_TRY(lb_option_number(call, "smooth", &width, report));
    if (lb_option_text(call, "smooth"))
        LB_TRY(lb_loop_smooth(loop, width, report));

    for (size_t i = 0; i < call->given.count; i++) {
        if (strcmp(call->given.item[i].name, "rotate") != 0)
            continue;

        double axis_and_angle[4];
        LB_TRY(lb_about_option(
            "rotate", lb_numbers_parse(call->given.item[i].value, axis_and_angle, 4, report), report));
        LB_TRY(lb_loop_rotate(loop, lb_vec_at(axis_and_angle), axis_and_angle[3], report));
    }

    double shift[3] = {0};
    LB_TRY(lb_option_numbers(call, "translate", shift, 3, report));
    if (lb_option_text(call, "translate"))
        LB_TRY(lb_loop_move(loop, lb_vec_at(shift), report));
    return lb_loop_check(loop, report);
}

static int write_shape(const lb_call *call, const lb_loop *loop, const char *history, lb_report *report) {
    int64_t samples = 0;
    LB_OWNED lb_doubles times = {0};
    LB_TRY(lb_option_integer(call, "points", 8, LB_MAX_SEGMENTS, &samples, report));
    LB_TRY(lb_about_option("shape", lb_list_parse(lb_option_text(call, "shape"), &times, report), report));

    const lb_shape_job job = {times, (size_t)samples, call->output, history, lb_option_text(call, "bare")};
    return lb_stage_shape(&job, loop, report);
}

static int run(const lb_call *call, lb_report *report) {
    LB_TRY(lb_options_need(call, "points bare", lb_option_text(call, "shape"), "--shape", report));

    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_OWNED lb_buffer history = {0};
    LB_TRY(make(call, &loop, &history, report));
    LB_TRY(transform(call, &loop, report));
    lb_history_add(&history, call->command.data);
    if (lb_option_text(call, "shape"))
        return write_shape(call, &loop, lb_buffer_text(&history), report);

    LB_OWNED lb_buffer text = {0};
    lb_loopfile_print(&loop, lb_buffer_text(&history), &text);
    return lb_output_save(call->output, &text, report);
}

int main(int argc, char **argv) {
    static const lb_tool tool = {
        "loopgen",
        "KIND [FILE] [OPTION]...",
        "Write a cosmic string loop, as text that you can edit.",
        "Kinds:\n"
        "  turok, vv    Kibble-Turok and Vachaspati-Vilenkin loops, with --alpha and --phi\n"
        "  burden       two circles, with --m, --n and --psi\n"
        "  gv           Garfinkle-Vachaspati: two lines at --angle\n"
        "  aco          Allen-Casper-Ottewill: a line and a circle\n"
        "  random       smooth or kinked, from a seed; most cross themselves, see fragment\n"
        "  segments     your tables of rows: tx ty tz dsigma\n"
        "  fourier      your tables of rows: n, then the position's cosine and sine vectors\n"
        "  samples      your tables of rows: x y z along a smooth closed curve\n"
        "  vertices     your tables of rows: x y z of each mover's corners\n"
        "  tangents     your tables of rows: tx ty tz at even steps of sigma\n"
        "  snapshot FILE  your table of rows: x y z vx vy vz along the string at one time\n"
        "  tufts FILE   a loop file of the Tufts cosmic-string code\n"
        "  file FILE    a loop file of this tool, to check or transform\n"
        "Any length is scaled to 1, a moving loop is boosted to rest, and rounding is repaired.",
        "loopgen vv --alpha 1/2 --phi pi/4 -o vv.loop\n"
        "loopgen random --seed 7 --segments 12 --smooth 0.04\n"
        "loopgen segments --minus a.csv --plus b.csv --rotate 0,0,1,45deg\n"
        "loopgen file vv.loop --shape 0.1 | loopgen snapshot",
        OPTIONS,
        true,
        run};
    return lb_tool_main(&tool, argc, argv);
}
