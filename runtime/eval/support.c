/* Finds the words in which a sweep can set a bit, from the summaries of what it reads: first as a
 * span of blocks, which is often a small part of the tree, and then word by word within that span.
 */
#include "runtime/eval/run.h"

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t most(size_t a, size_t b) {
    return a > b ? a : b;
}

static bool is_vertical(mux_read read) {
    return read == MUX_READ_PARENT || read == MUX_READ_CHILDREN;
}

static mux_range wire_span(const mux_levels *levels, const mux_bits *wire, mux_read read) {
    mux_range span = wire->blocks;
    if (span.first >= span.end)
        return span;
    if (!is_vertical(read))
        return (mux_range){span.first - (read == MUX_READ_RIGHT && span.first),
                           least(span.end + (read == MUX_READ_LEFT), levels->blocks)};
    mux_range low = mux_words_that_see(levels, read, span.first, wire->summary[span.first]);
    mux_range high = mux_words_that_see(levels, read, span.end - 1, wire->summary[span.end - 1]);
    return (mux_range){low.first / 64, (high.end + 63) / 64};
}

static mux_range span_of(const mux_run *run, mux_support entry, const mux_range *earlier) {
    switch (entry.op) {
    case MUX_SUPPORT_NAME:
        return run->names[entry.a].blocks;
    case MUX_SUPPORT_WIRE:
        return wire_span(&run->tree->levels, run->wires[entry.a], entry.b);
    case MUX_SUPPORT_AND:
    case MUX_SUPPORT_OR: {
        mux_range a = earlier[entry.a], b = earlier[entry.b];
        if (entry.op == MUX_SUPPORT_AND)
            return (mux_range){most(a.first, b.first), least(a.end, b.end)};
        if (a.first >= a.end || b.first >= b.end)
            return a.first < a.end ? a : b;
        return (mux_range){least(a.first, b.first), most(a.end, b.end)};
    }
    default:
        return (mux_range){0, run->tree->levels.blocks};
    }
}

static void fill(uint64_t *summary, mux_range span, int byte) {
    memset(summary + span.first, byte, (span.end - span.first) * sizeof *summary);
}

static void see_vertically(const mux_levels *levels, const mux_bits *wire, mux_read read,
                           mux_range span, uint64_t *summary) {
    fill(summary, span, 0);
    for (size_t from = wire->blocks.first; from < wire->blocks.end; from++) {
        if (!wire->summary[from])
            continue;
        mux_range words = mux_words_that_see(levels, read, from, wire->summary[from]);
        size_t end = least((words.end + 63) / 64, span.end);
        for (size_t block = most(words.first / 64, span.first); block < end; block++)
            summary[block] |= mux_words_in_block(words, block);
    }
}

static void see_sideways(const mux_levels *levels, const uint64_t *from, mux_read read,
                         mux_range span, uint64_t *summary) {
    for (size_t block = span.first; block < span.end; block++) {
        if (read == MUX_READ_LEFT)
            summary[block] = from[block] | from[block] << 1 | (block ? from[block - 1] >> 63 : 0);
        else
            summary[block] = from[block] | from[block] >> 1 |
                             (block + 1 < levels->blocks ? from[block + 1] << 63 : 0);
    }
}

/* In `room`, unless it is there to be borrowed. */
static const uint64_t *summary_of(const mux_run *run, mux_support entry,
                                  const uint64_t *const *earlier, mux_range span, uint64_t *room) {
    const mux_levels *levels = &run->tree->levels;
    if (entry.op == MUX_SUPPORT_NAME) {
        if (run->names[entry.a].summary)
            return run->names[entry.a].summary;
        fill(room, span, 0);
    } else if (entry.op == MUX_SUPPORT_WIRE) {
        if (entry.b == MUX_READ_HERE)
            return run->wires[entry.a]->summary;
        if (is_vertical(entry.b))
            see_vertically(levels, run->wires[entry.a], entry.b, span, room);
        else
            see_sideways(levels, run->wires[entry.a]->summary, entry.b, span, room);
    } else if (entry.op == MUX_SUPPORT_ALL) {
        fill(room, span, 0xFF);
    } else {
        const uint64_t *a = earlier[entry.a], *b = earlier[entry.b];
        uint64_t either = entry.op == MUX_SUPPORT_OR ? UINT64_MAX : 0;
        for (size_t block = span.first; block < span.end; block++)
            room[block] = (a[block] & b[block]) | ((a[block] | b[block]) & either);
    }
    /* Whatever is built from these is within the tree too. */
    if (span.end == levels->blocks)
        room[span.end - 1] &= mux_bit_range(0, (levels->words - 1) % 64);
    return room;
}

bool mux_find_support(mux_run *run, const mux_sweep *sweep, const uint64_t **summary,
                      mux_range *blocks) {
    mux_range spans[MUX_MAX_SUPPORT];
    *blocks = (mux_range){0};
    for (size_t i = 0; i < sweep->support_count; i++)
        *blocks = spans[i] = span_of(run, sweep->support[i], spans);
    if (blocks->first >= blocks->end)
        return true;

    size_t stride = run->tree->levels.blocks;
    if (!MUX_RESERVE(run->scratch->supports, sweep->support_count * stride))
        return false;
    const uint64_t *summaries[MUX_MAX_SUPPORT];
    for (size_t i = 0; i < sweep->support_count; i++)
        *summary = summaries[i] = summary_of(run, sweep->support[i], summaries, *blocks,
                                             run->scratch->supports.items + i * stride);
    return true;
}
