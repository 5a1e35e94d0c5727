#include "ir/regular/search.h"

#include "ir/regular/term.h"
#include "runtime/support/utf8.h"

enum {
    MOST_STEPS = 1000000, /* derivatives asked for */
    MOST_NEW_TERMS = 100000
};

/* The characters that read best in an example come first. */
static const char favourites[] =
    "a1A0-.23456789bcdefghijklmnopqrstuvwxyzBCDEFGHIJKLMNOPQRSTUVWXYZ_ ";

static const uint32_t xml_bounds[] = {'\t',   '\n' + 1, '\r',   '\r' + 1, ' ',
                                      0xD800, 0xE000,   0xFFFE, 0x10000,  MUX_PAST_UNICODE};

static void note_character(mux_regulars *pool, mux_numbers *sets, uint32_t character) {
    mux_regular_push(pool, sets, mux_regular_range(pool, character, character));
}

/* The sets of characters that the languages, and so their derivatives, tell apart. */
static void list_sets(mux_regulars *pool, const mux_regular *languages, size_t count,
                      mux_numbers *sets) {
    mux_intern seen = {0};
    for (size_t i = 0; i < count; i++)
        pool->failed |= mux_intern_add(&seen, &languages[i], sizeof *languages) == MUX_NONE;
    for (size_t next = 0; next < seen.keys.count; next++) {
        mux_regular a = *(const mux_regular *)(const void *)seen.keys.items[next].data;
        mux_regular_term term = mux_regular_term_of(pool, a);
        if (term.op == MUX_REGULAR_SET || term.op == MUX_REGULAR_COLLAPSED)
            mux_regular_push(pool, sets, term.op == MUX_REGULAR_SET ? a : mux_regular_blank(pool));
        for (size_t i = 1; term.op == MUX_REGULAR_MAPPED && i < term.count; i += 2)
            note_character(pool, sets, term.items[i]);
        size_t operands = term.op <= MUX_REGULAR_SET   ? 0
                          : term.op <= MUX_REGULAR_AND ? term.count
                                                       : 1;
        for (size_t i = 0; i < operands; i++)
            pool->failed |= mux_intern_add(&seen, &term.items[i], sizeof a) == MUX_NONE;
    }
    mux_intern_free(&seen);
    mux_numbers_sort(sets);
}

/* The favourites, then each character at which some set starts or stops. */
static void list_candidates(mux_regulars *pool, const mux_numbers *sets, mux_numbers *candidates) {
    mux_regular_term xml = {MUX_REGULAR_SET, xml_bounds, MUX_COUNT_OF(xml_bounds)};
    mux_numbers bounds = {0};
    for (size_t i = 0; i <= sets->count; i++) {
        mux_regular_term set = i ? mux_regular_term_of(pool, sets->items[i - 1]) : xml;
        for (size_t k = 0; k < set.count; k++)
            mux_regular_push(pool, &bounds, set.items[k]);
    }
    mux_numbers_sort(&bounds);
    mux_regular_decode(pool, mux_str_of(favourites), candidates);
    for (size_t i = 0; i < bounds.count; i++)
        if (mux_regular_set_has(xml, bounds.items[i]))
            mux_regular_push(pool, candidates, bounds.items[i]);
    free(bounds.items);
}

/* One character for each class of those that the languages treat alike. The caller frees them. */
static mux_numbers letters_of(mux_regulars *pool, const mux_regular *languages, size_t count) {
    mux_numbers sets = {0}, letters = {0};
    mux_intern classes = {0};
    mux_buffer members = {0};
    list_sets(pool, languages, count, &sets);
    list_candidates(pool, &sets, &letters);
    for (size_t i = 0; i < letters.count; i++) {
        members.size = 0;
        for (size_t k = 0; k < sets.count; k++)
            mux_buffer_put(&members,
                           (char)mux_regular_set_has(mux_regular_term_of(pool, sets.items[k]),
                                                     letters.items[i]));
        size_t known = classes.keys.count;
        uint32_t class = mux_intern_add(&classes, mux_buffer_str(&members).data, members.size);
        pool->failed |= class == MUX_NONE || members.failed;
        if (class == known)
            letters.items[known] = letters.items[i];
    }
    letters.count = classes.keys.count;
    mux_intern_free(&classes);
    mux_buffer_free(&members);
    free(sets.items);
    return letters;
}

typedef struct budget {
    size_t steps, terms_before;
} budget;

static bool spend(const mux_regulars *pool, budget *spent, size_t steps) {
    spent->steps += steps;
    return !pool->failed && spent->steps <= MOST_STEPS &&
           pool->distances.count - spent->terms_before <= MOST_NEW_TERMS;
}

/* A string, as its last letter and the index of the prefix before it. `rest` is a derivative. */
typedef struct prefix {
    mux_regular rest;
    uint32_t from, letter, length;
} prefix;

/* Best-first search. A heap entry has a cost in its high half, and a prefix's index in its low. */
typedef struct finder {
    mux_regulars *pool;
    mux_intern seen;
    MUX_ARRAY(prefix) prefixes;
    MUX_ARRAY(uint64_t) heap;
} finder;

static void enqueue(finder *f, prefix next) {
    if (next.rest == MUX_NO_STRING ||
        mux_intern_add(&f->seen, &next.rest, sizeof next.rest) < f->prefixes.count)
        return;
    uint64_t cost = next.length + 2 * (uint64_t)mux_regular_distance(f->pool, next.rest);
    uint64_t entry = cost << 32 | f->prefixes.count;
    if (!MUX_PUSH(f->prefixes, next) || !MUX_PUSH(f->heap, entry)) {
        f->pool->failed = true;
        return;
    }
    size_t at = f->heap.count - 1;
    for (; at && f->heap.items[(at - 1) / 2] > entry; at = (at - 1) / 2)
        f->heap.items[at] = f->heap.items[(at - 1) / 2];
    f->heap.items[at] = entry;
}

static uint32_t take_best(finder *f) {
    uint64_t *heap = f->heap.items, best = heap[0], last = heap[--f->heap.count];
    size_t at = 0;
    for (size_t child = 1; child < f->heap.count; at = child, child = 2 * at + 1) {
        child += child + 1 < f->heap.count && heap[child + 1] < heap[child];
        if (heap[child] >= last)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return (uint32_t)best;
}

static void spell(const finder *f, uint32_t end, mux_buffer *out) {
    mux_numbers backwards = {0};
    for (; end; end = f->prefixes.items[end].from)
        mux_regular_push(f->pool, &backwards, f->prefixes.items[end].letter);
    out->size = 0;
    while (backwards.count)
        mux_encode_character(out, backwards.items[--backwards.count]);
    f->pool->failed |= out->failed;
    free(backwards.items);
}

mux_string_search mux_regular_find(mux_regulars *pool, mux_regular a, mux_buffer *out) {
    mux_numbers letters = letters_of(pool, &a, 1);
    finder f = {.pool = pool};
    budget spent = {0, pool->distances.count};
    bool found = false;
    enqueue(&f, (prefix){.rest = a});
    while (!found && f.heap.count && spend(pool, &spent, letters.count)) {
        uint32_t best = take_best(&f);
        prefix here = f.prefixes.items[best];
        found = mux_regular_has_empty(pool, here.rest);
        if (found)
            spell(&f, best, out);
        for (size_t i = 0; !found && i < letters.count; i++)
            enqueue(&f, (prefix){mux_regular_derive(pool, here.rest, letters.items[i]), best,
                                 letters.items[i], here.length + 1});
    }
    bool settled = !pool->failed && (found || !f.heap.count);
    mux_intern_free(&f.seen);
    free(f.prefixes.items);
    free(f.heap.items);
    free(letters.items);
    return !settled ? MUX_STRING_UNSETTLED : found ? MUX_STRING_FOUND : MUX_NO_SUCH_STRING;
}

/* A state of the product has a derivative of each language. */
bool mux_regular_outcomes(mux_regulars *pool, const mux_regular *languages, size_t count,
                          mux_intern *outcomes) {
    mux_numbers letters = letters_of(pool, languages, count);
    mux_intern states = {0};
    mux_regular *next = calloc(count, sizeof *next);
    bool *has = calloc(count, sizeof *has);
    budget spent = {0, pool->distances.count};
    size_t done = 0, size = count * sizeof *next;
    pool->failed |= !next || !has || mux_intern_add(&states, languages, size) == MUX_NONE;
    for (; done < states.keys.count && spend(pool, &spent, letters.count * count); done++) {
        const mux_regular *state = (const void *)states.keys.items[done].data;
        for (size_t i = 0; i < count; i++)
            has[i] = mux_regular_has_empty(pool, state[i]);
        pool->failed |= has[0] && mux_intern_add(outcomes, has + 1, count - 1) == MUX_NONE;
        for (size_t k = 0; k < letters.count; k++) {
            for (size_t i = 0; i < count && (!i || next[0] != MUX_NO_STRING); i++)
                next[i] = mux_regular_derive(pool, state[i], letters.items[k]);
            pool->failed |=
                next[0] != MUX_NO_STRING && mux_intern_add(&states, next, size) == MUX_NONE;
        }
    }
    bool complete = !pool->failed && done == states.keys.count;
    mux_intern_free(&states);
    free(letters.items);
    free(next);
    free(has);
    return complete;
}
