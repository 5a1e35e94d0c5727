#include "runtime/support/buffer.h"

#include <stdarg.h>
#include <stdio.h>

#include "runtime/support/array.h"

bool mux_buffer_grow(mux_buffer *buffer, size_t extra) {
    if (mux_array_grow(&buffer->data, &buffer->capacity, buffer->size, extra, 1))
        return true;
    buffer->failed = true;
    return false;
}

void mux_buffer_printf(mux_buffer *buffer, const char *format, ...) {
    for (size_t wanted = 64; mux_buffer_reserve(buffer, wanted);) {
        size_t room = buffer->capacity - buffer->size;
        va_list arguments;
        va_start(arguments, format);
        int size = vsnprintf(buffer->data + buffer->size, room, format, arguments);
        va_end(arguments);
        if (size < 0) {
            buffer->failed = true;
            return;
        }
        if ((size_t)size < room) {
            buffer->size += (size_t)size;
            return;
        }
        wanted = (size_t)size + 1;
    }
}

static void put_escape(mux_buffer *buffer, unsigned char byte) {
    static const char plain[] = "\"\\\n\r\t", escaped[] = "\"\\nrt";
    const char *found = byte ? strchr(plain, byte) : NULL;
    if (found)
        mux_buffer_append(buffer, (char[]){'\\', escaped[found - plain]}, 2);
    else
        mux_buffer_printf(buffer, "\\u%04x", byte);
}

void mux_buffer_quote(mux_buffer *buffer, mux_str text) {
    mux_buffer_put(buffer, '"');
    size_t copied = 0;
    for (size_t at = 0; at < text.size; at++) {
        unsigned char byte = (unsigned char)text.data[at];
        if (byte >= 0x20 && byte != '"' && byte != '\\')
            continue;
        mux_buffer_append(buffer, text.data + copied, at - copied);
        put_escape(buffer, byte);
        copied = at + 1;
    }
    if (copied < text.size)
        mux_buffer_append(buffer, text.data + copied, text.size - copied);
    mux_buffer_put(buffer, '"');
}

const char *mux_buffer_terminate(mux_buffer *buffer) {
    if (!mux_buffer_reserve(buffer, 1) || buffer->failed)
        return NULL;
    buffer->data[buffer->size] = '\0';
    return buffer->data;
}

void mux_buffer_free(mux_buffer *buffer) {
    free(buffer->data);
    *buffer = (mux_buffer){0};
}
