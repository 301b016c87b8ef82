#include "fits/describe.h"

#include <inttypes.h>
#include <string.h>

#include "base/limits.h"
#include "route/choice.h"
#include "sky/healpix.h"
#include "text/loopfile.h"
#include "text/user_table.h"

static int column_number(fitsfile *file, const char *name) {
    int status = 0;
    int number = 0;
    return fits_get_colnum(file, CASEINSEN, (char *)name, &number, &status) ? 0 : number;
}

/* How many real numbers the column holds, or -1 if it holds anything else. */
static int64_t column_length(fitsfile *file, int number) {
    int status = 0;
    int type = 0;
    LONGLONG repeat = 0;
    LONGLONG rows = 0;
    fits_get_coltypell(file, number, &type, &repeat, NULL, &status);
    fits_get_num_rowsll(file, &rows, &status);

    const bool numeric = type == TBYTE || type == TSBYTE || (type > TSTRING && type <= TDOUBLE);
    if (status || !numeric || repeat > INT32_MAX || (double)repeat * (double)rows > 1e15)
        return -1;
    return repeat * rows;
}

static int find_columns(fitsfile *file, const char *columns, lb_fits_map *m, lb_report *report) {
    LB_TRY(lb_fits_choose_columns(file, columns, &m->choice, report));
    m->index_number = m->choice.pixel;
    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        m->number[i] = column_number(file, lb_fits_columns[i].name);
    m->number[0] = m->choice.power;

    m->pixels = column_length(file, m->number[0]);
    bool good = m->pixels > 0 && (m->index_number || m->sky == LB_SKY_HEALPIX);
    good = good && (!m->index_number || column_length(file, m->index_number) == m->pixels);
    for (size_t i = 0; i < LB_FITS_COLUMNS; i++)
        good = good && (!m->number[i] || column_length(file, m->number[i]) == m->pixels);
    return good ? LB_OK : LB_REFUSE(report, "the map's columns do not hold one number for each pixel");
}

/* A whole map's length gives its nside, if the header does not. */
static int find_nside(fitsfile *file, lb_fits_map *m, lb_report *report) {
    const bool stated = lb_fits_key(file, TLONGLONG, "NSIDE", &m->nside);
    if (!stated && m->index_number)
        return LB_REFUSE(report, "the map has no NSIDE, which its list of pixels needs");
    if (!stated)
        m->nside = (int64_t)rint(sqrt((double)m->pixels / 12));

    if (m->nside < 1 || m->nside > LB_MAX_NSIDE || (m->nested && (m->nside & (m->nside - 1))))
        return LB_REFUSE(report,
                         "the map's NSIDE is %" PRId64 ": outside 1 to %d, or no power of two with NESTED",
                         m->nside, LB_MAX_NSIDE);

    const int64_t all = lb_healpix_count(m->nside);
    if (m->pixels > all || (m->pixels < all && !m->index_number))
        return LB_REFUSE(report, "the map has %" PRId64 " pixels, and NSIDE = %" PRId64 " needs %" PRId64,
                         m->pixels, m->nside, all);
    return LB_OK;
}

int lb_fits_describe_map(fitsfile *file, const char *columns, lb_fits_map *m, lb_report *report) {
    *m = (lb_fits_map){.sky = LB_SKY_HEALPIX,
                       .nested = lb_fits_key_starts(file, "ORDERING", "NEST"),
                       .averaged = lb_fits_key_starts(file, "PIXVALUE", "MEAN")};
    if (lb_fits_key_starts(file, "ORDERING", "NUNIQ"))
        m->sky = lb_fits_key_starts(file, "OBJECT", "PARTIAL") ? LB_SKY_PATCH : LB_SKY_MULTIORDER;
    else if (!m->nested && !lb_fits_key_starts(file, "ORDERING", "RING"))
        return LB_REFUSE(report, "the map's ORDERING is missing, or is not RING, NESTED or NUNIQ");

    LB_TRY(find_columns(file, columns, m, report));
    if (m->sky == LB_SKY_HEALPIX)
        LB_TRY(find_nside(file, m, report));

    if (lb_fits_key(file, TLONGLONG, "MODE", &m->mode) && (m->mode < 1 || m->mode > LB_MAX_MODE))
        return LB_REFUSE(report, "the map's MODE is out of range");
    if (lb_fits_key(file, TLONGLONG, "MODEHIGH", &m->last_mode) &&
        (m->last_mode < m->mode || m->last_mode > LB_MAX_MODE || !m->mode))
        return LB_REFUSE(report, "the map's MODEHIGH does not fit its MODE");

    lb_fits_key(file, TDOUBLE, "P_ERR", &m->power_err);
    lb_fits_key(file, TDOUBLE, "LDOT_ERR", &m->ldot_err);
    lb_fits_key(file, TDOUBLE, "SKY_ERR", &m->sky_err);
    return LB_OK;
}

/* astropy keeps the old checksums when it writes an edited file, so a mismatch is no refusal. */
static int verify_unit(fitsfile *file, bool *changed, lb_report *report) {
    int status = 0;
    int data;
    int all;
    if (fits_verify_chksum(file, &data, &all, &status))
        return lb_fits_problem(status, report);

    *changed = *changed || data < 0 || all < 0;
    return LB_OK;
}

static void read_history(fitsfile *file, lb_job *job) {
    enum { KEY_SIZE = 8 };
    int status = 0;
    int count = 0;
    fits_get_hdrspace(file, &count, NULL, &status);

    LB_OWNED lb_buffer command = {0};
    char card[FLEN_CARD];
    for (int i = 1; i <= count && !fits_read_record(file, i, card, &status); i++) {
        const size_t size = strlen(card);
        if (size <= KEY_SIZE || strncmp(card, "HISTORY ", KEY_SIZE) != 0)
            continue;

        const bool continued = card[size - 1] == '\\';
        lb_buffer_add(&command, card + KEY_SIZE, size - KEY_SIZE - continued);
        if (!continued) {
            lb_history_add(&job->history, lb_buffer_text(&command));
            command.size = 0;
        }
    }
}

static int read_loop_keyword(fitsfile *file, lb_job *job, lb_report *report) {
    int status = 0;
    LB_OWNED char *loop = NULL;
    if (fits_read_key_longstr(file, "LOOP", &loop, NULL, &status) || !loop)
        return LB_OK;

    for (char *c = loop; *c; c++) {
        if (*c == ';')
            *c = '\n';
        if (*c == ',')
            *c = ' ';
    }
    return lb_within(report, lb_loop_parse(loop, &job->loop, NULL, report), "keyword LOOP");
}

static int read_loop_extension(fitsfile *file, lb_job *job, lb_report *report) {
    int64_t size = 0;
    if (!lb_fits_key(file, TLONGLONG, "NAXIS1", &size) || size < 1 || size > LB_MAX_FILE ||
        lb_job_has_loop(job))
        return LB_REFUSE(report, "the extension LOOP is damaged");

    LB_OWNED char *loop = calloc((size_t)size + 1, 1);
    if (!loop)
        return LB_NO_MEMORY(report);

    int status = 0;
    if (fits_read_img(file, TBYTE, 1, size, NULL, loop, NULL, &status))
        return lb_fits_problem(status, report);
    return lb_within(report, lb_loop_parse(loop, &job->loop, NULL, report), "extension LOOP");
}

static int read_primary(fitsfile *file, lb_job *job, int64_t *maps, lb_report *report) {
    int64_t version = 0;
    if (!lb_fits_key(file, TLONGLONG, "LBFORMAT", &version))
        return LB_OK;
    if (version != 1)
        return LB_REFUSE(report, "its format version is %" PRId64 ", and this loopbeam reads up to 1",
                         version);

    lb_fits_key(file, TLONGLONG, "NMAPS", maps);
    read_history(file, job);
    return read_loop_keyword(file, job, report);
}

static bool has_three(const lb_fits_map *m, int first) {
    return m->number[first] && m->number[first + 1] && m->number[first + 2];
}

static void adopt_first_map(fitsfile *file, const lb_fits_map *m, lb_job *job) {
    job->request.sky = m->sky;
    job->request.nside = m->nside;
    job->request.nested = m->nested;
    job->averaged = m->averaged;
    job->holds_snr = lb_fits_key_starts(file, "EXTNAME", "SNR") && lb_fits_key_starts(file, "PIXVALUE", "");
    job->request.moments = has_three(m, LB_FITS_LDOT);
    job->request.stokes = has_three(m, LB_FITS_STOKES);
    job->modes_unknown = m->mode == 0;
    job->request.band_high = (double)m->last_mode;

    char method[FLEN_VALUE];
    lb_report ignored = {0};
    if (!lb_fits_key(file, TSTRING, "METHOD", method) ||
        lb_method_find(method, &job->request.method, &ignored) != LB_OK)
        job->request.method = LB_AUTO;
    if (!lb_fits_key(file, TDOUBLE, "TOL", &job->request.tolerance) ||
        lb_tolerance_check(job->request.tolerance, &ignored) != LB_OK)
        job->request.tolerance = LB_DEFAULT_TOLERANCE;
}

static int add_map(fitsfile *file, int unit, lb_reader *reader, lb_fits_units *units, lb_report *report) {
    lb_job *job = &reader->header;
    lb_fits_map m;
    LB_TRY(lb_fits_describe_map(file, reader->columns, &m, report));
    if (units->count == 0) {
        adopt_first_map(file, &m, job);
        lb_say_inferred(reader->input.name, "the map", m.choice.inferred, &job->history, report);
    }

    const bool same_pixels =
        job->request.sky == m.sky && job->request.nside == m.nside && job->request.nested == m.nested;
    const bool same_columns = job->request.moments == has_three(&m, LB_FITS_LDOT) &&
                              job->request.stokes == has_three(&m, LB_FITS_STOKES);
    const bool band_among_others = units->count > 0 && (m.last_mode != 0 || lb_job_is_band(job));
    if (!same_pixels || !same_columns || band_among_others || job->modes_unknown != (m.mode == 0))
        return LB_REFUSE(report, "extension %d has other pixels or columns than the first map", unit - 1);

    if (!LB_PUSH(units, unit) || !LB_PUSH(&job->modes, m.mode ? (double)m.mode : (double)units->count))
        return LB_NO_MEMORY(report);
    return LB_OK;
}

static int check_maps(lb_job *job, size_t found, int64_t stated, lb_report *report) {
    if ((int64_t)found < stated)
        return LB_REFUSE(report,
                         "the FITS file is cut short: it has %zu of its %" PRId64
                         " maps; if you removed the others, set NMAPS",
                         found, stated);
    if (found == 0)
        return LB_REFUSE(report, "the FITS file holds no HEALPix map");

    if (!lb_mode_index_build(&job->index, &job->modes))
        return LB_NO_MEMORY(report);
    for (size_t i = 1; i < job->index.count; i++)
        if (job->index.item[i].mode == job->index.item[i - 1].mode)
            return LB_REFUSE(report, "two maps have the same MODE");
    return LB_OK;
}

int lb_fits_describe_file(fitsfile *file, lb_reader *reader, lb_fits_units *units, lb_report *report) {
    lb_job *job = &reader->header;
    job->kind = LB_FLUX;
    job->planned.goal = LB_OF_PEAK_DARK;
    int64_t maps = 0;
    const bool loop_follows = lb_fits_key_starts(file, "LOOPHDU", "LOOP");
    LB_TRY(verify_unit(file, &job->edited, report));
    LB_TRY(read_primary(file, job, &maps, report));

    int status = 0;
    int type;
    for (int unit = 2; !fits_movabs_hdu(file, unit, &type, &status); unit++) {
        LB_TRY(verify_unit(file, &job->edited, report));
        if (type == BINARY_TBL &&
            (lb_fits_key_starts(file, "PIXTYPE", "HEALPIX") || lb_fits_key_starts(file, "ORDERING", "")))
            LB_TRY(add_map(file, unit, reader, units, report));
        if (type == IMAGE_HDU && loop_follows && lb_fits_key_starts(file, "EXTNAME", "LOOP"))
            LB_TRY(read_loop_extension(file, job, report));
    }

    if (status != END_OF_FILE)
        return lb_fits_problem(status, report);
    if (job->edited)
        lb_notice(report,
                  "warning: %.200s does not match its checksums: it was changed after it was written, or "
                  "else it is damaged",
                  reader->input.name);
    LB_TRY(lb_route_read(job, &(lb_entries){0}, report));
    return check_maps(job, units->count, maps, report);
}
