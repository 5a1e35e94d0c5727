/* A page's encoding: its byte-order mark, or else what it declares, or else UTF-8 if it is that, or
 * else Latin-1. libxml2 would guess Latin-1, and learns of a declaration only when it gets there.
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

/* Both <meta charset=NAME> and <meta content="text/html; charset=NAME">. */
static mux_str charset_in(const char *at, const char *end) {
    while (at < end && !has_word(at, end, "charset"))
        at++;
    at = at < end ? mux_xml_skip_space(at + strlen("charset"), end) : end;
    if (at == end || *at != '=')
        return mux_str_of("");
    at = mux_xml_skip_space(at + 1, end);
    at += at < end && (*at == '"' || *at == '\'');
    const char *start = at;
    while (at<end && * at> 0 && mux_xml_is_name_byte(*at))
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

static void replace_bad_bytes(mux_buffer *text, mux_buffer *notices) {
    mux_buffer bytes = *text;
    *text = (mux_buffer){0};
    uint32_t character;
    for (size_t at = 0, size, faults = 0; at < bytes.size; at += size ? size : 1) {
        size = mux_decode_character(mux_buffer_str(&bytes), at, &character);
        if (!size && !faults++)
            note_bad_byte(mux_buffer_str(text), notices);
        mux_encode_character(text, size ? character : 0xFFFD);
    }
    mux_buffer_free(&bytes);
}

void mux_html_decode(mux_str bytes, mux_buffer *out, mux_buffer *notices) {
    mux_str name = declared_encoding(bytes);
    /* A declaration that could be read in single bytes is not in UTF-16. */
    bool is_known = name.size && !has_word(name.data, name.data + name.size, "utf-16") &&
                    mux_decode_text(bytes, name, out);
    if (!is_known)
        mux_decode_text(bytes, mux_str_of(mux_is_utf8(bytes) ? "" : "ISO-8859-1"), out);
    if (!out->failed && !mux_is_utf8(mux_buffer_str(out)))
        replace_bad_bytes(out, notices);
}
