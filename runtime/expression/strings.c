/* Functions on strings. */
#include <math.h>
#include <unicode/unorm2.h>
#include <unicode/ustring.h>

#include "runtime/expression/machine.h"
#include "runtime/support/number.h"
#include "runtime/support/utf8.h"
#include "runtime/value/text.h"
#include "runtime/xml/text/markup.h"

static bool push_text(ex_call *c, mux_str text) {
    return ex_push(c->out, ex_string(text));
}

static bool concat(ex_call *c) {
    mux_buffer *out = ex_start_building(c->m);
    for (size_t k = 0; k < c->expression->operand_count; k++) {
        ex_row row = c->rows[k];
        if (row.count > 1 && c->expression->is_strict)
            return mux_ex_fail(c->m, "expected one item, found %zu", row.count);
        const ex_item *item = k < MUX_COUNT_OF(c->values) ? &c->values[k] : row.items;
        mux_str part = row.count ? mux_ex_text(c->m, item) : mux_str_of("");
        mux_buffer_append(out, part.data, part.size);
    }
    return ex_push_built(c);
}

static bool join(ex_call *c) {
    mux_buffer *out = ex_start_building(c->m);
    for (size_t i = 0; i < c->rows->count; i++) {
        if (i && c->expression->operand_count > 1)
            mux_buffer_append(out, c->values[1].text.data, c->values[1].text.size);
        mux_str part = mux_ex_text(c->m, &c->rows->items[i]);
        mux_buffer_append(out, part.data, part.size);
    }
    return ex_push_built(c);
}

static bool search(ex_call *c) {
    mux_str text = c->values[0].text, needle = c->values[1].text;
    size_t at = mux_text_find(text, needle);
    if (c->expression->op == MUX_TERM_CONTAINS)
        return ex_push(c->out, ex_boolean(at != MUX_NOT_FOUND));
    if (at == MUX_NOT_FOUND)
        return push_text(c, mux_str_of(""));
    return push_text(c, c->expression->op == MUX_TERM_SUBSTRING_BEFORE
                            ? mux_text_part(text, 0, at)
                            : mux_text_part(text, at + needle.size, text.size));
}

static bool substring(ex_call *c) {
    double first = mux_number_round(c->values[1].number);
    double end =
        c->expression->operand_count > 2 ? first + mux_number_round(c->values[2].number) : INFINITY;
    return push_text(c, mux_text_substring(c->values[0].text, first, end));
}

static bool map(ex_call *c) {
    unsigned op = c->expression->op;
    mux_str text =
        op == MUX_TERM_NORMALIZE_SPACE ? mux_str_trim(c->values[0].text) : c->values[0].text;
    mux_mapping_set(&c->m->mapping, op, c->values[1].text, c->values[2].text);
    mux_mapping_apply(&c->m->mapping, text, 0, text.size, ex_start_building(c->m));
    return ex_push_built(c);
}

static char small_letter(char byte) {
    return (char)(byte >= 'A' && byte <= 'Z' ? byte - 'A' + 'a' : byte);
}

static bool lang(ex_call *c) {
    mux_str wanted = c->values[0].text;
    bool is_declared = c->expression->operand_count > 1 && c->rows[1].count;
    mux_str found = is_declared ? mux_ex_text(c->m, &c->values[1]) : wanted;
    bool holds = is_declared && (found.size == wanted.size ||
                                 (found.size > wanted.size && found.data[wanted.size] == '-'));
    for (size_t at = 0; holds && at < wanted.size; at++)
        holds = small_letter(found.data[at]) == small_letter(wanted.data[at]);
    return ex_push(c->out, ex_boolean(holds));
}

static bool to_codepoints(ex_call *c) {
    mux_str text = c->values[0].text;
    for (size_t at = 0; at < text.size;) {
        uint32_t character;
        size_t size = mux_decode_character(text, at, &character);
        ex_push(c->out, ex_integer(size ? character : 0xFFFD, true));
        at += size ? size : 1;
    }
    return true;
}

static bool from_codepoints(ex_call *c) {
    mux_buffer *out = ex_start_building(c->m);
    for (size_t i = 0; i < c->rows->count; i++) {
        ex_item code = mux_ex_value(c->m, &c->rows->items[i]);
        bool converts = code.type == EX_UNTYPED || (code.type == MUX_ITEM_DOUBLE && !code.is_typed);
        if (converts && !mux_ex_cast(c->m, &code, MUX_ITEM_INTEGER, &code))
            return false;
        if (code.type != MUX_ITEM_INTEGER || code.digits < 0 || code.digits > UINT32_MAX ||
            !mux_xml_is_character((uint32_t)code.digits))
            return mux_ex_fail_type(c->m, "the code of a character", &code);
        mux_encode_character(out, (uint32_t)code.digits);
    }
    return ex_push_built(c);
}

static const UNormalizer2 *normalizer_named(mux_str form, UErrorCode *status) {
    char name[sizeof "nfkc"] = "";
    for (size_t at = 0; form.size < sizeof name && at < form.size; at++)
        name[at] = small_letter(form.data[at]);
    return strcmp(name, "nfc") == 0    ? unorm2_getNFCInstance(status)
           : strcmp(name, "nfd") == 0  ? unorm2_getNFDInstance(status)
           : strcmp(name, "nfkc") == 0 ? unorm2_getNFKCInstance(status)
           : strcmp(name, "nfkd") == 0 ? unorm2_getNFKDInstance(status)
                                       : NULL;
}

/* ICU normalises UTF-16, in which a character becomes 18 at most. */
static bool normalize_unicode(ex_call *c) {
    enum {
        MOST_GROWTH = 18,
        MOST_BYTES = 3
    };
    mux_str text = c->values[0].text;
    mux_str form =
        c->expression->operand_count > 1 ? mux_str_trim(c->values[1].text) : mux_str_of("NFC");
    if (!form.size || !text.size)
        return push_text(c, text);
    UErrorCode status = U_ZERO_ERROR;
    const UNormalizer2 *normalizer = normalizer_named(form, &status);
    if (!normalizer)
        return mux_ex_fail_type(c->m, "NFC, NFD, NFKC or NFKD", &c->values[1]);
    int32_t size = text.size < INT32_MAX / MOST_GROWTH / MOST_BYTES ? (int32_t)text.size : 0,
            length = 0;
    UChar *units = size ? malloc(text.size * (1 + MOST_GROWTH) * sizeof *units) : NULL;
    mux_buffer *out = ex_start_building(c->m);
    if (units) {
        u_strFromUTF8WithSub(units, size, &length, text.data, size, 0xFFFD, NULL, &status);
        length =
            unorm2_normalize(normalizer, units, length, units + size, size * MOST_GROWTH, &status);
    }
    bool ok = units && mux_buffer_reserve(out, (size_t)length * MOST_BYTES);
    if (ok)
        u_strToUTF8(out->data, length * MOST_BYTES, &length, units + size, length, &status);
    free(units);
    if (!ok || U_FAILURE(status))
        return mux_fail_memory(c->m->error);
    out->size = (size_t)length;
    return ex_push_built(c);
}

static bool stays_in_uri(unsigned op, char byte) {
    if (byte < ' ' || byte > '~')
        return false;
    if (op != MUX_EXPR_ENCODE_FOR_URI)
        return op == MUX_EXPR_ESCAPE_HTML_URI || !strchr(" <>\"{}|\\^`", byte);
    char letter = small_letter(byte);
    return (letter >= 'a' && letter <= 'z') || strchr("0123456789-_.~", byte);
}

static bool escape(ex_call *c) {
    mux_str text = c->values[0].text;
    mux_buffer *out = ex_start_building(c->m);
    for (size_t at = 0; at < text.size; at++) {
        if (stays_in_uri(c->expression->op, text.data[at]))
            mux_buffer_put(out, text.data[at]);
        else
            mux_buffer_printf(out, "%%%02X", (unsigned char)text.data[at]);
    }
    return ex_push_built(c);
}

static bool compare(ex_call *c) {
    ex_order order = mux_ex_order(&c->values[0], &c->values[1]);
    return !c->rows[0].count || !c->rows[1].count ||
           ex_push(c->out, c->expression->op == MUX_EXPR_COMPARE ? ex_integer(order, true)
                                                                 : ex_boolean(order == EX_SAME));
}

bool mux_ex_string_function(ex_call *c) {
    const ex_item *values = c->values;
    switch (c->expression->op) {
    case MUX_TERM_TO_STRING:
        return push_text(c, mux_ex_text(c->m, values));
    case MUX_TERM_CONCAT:
        return concat(c);
    case MUX_EXPR_STRING_JOIN:
        return join(c);
    case MUX_TERM_STARTS_WITH:
        return ex_push(c->out, ex_boolean(mux_text_starts_with(values[0].text, values[1].text)));
    case MUX_TERM_ENDS_WITH:
        return ex_push(c->out, ex_boolean(mux_text_ends_with(values[0].text, values[1].text)));
    case MUX_TERM_CONTAINS:
    case MUX_TERM_SUBSTRING_BEFORE:
    case MUX_TERM_SUBSTRING_AFTER:
        return search(c);
    case MUX_TERM_SUBSTRING:
        return substring(c);
    case MUX_TERM_STRING_LENGTH:
        return ex_push(
            c->out, ex_integer((ex_wide)mux_text_length(values->text), c->expression->is_strict));
    case MUX_EXPR_LANG:
        return lang(c);
    case MUX_EXPR_COMPARE:
    case MUX_EXPR_CODEPOINT_EQUAL:
        return compare(c);
    case MUX_EXPR_TO_CODEPOINTS:
        return to_codepoints(c);
    case MUX_EXPR_FROM_CODEPOINTS:
        return from_codepoints(c);
    case MUX_EXPR_NORMALIZE_UNICODE:
        return normalize_unicode(c);
    case MUX_EXPR_ENCODE_FOR_URI:
    case MUX_EXPR_IRI_TO_URI:
    case MUX_EXPR_ESCAPE_HTML_URI:
        return escape(c);
    default:
        return map(c);
    }
}
