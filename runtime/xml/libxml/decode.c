#include "runtime/xml/libxml/decode.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>

#include "runtime/bytes/source.h"
#include "runtime/xml/libxml/prolog.h"
#include "runtime/xml/text/source.h"

enum {
    LONGEST_NAME = 63, /* of an encoding */
    STEP = 64 << 10
};

static bool open_converter(mux_str name, iconv_t *converter) {
    char terminated[LONGEST_NAME + 1];
    (void)snprintf(terminated, sizeof terminated, "%.*s", MUX_STR_ARG(name));
    *converter = iconv_open("UTF-8", terminated);
    return (intptr_t)*converter != -1;
}

/* Converts up to the first invalid byte, and leaves `bytes` at it. */
static void convert(iconv_t converter, mux_str *bytes, mux_buffer *text) {
    for (bool is_flushed = false; !is_flushed && mux_buffer_reserve(text, STEP);) {
        char *in = (char *)bytes->data, *out = text->data + text->size;
        size_t room = STEP;
        /* Some converters hold a letter back, in case an accent follows. */
        is_flushed = !bytes->size;
        size_t status = iconv(converter, is_flushed ? NULL : &in, &bytes->size, &out, &room);
        bytes->data = in;
        text->size += STEP - room;
        if (status == (size_t)-1 && errno != E2BIG)
            return;
    }
}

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
    iconv_t converter;
    if (!open_converter(name, &converter))
        return false;
    convert(converter, &bytes, out);
    while (bytes.size && !out->failed) {
        mux_buffer_put(out, '\xFF');
        bytes = (mux_str){bytes.data + 1, bytes.size - 1};
        convert(converter, &bytes, out);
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

static void declare_utf8(mux_buffer *text) {
    mux_str name = mux_xml_declared_encoding(mux_buffer_str(text)), utf8 = mux_str_of("UTF-8");
    if (!name.size)
        return;
    size_t start = (size_t)(name.data - text->data), rest = text->size - start - name.size;
    if (!mux_buffer_reserve(text, utf8.size))
        return;
    memmove(text->data + start + utf8.size, text->data + start + name.size, rest);
    memcpy(text->data + start, utf8.data, utf8.size);
    text->size = start + utf8.size + rest;
}

/* From 2.13 on, libxml2 would keep a CR in the text of an entity, as if it were &#13;. */
static void normalise_line_ends(mux_buffer *text) {
    if (!text->size || text->failed || !memchr(text->data, '\r', text->size))
        return;
    mux_buffer lines = {0};
    mux_xml_append_lines(mux_buffer_str(text), &lines);
    mux_buffer_free(text);
    *text = lines;
}

static bool fail_at_byte(const char *path, mux_str before, char byte, mux_error *error) {
    return mux_fail(error, MUX_ERROR_DOCUMENT,
                    "in %s, line %llu: byte 0x%02X is not valid in the file's encoding", path,
                    (unsigned long long)mux_xml_count_lines(before) + 1, (unsigned char)byte);
}

/* `is_utf8` says that the source has already found the encoding, and converted the text. */
static bool decode(const char *path, mux_str bytes, bool is_utf8, mux_buffer *text,
                   mux_error *error) {
    bool is_ebcdic = bytes.size >= 4 && memcmp(bytes.data, "\x4C\x6F\xA7\x94", 4) == 0;
    mux_str declared = mux_xml_declared_encoding(bytes);
    iconv_t converter;
    bool has_converter =
        open_converter(declared.size && !is_utf8 ? declared : mux_str_of("UTF-8"), &converter);
    bool converts = has_converter && !is_ebcdic;
    if (is_utf8 && bytes.size >= 3 && memcmp(bytes.data, "\xEF\xBB\xBF", 3) == 0)
        mux_buffer_append(text, bytes.data, 3); /* a second mark is text, and libxml2 drops one */
    if (converts)
        convert(converter, &bytes, text);
    else /* libxml2 knows a few more encodings, and refuses the rest */
        mux_buffer_append(text, bytes.data, bytes.size);
    if (has_converter)
        iconv_close(converter);
    if (converts && bytes.size && !text->failed)
        return fail_at_byte(path, mux_buffer_str(text), *bytes.data, error);
    if (converts) {
        declare_utf8(text);
        normalise_line_ends(text);
    }
    if (text->failed)
        return mux_fail_memory(error);
    mux_str all = mux_buffer_str(text);
    const char *nul = memchr(all.data, '\0', all.size);
    return !nul || fail_at_byte(path, mux_xml_span(all.data, nul), '\0', error);
}

bool mux_xml_read_external_file(const char *path, mux_buffer *text, mux_error *error) {
    mux_source source = {0};
    mux_error fault;
    size_t mark = 0;
    bool is_read = mux_source_open(&source, &(mux_origin){.path = path}, &fault) &&
                   mux_source_fill(&source, 4, 0, &fault);
    bool is_utf8 =
        is_read && (mux_detect_encoding(source.window, &mark) != MUX_ENCODING_BYTES || mark);
    is_read = is_read && mux_source_decode_unicode(&source, &fault) &&
              mux_source_fill_all(&source, &fault);
    bool ok = is_read ? decode(path, source.window, is_utf8, text, error)
                      : mux_fail(error, fault.code, "%s: %s", path, fault.message);
    mux_source_free(&source);
    return ok;
}
