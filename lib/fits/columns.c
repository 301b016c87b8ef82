#include "fits/columns.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "table/reading.h"

static const lb_table_form FORM = {"power", "pixel"};

static void describe_columns(fitsfile *file, lb_table_header *header) {
    int status = 0;
    int count = 0;
    fits_get_num_cols(file, &count, &status);
    for (; header->count < (size_t)count && header->count < LB_MOST_FIELDS; header->count++) {
        char key[FLEN_KEYWORD];
        snprintf(key, sizeof key, "TTYPE%zu", header->count + 1);
        lb_fits_key(file, TSTRING, key, header->column[header->count].name);
        snprintf(key, sizeof key, "TUNIT%zu", header->count + 1);
        lb_fits_key(file, TSTRING, key, header->column[header->count].unit);
    }
}

/* With no column named for the power, it is the first that is no index. HEALPix puts an index first. */
static lb_table_reading read_by_position(fitsfile *file, const lb_table_header *header) {
    size_t place[2] = {0, SIZE_MAX};
    for (size_t i = header->count; i-- > 0;)
        if (lb_name_claim(header->column[i].name, "pixel").rank != LB_NO_CLAIM)
            place[1] = i;
    if (place[1] == SIZE_MAX && header->count > 1 && lb_fits_key_starts(file, "INDXSCHM", "EXPLICIT"))
        place[1] = 0;

    place[0] = place[1] == 0;
    return lb_reading_by_position(header, &FORM, place, place[1] == SIZE_MAX ? 1 : 2);
}

/* A unit that is not per solid angle, such as K, stays with the values and with their sums. */
static void take_unit(const lb_table_header *header, lb_column_reading *power, lb_fits_choice *choice) {
    const char *unit = power->unit_by_user ? power->claim.unit : header->column[power->place].unit;
    const char *solid_angle = unit;
    while (*solid_angle && isnan(lb_unit_factor(solid_angle, "power")))
        solid_angle += 1 + strcspn(solid_angle + 1, " /.");

    choice->factor = lb_unit_factor(solid_angle, "power");
    choice->per_pixel = strcasestr(unit, "pix") != NULL;
    choice->log_base = power->claim.log_base;
    const bool kept = solid_angle != unit && !choice->per_pixel && strcasecmp(unit, "unknown") != 0;
    const bool plain = choice->factor == 1 && !choice->per_pixel && !kept && choice->log_base == 0;
    const bool one_of_several = power->claim.rank == LB_NO_CLAIM && header->count > 1U + (choice->pixel > 0);
    if (plain && !one_of_several)
        return;

    char unit_in_brackets[64] = "";
    if (*unit)
        snprintf(unit_in_brackets, sizeof unit_in_brackets, "[%.60s]", unit);

    const char *quantity = choice->log_base > 0 ? "log_power" : "power";
    const char *remark = kept ? "; its sums keep that unit, times steradians" : "";
    snprintf(choice->inferred, sizeof choice->inferred, "read as %s=%d%s%s", quantity, choice->power,
             unit_in_brackets, remark);
}

int lb_fits_choose_columns(fitsfile *file, const char *columns, lb_fits_choice *choice, lb_report *report) {
    LB_OWNED lb_table_header *header = calloc(1, sizeof *header);
    LB_OWNED lb_table_readings *readings = calloc(1, sizeof *readings);
    if (!header || !readings)
        return LB_NO_MEMORY(report);

    describe_columns(file, header);
    const bool is_ours = lb_fits_key_starts(file, "PIXVALUE", "") && lb_fits_key_starts(file, "METHOD", "");
    const lb_table_reader reader = {&FORM, 1, is_ours ? NULL : columns};
    LB_TRY(lb_readings_by_name(header, &reader, readings, report));
    if (readings->count == 0 && reader.columns)
        return LB_REFUSE(report,
                         "--columns for a map takes power, and pixel if it has one, as in power=2,pixel=1");

    const lb_table_reading by_position = read_by_position(file, header);
    lb_table_reading *reading = readings->item;
    if (readings->count == 0)
        *reading = by_position;
    if (reading->column[1].place == SIZE_MAX && by_position.column[1].place != reading->column[0].place)
        reading->column[1] = by_position.column[1];

    /* SIZE_MAX + 1 is 0. */
    *choice = (lb_fits_choice){(int)(reading->column[0].place + 1), (int)(reading->column[1].place + 1)};
    take_unit(header, reading->column, choice);
    return LB_OK;
}
