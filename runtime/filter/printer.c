#include "runtime/filter/printer.h"

#include "runtime/filter/csv.h"
#include "runtime/filter/svrl.h"
#include "runtime/support/decimal.h"
#include "runtime/support/utf8.h"

/* Output is gathered up to this size, since a write for each match would be slow. */
enum {
    WRITE_SIZE = 16 << 10
};

typedef struct printer {
    const mux_filter *filter;
    mux_batch *batch;
    mux_buffer out;
    mux_buffer jsonl_start; /* what --jsonl prints before the line's number */
    mux_csv csv;
    size_t whole_size; /* of `out`, without a match that has failed halfway */
    bool is_wanted;    /* false once the reader takes no more of this batch */
    bool has_colour;
    mux_error *error;
} printer;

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

static void flush(printer *self) {
    if (!self->out.failed && self->is_wanted)
        self->is_wanted = mux_batch_write(self->batch, self->out.data, self->out.size);
    self->out.size = self->whole_size = 0;
}

static void end_match(printer *self) {
    mux_buffer_put(&self->out, self->filter->terminator);
    self->whole_size = self->out.size;
    if (self->out.size >= WRITE_SIZE)
        flush(self);
}

typedef const char *string_reader(mux_batch *batch, size_t match, size_t *size, mux_error *error);

/* A long string is written from where it lies, unless it is to be painted. */
static bool print_string(printer *self, string_reader *read, size_t match) {
    size_t size;
    const char *string = read(self->batch, match, &size, self->error);
    if (string && (size < WRITE_SIZE || self->has_colour)) {
        mux_buffer_append(&self->out, string, size);
    } else if (string) {
        flush(self);
        self->is_wanted = self->is_wanted && mux_batch_write(self->batch, string, size);
    }
    return string;
}

static bool print_quoted(printer *self, const char *key, string_reader *read, size_t match) {
    mux_str string;
    string.data = read(self->batch, match, &string.size, self->error);
    mux_buffer_puts(&self->out, key);
    if (string.data)
        mux_buffer_quote(&self->out, string);
    return string.data;
}

static bool print_index(printer *self, size_t match) {
    int64_t index;
    if (!mux_batch_index(self->batch, match, &index, self->error))
        return false;
    if (index < 0)
        mux_buffer_puts(&self->out, "-1");
    else
        mux_buffer_decimal(&self->out, (uint64_t)index);
    return true;
}

static void print_label(printer *self, const char *key, const char *label) {
    mux_buffer_printf(&self->out, ",\"%s\":", key);
    if (label)
        mux_buffer_quote(&self->out, mux_str_of(label));
    else
        mux_buffer_puts(&self->out, "null");
}

static const char *kind_of(const mux_rule *rule) {
    return rule->kind == MUX_RULE_REPORT ? "report" : "assert";
}

static const char *name_of(const mux_rule *rule) {
    return rule->name ? rule->name : kind_of(rule);
}

/* mux_batch_message takes a const batch, so it is not a string_reader itself. */
static const char *read_message(mux_batch *batch, size_t match, size_t *size, mux_error *error) {
    return mux_batch_message(batch, match, size, error);
}

/* The members that follow the path. */
static bool print_json_details(printer *self, size_t match) {
    const mux_rule *rule = mux_batch_rule(self->batch, match);
    bool is_finding = rule && rule->kind != MUX_RULE_QUERY;
    if (is_finding) {
        print_label(self, "id", rule->name);
        print_label(self, "kind", mux_batch_is_error(self->batch, match) ? "error" : kind_of(rule));
        print_label(self, "flag", rule->flag);
        print_label(self, "role", rule->role);
        print_label(self, "test", rule->xpath);
    } else if (rule) {
        print_label(self, "rule", rule->name);
    }
    return print_quoted(self, ",\"text\":", is_finding ? read_message : mux_batch_text, match);
}

static bool print_finding(printer *self, size_t match) {
    uint64_t line;
    if (!mux_batch_line(self->batch, match, &line, self->error))
        return false;
    mux_buffer_printf(&self->out, "%s:", mux_batch_input(self->batch));
    mux_buffer_decimal(&self->out, line);
    mux_buffer_printf(&self->out, ": %s: ", name_of(mux_batch_rule(self->batch, match)));
    return print_string(self, read_message, match);
}

static bool print_jsonl(printer *self, size_t match) {
    uint64_t line;
    if (!mux_batch_line(self->batch, match, &line, self->error))
        return false;
    mux_buffer *start = &self->jsonl_start;
    if (match == 0) {
        mux_buffer_puts(start, "{\"file\":");
        quote_file_name(mux_str_of(mux_batch_input(self->batch)), start);
        mux_buffer_puts(start, ",\"line\":");
        self->out.failed |= start->failed;
    }
    mux_buffer_append(&self->out, start->data, start->size);
    mux_buffer_decimal(&self->out, line);
    bool ok =
        print_quoted(self, ",\"path\":", mux_batch_path, match) && print_json_details(self, match);
    mux_buffer_put(&self->out, '}');
    return ok;
}

static bool print_match(printer *self, size_t match) {
    switch (self->filter->output) {
    case MUX_OUTPUT_INDEX:
        return print_index(self, match);
    case MUX_OUTPUT_JSONL:
        return print_jsonl(self, match);
    case MUX_OUTPUT_FINDINGS:
        return print_finding(self, match);
    case MUX_OUTPUT_TEXT:
        return print_string(self, mux_batch_text, match);
    case MUX_OUTPUT_JSON:
        return print_string(self, mux_batch_json, match);
    case MUX_OUTPUT_PATH:
        return print_string(self, mux_batch_path, match);
    default:
        return print_string(self, mux_batch_source, match);
    }
}

/* For a match that has been printed from `start` on. */
static mux_style style_of(const printer *self, size_t match, size_t start) {
    mux_output output = self->filter->output;
    if (output == MUX_OUTPUT_JSON || output == MUX_OUTPUT_JSONL)
        return MUX_STYLE_JSON;
    if (output == MUX_OUTPUT_FINDINGS)
        return MUX_STYLE_FINDING;
    mux_item item;
    if (output != MUX_OUTPUT_NODES || start == self->out.size ||
        !mux_batch_item(self->batch, match, &item) || item.type != MUX_ITEM_NODE ||
        mux_node_kind(mux_batch_doc(self->batch), item.node) & (MUX_ATTRIBUTE | MUX_TEXT))
        return MUX_STYLE_PLAIN;
    return self->out.data[start] == '<' ? MUX_STYLE_XML : MUX_STYLE_JSON;
}

static bool print_matches(printer *self, size_t count) {
    mux_output output = self->filter->output;
    for (size_t match = 0; match < count && self->is_wanted; match++) {
        const mux_rule *rule = mux_batch_rule(self->batch, match);
        if (rule && output != MUX_OUTPUT_JSONL && output != MUX_OUTPUT_FINDINGS) {
            mux_buffer_puts(&self->out, name_of(rule));
            if (self->has_colour)
                mux_paint(&self->out, self->whole_size, MUX_STYLE_NAME);
            mux_buffer_put(&self->out, '\t');
        }
        size_t start = self->out.size;
        if (!print_match(self, match))
            return false;
        if (self->has_colour)
            mux_paint(&self->out, start, style_of(self, match, start));
        end_match(self);
    }
    return true;
}

static bool print_rows(printer *self, const mux_json_shape *shape, size_t count) {
    while (count && self->is_wanted) {
        const mux_column *rows = mux_batch_next_rows(self->batch, self->error);
        if (!rows)
            return false;
        for (size_t row = 0; row < rows->count && count; row++, count--) {
            if (self->filter->output == MUX_OUTPUT_ROWS)
                mux_write_json_value(shape, rows, row, &self->out);
            else
                mux_write_csv_row(&self->csv, shape, rows, row, &self->out);
            if (self->has_colour && self->filter->output == MUX_OUTPUT_ROWS)
                mux_paint(&self->out, self->whole_size, MUX_STYLE_JSON);
            end_match(self);
        }
    }
    return true;
}

static bool print_svrl(printer *self) {
    bool ok = mux_write_svrl(self->batch, &self->out, self->error);
    if (self->has_colour)
        mux_paint(&self->out, 0, MUX_STYLE_XML);
    self->whole_size = ok ? self->out.size : 0;
    return ok;
}

static mux_csv start_csv(mux_output output) {
    return (mux_csv){.separator = output == MUX_OUTPUT_TSV ? '\t' : ',',
                     .is_for_excel = output == MUX_OUTPUT_EXCEL};
}

static void end_csv(mux_printing *printing, mux_csv *csv) {
    if (csv->has_formula)
        printing->has_formula = true;
    mux_buffer_free(&csv->scratch);
}

void mux_print_table_header(mux_printing *printing, const mux_column *rows, mux_buffer *out) {
    mux_csv csv = start_csv(printing->filter->output);
    mux_write_csv_header(&csv, rows, out);
    mux_buffer_put(out, '\n');
    end_csv(printing, &csv);
}

bool mux_print_batch(mux_printing *printing, mux_batch *batch, size_t count, mux_error *error) {
    const mux_filter *filter = printing->filter;
    printer self = {filter,
                    batch,
                    .csv = start_csv(filter->output),
                    .is_wanted = true,
                    .has_colour = printing->has_colour,
                    .error = error};
    mux_buffer_reserve(&self.out, 2 * WRITE_SIZE);
    bool ok = filter->output >= MUX_OUTPUT_ROWS   ? print_rows(&self, &printing->row_shape, count)
              : filter->output == MUX_OUTPUT_SVRL ? print_svrl(&self)
                                                  : print_matches(&self, count);
    ok = ok && (!self.out.failed || mux_fail_memory(error));
    self.out.size = self.whole_size;
    flush(&self);
    end_csv(printing, &self.csv);
    mux_buffer_free(&self.out);
    mux_buffer_free(&self.jsonl_start);
    return ok;
}
