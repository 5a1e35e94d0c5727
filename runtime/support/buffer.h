/* Growable bytes. A failed allocation sets `failed` and drops the write, so check once at the end.
 * All zeros is an empty buffer. */
#pragma once

#include "runtime/support/error.h"

typedef struct mux_buffer {
    char *data;
    size_t size, capacity;
    bool failed;
} mux_buffer;

bool mux_buffer_grow(mux_buffer *buffer, size_t extra);
MUX_PRINTF(2) void mux_buffer_printf(mux_buffer *buffer, const char *format, ...);
void mux_buffer_free(mux_buffer *buffer);

/* Appends a JSON string, quotes included. It is also a μXPath string. */
void mux_buffer_quote(mux_buffer *buffer, mux_str text);

/* The bytes with a NUL after them, or NULL if the buffer has failed. */
const char *mux_buffer_terminate(mux_buffer *buffer);

static inline bool mux_buffer_reserve(mux_buffer *buffer, size_t extra) {
    return buffer->capacity - buffer->size >= extra || mux_buffer_grow(buffer, extra);
}

/* Empties the buffer and forgets a failure, but keeps the memory. */
static inline void mux_buffer_clear(mux_buffer *buffer) {
    buffer->size = 0;
    buffer->failed = false;
}

static inline void mux_buffer_append(mux_buffer *buffer, const void *data, size_t size) {
    if (size && mux_buffer_reserve(buffer, size)) {
        memcpy(buffer->data + buffer->size, data, size);
        buffer->size += size;
    }
}

static inline void mux_buffer_put(mux_buffer *buffer, char byte) {
    if (mux_buffer_reserve(buffer, 1))
        buffer->data[buffer->size++] = byte;
}

static inline void mux_buffer_puts(mux_buffer *buffer, const char *text) {
    mux_buffer_append(buffer, text, strlen(text));
}

static inline mux_str mux_buffer_str(const mux_buffer *buffer) {
    return (mux_str){buffer->data ? buffer->data : "", buffer->size};
}
