/* FITS headers. cfitsio composes them in memory; write.c writes the bytes itself, since cfitsio
 * cannot write to a nameless file, and stamps its checksums with the time. */
#include <ctype.h>
#include <fitsio.h>
#include <inttypes.h>
#include <string.h>

#include "fits/fits.h"
#include "text/loopfile.h"
#include "sky/healpix.h"

enum { CARD = 80, RECORD = 2880, LONGEST_LOOP = 1 << 18 };

/* The polarisation's names are none that CMB tools would take for spin 2. */
const lb_fits_column lb_fits_columns[LB_FITS_COLUMNS] = {
    {LB_POWER, "POWER", "G mu^2 / sr", "dP/dOmega"},
    {LB_LDOT, "LDOT_X", "G mu^2 l / sr", "dLdot_x/dOmega"},
    {LB_LDOT + 1, "LDOT_Y", "G mu^2 l / sr", "dLdot_y/dOmega"},
    {LB_LDOT + 2, "LDOT_Z", "G mu^2 l / sr", "dLdot_z/dOmega"},
    {LB_STOKES, "GW_Q", "G mu^2 / sr", "Stokes Q of the waves, spin 4"},
    {LB_STOKES + 1, "GW_U", "G mu^2 / sr", "Stokes U of the waves, spin 4"},
    {LB_STOKES + 2, "GW_V", "G mu^2 / sr", "Stokes V of the waves"},
};

/* cfitsio's calls do nothing once `status` is set, so it is checked at the end. */
typedef struct {
    fitsfile *file;
    void *memory;
    size_t size;
    int status;
} draft;

static void begin(draft *d) {
    d->size = RECORD;
    d->memory = calloc(1, d->size);
    d->status = d->memory ? 0 : MEMORY_ALLOCATION;
    fits_create_memfile(&d->file, &d->memory, &d->size, RECORD, realloc, &d->status);
    fits_create_img(d->file, BYTE_IMG, 0, NULL, &d->status);
}

static void text_key(draft *d, const char *name, const char *value, const char *comment) {
    fits_write_key_str(d->file, name, value, comment, &d->status);
}

static void integer_key(draft *d, const char *name, int64_t value, const char *comment) {
    fits_write_key_lng(d->file, name, value, comment, &d->status);
}

static void real_key(draft *d, const char *name, double value, const char *comment) {
    char text[FLEN_VALUE], card[FLEN_CARD];
    for (int digits = 14; digits <= 16 && (digits == 14 || strtod(text, NULL) != value); digits++)
        snprintf(text, sizeof text, "%.*E", digits, value);
    fits_make_key(name, text, comment, card, &d->status);
    fits_write_record(d->file, card, &d->status);
}

static void comment(draft *d, const char *text) {
    fits_write_comment(d->file, text, &d->status);
}

/* A parameter of a known family has its own keyword; any other label must not pass for a reserved one. */
static void parameter_key(draft *d, const lb_loop *loop, size_t i) {
    static const char *const known[][2] = {
        {"alpha", "ALPHA"},      {"phi", "PHI"},     {"m", "BURDEN_M"}, {"n", "BURDEN_N"},
        {"psi", "PSI"},          {"angle", "ANGLE"}, {"seed", "SEED"},  {"harmonics", "HARMONIC"},
        {"segments", "SEGMENTS"}};
    char name[FLEN_KEYWORD];
    snprintf(name, sizeof name, "PARAM%zu", i + 1);
    bool repeated = false;
    for (size_t j = 0; j < i; j++)
        repeated = repeated || !strcmp(loop->parameter[j].name, loop->parameter[i].name);
    for (size_t n = 0; !repeated && n < LB_COUNT(known); n++)
        if (!strcmp(loop->parameter[i].name, known[n][0]))
            snprintf(name, sizeof name, "%s", known[n][1]);
    real_key(d, name, loop->parameter[i].value, loop->parameter[i].name);
}

/* A command takes several cards if it must; those that are continued end in a backslash. */
static void history_keys(draft *d, const char *history) {
    enum { ROOM = 70 };
    while (*history) {
        const size_t left = strcspn(history, "\n");
        size_t size = left > ROOM ? ROOM : left;
        for (size_t blank = size; left > ROOM && blank > ROOM / 2 && size == ROOM; blank--)
            size = history[blank - 1] == ' ' ? blank : size;
        char card[FLEN_CARD];
        snprintf(card, sizeof card, "HISTORY %.*s%s", (int)size, history, size < left ? "\\" : "");
        fits_write_record(d->file, card, &d->status);
        history += size + (history[size] == '\n');
    }
}

static void provenance_keys(draft *d, const lb_job *h) {
    text_key(d, "CREATOR", "loopbeam " LB_VERSION, NULL);
    if (*h->loop.family)
        text_key(d, "FAMILY", h->loop.family, "of the loop");
    for (size_t i = 0; i < h->loop.parameters; i++)
        parameter_key(d, &h->loop, i);
    history_keys(d, lb_buffer_text(&h->history));
}

static uint32_t fold(uint64_t sum) {
    while (sum >> 32)
        sum = (sum & UINT32_MAX) + (sum >> 32);
    return (uint32_t)sum;
}

static void set_card(lb_buffer *cards, size_t index, const char *text) {
    memset(cards->data + index * CARD, ' ', CARD);
    memcpy(cards->data + index * CARD, text, strlen(text));
}

/* The draft has no rows, so that cfitsio allocates none; NAXIS2 is set afterwards. */
static int finish(draft *d, int64_t rows, uint64_t data_sum, lb_buffer *cards, lb_report *report) {
    char text[FLEN_CARD] = {0}, *all = NULL;
    snprintf(text, sizeof text, "%" PRIu32, fold(data_sum));
    text_key(d, "DATASUM", text, "data unit checksum");
    text_key(d, "CHECKSUM", "0000000000000000", "HDU checksum");
    int count = 0, ignored = 0;
    fits_hdr2str(d->file, 0, NULL, 0, &all, &count, &d->status);
    cards->size = 0;
    if (d->status == 0)
        lb_buffer_print(cards, "%s%*s", all, (int)((RECORD - strlen(all) % RECORD) % RECORD), "");
    fits_free_memory(all, &ignored);
    if (d->file)
        fits_close_file(d->file, &ignored);
    free(d->memory);
    if (d->status != 0 || cards->failed) {
        fits_get_errstatus(d->status, text);
        return LB_FAIL(report, "cannot compose a FITS header: %s", d->status ? text : "out of memory");
    }
    snprintf(text, sizeof text, "NAXIS2  = %20" PRId64 " / number of rows in table", rows);
    if (rows >= 0)
        set_card(cards, 4, text);
    uint64_t sum = fold(data_sum);
    for (size_t i = 0; i < cards->size; i++)
        sum += (uint64_t)(unsigned char)cards->data[i] << 8 * (3 - i % 4);
    fits_encode_chksum(fold(sum), TRUE, text);
    memcpy(cards->data + (size_t)(count - 2) * CARD + 11, text, 16);
    return LB_OK;
}

int lb_fits_primary_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) {
    LB_OWNED lb_buffer loop = {0};
    if (lb_job_has_loop(writer->header))
        lb_loop_print(&writer->header->loop, "", &loop);
    draft d = {0};
    begin(&d);
    integer_key(&d, "LBFORMAT", 1, "version of loopbeam's layout");
    integer_key(&d, "NMAPS", writer->maps, "extensions that follow, one for each mode");
    provenance_keys(&d, writer->header);
    if (writer->header->edited) /* known only at the end, so it takes the place of another card */
        fits_write_history(d.file, "a text stream was edited on its way to this map", &d.status);
    else
        comment(&d, "Each extension is the HEALPix map of one mode.");
    if (loop.size && loop.size < LONGEST_LOOP && !loop.failed) {
        for (char *c = loop.data; *c; c++)
            *c = *c == '\n' ? ';' : *c == ' ' ? ',' : *c;
        fits_write_key_longwarn(d.file, &d.status);
        fits_write_key_longstr(d.file, "LOOP", loop.data, NULL, &d.status);
        comment(&d, "LOOP is the loop file, with ; for line ends and , for blanks.");
    }
    return finish(&d, -1, 0, cards, report);
}

static void create_table(draft *d, const lb_fits_writer *writer) {
    const lb_fits_column *used[LB_FITS_COLUMNS + 1];
    const lb_fits_column uniq = {LB_PIXEL, "UNIQ", "", "4 nside^2 + NESTED pixel"};
    int count = 0;
    if (lb_sky_has_uniq(writer->header->sky))
        used[count++] = &uniq;
    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        if (lb_layout_has(&writer->layout, lb_fits_columns[i].column))
            used[count++] = &lb_fits_columns[i];
    char *name[LB_COUNT(used)], *form[LB_COUNT(used)], *unit[LB_COUNT(used)], title[FLEN_VALUE];
    for (int i = 0; i < count; i++) /* cfitsio does not change them, though its prototype lacks const */
        name[i] = (char *)used[i]->name, unit[i] = (char *)used[i]->unit,
        form[i] = used[i] == &uniq ? "K" : "D";
    snprintf(title, sizeof title, "MODE_%.0f", writer->mode);
    fits_create_tbl(d->file, BINARY_TBL, 0, count, name, form, unit, title, &d->status);
    for (int i = 0; i < count; i++) {
        snprintf(title, sizeof title, "TTYPE%d", i + 1);
        fits_modify_comment(d->file, title, used[i]->meaning, &d->status);
    }
}

int lb_fits_map_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) {
    const lb_job *h = writer->header;
    const bool uniq = lb_sky_has_uniq(h->sky);
    draft d = {0};
    begin(&d);
    create_table(&d, writer);
    text_key(&d, "PIXTYPE", "HEALPIX", NULL);
    text_key(&d, "ORDERING", uniq ? "NUNIQ" : h->nested ? "NESTED" : "RING", NULL);
    text_key(&d, "INDXSCHM", uniq ? "EXPLICIT" : "IMPLICIT", NULL);
    text_key(&d, "OBJECT", h->sky == LB_SKY_PATCH ? "PARTIAL" : "FULLSKY", NULL);
    if (uniq) {
        integer_key(&d, "MOCORDER", writer->order, "order of the finest cells");
    } else {
        integer_key(&d, "NSIDE", h->nside, NULL);
        integer_key(&d, "FIRSTPIX", 0, NULL);
        integer_key(&d, "LASTPIX", lb_healpix_count(h->nside) - 1, NULL);
    }
    text_key(&d, "COORDSYS", "C", "nominal: the axes are the loop's own");
    if (!h->modes_unknown)
        integer_key(&d, "MODE", (int64_t)writer->mode, "harmonic m; the frequency is 2m / l");
    text_key(&d, "METHOD", lb_method_of(h->method)->name, "of integration");
    real_key(&d, "TOL", h->tolerance, "tolerance asked for");
    real_key(&d, "P_ERR", writer->power_err, "sky integral of the error of POWER");
    if (h->moments)
        real_key(&d, "LDOT_ERR", writer->ldot_err, "sky integral of the error of LDOT");
    if (lb_layout_has(&writer->layout, LB_SKY_ERR))
        real_key(&d, "SKY_ERR", writer->sky_err, "relative error of the sum over pixels");
    text_key(&d, "PIXVALUE", h->averaged ? "MEAN" : "CENTER", "value at the pixel's centre, or mean over it");
    comment(&d, "Units: loop length l = 1; power in G mu^2, angular momentum rate in");
    comment(&d, "G mu^2 l. theta and phi are on the loop's own axes, not the sky's.");
    if (h->stokes) {
        comment(&d, "With u = e_phi and v = -e_theta: Q > 0 for h+ = (h_uu - h_vv) / 2,");
        comment(&d, "U > 0 for h+ = hx = h_uv, V > 0 for a pattern that turns from u to v.");
    }
    provenance_keys(&d, h);
    return finish(&d, writer->rows, writer->sum, cards, report);
}
