/* FITS headers. cfitsio composes them in memory; write.c writes the bytes itself, since cfitsio
 * cannot write to a nameless file, and stamps its checksums with the time. */
#include <ctype.h>
#include <fitsio.h>
#include <inttypes.h>
#include <string.h>

#include "fits/fits.h"
#include "sky/healpix.h"
#include "text/loopfile.h"

enum { CARD = 80, RECORD = LB_FITS_RECORD };

/* The polarisation's names are none that CMB tools would take for spin 2. */
const lb_fits_column lb_fits_columns[LB_FITS_COLUMNS] = {
    {LB_POWER, "POWER", "dP/dOmega, in G mu^2"},
    {LB_LDOT, "LDOT_X", "dLdot_x/dOmega, in G mu^2 l"},
    {LB_LDOT + 1, "LDOT_Y", "dLdot_y/dOmega, in G mu^2 l"},
    {LB_LDOT + 2, "LDOT_Z", "dLdot_z/dOmega, in G mu^2 l"},
    {LB_STOKES, "GW_Q", "Stokes Q of the waves, spin 4, in G mu^2"},
    {LB_STOKES + 1, "GW_U", "Stokes U of the waves, spin 4, in G mu^2"},
    {LB_STOKES + 2, "GW_V", "Stokes V of the waves, in G mu^2"},
    {LB_POWER_ERR, "POWER_ERR", "error of POWER"},
    {LB_LDOT_ERR, "LDOT_ERR", "error of the vector LDOT"},
};

const lb_fits_column lb_fits_snr_columns[2] = {
    {LB_POWER, "SNR", "signal-to-noise ratio, seen from this direction"},
    {LB_POWER_ERR, "SNR_ERR", "error of SNR"},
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
    char text[FLEN_VALUE];
    char card[FLEN_CARD];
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

static uint64_t checksum_of(const lb_buffer *bytes) {
    uint64_t sum = 0;
    for (size_t i = 0; i < bytes->size; i++)
        sum += (uint64_t)(unsigned char)bytes->data[i] << 8 * (3 - i % 4);
    return sum;
}

/* A draft has no data, so that cfitsio allocates none; the length of its last axis is set afterwards. */
typedef struct {
    int axis; /* 0 if there is none */
    int64_t length;
    uint64_t checksum;
} data_unit;

static int finish(draft *d, data_unit data, lb_buffer *cards, lb_report *report) {
    enum { CARDS_BEFORE_AXES = 2, VALUE_OFFSET = 11, CHECKSUM_SIZE = 16 };
    char text[FLEN_CARD] = {0};
    snprintf(text, sizeof text, "%" PRIu32, fold(data.checksum));
    text_key(d, "DATASUM", text, "data unit checksum");
    text_key(d, "CHECKSUM", "0000000000000000", "HDU checksum");

    char *all = NULL;
    int count = 0;
    fits_hdr2str(d->file, 0, NULL, 0, &all, &count, &d->status);
    cards->size = 0;
    if (d->status == 0)
        lb_buffer_print(cards, "%s%*s", all, (int)((RECORD - strlen(all) % RECORD) % RECORD), "");

    int ignored = 0;
    fits_free_memory(all, &ignored);
    if (d->file)
        fits_close_file(d->file, &ignored);
    free(d->memory);

    if (d->status != 0 || cards->failed) {
        fits_get_errstatus(d->status, text);
        return LB_FAIL(report, "cannot compose a FITS header: %s", d->status ? text : "out of memory");
    }

    if (data.axis) {
        snprintf(text, sizeof text, "NAXIS%d  = %20" PRId64 " / %s", data.axis, data.length,
                 data.axis == 1 ? "bytes of text" : "number of rows in table");
        set_card(cards, CARDS_BEFORE_AXES + (size_t)data.axis, text);
    }

    /* CHECKSUM is the last card before END. */
    fits_encode_chksum(fold(fold(data.checksum) + checksum_of(cards)), TRUE, text);
    memcpy(cards->data + (size_t)(count - 2) * CARD + VALUE_OFFSET, text, CHECKSUM_SIZE);
    return LB_OK;
}

static void loop_keyword(draft *d, const char *loop) {
    LB_OWNED char *line = strdup(loop);
    if (!line) {
        d->status = MEMORY_ALLOCATION;
        return;
    }

    for (char *c = line; *c; c++) {
        if (*c == '\n')
            *c = ';';
        if (*c == ' ')
            *c = ',';
    }

    fits_write_key_longwarn(d->file, &d->status);
    fits_write_key_longstr(d->file, "LOOP", line, NULL, &d->status);
    comment(d, "LOOP is the loop file, with ; for line ends and , for blanks.");
}

int lb_fits_loop_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) {
    draft d = {0};
    begin(&d);
    fits_create_img(d.file, BYTE_IMG, 1, (long[]){0}, &d.status);
    text_key(&d, "EXTNAME", "LOOP", "the text of the loop file");
    return finish(&d, (data_unit){1, (int64_t)writer->loop.size, checksum_of(&writer->loop)}, cards, report);
}

int lb_fits_primary_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) {
    draft d = {0};
    begin(&d);
    integer_key(&d, "LBFORMAT", 1, "version of loopbeam's layout");
    integer_key(&d, "NMAPS", writer->maps, "extensions that follow, one for each mode");
    provenance_keys(&d, writer->header);
    if (writer->header->edited) /* known only at the end, so it takes the place of another card */
        fits_write_history(d.file, "the rows were edited on their way to this map", &d.status);
    else
        comment(&d, "Each extension is the HEALPix map of one mode.");

    if (writer->loop.size >= LB_FITS_LONGEST_KEYWORD)
        text_key(&d, "LOOPHDU", "LOOP", "the last extension holds the loop");
    else if (writer->loop.size)
        loop_keyword(&d, writer->loop.data);
    return finish(&d, (data_unit){0}, cards, report);
}

/* FITS has no name for G mu^2, and would read G as gauss; so that unit stands in each column's comment.
 * cfitsio does not change the texts, though its prototype lacks const. */
static void create_table(draft *d, const lb_fits_writer *writer) {
    enum { MOST = LB_FITS_COLUMNS + 1 };
    char *name[MOST] = {"UNIQ"};
    char *form[MOST] = {"K"};
    char *unit[MOST] = {""};
    const char *meaning[MOST] = {"4 nside^2 + NESTED pixel, ascending"};

    int count = lb_sky_has_uniq(writer->header->request.sky);
    for (size_t i = 0; i < writer->columns; i++, count++) {
        name[count] = (char *)writer->column[i]->name;
        form[count] = "D";
        unit[count] = writer->header->holds_snr ? "" : "sr-1";
        meaning[count] = writer->column[i]->meaning;
    }

    char text[FLEN_VALUE];
    if (writer->header->holds_snr)
        snprintf(text, sizeof text, "SNR");
    else if (lb_job_is_band(writer->header))
        snprintf(text, sizeof text, "MODES_%.0f_%.0f", writer->mode, writer->header->request.band_high);
    else
        snprintf(text, sizeof text, "MODE_%.0f", writer->mode);
    fits_create_tbl(d->file, BINARY_TBL, 0, count, name, form, unit, text, &d->status);

    for (int i = 0; i < count; i++) {
        snprintf(text, sizeof text, "TTYPE%d", i + 1);
        fits_modify_comment(d->file, text, meaning[i], &d->status);
    }
}

int lb_fits_map_header(const lb_fits_writer *writer, lb_buffer *cards, lb_report *report) {
    const lb_job *h = writer->header;
    const bool uniq = lb_sky_has_uniq(h->request.sky);
    draft d = {0};
    begin(&d);
    create_table(&d, writer);
    text_key(&d, "PIXTYPE", "HEALPIX", NULL);

    const char *ordering = h->request.nested ? "NESTED" : "RING";
    text_key(&d, "ORDERING", uniq ? "NUNIQ" : ordering, NULL);
    text_key(&d, "INDXSCHM", uniq ? "EXPLICIT" : "IMPLICIT", NULL);
    text_key(&d, "OBJECT", h->request.sky == LB_SKY_PATCH ? "PARTIAL" : "FULLSKY", NULL);
    if (uniq) {
        integer_key(&d, "MOCORDER", 31 - __builtin_clz(writer->orders | 1), "order of the finest cells");
    } else {
        integer_key(&d, "NSIDE", h->request.nside, NULL);
        integer_key(&d, "FIRSTPIX", 0, NULL);
        integer_key(&d, "LASTPIX", lb_healpix_count(h->request.nside) - 1, NULL);
    }

    text_key(&d, "COORDSYS", "C", "nominal: the axes are the loop's own");
    if (!h->modes_unknown)
        integer_key(&d, "MODE", (int64_t)writer->mode, "harmonic m; the frequency is 2m / l");
    if (lb_job_is_band(h))
        integer_key(&d, "MODEHIGH", (int64_t)h->request.band_high,
                    "the map sums the modes from MODE to this");

    text_key(&d, "METHOD", lb_method_of(h->request.method)->name, "of integration");
    real_key(&d, "TOL", h->request.tolerance, "tolerance asked for");
    if (!h->holds_snr)
        real_key(&d, "P_ERR", writer->power_err, "sky integral of the error of POWER");
    if (h->request.moments)
        real_key(&d, "LDOT_ERR", writer->ldot_err, "sky integral of the error of LDOT");
    if (lb_layout_has(&writer->layout, LB_SKY_ERR))
        real_key(&d, "SKY_ERR", writer->sky_err, "relative error of the sum over pixels");

    text_key(&d, "PIXVALUE", h->averaged ? "MEAN" : "CENTER", "value at the pixel's centre, or mean over it");
    if (!h->holds_snr)
        comment(&d, "Units: l = 1; power in G mu^2, angular momentum rate in G mu^2 l.");
    comment(&d, "theta and phi are on the loop's own axes, not the sky's.");
    if (h->request.stokes) {
        comment(&d, "With u = e_phi and v = -e_theta: Q > 0 for h+ = (h_uu - h_vv) / 2,");
        comment(&d, "U > 0 for h+ = hx = h_uv, V > 0 for a pattern that turns from u to v.");
    }

    provenance_keys(&d, h);
    return finish(&d, (data_unit){2, writer->rows, writer->sum}, cards, report);
}
