#include "runtime/value/memo.h"

#include "runtime/value/text.h"

enum {
    BLOCK = 64
};

void mux_memo_forget(mux_memo *memo) {
    memo->is_ready = memo->mapped.failed = false;
    memo->number.text = (mux_str){0};
    memo->marks.count = memo->mapped.size = 0;
}

void mux_memo_free(mux_memo *memo) {
    free(memo->marks.items);
    mux_buffer_free(&memo->mapped);
}

static size_t start_of(mux_string string) {
    return (size_t)(string.text.data - string.sheet->data);
}

size_t mux_memo_find(mux_memo *memo, mux_string string, mux_str needle) {
    if (!string.sheet)
        return mux_text_find(string.text, needle);
    mux_str sheet = *string.sheet;
    size_t from = start_of(string);
    if (memo->is_ready && from < memo->searched_from)
        return mux_text_find(string.text, needle);
    if (!memo->is_ready || from > memo->found_at) {
        size_t found = mux_text_find(mux_text_part(sheet, from, sheet.size), needle);
        memo->is_ready = true;
        memo->searched_from = from;
        memo->found_at = found == MUX_NOT_FOUND ? sheet.size : from + found;
    }
    size_t offset = memo->found_at - from;
    return offset + needle.size <= string.text.size ? offset : MUX_NOT_FOUND;
}

double mux_memo_number(mux_memo *memo, mux_string string, bool exponents) {
    if (!string.sheet)
        return mux_number_parse(string.text, exponents, NULL);
    if (memo->number.text.data != string.sheet->data)
        memo->number = (mux_number_memo){.text = *string.sheet};
    return mux_number_parse(string.text, exponents, &memo->number);
}

static size_t length_before(const mux_memo *memo, mux_str sheet, size_t offset) {
    return memo->marks.items[offset / BLOCK] +
           mux_text_length(mux_text_part(sheet, offset / BLOCK * BLOCK, offset));
}

size_t mux_memo_length(mux_memo *memo, mux_string string) {
    if (!string.sheet ||
        (!memo->is_ready && !MUX_RESERVE(memo->marks, string.sheet->size / BLOCK + 1)))
        return mux_text_length(string.text);
    mux_str sheet = *string.sheet;
    if (!memo->is_ready) {
        size_t *marks = memo->marks.items;
        marks[0] = 0;
        for (size_t block = 0; block < sheet.size / BLOCK; block++)
            marks[block + 1] =
                marks[block] + mux_text_length((mux_str){sheet.data + block * BLOCK, BLOCK});
        memo->is_ready = true;
    }
    size_t from = start_of(string);
    return length_before(memo, sheet, from + string.text.size) - length_before(memo, sheet, from);
}

static void map_sheet(mux_memo *memo, mux_mapping *mapping, mux_str sheet) {
    memo->is_ready = true;
    memo->is_piecewise = mux_mapping_is_piecewise(mapping, sheet) &&
                         MUX_RESERVE(memo->marks, sheet.size / BLOCK + 1);
    for (size_t at = 0; memo->is_piecewise && at <= sheet.size; at += BLOCK) {
        memo->marks.items[at / BLOCK] = memo->mapped.size;
        mux_mapping_apply(mapping, sheet, mux_text_align(sheet, at),
                          mux_text_align(sheet, at + BLOCK), &memo->mapped);
    }
    memo->is_piecewise &= !memo->mapped.failed;
    memo->mapped_sheet = mux_buffer_str(&memo->mapped);
}

static size_t mapped_offset(const mux_memo *memo, mux_mapping *mapping, mux_str sheet,
                            size_t offset, mux_buffer *scratch) {
    scratch->size = 0;
    mux_mapping_apply(mapping, sheet, mux_text_align(sheet, offset / BLOCK * BLOCK), offset,
                      scratch);
    return memo->marks.items[offset / BLOCK] + scratch->size;
}

mux_string mux_memo_map(mux_memo *memo, mux_mapping *mapping, mux_string string, mux_buffer *out) {
    if (string.sheet && !memo->is_ready)
        map_sheet(memo, mapping, *string.sheet);
    if (string.sheet && memo->is_piecewise) {
        size_t start = start_of(string);
        size_t from = mapped_offset(memo, mapping, *string.sheet, start, out);
        size_t to = mapped_offset(memo, mapping, *string.sheet, start + string.text.size, out);
        if (!out->failed)
            return (mux_string){mux_text_part(memo->mapped_sheet, from, to), &memo->mapped_sheet};
    }
    out->size = 0;
    mux_mapping_apply(mapping, string.text, 0, string.text.size, out);
    return (mux_string){mux_buffer_str(out), NULL};
}
