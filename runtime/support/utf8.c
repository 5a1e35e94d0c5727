#include "runtime/support/utf8.h"

size_t mux_decode_character(mux_str text, size_t offset, uint32_t *character) {
    static const uint32_t least_of_size[] = {0, 0, 0x80, 0x800, 0x10000};
    *character = 0;
    if (offset >= text.size)
        return 0;
    const unsigned char *bytes = (const unsigned char *)text.data + offset;
    if (bytes[0] < 0x80) {
        *character = bytes[0];
        return 1;
    }
    size_t size = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || size > text.size - offset)
        return 0;
    uint32_t code = bytes[0] & (0x7FU >> size);
    for (size_t i = 1; i < size; i++) {
        if (!mux_continues_character((char)bytes[i]))
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    if (code < least_of_size[size] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
        return 0;
    *character = code;
    return size;
}

size_t mux_utf8_encode(uint32_t character, char out[4]) {
    static const uint32_t lead_bits[] = {0, 0xC0, 0xE0, 0xF0};
    size_t rest = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
    out[0] = (char)(lead_bits[rest] | character >> 6 * rest);
    for (size_t i = 1; i <= rest; i++)
        out[i] = (char)(0x80 | (character >> 6 * (rest - i) & 0x3F));
    return rest + 1;
}

void mux_encode_character(mux_buffer *out, uint32_t character) {
    char bytes[4];
    mux_buffer_append(out, bytes, mux_utf8_encode(character, bytes));
}

bool mux_is_utf8(mux_str text) {
    size_t at = 0;
    for (size_t size; (size = mux_decode_character(text, at, &(uint32_t){0}));)
        at += size;
    return at == text.size;
}
