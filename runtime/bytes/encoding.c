/* UTF-16 and UTF-32, by hand because iconv needs shared objects that a static filter lacks. */
#include "runtime/bytes/decoder.h"
#include "runtime/support/utf8.h"

mux_encoding mux_detect_encoding(mux_str head, size_t *mark) {
    static const struct pattern {
        const char *bytes; /* '?' is any byte but zero */
        unsigned char size, mark;
        mux_encoding encoding;
    } patterns[] = {
        {"\xEF\xBB\xBF", 3, 3, MUX_ENCODING_BYTES},   {"\xFF\xFE\0\0", 4, 4, MUX_ENCODING_UTF32LE},
        {"\0\0\xFE\xFF", 4, 4, MUX_ENCODING_UTF32BE}, {"\xFF\xFE", 2, 2, MUX_ENCODING_UTF16LE},
        {"\xFE\xFF", 2, 2, MUX_ENCODING_UTF16BE},     {"?\0\0\0", 4, 0, MUX_ENCODING_UTF32LE},
        {"\0\0\0?", 4, 0, MUX_ENCODING_UTF32BE},      {"?\0", 2, 0, MUX_ENCODING_UTF16LE},
        {"\0?", 2, 0, MUX_ENCODING_UTF16BE},
    };
    for (const struct pattern *it = patterns; it < patterns + MUX_COUNT_OF(patterns); it++) {
        size_t same = 0;
        while (same < it->size && same < head.size &&
               (it->bytes[same] == '?' ? head.data[same] != 0 : head.data[same] == it->bytes[same]))
            same++;
        if (same == it->size) {
            *mark = it->mark;
            return it->encoding;
        }
    }
    *mark = 0;
    return MUX_ENCODING_BYTES;
}

static inline uint32_t unit_at(const char *at, size_t width, bool big_endian) {
    uint32_t unit = 0;
    for (size_t i = 0; i < width; i++)
        unit = unit << 8 | (unsigned char)at[big_endian ? i : width - 1 - i];
    return unit;
}

static inline bool transcode(mux_flow *flow, size_t width, bool big_endian) {
    while (flow->in.size && flow->room >= 4) {
        size_t size = width;
        uint32_t code = flow->in.size >= size ? unit_at(flow->in.data, width, big_endian) : 0;
        if (width == 2 && mux_is_high_surrogate(code))
            size = 4;
        if (flow->in.size < size && !flow->in_ends)
            break;
        if (flow->in.size < size) {
            size = flow->in.size;
            code = UINT32_MAX;
        } else if (size > width) {
            uint32_t low = unit_at(flow->in.data + 2, 2, big_endian);
            size = mux_is_low_surrogate(low) ? 4 : 2;
            code = size == 4 ? mux_join_surrogates(code, low) : code;
        }
        bool valid =
            code <= 0x10FFFF && !mux_is_high_surrogate(code) && !mux_is_low_surrogate(code);
        *flow->out = '\xFF';
        mux_flow_advance(flow, size, valid ? mux_utf8_encode(code, flow->out) : 1);
    }
    flow->finished = !flow->in.size && flow->in_ends;
    return true;
}

#define TRANSCODER(name, width, big_endian)                           \
    static bool name(void *state, mux_flow *flow, mux_error *error) { \
        (void)state, (void)error;                                     \
        return transcode(flow, width, big_endian);                    \
    }
TRANSCODER(from_utf16le, 2, false)
TRANSCODER(from_utf16be, 2, true)
TRANSCODER(from_utf32le, 4, false)
TRANSCODER(from_utf32be, 4, true)

const mux_decoder *mux_encoding_decoder(mux_encoding encoding) {
    static const mux_decoder decoders[] = {
        [MUX_ENCODING_UTF16LE] = {.name = "UTF-16", .step = from_utf16le},
        [MUX_ENCODING_UTF16BE] = {.name = "UTF-16", .step = from_utf16be},
        [MUX_ENCODING_UTF32LE] = {.name = "UTF-32", .step = from_utf32le},
        [MUX_ENCODING_UTF32BE] = {.name = "UTF-32", .step = from_utf32be},
    };
    return encoding == MUX_ENCODING_BYTES ? NULL : &decoders[encoding];
}
