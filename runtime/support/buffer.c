#include "runtime/support/buffer.h"

#include <stdarg.h>
#include <stdio.h>

#include "runtime/support/array.h"
#include "runtime/support/lanes.h"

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

static size_t find_escape(mux_str text, size_t at) {
    for (; at + MUX_LANES <= text.size; at += MUX_LANES) {
        mux_lanes bytes = mux_lanes_at(text.data + at);
        size_t lane = mux_first_lane((mux_lanes)((bytes < ' ') | (bytes == '"') | (bytes == '\\')));
        if (lane < MUX_LANES)
            return at + lane;
    }
    while (at < text.size && (unsigned char)text.data[at] >= ' ' && text.data[at] != '"' &&
           text.data[at] != '\\')
        at++;
    return at;
}

void mux_buffer_quote(mux_buffer *buffer, mux_str text) {
    mux_buffer_put(buffer, '"');
    for (size_t at = 0, end; at < text.size; at = end + 1) {
        end = find_escape(text, at);
        mux_buffer_append(buffer, text.data + at, end - at);
        if (end < text.size)
            put_escape(buffer, (unsigned char)text.data[end]);
    }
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
