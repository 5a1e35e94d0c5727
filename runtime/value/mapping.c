#include "runtime/value/mapping.h"

#include <unicode/ucasemap.h>

#include "runtime/support/lanes.h"
#include "runtime/value/text.h"

enum {
    DROPPED = -1,
    WIDENED = -2,        /* the replacement takes several bytes */
    CASE_PIECE = 1 << 28 /* ICU's sizes are 32 bits, and a mapping can triple a text */
};

static mux_str character_at(mux_str text, size_t at) {
    return mux_text_part(text, at, at < text.size ? mux_text_align(text, at + 1) : at);
}

static mux_str translation(const mux_mapping *mapping, mux_str character) {
    for (size_t at = 0, to_at = 0; at < mapping->from.size;) {
        mux_str from = character_at(mapping->from, at), to = character_at(mapping->to, to_at);
        if (mux_str_equal(from, character))
            return to;
        at += from.size;
        to_at += to.size;
    }
    return character;
}

void mux_mapping_set(mux_mapping *mapping, mux_term_op op, mux_str from, mux_str to) {
    mapping->op = op;
    mapping->from = from;
    mapping->to = to;
    if (op != MUX_TERM_TRANSLATE)
        return;
    for (int16_t byte = 0; byte < 128; byte++)
        mapping->ascii[byte] = byte;
    for (size_t at = 0; at < from.size; at++) {
        unsigned char byte = (unsigned char)from.data[at];
        if (byte >= 128)
            continue;
        mux_str result = translation(mapping, mux_text_part(from, at, at + 1));
        mapping->ascii[byte] = (int16_t)(result.size == 1 ? (unsigned char)result.data[0]
                                         : result.size    ? WIDENED
                                                          : DROPPED);
    }
}

void mux_mapping_free(mux_mapping *mapping) {
    if (mapping->cases)
        ucasemap_close(mapping->cases);
    mapping->cases = NULL;
}

/* Returns how many bytes it took: it stops at a character that is, or becomes, several. */
static size_t translate_bytes(const int16_t *ascii, mux_str text, mux_buffer *out) {
    char *end = out->data + out->size;
    size_t at = 0;
    for (int result; at < text.size && (unsigned char)text.data[at] < 128 &&
                     (result = ascii[(unsigned char)text.data[at]]) != WIDENED;
         at++) {
        *end = (char)result;
        end += result != DROPPED;
    }
    out->size = (size_t)(end - out->data);
    return at;
}

static void translate(const mux_mapping *mapping, mux_str text, mux_buffer *out) {
    for (size_t at = 0; at < text.size && mux_buffer_reserve(out, text.size - at);) {
        at += translate_bytes(mapping->ascii, mux_text_part(text, at, text.size), out);
        mux_str character = character_at(text, at), result = translation(mapping, character);
        mux_buffer_append(out, result.data, result.size);
        at += character.size;
    }
}

static mux_lanes blank_lanes(mux_lanes bytes) {
    return (mux_lanes)((bytes == ' ') | (bytes == '\n') | (bytes == '\t') | (bytes == '\r'));
}

/* There is room in `out`. Lanes go whole up to the first blank that follows another. */
static void collapse_blanks(mux_str text, size_t at, size_t to, mux_buffer *out) {
    char *end = out->data + out->size;
    while (at < to) {
        if (at > 0 && at + MUX_LANES <= to) {
            mux_lanes bytes = mux_lanes_at(text.data + at), blanks = blank_lanes(bytes);
            size_t kept = mux_first_lane(blanks & blank_lanes(mux_lanes_at(text.data + at - 1)));
            mux_lanes spaced = (bytes & ~blanks) | (' ' & blanks);
            memcpy(end, &spaced, sizeof spaced);
            end += kept;
            at += kept;
            if (kept < MUX_LANES)
                for (at++; at < to && mux_is_blank(text.data[at]);)
                    at++;
            continue;
        }
        bool blank = mux_is_blank(text.data[at]);
        *end = (char)(blank ? ' ' : text.data[at]);
        end += !(blank && at > 0 && mux_is_blank(text.data[at - 1]));
        at++;
    }
    out->size = (size_t)(end - out->data);
}

/* False, with nothing appended, unless the text is all ASCII. There is room in `out`. */
static bool change_ascii_case(mux_str text, unsigned char first_letter, mux_buffer *out) {
    const unsigned char letters = 26, case_bit = 'a' - 'A';
    char *end = out->data + out->size;
    mux_lanes seen = {0};
    size_t at = 0;
    for (; at + MUX_LANES <= text.size; at += MUX_LANES) {
        mux_lanes bytes = mux_lanes_at(text.data + at);
        seen |= bytes;
        bytes ^= (mux_lanes)(bytes - first_letter < letters) & case_bit;
        memcpy(end + at, &bytes, sizeof bytes);
    }
    for (; at < text.size; at++) {
        unsigned char byte = (unsigned char)text.data[at];
        seen |= byte;
        end[at] = (char)((unsigned)(byte - first_letter) < letters ? byte ^ case_bit : byte);
    }
    bool is_ascii = mux_first_lane((mux_lanes)(seen > 127)) == MUX_LANES;
    out->size += is_ascii ? text.size : 0;
    return is_ascii;
}

static void change_case(mux_mapping *mapping, mux_str text, mux_buffer *out) {
    bool lower = mapping->op == MUX_TERM_LOWER_CASE;
    if (change_ascii_case(text, lower ? 'A' : 'a', out))
        return;
    UErrorCode status = U_ZERO_ERROR;
    if (!mapping->cases)
        mapping->cases = ucasemap_open("", 0, &status);
    for (size_t at = 0, size; at < text.size && U_SUCCESS(status); at += size) {
        size = mux_text_align(text, at + CASE_PIECE) - at;
        if (!mux_buffer_reserve(out, 3 * size))
            return;
        int32_t written = (lower ? ucasemap_utf8ToLower : ucasemap_utf8ToUpper)(
            mapping->cases, out->data + out->size, (int32_t)(3 * size), text.data + at,
            (int32_t)size, &status);
        out->size += U_SUCCESS(status) ? (size_t)written : 0;
    }
    out->failed |= U_FAILURE(status);
}

void mux_mapping_apply(mux_mapping *mapping, mux_str text, size_t from, size_t to,
                       mux_buffer *out) {
    if (from >= to || !mux_buffer_reserve(out, to - from))
        return;
    mux_str part = mux_text_part(text, from, to);
    if (mapping->op == MUX_TERM_NORMALIZE_SPACE)
        collapse_blanks(text, from, to, out);
    else if (mapping->op == MUX_TERM_TRANSLATE)
        translate(mapping, part, out);
    else
        change_case(mapping, part, out);
}

bool mux_mapping_is_piecewise(const mux_mapping *mapping, mux_str text) {
    /* A capital sigma has another small form at the end of a word. */
    return mapping->op != MUX_TERM_LOWER_CASE ||
           mux_text_find(text, mux_str_of("\xCE\xA3")) == MUX_NOT_FOUND;
}
