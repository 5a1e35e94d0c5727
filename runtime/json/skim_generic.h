/* The kernel that skims; see kernels.h. */
#pragma once

#include "runtime/json/blocks_generic.h"

/* A bit for each byte of a block. Nothing inside a string counts. */
typedef struct classes {
    uint64_t opens, closes, commas, colons;
    uint64_t value_starts; /* keys too */
    uint64_t scalar_ends;  /* a closing quote, or a blank after a word */
} classes;

MUX_SIMD_INLINE classes classify(mux_block block, mux_json_carry *carry) {
    strings text = find_strings(block, carry);
    uint64_t outside = ~(text.inside | text.quotes), blanks = find_blanks(block) & outside;
    classes found = {.opens = find_brackets(block, '{') & outside,
                     .closes = find_brackets(block, '}') & outside,
                     .commas = mux_block_equal(block, ',') & outside,
                     .colons = mux_block_equal(block, ':') & outside};
    uint64_t words = outside & ~(blanks | found.opens | found.closes | found.commas | found.colons);
    uint64_t after_words = words << 1 | carry->in_word;
    carry->in_word = words >> 63;
    found.value_starts = found.opens | (words & ~after_words) | (text.quotes & text.inside);
    found.scalar_ends = (text.quotes & ~text.inside) | (after_words & blanks);
    return found;
}

/* The last bytes of items. `*closer` is the bracket that ends the container, if it is here. */
MUX_SIMD_INLINE uint64_t find_item_ends(const classes *found, bool is_at_top, uint64_t *depth,
                                        uint64_t *closer) {
    *closer = 0;
    if (*depth > count(found->closes)) {
        *depth += count(found->opens) - count(found->closes);
        return 0;
    }
    uint64_t borders = 0, nested = *depth ? UINT64_MAX : 0;
    for (uint64_t left = found->opens | found->closes; left; left &= left - 1) {
        uint64_t bit = lowest(left), opens = (found->opens & bit) != 0, before = *depth;
        if (!(before | opens)) {
            *closer = bit;
            break;
        }
        *depth += 2 * opens - 1;
        borders |= bit & -(uint64_t)(before + *depth == 1);
    }
    uint64_t ends = is_at_top ? found->closes | found->scalar_ends : found->commas;
    return (ends & ~(mux_prefix_parity(borders) ^ nested) & (*closer - 1)) | *closer;
}

/* Counts up to the bit `last`. Keys look like values, so one is subtracted for each colon. */
MUX_SIMD_INLINE mux_json_tally tally(mux_json_tally before, const classes *found, uint64_t ends,
                                     unsigned last) {
    uint64_t within = UINT64_MAX >> (63 - last);
    return (mux_json_tally){before.size + last + 1, before.items + count(ends & within),
                            before.values + count(found->value_starts & within) -
                                count(found->colons & within)};
}

MUX_SIMD static bool skim_item_ends(mux_json_skim *skim, mux_str text, size_t target) {
    mux_json_skim now = *skim;
    bool arrived = false;
    for (size_t at; !arrived && (at = now.scanned.size) < text.size;) {
        __builtin_prefetch(text.data + at + PREFETCH_DISTANCE, 0, 2);
        mux_json_carry carry = now.carry;
        uint64_t depth = now.depth, closer;
        classes found =
            classify(mux_block_load_padded(text.data + at, text.size - at, ' '), &carry);
        uint64_t ends =
            find_item_ends(&found, now.is_at_top, &depth, &closer) & first_bits(text.size - at);
        if (ends) {
            uint64_t stops = (ends & ~first_bits(target > at ? target - at : 0)) | closer;
            unsigned last = stops ? (unsigned)__builtin_ctzll(stops) : last_bit(ends);
            now.whole = tally(now.scanned, &found, ends, last);
            now.is_closed = closer >> last & 1;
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

/* Whether these brackets, taken in order, close more than the `depth` that are open. */
MUX_SIMD_INLINE bool close_too_many(uint64_t opens, uint64_t closes, uint64_t depth) {
#ifdef MUX_SIMD_VBMI2
    /* With a bit for each bracket, byte i of `prefixes` is the first i + 1 of the next eight. Two
     * look-ups count its opening brackets, and too few of those make the depth negative. */
    uint64_t brackets = opens | closes,
             order = _pext_u64(opens, brackets) | ~first_bits(count(brackets));
    const __m128i ones = _mm_setr_epi8(0, 2, 2, 4, 2, 4, 4, 6, 2, 4, 4, 6, 4, 6, 6, 8);
    const __m128i lengths = _mm_setr_epi8(1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0, 0, 0, 0, 0);
    if (__builtin_expect(count(brackets) <= 8, 1)) {
        uint64_t prefixes = (order & 0xFF) * 0x0101010101010101 & 0xFF7F3F1F0F070301;
        __m128i low = _mm_cvtsi64_si128((int64_t)(prefixes & 0x0F0F0F0F0F0F0F0F));
        __m128i high = _mm_cvtsi64_si128((int64_t)(prefixes >> 4 & 0x0F0F0F0F0F0F0F0F));
        __m128i gains = _mm_add_epi8(_mm_shuffle_epi8(ones, low), _mm_shuffle_epi8(ones, high));
        __m128i before = _mm_set1_epi8((char)(depth < 8 ? depth : 8));
        return _mm_cmplt_epi8_mask(_mm_add_epi8(gains, before), lengths) != 0;
    }
#endif
    if (depth >= count(closes))
        return false;
    uint64_t signs = 0;
    for (uint64_t left = opens | closes; left; left &= left - 1) {
        depth += opens & lowest(left) ? 1 : UINT64_MAX;
        signs |= depth;
    }
    return signs >> 63;
}

/* The fast skim: follows only the depth, up to `stop` or to the block where the container ends. */
MUX_SIMD static void skim_depth(mux_json_skim *skim, const char *text, size_t stop) {
    mux_json_carry carry = skim->carry;
    uint64_t depth = skim->depth;
    size_t at = skim->scanned.size;
    for (; at + 64 <= stop; at += 64) {
        __builtin_prefetch(text + at + PREFETCH_DISTANCE, 0, 2);
        mux_block block = mux_block_load(text + at);
        mux_json_carry after = carry;
        uint64_t outside = ~find_strings(block, &after).inside;
        uint64_t opens = find_brackets(block, '{') & outside;
        uint64_t closes = find_brackets(block, '}') & outside;
        if (close_too_many(opens, closes, depth))
            break;
        depth += count(opens) - count(closes);
        carry = after;
    }
    skim->carry = carry;
    skim->carry.in_word = 0;
    skim->depth = depth;
    skim->scanned.size = at;
}

MUX_SIMD static bool skim_items(mux_json_skim *skim, mux_str text, size_t target) {
    enum {
        APPROACH = 2048 /* bytes before the goal, in which most often an item ends */
    };
    size_t goal = target < text.size ? target : text.size;
    if (!skim->counts && skim->depth && target <= skim->scanned.size) {
        skim->depth--; /* to the end of the item that is under way */
        skim_depth(skim, text.data, text.size);
        skim->depth++;
    } else if (!skim->counts && goal > skim->scanned.size + APPROACH) {
        mux_json_skim quick = *skim;
        skim_depth(&quick, text.data, goal - APPROACH);
        bool arrived = skim_item_ends(&quick, text, target);
        if (quick.whole.size > skim->whole.size) {
            *skim = quick;
            return arrived;
        }
    }
    return skim_item_ends(skim, text, target);
}
