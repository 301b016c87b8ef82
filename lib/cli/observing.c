#include "cli/observing.h"

#include <string.h>

#include "detect/noise.h"

int lb_option_run(const lb_call *call, lb_observation *observation, lb_report *report) {
    LB_TRY(lb_option_time(call, "duration", &observation->duration, report));
    LB_TRY(lb_options_need(call, "duration", observation->duration > 0, "a positive time", report));
    observation->pair = lb_option_text(call, "pair") != NULL;
    return lb_option_positive(call, "threshold", &observation->threshold, report);
}

void lb_observing_free(lb_observing *observing) {
    free(observing->detector.noise.item);
    free(observing->confusion.item);
}

const char *lb_columns_for(const lb_call *call, bool of_curve, lb_buffer *kept) {
    const lb_table_reader reader = {
        &(lb_table_form){"f sn root_sn psd asd hc Omega_h2 Omega strain gmu Omega_h2_err"}, 1};
    const char *item = lb_option_text(call, "columns");
    for (size_t size; item && *item; item += size + (item[size] != 0)) {
        size = strcspn(item, ",");
        char name[LB_NAME_SIZE] = "";
        memcpy(name, item, lb_fewer(strcspn(item, "=,"), sizeof name - 1));
        if ((lb_name_rank(&reader, name) != LB_NO_CLAIM) == of_curve)
            lb_buffer_print(kept, "%s%.*s", kept->size ? "," : "", (int)size, item);
    }
    return kept->size ? kept->data : NULL;
}

static int choose_detector(const lb_call *call, const char *columns, lb_detector *detector,
                           lb_buffer *history, lb_report *report) {
    const char *name = lb_option_text(call, "detector");
    if (!name)
        return LB_REFUSE(report, "give --detector lisa, or --detector FILE with --curve; see --help");
    if (strcmp(name, "lisa") != 0 && strcmp(name, "LISA") != 0)
        return lb_about_option("detector",
                               lb_detector_read(&(lb_table_file){name, columns, history, "--detector"},
                                                lb_option_text(call, "curve"), detector, report),
                               report);

    LB_TRY(lb_options_need(call, "curve", false, "a detector's file", report));
    return lb_detector_lisa(detector, report);
}

int lb_option_observation(const lb_call *call, lb_observing *o, lb_buffer *history, lb_report *report) {
    int64_t channels = 0;
    LB_TRY(lb_option_integer(call, "channels", 1, 1000, &channels, report));
    o->observation = (lb_observation){&o->detector, .channels = (int32_t)channels};
    LB_TRY(lb_option_run(call, &o->observation, report));
    LB_TRY(lb_option_network(call, &o->observation.network, report));

    /* The curves' items of --columns are the detector's, or if that is no file, the confusion's. */
    LB_OWNED lb_buffer kept = {0};
    const char *columns = lb_columns_for(call, true, &kept);
    LB_TRY(choose_detector(call, columns, &o->detector, history, report));

    const char *confusion = lb_option_text(call, "confusion");
    o->observation.no_confusion = confusion && !strcmp(confusion, "none");
    if (confusion && strcmp(confusion, "own") != 0 && !o->observation.no_confusion) {
        const lb_table_file file = {confusion, o->detector.channels > 1 ? columns : NULL, history,
                                    "--confusion"};
        LB_TRY(lb_about_option("confusion", lb_background_rows_read(&file, &o->confusion, report), report));
    }

    o->observation.confusion = o->confusion.item;
    o->observation.confusion_count = o->confusion.count;
    return lb_observation_settle(&o->observation, &o->observation, report);
}
