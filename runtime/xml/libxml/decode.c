#include "runtime/xml/libxml/decode.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

#include "runtime/bytes/decoder.h"

enum {
    STEP = 64 << 10,
    LONGEST_NAME = 64
};

static void decode_wide(mux_str bytes, const mux_decoder *decoder, mux_buffer *out) {
    for (mux_flow flow = {bytes, .in_ends = true};
         !flow.finished && mux_buffer_reserve(out, STEP);) {
        flow.out = out->data + out->size;
        flow.room = STEP;
        decoder->step(NULL, &flow, NULL);
        out->size += STEP - flow.room;
    }
}

static bool decode_named(mux_str bytes, mux_str name, mux_buffer *out) {
    char terminated[LONGEST_NAME];
    (void)snprintf(terminated, sizeof terminated, "%.*s", MUX_STR_ARG(name));
    iconv_t converter = iconv_open("UTF-8", terminated);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)bytes.data;
    for (bool has_ended = false; !has_ended && mux_buffer_reserve(out, STEP);) {
        char *to = out->data + out->size;
        size_t room = STEP;
        has_ended = !bytes.size; /* one more call gives what the converter has held back */
        bool is_bad =
            iconv(converter, has_ended ? NULL : &in, &bytes.size, &to, &room) == SIZE_MAX &&
            errno != E2BIG && bytes.size;
        out->size += STEP - room;
        if (is_bad) {
            mux_buffer_put(out, '\xFF');
            in++;
            bytes.size--;
        }
    }
    iconv_close(converter);
    return true;
}

bool mux_decode_text(mux_str bytes, mux_str name, mux_buffer *out) {
    size_t mark;
    const mux_decoder *wide = mux_encoding_decoder(mux_detect_encoding(bytes, &mark));
    bytes = (mux_str){bytes.data + mark, bytes.size - mark};
    if (wide)
        decode_wide(bytes, wide, out);
    else if (mark || !name.size)
        mux_buffer_append(out, bytes.data, bytes.size);
    else
        return decode_named(bytes, name, out);
    return true;
}
