#include "runtime/xml/libxml/charset.h"

#include <iconv.h>

#include "runtime/support/lanes.h"
#include "runtime/support/utf8.h"

enum {
    /* An invalid byte is kept in two continuation bytes after this one: 0x81 becomes FF 82 81. */
    BAD_LEAD = 0xFF,
    LONGEST = 3
};

/* Unlike strcasecmp, this does not depend on the locale. */
static bool is_spelt(mux_str name, const char *upper_case) {
    if (name.size != strlen(upper_case))
        return false;
    for (size_t at = 0; at < name.size; at++) {
        char byte = name.data[at];
        if ((byte >= 'a' && byte <= 'z' ? byte - 'a' + 'A' : byte) != upper_case[at])
            return false;
    }
    return true;
}

/* libxml2 asks iconv too, so the two agree. */
static bool ask_iconv(const char *name, mux_xml_charset *charset) {
    iconv_t converter = iconv_open("UTF-8", name);
    if ((intptr_t)converter == -1)
        return false;
    for (size_t i = 0; i < MUX_COUNT_OF(charset->upper_half); i++) {
        char byte = (char)(0x80 + i), converted[LONGEST], *in = &byte, *out = converted;
        size_t left = 1, room = sizeof converted;
        uint32_t character = 0;
        if (iconv(converter, &in, &left, &out, &room) == 0)
            mux_decode_character((mux_str){converted, sizeof converted - room}, 0, &character);
        charset->upper_half[i] = (uint16_t)character;
    }
    iconv_close(converter);
    return true;
}

bool mux_xml_charset_named(mux_str name, mux_xml_charset *charset) {
    /* Not windows-1255 and 1258, in which iconv joins a letter with the accent after it. */
    static const char *const from_iconv[] = {
        "ISO-8859-2",   "ISO-8859-3",   "ISO-8859-4",   "ISO-8859-5",   "ISO-8859-6",
        "ISO-8859-7",   "ISO-8859-8",   "ISO-8859-9",   "ISO-8859-13",  "ISO-8859-15",
        "WINDOWS-1250", "WINDOWS-1251", "WINDOWS-1252", "WINDOWS-1253", "WINDOWS-1254",
        "WINDOWS-1256", "WINDOWS-1257", "KOI8-R",       "KOI8-U"};
    if (is_spelt(name, "UTF-8")) {
        charset->is_single_byte = false;
        return true;
    }
    bool is_latin1 = is_spelt(name, "ISO-8859-1");
    *charset = (mux_xml_charset){.is_single_byte = is_latin1 || is_spelt(name, "US-ASCII")};
    for (size_t i = 0; is_latin1 && i < MUX_COUNT_OF(charset->upper_half); i++)
        charset->upper_half[i] = (uint16_t)(0x80 + i);
    for (size_t i = 0; i < MUX_COUNT_OF(from_iconv); i++)
        if (is_spelt(name, from_iconv[i]))
            charset->is_single_byte = ask_iconv(from_iconv[i], charset);
    return charset->is_single_byte;
}

static size_t skip_ascii(mux_str text, size_t at) {
    for (; at + MUX_LANES <= text.size; at += MUX_LANES) {
        size_t lane = mux_first_lane((mux_lanes)(mux_lanes_at(text.data + at) > 0x7F));
        if (lane < MUX_LANES)
            return at + lane;
    }
    while (at < text.size && (unsigned char)text.data[at] <= 0x7F)
        at++;
    return at;
}

bool mux_xml_reads_as_utf8(const mux_xml_charset *charset, mux_str bytes) {
    return !charset->is_single_byte || skip_ascii(bytes, 0) == bytes.size;
}

size_t mux_xml_count_characters(const mux_xml_charset *charset, mux_str bytes) {
    for (size_t at = 0; charset->is_single_byte && (at = skip_ascii(bytes, at)) < bytes.size; at++)
        if (!charset->upper_half[(unsigned char)bytes.data[at] - 0x80])
            return at;
    return bytes.size;
}

static size_t encode(const mux_xml_charset *charset, unsigned char byte, char out[4]) {
    if (charset->upper_half[byte - 0x80])
        return mux_utf8_encode(charset->upper_half[byte - 0x80], out);
    out[0] = (char)BAD_LEAD;
    out[1] = (char)(0x80 | byte >> 6);
    out[2] = (char)(0x80 | (byte & 0x3F));
    return LONGEST;
}

void mux_xml_transcode(const mux_xml_charset *charset, mux_buffer *text, size_t from) {
    if (!charset->is_single_byte)
        return;
    mux_str bytes = mux_buffer_str(text);
    char character[4];
    size_t growth = 0, to = skip_ascii(bytes, from);
    for (size_t at = to; at < bytes.size; at = skip_ascii(bytes, at + 1))
        growth += encode(charset, (unsigned char)bytes.data[at], character) - 1;
    if (!growth || !mux_buffer_reserve(text, growth))
        return;
    /* The bytes move to the end of the room, where writing never overtakes them. */
    memmove(text->data + to + growth, text->data + to, text->size - to);
    text->size += growth;
    bytes = mux_buffer_str(text);
    for (size_t at = to + growth; at < bytes.size;) {
        size_t size = encode(charset, (unsigned char)bytes.data[at++], character);
        size_t ascii = skip_ascii(bytes, at) - at;
        memcpy(text->data + to, character, size);
        memmove(text->data + to + size, bytes.data + at, ascii);
        to += size + ascii;
        at += ascii;
    }
}

unsigned char mux_xml_stop_at_bad_byte(const mux_xml_charset *charset, mux_str *text) {
    const char *bad = charset->is_single_byte ? memchr(text->data, BAD_LEAD, text->size) : NULL;
    if (!bad)
        return 0;
    text->size = (size_t)(bad - text->data);
    return (unsigned char)((bad[1] & 3) << 6 | (bad[2] & 0x3F));
}

size_t mux_xml_stored_size(const mux_xml_charset *charset, mux_str text) {
    size_t size = text.size;
    for (size_t at = 0; charset->is_single_byte && (at = skip_ascii(text, at)) < text.size; at++)
        size -= mux_continues_character(text.data[at]);
    return size;
}

uint64_t mux_xml_transcoded_offset(const mux_xml_charset *charset, mux_str text, uint64_t stored) {
    if (!charset->is_single_byte || stored > text.size)
        return stored;
    for (size_t at = 0; (at = skip_ascii(text, at)) <= stored && at < text.size; at++)
        stored += mux_continues_character(text.data[at]);
    return stored;
}
