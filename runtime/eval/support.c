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

/* The first word from `words` whose first node is in `group` or a later one, else their end. */
static size_t word_from_group(const mux_levels *levels, mux_range words, size_t group) {
    while (words.first < words.end) {
        size_t middle = (words.first + words.end) / 2;
        if (levels->group[middle] < group)
            words.first = middle + 1;
        else
            words.end = middle;
    }
    return words.first;
}

/* A downward wire's bits for the groups under a word. */
static uint64_t groups_under(const mux_levels *levels, const mux_bits *wire, size_t word) {
    size_t first = levels->child_group[word],
           count = (size_t)__builtin_popcountll(levels->inner[word]);
    const uint64_t *at = wire->words + first / 64;
    uint64_t window = at[0] >> first % 64 | at[1] << 1 << (63 - first % 64);
    return count ? window & mux_bit_range(0, count - 1) : 0;
}

static bool fans_out(const mux_levels *levels, size_t word) {
    return levels->child_word[word + 1] - levels->child_word[word] > MUX_BLOCK_WORDS;
}

/* The first word holds the top levels, so its children are much of the tree. For such a word it
 * pays to look at the wire's bits, and find the very groups that they stand for. */
static mux_range words_that_see(const mux_run *run, mux_support entry, size_t block) {
    const mux_levels *levels = &run->tree->levels;
    const mux_bits *wire = run->wires[entry.a];
    mux_range words = mux_words_that_see(levels, entry.b, block, wire->summary[block]);
    if (run->query->plan.wires[entry.a] != MUX_WIRE_DOWNWARD)
        return words;
    size_t low = block * 64 + mux_lowest_bit(wire->summary[block]);
    size_t high = block * 64 + mux_highest_bit(wire->summary[block]);
    if (fans_out(levels, high)) {
        uint64_t groups = groups_under(levels, wire, high);
        size_t past = levels->child_group[high] + (groups ? mux_highest_bit(groups) + 1 : 0);
        words.end = most(word_from_group(levels, words, past), words.first + 1);
    }
    if (fans_out(levels, low)) {
        uint64_t groups = groups_under(levels, wire, low);
        size_t first = levels->child_group[low] + (groups ? mux_lowest_bit(groups) : 0);
        words.first = most(word_from_group(levels, words, first), words.first + 1) - 1;
    }
    return words;
}

static mux_range wire_span(const mux_run *run, mux_support entry) {
    const mux_levels *levels = &run->tree->levels;
    const mux_bits *wire = run->wires[entry.a];
    mux_read read = entry.b;
    mux_range span = wire->blocks;
    if (span.first >= span.end)
        return span;
    if (!is_vertical(read))
        return (mux_range){span.first - (read == MUX_READ_RIGHT && span.first),
                           least(span.end + (read == MUX_READ_LEFT), levels->blocks)};
    mux_range low = words_that_see(run, entry, span.first);
    mux_range high = span.end - 1 == span.first ? low : words_that_see(run, entry, span.end - 1);
    return (mux_range){low.first / 64, (high.end + 63) / 64};
}

static mux_range span_of(const mux_run *run, mux_support entry, const mux_range *earlier) {
    switch (entry.op) {
    case MUX_SUPPORT_NAME:
        return run->names[entry.a].blocks;
    case MUX_SUPPORT_WIRE:
        return wire_span(run, entry);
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

static void see_vertically(const mux_run *run, mux_support entry, mux_range span,
                           uint64_t *summary) {
    const mux_bits *wire = run->wires[entry.a];
    fill(summary, span, 0);
    for (size_t from = wire->blocks.first; from < wire->blocks.end; from++) {
        if (!wire->summary[from])
            continue;
        mux_range words = words_that_see(run, entry, from);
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

/* The entry's summary: one that exists already, or else written into `room`. */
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
            see_vertically(run, entry, span, room);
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

static uint64_t seen_in_one_block(const mux_levels *levels, uint64_t words, mux_read read) {
    if (!words || read == MUX_READ_HERE)
        return words;
    if (is_vertical(read))
        return mux_words_in_block(mux_words_that_see(levels, read, 0, words), 0);
    return words | (read == MUX_READ_LEFT ? words << 1 : words >> 1);
}

/* A tree of one block, such as a message, needs no spans: each summary is a single word. */
static uint64_t support_in_one_block(const mux_run *run, const mux_support *support, size_t count) {
    const mux_levels *levels = &run->tree->levels;
    uint64_t summaries[MUX_MAX_SUPPORT], last = 0;
    for (size_t i = 0; i < count; summaries[i++] = last) {
        mux_support entry = support[i];
        if (entry.op == MUX_SUPPORT_AND)
            last = summaries[entry.a] & summaries[entry.b];
        else if (entry.op == MUX_SUPPORT_WIRE)
            last = seen_in_one_block(levels, *run->wires[entry.a]->summary, entry.b);
        else if (entry.op == MUX_SUPPORT_NAME)
            last = run->names[entry.a].summary ? *run->names[entry.a].summary : 0;
        else
            last =
                entry.op == MUX_SUPPORT_OR ? summaries[entry.a] | summaries[entry.b] : UINT64_MAX;
    }
    return last & mux_bit_range(0, levels->words - 1);
}

bool mux_find_support(mux_run *run, const mux_support *support, size_t count,
                      const uint64_t **summary, mux_range *blocks) {
    if (run->tree->levels.blocks == 1) {
        run->only_summary = support_in_one_block(run, support, count);
        *summary = &run->only_summary;
        *blocks = (mux_range){0, run->only_summary != 0};
        return true;
    }
    mux_range spans[MUX_MAX_SUPPORT];
    *blocks = (mux_range){0};
    for (size_t i = 0; i < count; i++)
        *blocks = spans[i] = span_of(run, support[i], spans);
    if (blocks->first >= blocks->end)
        return true;

    size_t stride = run->tree->levels.blocks;
    if (!MUX_RESERVE(run->scratch->supports, count * stride))
        return false;
    const uint64_t *summaries[MUX_MAX_SUPPORT];
    for (size_t i = 0; i < count; i++)
        *summary = summaries[i] = summary_of(run, support[i], summaries, *blocks,
                                             run->scratch->supports.items + i * stride);
    return true;
}

static void add_all_below(const mux_levels *levels, mux_bits *region) {
    for (size_t block = region->blocks.first; block < region->blocks.end; block++) {
        for (uint64_t done = 0; done != region->summary[block];) {
            done = region->summary[block];
            mux_range words = mux_words_that_see(levels, MUX_READ_PARENT, block, done);
            for (size_t to = most(words.first / 64, block); to * 64 < words.end; to++)
                mux_bits_touch(region, to, mux_words_in_block(words, to));
        }
    }
}

bool mux_mark_region(mux_run *run, const mux_step *step) {
    const uint64_t *summary;
    mux_range blocks;
    if (!mux_find_support(run, step->support, step->support_count, &summary, &blocks))
        return false;
    mux_bits *region = run->wires[step->wire];
    while (blocks.first < blocks.end && !summary[blocks.first])
        blocks.first++;
    while (blocks.first < blocks.end && !summary[blocks.end - 1])
        blocks.end--;
    if (blocks.first >= blocks.end)
        return true;
    region->blocks = blocks;
    memcpy(region->summary + blocks.first, summary + blocks.first,
           (blocks.end - blocks.first) * sizeof *summary);
    if (mux_region_descends(step))
        add_all_below(&run->tree->levels, region);
    return true;
}
