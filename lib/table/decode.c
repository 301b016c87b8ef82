#include "table/decode.h"

#include <string.h>

#include "base/limits.h"
#include "base/packed.h"

typedef struct {
    const unsigned char *at, *end;
    size_t width;
    bool big_endian;
} reader;

/* A mark, or else the zero bytes that go with a first character in ASCII. */
static void detect(reader *r) {
    const unsigned char *b = r->at;
    const size_t size = (size_t)(r->end - b);
    if (size >= 4 && ((!b[0] && !b[1] && (b[2] || b[3])) || (b[0] && !b[2] && !b[3]))) {
        r->width = 4;
        r->big_endian = !b[0];
    } else if (size >= 2 && ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1])))
        r->width = 2;
    else if (size >= 2 && ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]))) {
        r->width = 2;
        r->big_endian = true;
    }
}

/* In UTF-8. */
static size_t bytes_that_follow(uint32_t first) {
    if (first < 0xc2 || first > 0xf4)
        return 0;
    if (first < 0xe0)
        return 1;
    return first < 0xf0 ? 2 : 3;
}

static uint32_t next_character(reader *r) {
    uint32_t code = 0;
    for (size_t i = 0; i < r->width; i++)
        code = code << 8 | r->at[r->big_endian ? i : r->width - 1 - i];

    r->at += r->width;
    const size_t more = r->width > 1 ? 0 : bytes_that_follow(code);
    uint32_t whole = code & (0x3fU >> more);

    for (size_t i = 0; i < more; i++) {
        if (r->at + i >= r->end || (r->at[i] & 0xc0) != 0x80)
            return code; /* not UTF-8, so a code page's byte */
        whole = whole << 6 | (r->at[i] & 0x3fU);
    }

    r->at += more;
    return more ? whole : code;
}

static const char *plain_form(uint32_t code) {
    /* The first three are a byte-order mark, a zero-width space and DOS's end of file. */
    static const struct {
        uint32_t code;
        const char *plain;
    } forms[] = {{0xfeff, ""},     {0x200b, ""},     {0x1a, ""},       {0xa0, " "},      {0x2009, " "},
                 {0x202f, " "},    {0x2212, "-"},    {0x3c0, "pi"},    {0xb0, "deg"},    {0x3b8, "theta"},
                 {0x3d1, "theta"}, {0x3c6, "phi"},   {0x3d5, "phi"},   {0x3a9, "Omega"}, {0x2126, "Omega"},
                 {0x393, "Gamma"}, {0x3b1, "alpha"}, {0x3b4, "delta"}, {0x3c3, "sigma"}, {0x3c7, "chi"},
                 {0x3bd, "nu"},    {0x3bc, "mu"},    {0xb5, "mu"},     {0x221a, "sqrt"}, {0xb9, "^1"},
                 {0xb2, "^2"},     {0x207b, "^-"},   {0x2080, "0"},    {0x2081, "1"},    {0xb7, "*"}};
    for (size_t i = 0; i < LB_COUNT(forms); i++)
        if (forms[i].code == code)
            return forms[i].plain;
    return "?";
}

int lb_decode_text(const char *bytes, size_t size, lb_buffer *text, lb_report *report) {
    LB_TRY(lb_refuse_packed(bytes, size, report));

    reader r = {(const unsigned char *)bytes, (const unsigned char *)bytes + size, 1, false};
    detect(&r);

    size_t line = 1;
    size_t start = 0;
    lb_buffer_add(text, "", 0);

    for (uint32_t before = 0, code; (size_t)(r.end - r.at) >= r.width; before = code) {
        const unsigned char *run = r.at;
        while (r.width == 1 && r.at + 1 < r.end && (*r.at == '\t' || (*r.at >= ' ' && *r.at < 0x7f)))
            r.at++;
        lb_buffer_add(text, run, (size_t)(r.at - run));
        before = r.at > run ? ' ' : before;

        code = next_character(&r);
        const char plain = code == '\r' ? '\n' : (char)code;
        if (code == 0)
            return LB_REFUSE(report, "line %zu: a zero byte; this is not a text file", line);
        if (code == '\n' && before == '\r')
            continue;

        if (code < 0x7f && code != 0x1a)
            lb_buffer_add(text, &plain, 1);
        else
            lb_buffer_print(text, "%s", plain_form(code));

        if (text->size - start - (plain == '\n') > LB_MAX_LINE && !text->failed)
            return LB_REFUSE(report, "line %zu is longer than the limit of %d bytes", line, LB_MAX_LINE);
        if (code == '\n' || code == '\r') {
            line++;
            start = text->size;
        }
    }

    if (r.at != r.end)
        return LB_REFUSE(report, "it ends in the middle of a UTF-%zu character", 8 * r.width);
    return text->failed ? LB_NO_MEMORY(report) : LB_OK;
}
