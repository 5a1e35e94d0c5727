/* Conversions between items: XPath 1.0's, which never fail, and the casts of 2.0. */
#include <math.h>

#include "runtime/expression/date.h"
#include "runtime/expression/decimal.h"
#include "runtime/expression/machine.h"
#include "runtime/support/number.h"
#include "runtime/value/text.h"

static const char *const type_names[] = {[MUX_ITEM_NODE] = "a node",
                                         [MUX_ITEM_STRING] = "a string",
                                         [MUX_ITEM_BOOLEAN] = "a boolean",
                                         [MUX_ITEM_INTEGER] = "an integer",
                                         [MUX_ITEM_DECIMAL] = "a decimal",
                                         [MUX_ITEM_DOUBLE] = "a double",
                                         [MUX_ITEM_DATE] = "a date",
                                         [MUX_ITEM_DATE_TIME] = "a dateTime",
                                         [EX_UNTYPED] = "text",
                                         [EX_ATTRIBUTE] = "a node",
                                         [EX_NAMESPACE] = "a node"};

const char *mux_ex_type_name(const ex_item *item) {
    return type_names[item->type];
}

bool mux_ex_fail_type(ex_machine *m, const char *expected, const ex_item *found) {
    mux_str text = mux_ex_text(m, found);
    size_t shown = mux_text_align(text, 60);
    return mux_ex_fail(m, "expected %s, found %s: '%.*s%s'", expected, mux_ex_type_name(found),
                       (int)shown, text.data, shown < text.size ? "..." : "");
}

/* XPath 2.0 writes 1500000 as 1.5E6. The digits are those of the plain form, which `out` has. */
static void use_exponent(double number, mux_buffer *out) {
    char digits[32];
    size_t count = 0, point = out->size, first = 0;
    for (size_t at = 0; at < out->size; at++) {
        char byte = out->data[at];
        point = byte == '.' ? at : point;
        if (byte < '0' || (byte == '0' && !count) || count == sizeof digits)
            continue;
        first = count ? first : at;
        digits[count++] = byte;
    }
    while (count > 1 && digits[count - 1] == '0')
        count--;
    if (!count)
        return;
    out->size = 0;
    mux_buffer_printf(out, "%s%c.%.*sE%ld", number < 0 ? "-" : "", digits[0],
                      count > 1 ? (int)count - 1 : 1, count > 1 ? digits + 1 : "0",
                      (long)point - (long)first - (first < point));
}

static void write_double(double number, bool is_typed, mux_buffer *out) {
    if (is_typed && (isinf(number) || number == 0)) {
        mux_buffer_printf(out, "%s%s", signbit(number) ? "-" : "", number == 0 ? "0" : "INF");
        return;
    }
    mux_number_format(number, out);
    if (is_typed && (fabs(number) < 1e-6 || fabs(number) >= 1e6))
        use_exponent(number, out);
}

mux_str mux_ex_text(ex_machine *m, const ex_item *item) {
    if (ex_holds_text(item))
        return item->text;
    if (item->type == MUX_ITEM_NODE) {
        mux_str text = mux_strings_of(&m->strings, item->node).text;
        return !text.size || text.data == m->strings.scratch.data ? mux_ex_keep(m, text) : text;
    }
    if (item->type == EX_NAMESPACE)
        return mux_ex_namespace_uri(m, item);
    if (item->type == MUX_ITEM_BOOLEAN)
        return mux_str_of(item->truth ? "true" : "false");
    m->scratch.size = 0;
    if (ex_is_moment(item))
        mux_ex_write_moment(item, &m->scratch);
    else if (ex_is_exact(item) && item->is_typed)
        mux_ex_write_exact(item, &m->scratch);
    else
        write_double(mux_ex_number(m, item, false), item->is_typed, &m->scratch);
    return mux_ex_keep(m, mux_buffer_str(&m->scratch));
}

static bool read_double(mux_str text, double *number) {
    bool has_plus =
        text.size > 1 && text.data[0] == '+' && text.data[1] != '-' && !mux_is_blank(text.data[1]);
    mux_str rest = mux_text_part(text, has_plus, text.size);
    *number = mux_str_is(rest, "INF")    ? INFINITY
              : mux_str_is(rest, "-INF") ? -INFINITY
                                         : mux_number_parse(rest, true, NULL);
    return !isnan(*number) || mux_str_is(text, "NaN");
}

double mux_ex_number(ex_machine *m, const ex_item *value, bool is_strict) {
    if (value->type == MUX_ITEM_DOUBLE)
        return value->number;
    if (ex_is_exact(value))
        return mux_ex_exact_to_double(value);
    if (value->type == MUX_ITEM_BOOLEAN)
        return value->truth;
    double number = NAN;
    if (ex_is_moment(value))
        return number;
    mux_str text = mux_ex_text(m, value);
    if (!is_strict && !value->is_typed)
        return mux_number_parse(text, m->tree->syntax->format != MUX_FORMAT_XML, NULL);
    read_double(mux_str_trim(text), &number);
    return number;
}

static bool is_true_number(const ex_item *number) {
    return ex_is_exact(number) ? number->digits != 0
                               : number->number != 0 && !isnan(number->number);
}

bool mux_ex_truth(ex_machine *m, ex_row row, bool *truth) {
    const ex_item *item = row.items;
    *truth = row.count;
    if (!row.count || ex_is_node(item))
        return true;
    if (row.count > 1)
        return mux_ex_fail(m, "a sequence of %zu values is neither true nor false", row.count);
    if (ex_is_moment(item))
        return mux_ex_fail_type(m, "a test", item);
    *truth = item->type == MUX_ITEM_BOOLEAN ? item->truth
             : ex_is_number(item)           ? is_true_number(item)
                                            : item->text.size > 0;
    return true;
}

bool mux_ex_keeps(ex_machine *m, ex_row row, size_t position, bool *keeps) {
    if (row.count != 1 || !ex_is_number(row.items))
        return mux_ex_truth(m, row, keeps);
    *keeps = mux_ex_number(m, row.items, false) == (double)position;
    return true;
}

static bool read_as(mux_str text, unsigned type, ex_item *out) {
    text = mux_str_trim(text);
    if (type == MUX_ITEM_BOOLEAN) {
        *out = ex_boolean(mux_str_is_among(text, mux_str_of("true|1")));
        return out->truth || mux_str_is_among(text, mux_str_of("false|0"));
    }
    if (type == MUX_ITEM_DOUBLE) {
        *out = ex_double(0, true);
        return read_double(text, &out->number);
    }
    if (type == MUX_ITEM_INTEGER || type == MUX_ITEM_DECIMAL)
        return mux_ex_read_exact(text, type, out) == EX_READ;
    return mux_ex_read_moment(text, type, out);
}

/* A double becomes the shortest decimal that identifies it. */
static bool cast_to_exact(ex_machine *m, const ex_item *value, unsigned type, ex_item *out) {
    *out = value->type == MUX_ITEM_BOOLEAN ? ex_integer(value->truth, true) : *value;
    if (value->type == MUX_ITEM_DOUBLE) {
        if (type == MUX_ITEM_INTEGER) {
            *out = ex_integer(fabs(value->number) < 1e38 ? (ex_wide)value->number : 0, true);
            return fabs(value->number) < 1e38;
        }
        m->scratch.size = 0;
        mux_number_format(value->number, &m->scratch);
        return mux_ex_read_exact(mux_buffer_str(&m->scratch), type, out) == EX_READ;
    }
    if (type == MUX_ITEM_INTEGER)
        mux_ex_round_exact(MUX_EXPR_CAST, out, 0, out);
    out->type = (uint8_t)type;
    return true;
}

static bool cast_to(ex_machine *m, const ex_item *value, unsigned type, ex_item *out) {
    *out = *value;
    if (type == MUX_ITEM_STRING) {
        *out = ex_string(mux_ex_text(m, value));
    } else if (ex_holds_text(value)) {
        return read_as(value->text, type, out);
    } else if (ex_is_moment(value) != (type == MUX_ITEM_DATE || type == MUX_ITEM_DATE_TIME)) {
        return false;
    } else if (ex_is_moment(value)) {
        out->type = (uint8_t)type;
        out->moment.microseconds -= type == MUX_ITEM_DATE ? ex_time_of_day(value->moment) : 0;
    } else if (type == MUX_ITEM_DOUBLE) {
        *out = ex_double(mux_ex_number(m, value, true), true);
    } else if (type != MUX_ITEM_BOOLEAN) {
        return cast_to_exact(m, value, type, out);
    } else if (ex_is_number(value)) {
        *out = ex_boolean(is_true_number(value));
    }
    return true;
}

bool mux_ex_try_cast(ex_machine *m, const ex_item *value, unsigned type, ex_item *out) {
    ex_item result;
    if (!cast_to(m, value, type, &result))
        return false;
    result.is_typed = true;
    *out = result;
    return true;
}

bool mux_ex_cast(ex_machine *m, const ex_item *value, unsigned type, ex_item *out) {
    if (mux_ex_try_cast(m, value, type, out))
        return true;
    ex_item ignored;
    bool is_exact = type == MUX_ITEM_INTEGER || type == MUX_ITEM_DECIMAL;
    if (is_exact && ex_holds_text(value) &&
        mux_ex_read_exact(mux_str_trim(value->text), type, &ignored) == EX_TOO_LONG)
        return mux_ex_fail_type(m, "38 digits at most", value);
    return mux_ex_fail_type(m, type == MUX_ITEM_DOUBLE ? "a number" : type_names[type], value);
}
