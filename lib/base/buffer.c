#include "base/buffer.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/decimal.h"

bool lb_grow(void *address, size_t *capacity, size_t count, size_t item_size) {
    if (count <= *capacity)
        return true;

    const size_t wanted = count > 2 * *capacity ? count : 2 * *capacity;
    if (wanted > SIZE_MAX / 2 / item_size)
        return false;

    void *items;
    memcpy(&items, address, sizeof items);
    items = realloc(items, wanted * item_size);
    if (!items)
        return false;

    memcpy(address, &items, sizeof items);
    *capacity = wanted;
    return true;
}

static bool make_room(lb_buffer *buffer, size_t size) {
    buffer->failed = buffer->failed || !lb_grow(&buffer->data, &buffer->capacity, buffer->size + size + 1, 1);
    return !buffer->failed;
}

void lb_buffer_add(lb_buffer *buffer, const void *bytes, size_t size) {
    if (!make_room(buffer, size))
        return;
    if (size)
        memcpy(buffer->data + buffer->size, bytes, size);
    buffer->size += size;
    buffer->data[buffer->size] = 0;
}

void lb_buffer_print(lb_buffer *buffer, const char *format, ...) {
    for (size_t room = 64; make_room(buffer, room);) {
        va_list args;
        va_start(args, format);

        const size_t size = (size_t)vsnprintf(buffer->data + buffer->size, room + 1, format, args);
        va_end(args);
        if (size <= room) {
            buffer->size += size;
            return;
        }

        room = size;
    }
}

void lb_buffer_number(lb_buffer *buffer, double value) {
    if (fabs(value) < 9e15 && value == rint(value)) {
        lb_buffer_print(buffer, "%lld", (long long)value);
        return;
    }

    char text[LB_DECIMAL_SIZE];
    lb_buffer_add(buffer, text, lb_decimal_print(value, text));
}

void lb_buffer_numbers(lb_buffer *buffer, const double *values, size_t count, char separator) {
    for (size_t i = 0; i < count; i++) {
        if (i)
            lb_buffer_add(buffer, &separator, 1);
        lb_buffer_number(buffer, values[i]);
    }
}

void lb_buffer_word(lb_buffer *buffer, const char *word) {
    bool plain = *word != 0;
    bool printable = true;
    for (const unsigned char *c = (const unsigned char *)word; *c; c++) {
        printable = printable && *c >= ' ' && *c < 0x7f && *c != '\'';
        plain = plain && *c < 0x7f && (isalnum(*c) || strchr("+-./:,=_", *c));
    }

    if (printable) {
        lb_buffer_print(buffer, plain ? "%s" : "'%s'", word);
        return;
    }

    lb_buffer_print(buffer, "$'");
    for (const unsigned char *c = (const unsigned char *)word; *c; c++)
        lb_buffer_print(buffer, *c >= ' ' && *c < 0x7f && *c != '\'' && *c != '\\' ? "%c" : "\\%03o", *c);

    lb_buffer_print(buffer, "'");
}

const char *lb_buffer_text(const lb_buffer *buffer) {
    return buffer->size ? buffer->data : "";
}

char *lb_cut(char **text, char separator) {
    const char separators[] = {separator, 0};
    return strsep(text, separators);
}

char *lb_trim(char *text) {
    text += strspn(text, " \t\r");
    size_t size = strlen(text);
    while (size && strchr(" \t\r", text[size - 1]))
        text[--size] = 0;
    return text;
}

bool lb_take_bytes(const char **next, const char *end, void *into, size_t size) {
    if (size > (size_t)(end - *next))
        return false;

    if (size > 0)
        memcpy(into, *next, size);
    *next += size;
    return true;
}
