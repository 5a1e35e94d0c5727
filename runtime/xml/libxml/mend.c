#include "runtime/xml/libxml/mend.h"

#include <libxml/HTMLparser.h>
#include <stdio.h>

#include "runtime/support/utf8.h"
#include "runtime/xml/text/markup.h"

enum {
    REPLACEMENT = 0xFFFD,
    LONGEST_HTML_ENTITY = 16
};

typedef struct mux_xml_edit {
    size_t start, end, mended_end;
    const char *words; /* for the notice; NULL if the edit is no repair */
} edit;

typedef enum place {
    IN_TEXT,
    IN_VALUE,
    IN_CDATA,
    IN_MARKUP /* where a reference means nothing */
} place;

typedef struct mending {
    mux_xml_mender *mender;
    mux_str bytes;
    size_t copied;
} mending;

static void copy_up_to(mending *in, size_t offset) {
    mux_buffer_append(&in->mender->text, in->bytes.data + in->copied, offset - in->copied);
    in->copied = offset;
}

/* Records that the text just written replaces the input up to `end`, and returns `end`. */
static size_t end_edit(mending *in, size_t end, const char *words) {
    mux_xml_mender *mender = in->mender;
    mender->text.failed |=
        !MUX_PUSH(mender->edits, (edit){in->copied, end, mender->text.size, words});
    return in->copied = end;
}

static size_t replace(mending *in, size_t start, size_t end, uint32_t code, place where,
                      const char *words) {
    mux_xml_mender *mender = in->mender;
    if (words && mender->only_stand_ins)
        return end;
    copy_up_to(in, start);
    if (where == IN_MARKUP)
        mux_buffer_puts(&mender->text, mender->prolog->charset.is_single_byte ? "?" : "\uFFFD");
    else
        mux_buffer_printf(&mender->text, where == IN_CDATA ? "]]>&#%u;<![CDATA[" : "&#%u;",
                          code < ' ' && mender->uses_stand_ins ? MUX_XML_FIRST_STAND_IN + code
                                                               : code);
    return end_edit(in, end, words);
}

/* The end of the character reference at `at`, or 0 if there is none. */
static size_t read_number(mux_str text, size_t at, uint32_t *code) {
    if (text.size - at < strlen("&#1;") || memcmp(text.data + at, "&#", 2) != 0)
        return 0;
    uint32_t base = text.data[at + 2] == 'x' ? 16 : 10;
    size_t first = at + (base == 16 ? 3 : 2), end = first;
    for (*code = 0; end < text.size && mux_xml_digit_value(text.data[end]) < base; end++)
        if (*code <= 0x10FFFF)
            *code = *code * base + mux_xml_digit_value(text.data[end]);
    return end > first && end < text.size && text.data[end] == ';' ? end + 1 : 0;
}

static size_t mend_number(mending *in, mux_str text, size_t at, size_t end, uint32_t code,
                          place where) {
    uint32_t low = 0;
    size_t pair_end = mux_is_high_surrogate(code) ? read_number(text, end, &low) : 0;
    if (mux_xml_is_character(code))
        return end;
    if (code && code < ' ')
        return replace(in, at, end, code, where,
                       in->mender->prolog->allows_controls ? NULL : "a control character is kept");
    if (pair_end && mux_is_low_surrogate(low))
        return replace(in, at, pair_end, mux_join_surrogates(code, low), where,
                       "a surrogate pair is read as one character");
    return replace(in, at, end, REPLACEMENT, where, "a reference to no character becomes U+FFFD");
}

static size_t mend_reference(mending *in, mux_str text, size_t at, place where) {
    uint32_t code;
    size_t end = read_number(text, at, &code);
    if (end)
        return mend_number(in, text, at, end, code, where);
    mux_str name = mux_xml_name_before(text.data + at + 1, text.data + text.size);
    end = at + 1 + name.size;
    if (!name.size || end == text.size || text.data[end++] != ';')
        return replace(in, at, at + 1, '&', where, "a bare & is read as text");
    if (mux_str_is_among(name, mux_str_of("amp|lt|gt|quot|apos")) ||
        mux_intern_find(&in->mender->prolog->declared, name.data, name.size) != MUX_NONE)
        return at + 1;
    char terminated[LONGEST_HTML_ENTITY];
    (void)snprintf(terminated, sizeof terminated, "%.*s", MUX_STR_ARG(name));
    const htmlEntityDesc *known = htmlEntityLookup((const xmlChar *)terminated);
    return known ? replace(in, at, end, known->value, where, "an entity is read as HTML has it")
                 : replace(in, at, at + 1, '&', where,
                           "an entity that is not declared stays as text");
}

/* Java writes each half of a surrogate pair in three bytes. Returns such a half, or 0. */
static uint32_t surrogate_at(mux_str text, size_t at) {
    const unsigned char *bytes = (const unsigned char *)text.data + at;
    return at + 3 <= text.size && bytes[0] == 0xED && bytes[1] >> 5 == 5 && bytes[2] >> 6 == 2
               ? 0xD000U | (bytes[1] & 0x3FU) << 6 | (bytes[2] & 0x3FU)
               : 0;
}

/* Returns the character's size, or 0 for invalid UTF-8. An invalid character gets the code 0. */
static size_t read_character(const mux_xml_charset *charset, mux_str text, size_t at,
                             uint32_t *code) {
    *code = (unsigned char)text.data[at];
    if (*code <= 0x7F)
        return 1;
    if (charset->is_single_byte) {
        *code = charset->upper_half[*code - 0x80];
        return 1;
    }
    size_t size = mux_decode_character(text, at, code);
    *code = size ? *code : 0;
    return size;
}

static size_t mend_character(mending *in, mux_str text, size_t at, place where) {
    uint32_t code;
    size_t size = read_character(&in->mender->prolog->charset, text, at, &code);
    if (mux_xml_is_character(code))
        return at + size;
    if (code && code < ' ' && where != IN_MARKUP)
        return replace(in, at, at + 1, code, where, "a control character is kept");
    if (!size && where != IN_MARKUP && mux_is_high_surrogate(surrogate_at(text, at)) &&
        mux_is_low_surrogate(surrogate_at(text, at + 3)))
        return replace(in, at, at + 6,
                       mux_join_surrogates(surrogate_at(text, at), surrogate_at(text, at + 3)),
                       where, "a surrogate pair is read as one character");
    return replace(in, at, at + (size ? size : 1), REPLACEMENT, where, "a bad byte becomes U+FFFD");
}

static void mend_run(mending *in, size_t at, size_t end, place where) {
    mux_str text = {in->bytes.data, end};
    for (size_t first = at; at < end;) {
        signed char byte = (signed char)text.data[at];
        if (byte == '&' && where <= IN_VALUE)
            at = mend_reference(in, text, at, where);
        else if (byte == '>' && where == IN_TEXT && at >= first + 2 &&
                 memcmp(text.data + at - 2, "]]", 2) == 0)
            at = replace(in, at, at + 1, '>', where, "a stray ]]> is read as text");
        else
            at = byte < ' ' ? mend_character(in, text, at, where) : at + 1;
    }
}

static size_t find(mux_str bytes, size_t at, char a, char b, char c, char d) {
    return (size_t)(mux_xml_find(bytes.data + at, bytes.data + bytes.size, a, b, c, d) -
                    bytes.data);
}

/* The offset of the tag's ">", or of a "<" that shows it to be broken, or else the bytes' size. */
static size_t tag_end(mux_str bytes, size_t at) {
    for (char quote; (at = find(bytes, at + 1, '<', '>', '"', '\'')) < bytes.size;) {
        if ((quote = bytes.data[at]) == '<' || quote == '>')
            break;
        at = find(bytes, at + 1, quote, quote, quote, '<');
        if (at == bytes.size || bytes.data[at] == '<')
            break;
    }
    return at;
}

/* Repairing a name would make it another name, so the tag must stay broken. An illegal character
 * becomes "#", so that the scanner always stops at the tag's start and never at the character. */
static void spoil_bad_characters(mending *in, size_t at, size_t end) {
    const mux_xml_charset *charset = &in->mender->prolog->charset;
    for (size_t size; at < end && !in->mender->only_stand_ins; at += size ? size : 1) {
        uint32_t code;
        size = read_character(charset, in->bytes, at, &code);
        if (mux_xml_is_character(code))
            continue;
        copy_up_to(in, at);
        mux_buffer_put(&in->mender->text, '#');
        end_edit(in, at + (size ? size : 1), NULL);
    }
}

/* These two return where the markup ends, or 0 if the bytes end first. */
static size_t mend_tag(mending *in, size_t at) {
    size_t end = tag_end(in->bytes, at);
    if (end == in->bytes.size || in->bytes.data[end] == '<')
        return end == in->bytes.size ? 0 : end;
    mux_str tag = {in->bytes.data, end};
    for (size_t open; at < end; at++) {
        open = find(tag, at, '"', '\'', '"', '\'');
        spoil_bad_characters(in, at, open);
        if (open == end)
            break;
        char quote = tag.data[open];
        at = find(tag, open + 1, quote, quote, quote, quote);
        mend_run(in, open + 1, at, IN_VALUE);
    }
    return end + 1;
}

static size_t mend_markup(mending *in, size_t at) {
    static const struct markup {
        const char *opener, *closer;
        place inside;
    } kinds[] = {
        {"<![CDATA[", "]]>", IN_CDATA}, {"<!--", "-->", IN_MARKUP}, {"<?", "?>", IN_MARKUP}};
    mux_str bytes = in->bytes;
    for (const struct markup *kind = kinds; kind < kinds + MUX_COUNT_OF(kinds); kind++) {
        size_t from = at + strlen(kind->opener);
        if (from > bytes.size || memcmp(bytes.data + at, kind->opener, from - at) != 0)
            continue;
        const char *closer =
            memmem(bytes.data + from, bytes.size - from, kind->closer, strlen(kind->closer));
        if (!closer)
            return 0;
        mend_run(in, from, (size_t)(closer - bytes.data), kind->inside);
        return (size_t)(closer - bytes.data) + strlen(kind->closer);
    }
    return mend_tag(in, at);
}

static void blank_out_doctype(mending *in, const mux_xml_prolog *prolog) {
    copy_up_to(in, prolog->doctype_start);
    for (size_t at = prolog->doctype_start; at < prolog->doctype_end; at++) {
        char byte = in->bytes.data[at];
        mux_buffer_put(&in->mender->text, (char)(mux_is_blank(byte) ? byte : ' '));
    }
    end_edit(in, prolog->doctype_end, "a DTD that cannot be read is passed over");
}

size_t mux_xml_mend(mux_xml_mender *mender, mux_str bytes, bool starts_document, bool is_final) {
    mender->text.size = mender->edits.count = 0;
    mender->text.failed = false;
    mending in = {mender, bytes, 0};
    if (starts_document && mender->prolog->has_broken_doctype)
        blank_out_doctype(&in, mender->prolog);
    size_t at = starts_document ? mux_xml_prolog_size(mender->prolog) : 0;
    for (size_t next = at; at < bytes.size; at = next) {
        if (bytes.data[at] == '<')
            next = mend_markup(&in, at);
        else if ((next = find(bytes, at, '<', '<', '<', '<')) < bytes.size || is_final)
            mend_run(&in, at, next, IN_TEXT);
        else
            break;
        if (!next)
            break;
    }
    copy_up_to(&in, is_final ? bytes.size : at);
    return in.copied;
}

/* The last edit that ends by the offset, or an empty one at the start. */
static edit edit_before(const mux_xml_mender *mender, size_t offset, bool is_mended) {
    size_t low = 0, high = mender->edits.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const edit *some = &mender->edits.items[middle];
        if ((is_mended ? some->mended_end : some->end) <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? mender->edits.items[low - 1] : (edit){0};
}

size_t mux_xml_mended_offset(const mux_xml_mender *mender, size_t stored) {
    edit last = edit_before(mender, stored, false);
    return last.mended_end + (stored - last.end);
}

size_t mux_xml_unmended_offset(const mux_xml_mender *mender, size_t mended) {
    edit last = edit_before(mender, mended, true);
    return last.end + (mended - last.mended_end);
}

void mux_xml_note_repairs(const mux_xml_mender *mender, mux_str bytes, mux_range range,
                          mux_position start, mux_buffer *notices) {
    start.is_single_byte = mender->prolog->charset.is_single_byte;
    for (size_t i = 0, counted = 0; i < mender->edits.count; i++) {
        const edit *repair = &mender->edits.items[i];
        if (!repair->words || repair->start < range.first || repair->start >= range.end ||
            !mux_repair_needs_message(notices))
            continue;
        mux_position_advance(&start, (mux_str){bytes.data + counted, repair->start - counted});
        counted = repair->start;
        mux_error notice;
        mux_fail(&notice, MUX_OK, "%s", repair->words);
        notice.line = start.line;
        notice.column = start.column;
        mux_add_notice(notices, MUX_NOTICE_REPAIR, &notice);
    }
}

void mux_xml_mender_free(mux_xml_mender *mender) {
    mux_buffer_free(&mender->text);
    free(mender->edits.items);
    *mender = (mux_xml_mender){0};
}
