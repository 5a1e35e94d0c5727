#include "runtime/filter/csv.h"

#include "runtime/filter/cells.h"
#include "runtime/support/columns.h"

static bool starts_like_formula(mux_str text) {
    return text.size && *text.data && strchr("=+-@\t\r", *text.data);
}

static bool is_signed_number(mux_str text) {
    size_t at = 1;
    while (at < text.size &&
           (text.data[at] == '.' || (text.data[at] >= '0' && text.data[at] <= '9')))
        at++;
    return at == text.size && (*text.data == '-' || *text.data == '+');
}

/* An empty string is quoted, which sets it apart from null. */
static bool needs_quotes(const mux_csv *csv, mux_str text) {
    bool found = !text.size;
    for (size_t at = 0; at < text.size; at++) {
        char byte = text.data[at];
        found |= byte == csv->separator || byte == '"' || byte == '\n' || byte == '\r';
    }
    return found;
}

static void write_text(mux_csv *csv, mux_str text, bool may_be_formula, mux_buffer *out) {
    bool is_quoted = needs_quotes(csv, text),
         is_formula = may_be_formula && starts_like_formula(text);
    if (is_quoted)
        mux_buffer_put(out, '"');
    if (is_formula && csv->is_for_excel)
        mux_buffer_put(out, '\'');
    else if (is_formula && !is_signed_number(text))
        csv->has_formula = true;
    for (const char *quote; is_quoted && (quote = memchr(text.data, '"', text.size));) {
        size_t size = (size_t)(quote - text.data) + 1;
        mux_buffer_append(out, text.data, size);
        mux_buffer_put(out, '"');
        text = (mux_str){quote + 1, text.size - size};
    }
    mux_buffer_append(out, text.data, text.size);
    if (is_quoted)
        mux_buffer_put(out, '"');
}

static void end_line(const mux_csv *csv, mux_buffer *out) {
    if (csv->is_for_excel)
        mux_buffer_put(out, '\r');
    out->failed |= csv->scratch.failed;
}

void mux_write_csv_header(mux_csv *csv, const mux_column *rows, mux_buffer *out) {
    if (csv->is_for_excel)
        mux_buffer_puts(out, "\xEF\xBB\xBF");
    for (size_t i = 0; i < rows->child_count; i++) {
        if (i)
            mux_buffer_put(out, csv->separator);
        write_text(csv, mux_str_of(rows->children[i]->name), true, out);
    }
    end_line(csv, out);
}

static void write_value(mux_csv *csv, const mux_json_shape *shape, const mux_column *column,
                        size_t row, mux_buffer *out) {
    if (column->type == MUX_COLUMN_STRING) {
        write_text(csv, mux_column_string(column, row), true, out);
    } else if (column->type == MUX_COLUMN_LIST || column->type == MUX_COLUMN_JSON) {
        csv->scratch.size = 0;
        mux_write_json_value(shape, column, row, &csv->scratch);
        write_text(csv, mux_buffer_str(&csv->scratch), false, out);
    } else {
        mux_write_cell(column, row, out);
    }
}

void mux_write_csv_row(mux_csv *csv, const mux_json_shape *shape, const mux_column *rows,
                       size_t row, mux_buffer *out) {
    for (size_t i = 0; i < rows->child_count; i++) {
        if (i)
            mux_buffer_put(out, csv->separator);
        if (mux_column_is_valid(rows->children[i], row))
            write_value(csv, &shape->children[i], rows->children[i], row, out);
        else if (rows->child_count == 1)
            mux_buffer_puts(out, "\"\""); /* most readers would skip an empty line */
    }
    end_line(csv, out);
}
