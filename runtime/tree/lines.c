#include "runtime/tree/lines.h"

#include "runtime/support/position.h"

enum {
    BLOCK = 512
};

/* A CRLF counts where its CR is. */
static uint64_t count_ends(mux_str text, size_t from, size_t to) {
    mux_position position = {.after_return = from > 0 && text.data[from - 1] == '\r',
                             .is_single_byte = true};
    mux_position_advance(&position, (mux_str){text.data + from, to - from});
    return position.line;
}

static void make_table(mux_line_cursor *cursor, mux_str text) {
    size_t blocks = text.size / BLOCK + 1;
    if (!MUX_RESERVE(cursor->before_block, blocks))
        return;
    uint64_t *before = cursor->before_block.items;
    before[0] = 0;
    for (size_t i = 1; i < blocks; i++)
        before[i] = before[i - 1] + count_ends(text, (i - 1) * BLOCK, i * BLOCK);
    cursor->before_block.count = blocks;
}

static uint64_t look_up(const mux_line_cursor *cursor, mux_str text, size_t offset) {
    size_t block = offset / BLOCK;
    return cursor->before_block.items[block] + count_ends(text, block * BLOCK, offset);
}

uint64_t mux_lines_between(mux_line_cursor *cursor, mux_str text, size_t from, size_t to) {
    if (!cursor->before_block.count && cursor->bytes_read > 2 * text.size)
        make_table(cursor, text);
    if (from != cursor->from || to < cursor->to) {
        cursor->from = cursor->to = from;
        cursor->count = 0;
    }
    if (cursor->before_block.count && to - cursor->to > BLOCK) {
        cursor->count = look_up(cursor, text, to) - look_up(cursor, text, from);
    } else {
        cursor->count += count_ends(text, cursor->to, to);
        cursor->bytes_read += to - cursor->to;
    }
    cursor->to = to;
    return cursor->count;
}

void mux_line_cursor_free(mux_line_cursor *cursor) {
    free(cursor->before_block.items);
    *cursor = (mux_line_cursor){0};
}
