/* Reads XML that is known to be well formed and in UTF-8. It may refer only to characters, the five
 * predefined entities and `entities`, which may be NULL. Functions without an `end` rely on
 * that. */
#pragma once

#include "runtime/abi/conditions.h"
#include "runtime/support/buffer.h"
#include "runtime/support/lanes.h"
#include "runtime/xml/text/entities.h"

typedef struct mux_xml_attribute {
    mux_str name;
    mux_str value; /* as written, without its quotes */
} mux_xml_attribute;

/* Where decoded characters go: into a string, or back into markup. */
typedef enum mux_xml_escapes {
    MUX_XML_BARE,
    MUX_XML_IN_TEXT,
    MUX_XML_IN_VALUE
} mux_xml_escapes;

#define MUX_XML_TOO_MANY_ATTRIBUTES "an element has more than 65535 attributes"

enum {
    MUX_XML_CDATA_OPEN = sizeof "<![CDATA[" - 1,
    MUX_XML_MAX_ATTRIBUTES = 65535 /* on one element; libxml2 compares each with each */
};

static inline bool mux_xml_is_character(uint32_t code) {
    return code < ' '
               ? code == '\t' || code == '\n' || code == '\r'
               : code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF && (code | 1) != 0xFFFF);
}

static inline const char *mux_xml_skip_space(const char *at, const char *end) {
    while (at < end && mux_is_blank(*at))
        at++;
    return at;
}

/* True for every byte of a name, and false for every byte that can follow one in markup. */
static inline bool mux_xml_is_name_byte(char byte) {
    return (unsigned char)byte > '?' || (byte >= '-' && byte <= ':' && byte != '/');
}

/* Whether a start tag comes next, after any blanks. */
static inline bool mux_xml_starts_element(const char *at, const char *end) {
    at = mux_xml_skip_space(at, end);
    return end - at > 1 && at[0] == '<' && mux_xml_is_name_byte(at[1]);
}

/* The value of a hexadecimal digit, or 16 for any other byte. */
static inline unsigned mux_xml_digit_value(char byte) {
    if (byte >= '0' && byte <= '9')
        return (unsigned)(byte - '0');
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'f' ? (unsigned)((byte | 0x20) - 'a' + 10) : 16;
}

/* Well-formed XML has no other control characters, so one comparison will do. */
static inline bool mux_xml_is_space_unchecked(char byte) {
    return (unsigned char)byte <= ' ';
}

static inline const char *mux_xml_skip_space_unchecked(const char *at) {
    while (mux_xml_is_space_unchecked(*at))
        at++;
    return at;
}

static inline mux_str mux_xml_span(const char *from, const char *to) {
    return (mux_str){from, (size_t)(to - from)};
}

/* The name that starts here, in a tag or an instruction. */
static inline mux_str mux_xml_name_at(const char *start) {
    const char *at = start;
    while (mux_xml_is_name_byte(*at))
        at++;
    return mux_xml_span(start, at);
}

/* The same for text that has not been checked. The name may be empty. */
static inline mux_str mux_xml_name_before(const char *start, const char *end) {
    const char *at = start;
    while (at < end && mux_xml_is_name_byte(*at))
        at++;
    return mux_xml_span(start, at);
}

static inline bool mux_xml_declares_namespace(mux_str name) {
    return name.size >= 5 && memcmp(name.data, "xmlns", 5) == 0 &&
           (name.size == 5 || name.data[5] == ':');
}

/* Whether arbitrary text is a valid name, with or without a prefix. */
bool mux_xml_is_qualified_name(mux_str name);

/* The end of `name`, after any prefix. */
mux_str mux_xml_local_name(mux_str name);

/* Reads the attribute after `*at` and moves past it. False at the "/>" or ">" that ends the tag. */
bool mux_xml_next_attribute(const char **at, mux_xml_attribute *attribute);

/* The end of the tag, comment, instruction or CDATA section that starts at `at`. */
const char *mux_xml_skip_markup(const char *at, const char *end);

/* The first of these bytes, or `end`. Inlined, so that it compares with constants. */
__attribute__((always_inline)) static inline const char *
mux_xml_find(const char *at, const char *end, char a, char b, char c, char d) {
    for (; end - at >= MUX_LANES; at += MUX_LANES) {
        mux_lanes bytes = mux_lanes_at(at);
        size_t lane = mux_first_lane((mux_lanes)((bytes == (uint8_t)a) | (bytes == (uint8_t)b) |
                                                 (bytes == (uint8_t)c) | (bytes == (uint8_t)d)));
        if (lane < MUX_LANES)
            return at + lane;
    }
    while (at < end && *at != a && *at != b && *at != c && *at != d)
        at++;
    return at;
}

void mux_xml_append_escaped(mux_str text, mux_xml_escapes escapes, mux_buffer *out);

/* Appends the text of the reference at `at`, and returns the reference's end. */
const char *mux_xml_append_reference(const mux_xml_entities *entities, const char *at,
                                     mux_xml_escapes escapes, mux_buffer *out);

/* Appends the text with each CRLF or CR turned into LF. */
void mux_xml_append_lines(mux_str text, mux_buffer *out);

/* Both normalise an attribute's value. The second returns `value` itself if nothing changes. */
void mux_xml_append_value(const mux_xml_entities *entities, mux_str value, mux_xml_escapes escapes,
                          mux_buffer *out);
mux_str mux_xml_decode_value(const mux_xml_entities *entities, mux_str value, mux_buffer *scratch);

/* Appends the character data of element content, without its markup. */
void mux_xml_append_text(const mux_xml_entities *entities, mux_str content, mux_buffer *out);
