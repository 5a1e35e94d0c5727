/* The kernels of kernels.h, over whichever primitives of runtime/simd were included before. */
#pragma once

#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"
#include "runtime/simd/masks.h"

/* The CPU's own prefetching stops at the end of each page. */
enum {
    PREFETCH_DISTANCE = 4096
};

typedef struct classes {
    uint64_t escaped;   /* after a backslash that is not itself escaped */
    uint64_t quotes;    /* not escaped */
    uint64_t in_string; /* from the opening quote to just before the closing one */
    uint64_t controls;
    uint64_t opens, closes, commas, colons, word_starts; /* outside strings */
} classes;

MUX_SIMD_INLINE uint64_t find_escaped(uint64_t backslashes, mux_json_carry *carry) {
    /* Adding the first bit of a run carries it to just past the run, which is escaped if the run is
     * odd: a run at bits 2 to 4 starts on an even bit and lands on the odd bit 5. */
    const uint64_t even = 0x5555555555555555;
    uint64_t first = carry->escaped, runs = backslashes & ~first, from_odd;
    if (!(backslashes | first))
        return 0;
    uint64_t starts = runs & ~(runs << 1), from_even = runs + (starts & even);
    carry->escaped = __builtin_add_overflow(runs, starts & ~even, &from_odd);
    return first | (((from_even & ~even) | (from_odd & even)) & ~runs);
}

MUX_SIMD_INLINE classes classify(mux_block block, mux_json_carry *carry) {
    classes found;
    found.escaped = find_escaped(mux_block_equal(block, '\\'), carry);
    found.quotes = mux_block_equal(block, '"') & ~found.escaped;
    found.in_string = mux_prefix_parity(found.quotes) ^ carry->in_string;
    carry->in_string = -(found.in_string >> 63);
    found.controls = ~mux_block_at_least(block, ' ');

    uint64_t outside = ~(found.in_string | found.quotes);
    mux_block folded = mux_block_or(block, '[' ^ '{');
    found.opens = mux_block_equal(folded, '{') & outside;
    found.closes = mux_block_equal(folded, '}') & outside;
    found.commas = mux_block_equal(block, ',') & outside;
    found.colons = mux_block_equal(block, ':') & outside;
    uint64_t words = mux_block_at_least(block, '!') & outside &
                     ~(found.opens | found.closes | found.commas | found.colons);
    found.word_starts = words & ~(words << 1 | carry->in_word);
    carry->in_word = words >> 63;
    return found;
}

MUX_SIMD_INLINE uint64_t count(uint64_t bits) {
    return (uint64_t)__builtin_popcountll(bits);
}

MUX_SIMD_INLINE uint64_t lowest(uint64_t bits) {
    return bits & -bits;
}

/* A bad escape shows at its letter. */
MUX_SIMD_INLINE uint64_t find_bad_escape(uint64_t letters, const char *block, const char *end) {
    for (; letters; letters &= letters - 1)
        if (!mux_json_escape_size(block + __builtin_ctzll(letters), end))
            break;
    return letters;
}

#ifdef MUX_SIMD_COMPRESSES
MUX_SIMD_INLINE const char **append_tokens(const char **out, const char *block, uint64_t tokens) {
    __m512i addresses = _mm512_add_epi64(_mm512_set1_epi64((intptr_t)block),
                                         _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7));
    if (!tokens)
        return out;
#pragma GCC unroll 8
    for (size_t i = 0; i < 8; i++, tokens >>= 8) {
        /* Merging into `addresses` spares some CPUs a false dependency that zeroing has. */
        _mm512_storeu_si512((void *)out,
                            _mm512_mask_compress_epi64(addresses, (__mmask8)tokens, addresses));
        out += count(tokens & 0xFF);
        addresses = _mm512_add_epi64(addresses, _mm512_set1_epi64(8));
    }
    return out;
}
#else
/* Writes eight at a time whatever their number, since a branch on it would be mispredicted. */
MUX_SIMD_INLINE const char **append_tokens(const char **out, const char *block, uint64_t tokens) {
    const char **end = out + count(tokens);
    for (; out < end; out += 8) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            out[i] = block + (unsigned)__builtin_ctzll(tokens | UINT64_C(1) << 63);
            tokens &= tokens - 1;
        }
    }
    return end;
}
#endif

MUX_SIMD static const char **index_tokens(mux_json_indexer *indexer, const char **out) {
    const char *at = indexer->at, *end = indexer->end;
    mux_json_carry carry = indexer->carry;
    mux_utf8_carry utf8 = {indexer->utf8[0], indexer->utf8[1]};
    uint64_t faults = 0, line_mask = indexer->lines ? UINT64_MAX : 0;
    for (size_t left = MUX_JSON_INDEXED_BLOCKS; left && at < end && !faults; left--) {
        size_t size = end - at < 64 ? (size_t)(end - at) : 64;
        __builtin_prefetch(at + PREFETCH_DISTANCE, 0, 2);
        mux_block block = mux_block_load_padded(at, size, ' ');
        classes found = classify(block, &carry);
        uint64_t feeds = mux_block_equal(block, '\n'), stray = found.controls & ~feeds;
        if (stray)
            stray &= ~(mux_block_equal(block, '\r') | mux_block_equal(block, '\t'));
        faults = mux_utf8_faults(block, &utf8) | stray | (found.controls & found.in_string) |
                 find_bad_escape(found.escaped & ~found.quotes, at, end);
        uint64_t tokens = found.opens | found.closes | found.commas | found.colons | found.quotes |
                          found.word_starts | (feeds & line_mask);
        out = append_tokens(out, at, tokens & (lowest(faults) - 1));
        at += size;
    }
    *indexer = (mux_json_indexer){at,          end,   indexer->lines,
                                  faults != 0, carry, {utf8.continuations, utf8.second}};
    return out;
}

/* The commas between items, and the bracket that ends the array, if it is here. */
MUX_SIMD_INLINE uint64_t find_item_ends(const classes *found, uint64_t *depth) {
    if (*depth > count(found->closes)) {
        *depth += count(found->opens) - count(found->closes);
        return 0;
    }
    uint64_t borders = 0, nested = *depth ? UINT64_MAX : 0, closer = 0;
    for (uint64_t left = found->opens | found->closes; left; left &= left - 1) {
        uint64_t bit = lowest(left), opens = (found->opens & bit) != 0, before = *depth;
        if (!(before | opens)) {
            closer = bit;
            break;
        }
        *depth += 2 * opens - 1;
        borders |= bit & -(uint64_t)(before + *depth == 1);
    }
    return (found->commas & ~(mux_prefix_parity(borders) ^ nested) & (closer - 1)) | closer;
}

/* Each key is a string that a colon takes back. */
MUX_SIMD_INLINE mux_json_tally tally(mux_json_tally before, const classes *found, uint64_t ends,
                                     unsigned last) {
    uint64_t within = UINT64_MAX >> (63 - last);
    uint64_t starts = found->opens | found->word_starts | (found->quotes & found->in_string);
    return (mux_json_tally){before.size + last + 1, before.items + count(ends & within),
                            before.values + count(starts & within) - count(found->colons & within)};
}

MUX_SIMD static bool skim_items(mux_json_skim *skim, mux_str text, size_t target) {
    mux_json_skim now = *skim;
    bool arrived = false;
    for (size_t at; !arrived && (at = now.scanned.size) < text.size;) {
        __builtin_prefetch(text.data + at + PREFETCH_DISTANCE, 0, 2);
        mux_json_carry carry = now.carry;
        uint64_t depth = now.depth;
        classes found =
            classify(mux_block_load_padded(text.data + at, text.size - at, ' '), &carry);
        uint64_t ends = find_item_ends(&found, &depth);
        if (ends) {
            uint64_t due = target <= at       ? UINT64_MAX
                           : target - at < 64 ? UINT64_MAX << (target - at)
                                              : 0;
            uint64_t stops = ends & (due | found.closes);
            int last = stops ? __builtin_ctzll(stops) : 63 - __builtin_clzll(ends);
            now.whole = tally(now.scanned, &found, ends, (unsigned)last);
            now.is_closed = found.closes >> last & 1;
            arrived = stops != 0;
        }
        if (text.size - at < 64)
            break;
        now.scanned = tally(now.scanned, &found, ends, 63);
        now.carry = carry;
        now.depth = depth;
    }
    *skim = now;
    return arrived;
}
