#include "runtime/xml/text/skim.h"

#include "runtime/xml/text/markup.h"

#define UNFINISHED SIZE_MAX

mux_xml_skim mux_xml_start_skim(mux_str bytes) {
    size_t mark;
    mux_encoding encoding = mux_detect_encoding(bytes, &mark);
    bool is_16 = encoding == MUX_ENCODING_UTF16LE || encoding == MUX_ENCODING_UTF16BE;
    bool is_big = encoding == MUX_ENCODING_UTF16BE || encoding == MUX_ENCODING_UTF32BE;
    unsigned unit = encoding == MUX_ENCODING_BYTES ? 1 : is_16 ? 2 : 4;
    return (mux_xml_skim){.unit = unit, .low_byte = is_big ? unit - 1 : 0};
}

bool mux_xml_has_word(const mux_xml_skim *skim, mux_str bytes, size_t offset, const char *word) {
    for (; *word; word++, offset += skim->unit)
        if (mux_xml_ascii_at(skim, bytes, offset) != *word)
            return false;
    return true;
}

bool mux_xml_starts_document(mux_str bytes) {
    size_t mark;
    mux_detect_encoding(bytes, &mark);
    mux_xml_skim skim = mux_xml_start_skim(bytes);
    char second = mux_xml_ascii_at(&skim, bytes, skim.unit);
    return mark || (mux_xml_has_word(&skim, bytes, 0, "<") && mux_xml_is_name_byte(second)) ||
           mux_xml_has_word(&skim, bytes, 0, "<!DOCTYPE") ||
           (mux_xml_has_word(&skim, bytes, 0, "<?xml") &&
            mux_is_blank(mux_xml_ascii_at(&skim, bytes, strlen("<?xml") * skim.unit)));
}

/* The first of four characters from `at` on, or else the end of the last whole unit. */
static size_t find(const mux_xml_skim *skim, mux_str bytes, size_t at, const char four[4]) {
    if (skim->unit == 1)
        return (size_t)(mux_xml_find(bytes.data + at, bytes.data + bytes.size, four[0], four[1],
                                     four[2], four[3]) -
                        bytes.data);
    while (at + skim->unit <= bytes.size && !memchr(four, mux_xml_ascii_at(skim, bytes, at), 4))
        at += skim->unit;
    return at;
}

static size_t past(const mux_xml_skim *skim, mux_str bytes, size_t at, const char *closer) {
    const char first[] = {*closer, *closer, *closer, *closer};
    for (; (at = find(skim, bytes, at, first)) + skim->unit <= bytes.size; at += skim->unit)
        if (mux_xml_has_word(skim, bytes, at, closer))
            return at + strlen(closer) * skim->unit;
    return UNFINISHED;
}

/* A "<" ends a tag too, so that a DOCTYPE is skimmed as a row of declarations. */
static size_t past_tag(const mux_xml_skim *skim, mux_str bytes, size_t at) {
    while (at != UNFINISHED) {
        at = find(skim, bytes, at, "<>\"'");
        char found[] = {mux_xml_ascii_at(skim, bytes, at), '\0'};
        if (!*found)
            break;
        if (*found == '<' || *found == '>')
            return *found == '<' ? at : at + skim->unit;
        at = past(skim, bytes, at + skim->unit, found);
    }
    return UNFINISHED;
}

static size_t past_markup(mux_xml_skim *skim, mux_str bytes, size_t at) {
    size_t unit = skim->unit;
    char second = mux_xml_ascii_at(skim, bytes, at + unit);
    if (second == '?')
        return past(skim, bytes, at + 2 * unit, "?>");
    if (second == '!' && mux_xml_has_word(skim, bytes, at, "<!--"))
        return past(skim, bytes, at + 4 * unit, "-->");
    if (second == '!' && mux_xml_has_word(skim, bytes, at, "<![CDATA["))
        return past(skim, bytes, at + MUX_XML_CDATA_OPEN * unit, "]]>");
    size_t end = past_tag(skim, bytes, at + unit);
    if (end == UNFINISHED || second == '!')
        return end;
    skim->has_root = true;
    if (second != '/')
        skim->depth += second == '<' || mux_xml_ascii_at(skim, bytes, end - 2 * unit) != '/';
    else if (skim->depth)
        skim->depth--;
    return end;
}

size_t mux_xml_skim_more(mux_xml_skim *skim, mux_str bytes) {
    for (size_t at = 0, next; !skim->is_lost; at = next) {
        if (skim->has_root && !skim->depth) {
            while (mux_is_blank(mux_xml_ascii_at(skim, bytes, at)))
                at += skim->unit;
            mux_str rest = {bytes.data + at, bytes.size - at};
            skim->has_found = mux_xml_starts_document(rest);
            bool is_markup = mux_xml_has_word(skim, rest, 0, "<");
            if (skim->has_found || (!is_markup && rest.size < MUX_XML_LONGEST_OPENER))
                return at;
            skim->is_lost = !is_markup;
        }
        at = find(skim, bytes, at, "<<<<");
        next = at + skim->unit <= bytes.size ? past_markup(skim, bytes, at) : UNFINISHED;
        if (next == UNFINISHED && !skim->is_lost)
            return at;
    }
    return bytes.size;
}
