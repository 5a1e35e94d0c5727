#include "runtime/xml/text/markup.h"

#include "runtime/support/name.h"
#include "runtime/support/utf8.h"

mux_str mux_xml_local_name(mux_str name) {
    const char *colon = memchr(name.data, ':', name.size);
    return colon ? mux_xml_span(colon + 1, name.data + name.size) : name;
}

bool mux_xml_next_attribute(const char **at, mux_xml_attribute *attribute) {
    *at = mux_xml_skip_space_unchecked(*at);
    if (**at == '>' || **at == '/')
        return false;
    attribute->name = mux_xml_name_at(*at);
    const char *equals = mux_xml_skip_space_unchecked(*at + attribute->name.size);
    const char *quote = mux_xml_skip_space_unchecked(equals + 1);
    const char *close = rawmemchr(quote + 1, *quote);
    attribute->value = mux_xml_span(quote + 1, close);
    *at = close + 1;
    return true;
}

static const char *past(const char *at, const char *end, const char *closer) {
    return (const char *)memmem(at, (size_t)(end - at), closer, strlen(closer)) + strlen(closer);
}

const char *mux_xml_skip_markup(const char *at, const char *end) {
    if (at[1] == '?')
        return past(at + 2, end, "?>");
    if (at[1] == '!')
        return at[2] == '-' ? past(at + 4, end, "-->") : past(at + MUX_XML_CDATA_OPEN, end, "]]>");
    while (*(at = mux_xml_find(at, end, '>', '>', '"', '\'')) != '>')
        at = (const char *)rawmemchr(at + 1, *at) + 1;
    return at + 1;
}

static const char *escape_of(char byte, mux_xml_escapes escapes) {
    switch (byte) {
    case '<':
        return "&lt;";
    case '>':
        return "&gt;";
    case '&':
        return "&amp;";
    case '\r':
        return "&#13;";
    case '"':
        return escapes == MUX_XML_IN_VALUE ? "&quot;" : NULL;
    case '\n':
        return escapes == MUX_XML_IN_VALUE ? "&#10;" : NULL;
    case '\t':
        return escapes == MUX_XML_IN_VALUE ? "&#9;" : NULL;
    default:
        return NULL;
    }
}

void mux_xml_append_escaped(mux_str text, mux_xml_escapes escapes, mux_buffer *out) {
    const char *copied = text.data, *end = text.data + text.size;
    for (const char *at = copied; escapes != MUX_XML_BARE && at < end; at++) {
        if (escapes == MUX_XML_IN_TEXT && (at = mux_xml_find(at, end, '<', '>', '&', '\r')) == end)
            break;
        const char *escape = escape_of(*at, escapes);
        if (escape) {
            mux_buffer_append(out, copied, (size_t)(at - copied));
            mux_buffer_puts(out, escape);
            copied = at + 1;
        }
    }
    mux_buffer_append(out, copied, (size_t)(end - copied));
}

/* Apart from numbers, only &lt; &gt; &quot; &amp; and &apos; come here. */
static uint32_t referenced_character(const char *at) {
    if (at[1] != '#')
        return at[1] == 'l'   ? '<'
               : at[1] == 'g' ? '>'
               : at[1] == 'q' ? '"'
               : at[2] == 'm' ? '&'
                              : '\'';
    uint32_t code = 0, base = at[2] == 'x' ? 16 : 10;
    for (at += base == 16 ? 3 : 2; *at != ';'; at++)
        code = code * base + (uint32_t)(*at <= '9' ? *at - '0' : (*at | 0x20) - 'a' + 10);
    return code;
}

const char *mux_xml_append_reference(const mux_xml_entities *entities, const char *at,
                                     mux_xml_escapes escapes, mux_buffer *out) {
    const char *semicolon = rawmemchr(at, ';');
    const mux_str *declared = mux_xml_entity_text(entities, mux_xml_span(at + 1, semicolon));
    char bytes[4];
    mux_xml_append_escaped(
        declared ? *declared : (mux_str){bytes, mux_utf8_encode(referenced_character(at), bytes)},
        escapes, out);
    return semicolon + 1;
}

static const char *past_line_end(const char *at, const char *end) {
    return at + (at[0] == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1);
}

void mux_xml_append_lines(mux_str text, mux_buffer *out) {
    const char *at = text.data, *end = at + text.size;
    for (const char *stop; (stop = memchr(at, '\r', (size_t)(end - at)));) {
        mux_buffer_append(out, at, (size_t)(stop - at));
        mux_buffer_put(out, '\n');
        at = past_line_end(stop, end);
    }
    mux_buffer_append(out, at, (size_t)(end - at));
}

void mux_xml_append_value(const mux_xml_entities *entities, mux_str value, mux_xml_escapes escapes,
                          mux_buffer *out) {
    for (const char *at = value.data, *end = at + value.size; at < end;) {
        const char *stop = mux_xml_find(at, end, '&', '\t', '\n', '\r');
        mux_xml_append_escaped(mux_xml_span(at, stop), escapes, out);
        if (stop == end)
            return;
        if (*stop == '&') {
            at = mux_xml_append_reference(entities, stop, escapes, out);
        } else {
            mux_buffer_put(out, ' ');
            at = past_line_end(stop, end);
        }
    }
}

mux_str mux_xml_decode_value(const mux_xml_entities *entities, mux_str value, mux_buffer *scratch) {
    const char *end = value.data + value.size;
    if (mux_xml_find(value.data, end, '&', '\t', '\n', '\r') == end)
        return value;
    scratch->size = 0;
    mux_xml_append_value(entities, value, MUX_XML_BARE, scratch);
    return mux_buffer_str(scratch);
}

void mux_xml_append_text(const mux_xml_entities *entities, mux_str content, mux_buffer *out) {
    for (const char *at = content.data, *end = at + content.size; at < end;) {
        const char *stop = mux_xml_find(at, end, '<', '&', '\r', '\r');
        mux_buffer_append(out, at, (size_t)(stop - at));
        if (stop == end)
            return;
        if (*stop == '&') {
            at = mux_xml_append_reference(entities, stop, MUX_XML_BARE, out);
        } else if (*stop == '\r') {
            mux_buffer_put(out, '\n');
            at = past_line_end(stop, end);
        } else {
            at = mux_xml_skip_markup(stop, end);
            if (stop[1] == '!' && stop[2] == '[')
                mux_xml_append_lines(mux_xml_span(stop + MUX_XML_CDATA_OPEN, at - 3), out);
        }
    }
}

bool mux_xml_is_qualified_name(mux_str name) {
    size_t size = mux_name_size(name, 0);
    if (size && size + 1 < name.size && name.data[size] == ':')
        size += 1 + mux_name_size(name, size + 1);
    return size && size == name.size;
}
