#include "runtime/fields/types.h"

#include <math.h>
#include <strings.h>

#include "runtime/expression/date.h"
#include "runtime/expression/decimal.h"
#include "runtime/support/number.h"

/* What Arrow's decimal128(38, 18) holds, and the years that Python's dates do. */
enum {
    MOST_WHOLE_DIGITS = 20,
    MOST_FRACTION_DIGITS = 18,
    FIRST_DAY = -719162, /* 0001-01-01, counted from 1970 */
    LAST_DAY = 2932896   /* 9999-12-31 */
};

const char *mux_type_phrase(mux_column_type type) {
    static const char *const phrases[] = {
        [MUX_COLUMN_INT] = "an int of 64 bits",
        [MUX_COLUMN_FLOAT] = "a float",
        [MUX_COLUMN_BOOL] = "true, false, 1 or 0",
        [MUX_COLUMN_DATE] = "a date such as 2024-01-31",
        [MUX_COLUMN_TIMESTAMP] = "a timestamp such as 2024-01-31T12:00:00Z",
        [MUX_COLUMN_DECIMAL] = "a decimal of up to 20 digits and 18 places"};
    return phrases[type];
}

static bool is_word(mux_str text, const char *word) {
    return text.size == strlen(word) && strncasecmp(text.data, word, text.size) == 0;
}

/* Counts downwards, since there is one more negative number than positive ones. */
static bool read_int(mux_str text, int64_t *number) {
    bool is_negative = *text.data == '-';
    size_t first = is_negative || *text.data == '+';
    *number = 0;
    for (size_t at = first; at < text.size; at++)
        if (text.data[at] < '0' || text.data[at] > '9' ||
            __builtin_mul_overflow(*number, 10, number) ||
            __builtin_sub_overflow(*number, text.data[at] - '0', number))
            return false;
    return first < text.size && (is_negative || !__builtin_mul_overflow(*number, -1, number));
}

static bool read_float(mux_str text, double *number) {
    bool is_negative = *text.data == '-', has_sign = is_negative || *text.data == '+';
    mux_str rest = {text.data + has_sign, text.size - has_sign};
    bool is_infinite = is_word(rest, "inf") || is_word(rest, "infinity");
    bool is_numeral = rest.size && (*rest.data == '.' || (*rest.data >= '0' && *rest.data <= '9'));
    *number = is_infinite ? INFINITY : is_numeral ? mux_number_parse(rest, true, NULL) : NAN;
    *number = is_negative ? -*number : *number;
    return isfinite(*number) || is_infinite || is_word(text, "nan");
}

static bool read_date(mux_str text, int32_t *day) {
    ex_item date;
    if (!mux_ex_read_moment(text, MUX_ITEM_DATE, &date))
        return false;
    *day = (int32_t)(date.moment.microseconds / EX_DAY);
    return *day >= FIRST_DAY && *day <= LAST_DAY;
}

/* Also a date alone, and a space in place of the T, as SQL writes it. */
static bool read_timestamp(mux_str text, int64_t *instant) {
    enum {
        DATE_SIZE = sizeof "2024-01-31" - 1
    };
    char copy[64];
    if (text.size > DATE_SIZE && text.size <= sizeof copy && text.data[DATE_SIZE] == ' ') {
        text.data = memcpy(copy, text.data, text.size);
        copy[DATE_SIZE] = 'T';
    }
    ex_item moment;
    if (!mux_ex_read_moment(text, MUX_ITEM_DATE_TIME, &moment) &&
        !mux_ex_read_moment(text, MUX_ITEM_DATE, &moment))
        return false;
    *instant = ex_instant(moment.moment);
    return *instant >= FIRST_DAY * EX_DAY && *instant < (LAST_DAY + 1) * EX_DAY;
}

static bool add_decimal(mux_buffer *values, mux_str text) {
    ex_item number;
    if (mux_ex_read_exact(text, MUX_ITEM_DECIMAL, &number) != EX_READ ||
        number.scale > MOST_FRACTION_DIGITS)
        return false;
    size_t start = values->size,
           other_bytes = (size_t)(number.digits < 0) + (number.scale > 0) + number.scale;
    mux_ex_write_exact(&number, values);
    if (values->failed || values->size - start - other_bytes <= MOST_WHOLE_DIGITS)
        return true;
    values->size = start;
    return false;
}

static bool add_bool(mux_column_builder *builder, mux_str text) {
    size_t index = builder->column.count;
    bool truth = is_word(text, "true") || is_word(text, "1");
    if (index % 8 == 0)
        mux_buffer_put(&builder->values, 0);
    if (truth && !builder->values.failed)
        ((uint8_t *)builder->values.data)[index / 8] |= (uint8_t)(1U << index % 8);
    return truth || is_word(text, "false") || is_word(text, "0");
}

/* A null takes the room of a value too. */
static bool add_value(mux_column_builder *builder, mux_str text) {
    mux_column_type type = builder->column.type;
    if (type == MUX_COLUMN_BOOL)
        return add_bool(builder, text);
    if (type == MUX_COLUMN_DECIMAL)
        return add_decimal(&builder->values, text);
    union {
        int64_t whole;
        double real;
        int32_t day;
    } value = {0};
    bool fits = text.size && (type == MUX_COLUMN_INT     ? read_int(text, &value.whole)
                              : type == MUX_COLUMN_FLOAT ? read_float(text, &value.real)
                              : type == MUX_COLUMN_DATE  ? read_date(text, &value.day)
                                                         : read_timestamp(text, &value.whole));
    mux_buffer_append(&builder->values, &value,
                      type == MUX_COLUMN_DATE ? sizeof value.day : sizeof value);
    return fits;
}

bool mux_column_add_converted(mux_column_builder *builder, mux_str text) {
    text = text.size ? mux_str_trim(text) : mux_str_of("");
    bool fits = add_value(builder, text);
    mux_column_add(builder, builder->values.size, fits);
    return fits || !text.size;
}
