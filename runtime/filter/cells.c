#include "runtime/filter/cells.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "runtime/support/columns.h"
#include "runtime/support/decimal.h"

enum {
    DAY_SECONDS = 86400,
    SECOND = 1000000 /* microseconds */
};

static void write_int(int64_t number, mux_buffer *out) {
    if (number < 0)
        mux_buffer_put(out, '-');
    mux_buffer_decimal(out, number < 0 ? -(uint64_t)number : (uint64_t)number);
}

/* The fewest digits that read back as the number. 2 prints as 2.0, so that readers see a float. */
static void write_float(double number, mux_buffer *out) {
    if (!isfinite(number)) {
        mux_buffer_puts(out, isnan(number) ? "NaN" : number < 0 ? "-Infinity" : "Infinity");
        return;
    }
    char text[32];
    for (int digits = 15; digits <= 17; digits++)
        if (snprintf(text, sizeof text, "%.*g", digits, number) > 0 && strtod(text, NULL) == number)
            break;
    mux_buffer_puts(out, text);
    if (!strpbrk(text, ".e"))
        mux_buffer_puts(out, ".0");
}

static struct tm write_date(time_t seconds, mux_buffer *out) {
    struct tm parts = {0};
    gmtime_r(&seconds, &parts);
    mux_buffer_printf(out, "%04d-%02d-%02d", parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday);
    return parts;
}

static void write_timestamp(int64_t microseconds, mux_buffer *out) {
    int fraction = (int)((microseconds % SECOND + SECOND) % SECOND);
    struct tm parts = write_date((microseconds - fraction) / SECOND, out);
    mux_buffer_printf(out, "T%02d:%02d:%02d", parts.tm_hour, parts.tm_min, parts.tm_sec);
    if (fraction)
        mux_buffer_printf(out, ".%06d", fraction);
    mux_buffer_put(out, 'Z');
}

void mux_write_cell(const mux_column *column, size_t index, mux_buffer *out) {
    const void *values = column->values;
    if (column->type == MUX_COLUMN_INT) {
        write_int(((const int64_t *)values)[index], out);
    } else if (column->type == MUX_COLUMN_FLOAT) {
        write_float(((const double *)values)[index], out);
    } else if (column->type == MUX_COLUMN_BOOL) {
        mux_buffer_puts(out,
                        ((const uint8_t *)values)[index / 8] >> index % 8 & 1 ? "true" : "false");
    } else if (column->type == MUX_COLUMN_DATE) {
        write_date((time_t)((const int32_t *)values)[index] * DAY_SECONDS, out);
    } else if (column->type == MUX_COLUMN_TIMESTAMP) {
        write_timestamp(((const int64_t *)values)[index], out);
    } else {
        mux_str text = mux_column_string(column, index);
        mux_buffer_append(out, text.data, text.size);
    }
}
