#include "runtime/value/text.h"

#include "runtime/support/lanes.h"

enum {
    SHORT_NEEDLE = 32 /* bounds the work at a place where only the needle's ends agree */
};

/* memmem builds a table on every call, which costs more than searching a typical value. This tries
 * 16 places at once for the needle's first and last bytes. */
static size_t find_short(mux_str text, mux_str needle) {
    size_t places = text.size - needle.size + 1, tail = needle.size - 1, at = 0;
    unsigned char first = (unsigned char)needle.data[0], last = (unsigned char)needle.data[tail];
    while (at + MUX_LANES <= places) {
        size_t lane = mux_first_lane((mux_lanes)((mux_lanes_at(text.data + at) == first) &
                                                 (mux_lanes_at(text.data + at + tail) == last)));
        if (__builtin_expect(lane == MUX_LANES, 1))
            at += MUX_LANES;
        else if (memcmp(text.data + at + lane, needle.data, tail) == 0)
            return at + lane;
        else
            at += lane + 1;
    }
    for (; at < places; at++)
        if (((unsigned char)text.data[at] == first) &
                ((unsigned char)text.data[at + tail] == last) &&
            memcmp(text.data + at, needle.data, tail) == 0)
            return at;
    return MUX_NOT_FOUND;
}

size_t mux_text_find(mux_str text, mux_str needle) {
    if (needle.size == 0)
        return 0;
    if (needle.size > text.size)
        return MUX_NOT_FOUND;
    if (needle.size <= SHORT_NEEDLE)
        return find_short(text, needle);
    const char *found = memmem(text.data, text.size, needle.data, needle.size);
    return found ? (size_t)(found - text.data) : MUX_NOT_FOUND;
}

size_t mux_text_length(mux_str text) {
    const uint64_t ones = UINT64_C(0x0101010101010101);
    size_t length = text.size, at = 0;
    for (uint64_t word; at + sizeof word <= text.size; at += sizeof word) {
        /* A 1 in each byte 10xxxxxx, then their sum in the top byte:
         * "é!" = C3 A9 21 gives 00 01 00, so one byte of the three starts no character. */
        memcpy(&word, text.data + at, sizeof word);
        length -= ((word >> 7 & ~word >> 6 & ones) * ones) >> 56;
    }
    for (; at < text.size; at++)
        length -= mux_continues_character(text.data[at]);
    return length;
}

static size_t skip_characters(mux_str text, size_t at, double count) {
    if (count >= (double)(text.size - at))
        return text.size;
    for (size_t left = (size_t)count; left && at < text.size; left--)
        at = mux_text_align(text, at + 1);
    return at;
}

mux_str mux_text_substring(mux_str text, double first, double end) {
    if (first < 1)
        first = 1;
    if (!(first < end))
        return mux_text_part(text, 0, 0);
    size_t from = skip_characters(text, 0, first - 1);
    return mux_text_part(text, from, skip_characters(text, from, end - first));
}
