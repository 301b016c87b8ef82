#include "table/reading.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* The h by which Omega is multiplied if the table states none. It is the default of `background`. */
static const double USUAL_HUBBLE = 0.674;

static lb_table_reading empty_reading(const lb_table_form *form) {
    lb_table_reading r = {form};
    const char *lists[] = {form->required, form->optional, form->parted_by};
    size_t *const ends[] = {&r.required, &r.values, &r.count};
    for (size_t i = 0; i < LB_COUNT(lists); i++) {
        for (; r.count < LB_MOST_COLUMNS && lb_next_quantity(&lists[i], r.column[r.count].quantity);
             r.count++) {
            lb_column_reading *column = &r.column[r.count];
            column->place = SIZE_MAX;
            column->claim.rank = LB_NO_CLAIM;
            column->traits = lb_quantity_named(column->quantity).traits;
        }
        *ends[i] = r.count;
    }
    return r;
}

static void put_column(lb_column_reading *column, const lb_table_header *header, size_t place) {
    column->place = place;
    column->claim = lb_name_claim(header->column[place].name, column->quantity);
}

lb_table_reading lb_reading_by_position(const lb_table_header *header, const lb_table_form *form,
                                        const size_t *place, size_t count) {
    lb_table_reading r = empty_reading(form);
    r.by_position = true;
    for (size_t c = 0; c < count && c < r.values; c++)
        put_column(&r.column[c], header, place[c]);
    return r;
}

/* The quantity of the form that this name claims best, or SIZE_MAX. */
static size_t quantity_of(const lb_table_reading *r, const char *name, lb_claim *best) {
    size_t found = SIZE_MAX;
    best->rank = LB_NO_CLAIM;
    for (size_t c = 0; c < r->count; c++) {
        const lb_claim claim = lb_name_claim(name, r->column[c].quantity);
        if (claim.rank < best->rank) {
            *best = claim;
            found = c;
        }
    }
    return found;
}

/* A column by its number, or by its name with or without its unit. SIZE_MAX if there is none. */
static size_t find_column(const lb_table_header *header, const char *name) {
    const size_t size = strlen(name);
    if (size > 0 && !name[strspn(name, "0123456789")])
        return strtoul(name, NULL, 10) - 1 < header->count ? strtoul(name, NULL, 10) - 1 : SIZE_MAX;

    for (int loosely = 0; loosely < 2; loosely++)
        for (size_t i = 0; i < header->count && size > 0; i++) {
            const char *own = header->column[i].name;
            if (loosely ? !strncasecmp(own, name, size) && strchr("([", own[size + strspn(own + size, " ")])
                        : !strcmp(own, name))
                return i;
        }
    return SIZE_MAX;
}

/* One item of --columns: QUANTITY=COLUMN[UNIT]. *fits is cleared if the form has no such quantity. */
static int take_choice(lb_table_reading *r, const lb_table_header *header, char *item, bool *fits,
                       lb_report *report) {
    const char *quantity = lb_trim(lb_cut(&item, '='));
    if (!item)
        return LB_REFUSE(report, "--columns: '%.60s' is not QUANTITY=COLUMN, as in theta=2 or ra=RA[hours]",
                         quantity);

    char unit[LB_NAME_SIZE] = "";
    item = lb_trim(item);
    if (find_column(header, item) == SIZE_MAX && strchr(item, '[')) {
        snprintf(unit, sizeof unit, "%s", strrchr(item, '['));
        *strrchr(item, '[') = 0;
    }
    const size_t place = find_column(header, lb_trim(item));
    if (place == SIZE_MAX)
        return LB_REFUSE(report,
                         "--columns: it has no column '%.60s'; give a name, or a number from 1 to %zu", item,
                         header->count);

    lb_claim claim;
    const size_t c = quantity_of(r, quantity, &claim);
    *fits = *fits && c != SIZE_MAX;
    if (c == SIZE_MAX)
        return LB_OK;

    lb_column_reading *column = &r->column[c];
    if (column->by_user)
        return LB_REFUSE(report, "--columns: %s is given twice", column->quantity);
    put_column(column, header, place);
    column->by_user = true;
    column->claim.rank = claim.rank;
    column->claim.log_base = claim.log_base > 0 ? claim.log_base : column->claim.log_base;
    column->unit_by_user = *unit || *claim.unit;
    if (column->unit_by_user)
        memcpy(column->claim.unit, *unit ? unit : claim.unit, LB_NAME_SIZE);
    return LB_OK;
}

static bool uses_place(const lb_table_reading *r, size_t count, size_t place) {
    for (size_t c = 0; c < count; c++)
        if (r->column[c].place == place)
            return true;
    return false;
}

/* Each quantity that the user has not placed gets the column that claims it best. If two claim one equally,
 * *twin is the reading with the other. */
static void take_names(lb_table_reading *r, const lb_table_header *header, lb_table_reading *twin) {
    size_t twin_of = SIZE_MAX;
    size_t twin_place = 0;
    for (size_t place = 0; place < header->count; place++) {
        lb_claim claim;
        const size_t c = quantity_of(r, header->column[place].name, &claim);
        if (c == SIZE_MAX || r->column[c].by_user || uses_place(r, r->count, place))
            continue;

        if (claim.rank < r->column[c].claim.rank) {
            put_column(&r->column[c], header, place);
            twin_of = twin_of == c ? SIZE_MAX : twin_of;
        } else if (claim.rank == r->column[c].claim.rank && c < r->values) {
            twin_of = c;
            twin_place = place;
        }
    }

    *twin = *r;
    twin->form = twin_of == SIZE_MAX ? NULL : r->form;
    if (twin->form)
        put_column(&twin->column[twin_of], header, twin_place);
}

/* A form that holds all of another's columns, and more, beats it: x y z vx vy vz is a snapshot, and no curve.
 * Otherwise a wanted form beats a mistaken one, and then the lower rank wins. */
static bool beats(const lb_table_reading *a, const lb_table_reading *b) {
    bool a_holds_b = a->required > b->required;
    bool b_holds_a = b->required > a->required;
    for (size_t c = 0; c < a->required || c < b->required; c++) {
        a_holds_b = a_holds_b && (c >= b->required || uses_place(a, a->required, b->column[c].place));
        b_holds_a = b_holds_a && (c >= a->required || uses_place(b, b->required, a->column[c].place));
    }
    if (a_holds_b || b_holds_a)
        return a_holds_b;
    return !a->form->advice != !b->form->advice ? !a->form->advice : a->form->rank < b->form->rank;
}

static void offer(lb_table_readings *readings, const lb_table_reading *r) {
    size_t kept = 0;
    for (size_t i = 0; i < readings->count; i++) {
        if (beats(&readings->item[i], r))
            return;
        if (!beats(r, &readings->item[i]))
            readings->item[kept++] = readings->item[i];
    }
    readings->count = kept;
    if (kept < LB_MOST_READINGS)
        readings->item[readings->count++] = *r;
}

int lb_readings_by_name(const lb_table_header *header, const lb_table_reader *reader,
                        lb_table_readings *readings, lb_report *report) {
    readings->count = 0;
    for (const lb_table_form *form = reader->form; form < reader->form + reader->count; form++) {
        lb_table_reading r = empty_reading(form);
        bool fits = !reader->columns || !form->advice;
        LB_OWNED char *choices = strdup(reader->columns ? reader->columns : "");
        if (!choices)
            return LB_NO_MEMORY(report);
        for (char *rest = choices; rest && reader->columns;)
            LB_TRY(take_choice(&r, header, lb_cut(&rest, ','), &fits, report));

        lb_table_reading twin;
        take_names(&r, header, &twin);
        for (size_t c = 0; c < r.required; c++) {
            fits = fits && r.column[c].place != SIZE_MAX;
            if (fits && uses_place(&r, c, r.column[c].place))
                return LB_REFUSE(report, "--columns: column %zu is given to two quantities",
                                 r.column[c].place + 1);
        }

        if (fits)
            offer(readings, &r);
        if (fits && twin.form)
            offer(readings, &twin);
    }
    return LB_OK;
}

static bool is_angle(const lb_column_reading *column) {
    return !strcmp(lb_quantity_named(column->quantity).unit, "rad");
}

/* Leaves in the claim the one unit that counts: the user's, or the column's own, or a statement's. */
static int choose_unit(lb_column_reading *column, const lb_table_header *header, lb_report *report) {
    const lb_table_column *given = &header->column[column->place];
    char *unit = column->claim.unit;
    const char *apart = given->unit;
    if (column->unit_by_user)
        return LB_OK;

    if (!strncmp(apart, "dex", 3) || !strncmp(apart, "log(", 4)) {
        column->claim.log_base = 10;
        apart += 3;
    }
    if (strchr(unit, '=') || !unit[strspn(unit, "([ -])")]) /* [H0 = 67.4], and [---] */
        *unit = 0;
    if (*unit && *apart &&
        islessgreater(lb_unit_factor(unit, column->quantity), lb_unit_factor(apart, column->quantity)))
        return LB_REFUSE(
            report,
            "the header gives %s two different units, %s and %s; settle it with --columns '%s=%zu[UNIT]'",
            column->quantity, unit, apart, column->quantity, column->place + 1);

    if (!*apart && !*unit)
        apart = *given->stated_unit || !is_angle(column) ? given->stated_unit : header->unit_of_angles;
    if (*apart)
        snprintf(unit, LB_NAME_SIZE, "%s", apart);
    return LB_OK;
}

int lb_reading_settle_units(lb_table_reading *r, const lb_table_header *header, lb_report *report) {
    const lb_column_reading *first = NULL;
    for (lb_column_reading *c = r->column; c < r->column + r->values; c++) {
        if (c->place == SIZE_MAX)
            continue;
        LB_TRY(choose_unit(c, header, report));
        c->factor = lb_unit_factor(c->claim.unit, c->quantity);
        if (c->traits & LB_TIMES_H2)
            c->factor *= pow(header->hubble > 0 ? header->hubble : USUAL_HUBBLE, 2);

        /* Lengths are put in the unit of the first, which need not be one that we know. */
        const bool goes_with_others = c->traits & LB_ANY_SCALE || is_angle(c);
        first = first || !goes_with_others ? first : c;
        const bool same = goes_with_others && !strcmp(c->claim.unit, first->claim.unit);
        const bool one_lacks = goes_with_others && !*c->claim.unit != !*first->claim.unit;
        if (c->traits & LB_ANY_SCALE)
            c->factor = same ? 1 : c->factor / lb_unit_factor(first->claim.unit, first->quantity);

        if (one_lacks && !(c->factor == 1 && first->factor == 1) && !c->by_user)
            return LB_REFUSE(report,
                             "only one of %s and %s has a unit; give both theirs, as in --columns "
                             "'%s=%zu[UNIT],%s=%zu[UNIT]'",
                             first->quantity, c->quantity, first->quantity, first->place + 1, c->quantity,
                             c->place + 1);
        if (isnan(c->factor))
            return LB_REFUSE(report,
                             "column %zu has the unit '%s', which cannot be converted to one of %s; if it is "
                             "that all the same, "
                             "give its unit, as in --columns '%s=%zu[%s]'",
                             c->place + 1, c->claim.unit, c->quantity, c->quantity, c->place + 1,
                             is_angle(c) ? "deg" : "1");
    }
    return LB_OK;
}

void lb_reading_print(const lb_table_reading *r, lb_buffer *text) {
    for (const lb_column_reading *c = r->column; c < r->column + r->values; c++) {
        if (c->place == SIZE_MAX)
            continue;

        const char *logarithm = c->claim.log_base == M_E ? "ln_" : "";
        lb_buffer_print(text, "%s%s", c > r->column ? "," : "", logarithm);
        if (c->claim.log_base > 0 && !*logarithm)
            lb_buffer_print(text, "log%g_", c->claim.log_base);

        const char *unit = c->claim.unit;
        const bool bracketed = *unit && strchr("([", *unit) && strcspn(unit, ")]") + 1 == strlen(unit);
        lb_buffer_print(text, "%s=%zu", c->quantity, c->place + 1);
        if (*unit)
            lb_buffer_print(text, "[%.*s]", (int)strlen(unit) - 2 * bracketed, unit + bracketed);
    }
}
