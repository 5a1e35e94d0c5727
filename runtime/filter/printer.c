#include "runtime/filter/printer.h"

#include "runtime/support/decimal.h"
#include "runtime/support/utf8.h"

/* A file's name may be any bytes, but JSON must be UTF-8. */
static void quote_file_name(mux_str name, mux_buffer *out) {
    mux_buffer mended = {0};
    for (size_t at = 0; at < name.size;) {
        uint32_t character;
        size_t size = mux_decode_character(name, at, &character);
        mux_encode_character(&mended, size ? character : 0xFFFD);
        at += size ? size : 1;
    }
    mux_buffer_quote(out, mux_buffer_str(&mended));
    out->failed |= mended.failed;
    mux_buffer_free(&mended);
}

bool mux_printer_start(mux_printer *printer, const mux_filter *filter, const mux_query *query,
                       const mux_tree_batch *batch, const mux_node_list *outputs,
                       mux_error *error) {
    printer->filter = filter;
    printer->tree = batch->tree;
    printer->lines = (mux_line_cursor){0};
    mux_buffer_free(&printer->writing.memory);
    printer->writing = (mux_write_cursor){0};
    mux_locator_start(&printer->locator, batch);
    mux_strings_start(&printer->strings, batch->tree);
    if (filter->output == MUX_OUTPUT_JSONL) {
        mux_buffer_free(&printer->jsonl_start);
        mux_buffer_puts(&printer->jsonl_start, "{\"file\":");
        quote_file_name(mux_str_of(filter->paths.items[batch->input]), &printer->jsonl_start);
        mux_buffer_puts(&printer->jsonl_start, ",\"line\":");
        return !printer->jsonl_start.failed || mux_fail_memory(error);
    }
    if (filter->output != MUX_OUTPUT_ROWS)
        return true;
    if (!printer->rows)
        printer->rows = mux_rows_new(mux_query_outline(query), error);
    return printer->rows && mux_rows_start(printer->rows, batch->tree, outputs,
                                           mux_filter_parameters(filter), error);
}

void mux_printer_free(mux_printer *printer) {
    mux_buffer_free(&printer->jsonl_start);
    mux_locator_free(&printer->locator);
    mux_strings_free(&printer->strings);
    mux_buffer_free(&printer->writing.memory);
    mux_rows_free(printer->rows);
}

static bool print_index(mux_printer *printer, uint32_t node, mux_buffer *out) {
    int64_t index;
    if (!mux_locate_index(&printer->locator, node, &index))
        return false;
    if (index < 0)
        mux_buffer_puts(out, "-1");
    else
        mux_buffer_decimal(out, (uint64_t)index);
    return true;
}

static bool print_jsonl(mux_printer *printer, uint32_t node, mux_buffer *out) {
    mux_str path;
    if (!mux_locate_path(&printer->locator, node, &path))
        return false;
    mux_buffer_append(out, printer->jsonl_start.data, printer->jsonl_start.size);
    mux_buffer_decimal(out, printer->tree->syntax->line(printer->tree, node, &printer->lines));
    mux_buffer_puts(out, ",\"path\":");
    mux_buffer_quote(out, path);
    mux_buffer_puts(out, ",\"text\":");
    mux_buffer_quote(out, mux_strings_of(&printer->strings, node).text);
    mux_buffer_put(out, '}');
    return true;
}

/* False without memory. */
static bool print_plain(mux_printer *printer, uint32_t node, mux_buffer *out) {
    mux_str text;
    switch (printer->filter->output) {
    case MUX_OUTPUT_INDEX:
        return print_index(printer, node, out);
    case MUX_OUTPUT_JSONL:
        return print_jsonl(printer, node, out);
    case MUX_OUTPUT_TEXT:
        text = mux_strings_of(&printer->strings, node).text;
        break;
    case MUX_OUTPUT_PATH:
        if (!mux_locate_path(&printer->locator, node, &text))
            return false;
        break;
    default:
        printer->tree->syntax->write(printer->tree, node, &printer->writing, out);
        return true;
    }
    mux_buffer_append(out, text.data, text.size);
    return true;
}

bool mux_printer_print(mux_printer *printer, uint32_t node, mux_buffer *out, mux_error *error) {
    if (printer->filter->output == MUX_OUTPUT_ROWS) {
        if (!mux_rows_write(printer->rows, node, out, error))
            return false;
    } else if (!print_plain(printer, node, out)) {
        return mux_fail_memory(error);
    }
    mux_buffer_put(out, printer->filter->terminator);
    return (!out->failed && !mux_strings_failed(&printer->strings)) || mux_fail_memory(error);
}
