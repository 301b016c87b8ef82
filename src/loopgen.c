/* loopgen: which loop? */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/number.h"
#include "cli/tool.h"
#include "stream/header.h"
#include "text/import.h"
#include "text/loopfile.h"
#include "text/output.h"
#include "loop/families.h"
#include "loop/repair.h"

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
    {"minus", "FILE", "fourier, samples, segments: the minus mover's table", 0},
    {"plus", "FILE", "the plus mover's table", 0},
    {"plus-form", "FORM", "the plus table's form, where it is another than the minus table's", 0},
    {"polygon", "N", "replace each smooth mover by N straight segments", 0},
    {"smooth", "WIDTH", "spread each kink's turn over a Gaussian this wide, in lengths", 0},
    {"rotate", "X,Y,Z,ANGLE", "rotate about an axis, right-handed; may be repeated", LB_REPEATABLE},
    {"translate", "X,Y,Z", "then move the loop by this many lengths", 0},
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
    int64_t seed = 1, count = 3;
    LB_TRY(lb_options_exclusive(call, "harmonics segments", report));
    LB_TRY(lb_option_integer(call, "seed", 0, INT64_C(1) << 53, &seed, report));
    LB_TRY(lb_option_integer(call, "harmonics", 1, LB_MAX_RANDOM_HARMONICS, &count, report));
    LB_TRY(lb_option_integer(call, "segments", 2, LB_MAX_SEGMENTS, &count, report));

    double decades = 0;
    LB_TRY(lb_options_need(call, "decades", lb_option_text(call, "segments"), "--segments", report));
    LB_TRY(lb_option_number(call, "decades", &decades, report));
    if (lb_option_text(call, "decades"))
        return lb_loop_random_uneven(loop, (size_t)count, decades, (uint64_t)seed, report);
    return lb_loop_random(loop, lb_option_text(call, "segments") ? &lb_segments_kind : &lb_fourier_kind,
                          (size_t)count, (uint64_t)seed, report);
}

static int from_tables(const lb_call *call, const char *form, lb_loop *loop, lb_report *report) {
    const char *plus_form = lb_option_text(call, "plus-form");
    if (lb_options_given(call, "minus plus") != 2)
        return LB_REFUSE(report, "%s needs --minus FILE and --plus FILE", form);
    LB_TRY(lb_import_mover(form, lb_option_text(call, "minus"), &loop->mover[LB_MINUS], report));
    return lb_import_mover(plus_form ? plus_form : form, lb_option_text(call, "plus"), &loop->mover[LB_PLUS],
                           report);
}

static int make(const lb_call *call, lb_loop *loop, lb_buffer *history, lb_report *report) {
    const char *name = call->words.item[0], *path = call->words.count > 1 ? call->words.item[1] : NULL;
    const lb_family *family = lb_family_find(name);
    const bool random = !strcmp(name, "random"), tufts = !strcmp(name, "tufts"), file = !strcmp(name, "file");
    if (!family && !random && !tufts && !file && !lb_import_knows(name))
        return LB_REFUSE(report, "no kind of loop '%.40s'; see --help", name);
    if (call->words.count > (tufts || file ? 2U : 1U))
        return LB_REFUSE(report, "unexpected word '%.100s'", call->words.item[call->words.count - 1]);
    if (lb_options_given(call, "alpha phi m n psi angle") > (family ? lb_family_arity(family) : 0))
        return LB_REFUSE(report, "an option is given that %s does not take; see --help", name);
    LB_TRY(lb_options_need(call, "seed harmonics segments decades", random, "random", report));
    LB_TRY(lb_options_need(call, "minus plus plus-form", lb_import_knows(name),
                           "fourier, samples or segments", report));
    if (family || random)
        return family ? from_family(call, family, loop, report) : at_random(call, loop, report);
    if ((tufts || file) && !path && isatty(STDIN_FILENO))
        return LB_REFUSE(report, "%s needs a FILE", name);
    if (file)
        return lb_loopfile_read(path, loop, history, report);
    snprintf(loop->family, sizeof loop->family, "%s", name);
    LB_TRY(tufts ? lb_tufts_read(path, loop, report) : from_tables(call, name, loop, report));
    return lb_loop_adopt(loop, report);
}

static int transform(const lb_call *call, lb_loop *loop, lb_report *report) {
    int64_t segments = 0;
    double width = 0, v[4] = {0};
    LB_TRY(lb_option_integer(call, "polygon", 3, LB_MAX_SEGMENTS, &segments, report));
    LB_TRY(lb_option_number(call, "smooth", &width, report));
    if (segments)
        LB_TRY(lb_loop_to_polygon(loop, (size_t)segments, report));
    if (lb_option_text(call, "smooth"))
        LB_TRY(lb_loop_smooth(loop, width, report));
    for (size_t i = 0; i < call->given.count; i++)
        if (!strcmp(call->given.item[i].name, "rotate")) {
            LB_TRY(
                lb_about_option("rotate", lb_numbers_parse(call->given.item[i].value, v, 4, report), report));
            LB_TRY(lb_loop_rotate(loop, (lb_vec){v[0], v[1], v[2]}, v[3], report));
        }
    LB_TRY(lb_option_numbers(call, "translate", v, 3, report));
    if (lb_option_text(call, "translate"))
        LB_TRY(lb_loop_move(loop, (lb_vec){v[0], v[1], v[2]}, report));
    return lb_loop_check(loop, report);
}

static int run(const lb_call *call, lb_report *report) {
    LB_SCOPED(lb_loop_free) lb_loop loop = {0};
    LB_OWNED lb_buffer history = {0};
    LB_OWNED lb_buffer text = {0};
    LB_TRY(make(call, &loop, &history, report));
    LB_TRY(transform(call, &loop, report));
    lb_history_add(&history, call->command.data);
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
        "  random       smooth or kinked, from a seed\n"
        "  segments     your tables of rows: tx ty tz dsigma\n"
        "  fourier      your tables of rows: n, then the position's cosine and sine vectors\n"
        "  samples      your tables of rows: x y z along a smooth closed curve\n"
        "  tufts FILE   a loop file of the Tufts cosmic-string code\n"
        "  file FILE    a loop file of this tool, to check or transform\n"
        "Any length is scaled to 1, a moving loop is boosted to rest, and rounding is repaired.",
        "loopgen vv --alpha 1/2 --phi pi/4 -o vv.loop\n"
        "loopgen random --seed 7 --segments 12 --smooth 0.04\n"
        "loopgen segments --minus a.csv --plus b.csv --rotate 0,0,1,45deg",
        OPTIONS,
        true,
        run};
    return lb_tool_main(&tool, argc, argv);
}
