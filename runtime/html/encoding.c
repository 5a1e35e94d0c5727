/* A page's encoding is the first of: its byte-order mark, what it declares, UTF-8 if it is valid,
 * Latin-1. libxml2 is given UTF-8, because it would guess Latin-1 until it reached a declaration.
 */
#include <strings.h>

#include "runtime/html/html.h"
#include "runtime/support/utf8.h"
#include "runtime/xml/libxml/decode.h"
#include "runtime/xml/libxml/prolog.h"
#include "runtime/xml/text/markup.h"

static bool has_word(const char *at, const char *end, const char *word) {
    return (size_t)(end - at) >= strlen(word) && strncasecmp(at, word, strlen(word)) == 0;
}

/* In a tag, the word of <meta charset=NAME>, or of <meta http-equiv=... content="...;
 * charset=NAME">. Any other quoted value, such as a description, is only text. */
static const char *find_charset(const char *at, const char *end) {
    bool is_header = false;
    for (const char *word = at; word < end; word++)
        is_header |= has_word(word, end, "http-equiv");
    for (char quote = 0; at < end; at++) {
        if (quote ? *at == quote : *at == '"' || *at == '\'')
            quote = (char)(quote ? 0 : *at);
        else if ((!quote || is_header) && has_word(at, end, "charset"))
            return at;
    }
    return NULL;
}

static mux_str charset_in(const char *tag, const char *end) {
    const char *at = find_charset(tag, end);
    at = at ? mux_xml_skip_space(at + strlen("charset"), end) : end;
    if (at == end || *at != '=')
        return mux_str_of("");
    at = mux_xml_skip_space(at + 1, end);
    at += at < end && (*at == '"' || *at == '\'');
    const char *start = at;
    while (at != end && !(*at & 0x80) && mux_xml_is_name_byte(*at))
        at++;
    return mux_xml_span(start, at);
}

static mux_str declared_encoding(mux_str bytes) {
    const char *end = bytes.data + bytes.size;
    for (const char *at = bytes.data, *after; at && (at = memchr(at, '<', (size_t)(end - at)));
         at = after) {
        after = at + 1;
        if (has_word(at, end, "<body"))
            break;
        if (has_word(at, end, "<!--")) {
            after = memmem(at, (size_t)(end - at), "-->", 3);
        } else if (has_word(at, end, "<meta") && (after = memchr(at, '>', (size_t)(end - at)))) {
            mux_str name = charset_in(at, after);
            if (name.size)
                return name;
        }
    }
    return mux_xml_declared_encoding(bytes);
}

static void note_bad_byte(mux_str before, mux_buffer *notices) {
    mux_error notice;
    mux_fail_at(&notice, MUX_OK, before, before.size, 0,
                "a byte that is not valid in the page's encoding is read as U+FFFD");
    mux_add_notice(notices, MUX_NOTICE_ODDITY, &notice);
}

/* A NUL counts as bad too: libxml2 before 2.14 may take it for the end of the page. */
static void replace_bad_bytes(mux_buffer *text, mux_buffer *notices) {
    mux_buffer bytes = *text;
    *text = (mux_buffer){0};
    uint32_t character;
    for (size_t at = 0, size, faults = 0; at < bytes.size; at += size ? size : 1) {
        size = mux_decode_character(mux_buffer_str(&bytes), at, &character);
        if (!character && !faults++)
            note_bad_byte(mux_buffer_str(text), notices);
        mux_encode_character(text, character ? character : 0xFFFD);
    }
    mux_buffer_free(&bytes);
}

/* The declaration was readable as ASCII, so it is wrong if it names UTF-16 or the like. */
static bool extends_ascii(mux_str name) {
    mux_str sample = mux_str_of("<meta />");
    mux_buffer decoded = {0};
    bool extends = mux_decode_text(sample, name, &decoded) &&
                   (decoded.failed || mux_str_equal(mux_buffer_str(&decoded), sample));
    mux_buffer_free(&decoded);
    return extends;
}

void mux_html_decode(mux_str bytes, mux_buffer *out, mux_buffer *notices) {
    mux_str name = declared_encoding(bytes);
    size_t mark;
    bool is_unicode = mux_detect_encoding(bytes, &mark) != MUX_ENCODING_BYTES || mark;
    bool is_declared = name.size && extends_ascii(name) && mux_decode_text(bytes, name, out);
    if (!is_declared && (is_unicode || mux_is_utf8(bytes)))
        mux_decode_text(bytes, mux_str_of(""), out);
    else if (!is_declared) /* Latin-1, for which a static filter may have no iconv module */
        for (size_t at = 0; at < bytes.size; at++)
            mux_encode_character(out, (unsigned char)bytes.data[at]);
    mux_str text = mux_buffer_str(out);
    if (!out->failed && (!mux_is_utf8(text) || memchr(text.data, 0, text.size)))
        replace_bad_bytes(out, notices);
}
