#include "ir/regular/term.h"
#include "runtime/support/utf8.h"

enum {
    FIRST_STORED = MUX_ANY_STRING + 1,
    FAR = 1 << 30
};

/* Where normalize-space() is in its text. */
enum {
    BEFORE_WORDS,
    IN_WORD,
    AFTER_WORD
};

void mux_regulars_free(mux_regulars *pool) {
    mux_intern_free(&pool->terms);
    free(pool->distances.items);
    mux_map_free(&pool->derivatives);
    mux_map_free(&pool->classes);
    mux_map_free(&pool->datatypes);
    mux_buffer_free(&pool->every_character);
    *pool = (mux_regulars){0};
}

void mux_regular_push(mux_regulars *pool, mux_numbers *list, uint32_t number) {
    pool->failed |= !MUX_PUSH(*list, number);
}

mux_regular_term mux_regular_term_of(const mux_regulars *pool, mux_regular a) {
    if (a < FIRST_STORED)
        return (mux_regular_term){.op = MUX_REGULAR_CONSTANT};
    mux_str key = pool->terms.keys.items[a - FIRST_STORED];
    const uint32_t *words = (const void *)key.data;
    return (mux_regular_term){(mux_regular_op)words[0], words + 1, key.size / sizeof *words - 1};
}

uint32_t mux_regular_distance(const mux_regulars *pool, mux_regular a) {
    return a >= FIRST_STORED    ? pool->distances.items[a - FIRST_STORED]
           : a == MUX_NO_STRING ? FAR
                                : 0;
}

/* An intersection takes the sum, so that progress on any one member brings a search closer. */
static uint64_t estimate_distance(mux_regulars *pool, mux_regular_term term) {
    if (term.op == MUX_REGULAR_SET)
        return 1;
    uint64_t distance = mux_regular_distance(pool, term.items[0]);
    if (term.op == MUX_REGULAR_NOT)
        return distance == 0;
    if (term.op == MUX_REGULAR_REPEAT)
        return distance * term.items[1];
    if (term.op == MUX_REGULAR_BEFORE)
        return mux_regular_has_empty(pool, mux_regular_derive(pool, term.items[0], term.items[1]))
                   ? 0
                   : distance + 1;
    for (size_t i = 1; term.op <= MUX_REGULAR_AND && i < term.count; i++) {
        uint64_t next = mux_regular_distance(pool, term.items[i]);
        distance = term.op != MUX_REGULAR_OR ? distance + next : next < distance ? next : distance;
    }
    return distance;
}

static mux_regular add_term(mux_regulars *pool, const uint32_t *key, size_t count) {
    size_t size = (count + 1) * sizeof *key;
    uint32_t number = mux_intern_find(&pool->terms, key, size);
    if (number != MUX_NONE)
        return number + FIRST_STORED;
    uint64_t distance = estimate_distance(pool, (mux_regular_term){key[0], key + 1, count});
    number = MUX_RESERVE(pool->distances, 1) ? mux_intern_add(&pool->terms, key, size) : MUX_NONE;
    pool->failed |= number == MUX_NONE;
    if (number == pool->distances.count)
        pool->distances.items[pool->distances.count++] = distance < FAR ? (uint32_t)distance : FAR;
    return number == MUX_NONE ? MUX_NO_STRING : number + FIRST_STORED;
}

/* The items are `first`, then the `count` of `rest`. */
static mux_regular store(mux_regulars *pool, mux_regular_op op, uint32_t first,
                         const uint32_t *rest, size_t count) {
    uint32_t room[16];
    uint32_t *key = count + 2 <= MUX_COUNT_OF(room) ? room : calloc(count + 2, sizeof *key);
    if (!key) {
        pool->failed = true;
        return MUX_NO_STRING;
    }
    key[0] = op;
    key[1] = first;
    for (size_t i = 0; i < count; i++)
        key[i + 2] = rest[i];
    mux_regular stored = add_term(pool, key, count + 1);
    if (key != room)
        free(key);
    return stored;
}

mux_regular mux_regular_set(mux_regulars *pool, const uint32_t *bounds, size_t count) {
    return count ? store(pool, MUX_REGULAR_SET, bounds[0], bounds + 1, count - 1) : MUX_NO_STRING;
}

mux_regular mux_regular_range(mux_regulars *pool, uint32_t first, uint32_t last) {
    return mux_regular_set(pool, (uint32_t[]){first, last + 1}, first <= last ? 2 : 0);
}

mux_regular mux_regular_blank(mux_regulars *pool) {
    static const uint32_t bounds[] = {'\t', '\n' + 1, '\r', '\r' + 1, ' ', ' ' + 1};
    return mux_regular_set(pool, bounds, MUX_COUNT_OF(bounds));
}

void mux_regular_decode(mux_regulars *pool, mux_str text, mux_numbers *characters) {
    for (size_t at = 0; at < text.size;) {
        uint32_t character;
        size_t size = mux_decode_character(text, at, &character);
        mux_regular_push(pool, characters, size ? character : 0);
        at += size ? size : 1;
    }
}

mux_regular mux_regular_text(mux_regulars *pool, mux_str text) {
    mux_numbers letters = {0};
    mux_regular_decode(pool, text, &letters);
    mux_regular rest = MUX_EMPTY_STRING;
    for (size_t i = letters.count; i--;)
        rest = mux_regular_then(pool, mux_regular_range(pool, letters.items[i], letters.items[i]),
                                rest);
    free(letters.items);
    return rest;
}

mux_regular mux_regular_length(mux_regulars *pool, uint32_t least, uint32_t most) {
    mux_regular one = mux_regular_range(pool, 0, MUX_PAST_UNICODE - 1);
    return most == MUX_ANY_TIMES
               ? mux_regular_then(pool, mux_regular_repeat(pool, one, least, least), MUX_ANY_STRING)
               : mux_regular_repeat(pool, one, least, most);
}

mux_regular mux_regular_then(mux_regulars *pool, mux_regular a, mux_regular b) {
    if (a == MUX_NO_STRING || b == MUX_EMPTY_STRING || (a == MUX_ANY_STRING && a == b))
        return a;
    return b == MUX_NO_STRING || a == MUX_EMPTY_STRING ? b
                                                       : store(pool, MUX_REGULAR_THEN, a, &b, 1);
}

mux_regular mux_regular_repeat(mux_regulars *pool, mux_regular a, uint32_t least, uint32_t most) {
    if (least > most)
        return MUX_NO_STRING;
    if (most == 0 || (a == MUX_NO_STRING && least == 0))
        return MUX_EMPTY_STRING;
    if (a < FIRST_STORED || (least == 1 && most == 1))
        return a;
    uint32_t counts[] = {mux_regular_has_empty(pool, a) ? 0 : least, most};
    return store(pool, MUX_REGULAR_REPEAT, a, counts, 2);
}

mux_regular mux_regular_not(mux_regulars *pool, mux_regular a) {
    if (a == MUX_NO_STRING || a == MUX_ANY_STRING)
        return a == MUX_NO_STRING ? MUX_ANY_STRING : MUX_NO_STRING;
    mux_regular_term term = mux_regular_term_of(pool, a);
    return term.op == MUX_REGULAR_NOT ? term.items[0] : store(pool, MUX_REGULAR_NOT, a, NULL, 0);
}

/* A union or an intersection. Keeping it flat, sorted and free of repeats is what makes the number
 * of a term's derivatives finite. */
static mux_regular join(mux_regulars *pool, mux_regular_op op, const uint32_t *members,
                        size_t count) {
    mux_regular neutral = op == MUX_REGULAR_OR ? MUX_NO_STRING : MUX_ANY_STRING;
    mux_regular absorbing = op == MUX_REGULAR_OR ? MUX_ANY_STRING : MUX_NO_STRING;
    mux_numbers flat = {0};
    bool decided = false, all_have_empty = true;
    for (size_t i = 0; i < count && !decided; i++) {
        mux_regular_term term = mux_regular_term_of(pool, members[i]);
        decided = members[i] == absorbing;
        all_have_empty &= mux_regular_has_empty(pool, members[i]);
        for (size_t k = 0; term.op == op && k < term.count; k++)
            mux_regular_push(pool, &flat, term.items[k]);
        if (term.op != op && members[i] != neutral)
            mux_regular_push(pool, &flat, members[i]);
    }
    mux_numbers_sort(&flat);
    mux_regular joined;
    if (decided || flat.count < 2)
        joined = decided ? absorbing : flat.count ? flat.items[0] : neutral;
    else if (op == MUX_REGULAR_AND && flat.items[0] == MUX_EMPTY_STRING)
        joined = all_have_empty ? MUX_EMPTY_STRING : MUX_NO_STRING;
    else
        joined = store(pool, op, flat.items[0], flat.items + 1, flat.count - 1);
    free(flat.items);
    return joined;
}

static mux_regular join_list(mux_regulars *pool, mux_regular_op op, mux_numbers *members) {
    mux_regular joined = join(pool, op, members->items, members->count);
    free(members->items);
    *members = (mux_numbers){0};
    return joined;
}

mux_regular mux_regular_any_of(mux_regulars *pool, mux_numbers *members) {
    return join_list(pool, MUX_REGULAR_OR, members);
}

mux_regular mux_regular_all_of(mux_regulars *pool, mux_numbers *members) {
    return join_list(pool, MUX_REGULAR_AND, members);
}

mux_regular mux_regular_or(mux_regulars *pool, mux_regular a, mux_regular b) {
    return join(pool, MUX_REGULAR_OR, (uint32_t[]){a, b}, 2);
}

mux_regular mux_regular_and(mux_regulars *pool, mux_regular a, mux_regular b) {
    return join(pool, MUX_REGULAR_AND, (uint32_t[]){a, b}, 2);
}

mux_regular mux_regular_minus(mux_regulars *pool, mux_regular a, mux_regular b) {
    return a == b ? MUX_NO_STRING : mux_regular_and(pool, a, mux_regular_not(pool, b));
}

/* The strings that some function takes into `a`. */
static mux_regular preimage(mux_regulars *pool, mux_regular_op op, mux_regular a,
                            const uint32_t *rest, size_t count) {
    return a == MUX_NO_STRING || a == MUX_ANY_STRING ? a : store(pool, op, a, rest, count);
}

static mux_regular collapsed_from(mux_regulars *pool, mux_regular a, uint32_t place) {
    return preimage(pool, MUX_REGULAR_COLLAPSED, a, &place, 1);
}

mux_regular mux_regular_collapsed(mux_regulars *pool, mux_regular a) {
    return collapsed_from(pool, a, BEFORE_WORDS);
}

mux_regular mux_regular_translated(mux_regulars *pool, mux_regular a, mux_str from, mux_str to) {
    mux_numbers sources = {0}, images = {0}, pairs = {0};
    mux_regular_decode(pool, from, &sources);
    mux_regular_decode(pool, to, &images);
    for (size_t i = 0; i < sources.count; i++) {
        mux_regular_push(pool, &pairs, sources.items[i]);
        mux_regular_push(pool, &pairs, i < images.count ? images.items[i] : MUX_NONE);
    }
    a = preimage(pool, MUX_REGULAR_MAPPED, a, pairs.items, pairs.count / 2 * 2);
    free(sources.items);
    free(images.items);
    free(pairs.items);
    return a;
}

mux_regular mux_regular_before(mux_regulars *pool, mux_regular a, uint32_t character) {
    return preimage(pool, MUX_REGULAR_BEFORE, a, &character, 1);
}

bool mux_regular_set_has(mux_regular_term set, uint32_t character) {
    size_t low = 0, high = set.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (set.items[middle] <= character)
            low = middle + 1;
        else
            high = middle;
    }
    return low % 2;
}

/* A run of blanks is held back, and passed on as one space if another word follows. */
static mux_regular derive_collapsed(mux_regulars *pool, mux_regular_term term, uint32_t character) {
    mux_regular a = term.items[0];
    if (character == ' ' || character == '\t' || character == '\n' || character == '\r')
        return collapsed_from(pool, a, term.items[1] == BEFORE_WORDS ? BEFORE_WORDS : AFTER_WORD);
    if (term.items[1] == AFTER_WORD)
        a = mux_regular_derive(pool, a, ' ');
    return collapsed_from(pool, mux_regular_derive(pool, a, character), IN_WORD);
}

static mux_regular derive_mapped(mux_regulars *pool, mux_regular_term term, uint32_t character) {
    size_t at = 1;
    while (at < term.count && term.items[at] != character)
        at += 2;
    uint32_t image = at < term.count ? term.items[at + 1] : character;
    mux_regular a = term.items[0];
    return preimage(pool, term.op, image == MUX_NONE ? a : mux_regular_derive(pool, a, image),
                    term.items + 1, term.count - 1);
}

static mux_regular derive_then(mux_regulars *pool, mux_regular_term term, uint32_t character) {
    mux_regular a = term.items[0], b = term.items[1];
    mux_regular within = mux_regular_then(pool, mux_regular_derive(pool, a, character), b);
    return mux_regular_has_empty(pool, a)
               ? mux_regular_or(pool, within, mux_regular_derive(pool, b, character))
               : within;
}

static mux_regular derive_term(mux_regulars *pool, mux_regular_term term, uint32_t character) {
    const uint32_t *items = term.items;
    mux_numbers members = {0};
    switch (term.op) {
    case MUX_REGULAR_THEN:
        return derive_then(pool, term, character);
    case MUX_REGULAR_NOT:
        return mux_regular_not(pool, mux_regular_derive(pool, items[0], character));
    case MUX_REGULAR_REPEAT:
        return mux_regular_then(pool, mux_regular_derive(pool, items[0], character),
                                mux_regular_repeat(pool, items[0], items[1] - (items[1] > 0),
                                                   items[2] - (items[2] != MUX_ANY_TIMES)));
    case MUX_REGULAR_COLLAPSED:
        return derive_collapsed(pool, term, character);
    case MUX_REGULAR_MAPPED:
        return derive_mapped(pool, term, character);
    case MUX_REGULAR_BEFORE:
        return mux_regular_before(pool, mux_regular_derive(pool, items[0], character), items[1]);
    default:
        for (size_t i = 0; i < term.count; i++)
            mux_regular_push(pool, &members, mux_regular_derive(pool, items[i], character));
        return join_list(pool, term.op, &members);
    }
}

mux_regular mux_regular_derive(mux_regulars *pool, mux_regular a, uint32_t character) {
    if (a < FIRST_STORED)
        return a == MUX_ANY_STRING ? a : MUX_NO_STRING;
    mux_regular_term term = mux_regular_term_of(pool, a);
    if (term.op == MUX_REGULAR_SET)
        return mux_regular_set_has(term, character) ? MUX_EMPTY_STRING : MUX_NO_STRING;
    uint32_t key[] = {a, character};
    mux_regular derived = mux_map_find(&pool->derivatives, key, sizeof key);
    if (derived == MUX_NONE) {
        derived = derive_term(pool, term, character);
        pool->failed |= !mux_map_set(&pool->derivatives, key, sizeof key, derived);
    }
    return derived;
}

mux_regular mux_regular_after(mux_regulars *pool, mux_regular a, mux_str text) {
    mux_numbers letters = {0};
    mux_regular_decode(pool, text, &letters);
    for (size_t i = 0; i < letters.count; i++)
        a = mux_regular_derive(pool, a, letters.items[i]);
    free(letters.items);
    return a;
}
