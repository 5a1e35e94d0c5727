#include <criterion/criterion.h>

#include "runtime/tree/lines.h"
#include "tests/support/random.h"

enum {
    SIZE = 20000
};

Test(lines, any_order_is_right_and_reads_little) {
    static char text[SIZE];
    static uint64_t before[SIZE + 1];
    rng random = {1};
    for (size_t at = 0; at < SIZE; at++) {
        text[at] = "\r\n\r\nab"[rng_below(&random, 6)];
        bool ends_crlf = at > 0 && text[at - 1] == '\r';
        before[at + 1] = before[at] + (text[at] == '\r' || (text[at] == '\n' && !ends_crlf));
    }
    mux_str all = {text, SIZE};
    mux_line_cursor cursor = {0};
    for (size_t to = 0; to <= SIZE; to++)
        cr_assert_eq(mux_lines_between(&cursor, all, 0, to), before[to]);
    cr_assert_null(cursor.before_block.items, "document order needs no table");

    const size_t questions = 5000;
    for (size_t i = 0; i < questions; i++) {
        size_t to = rng_below(&random, SIZE + 1), from = i % 4 ? 0 : to / 3;
        cr_assert_eq(mux_lines_between(&cursor, all, from, to), before[to] - before[from]);
    }
    cr_assert_lt(cursor.bytes_read, questions * 256);
    mux_line_cursor_free(&cursor);
}
