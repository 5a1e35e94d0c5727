/* Maps a key as written to its label, and to its class in a guide. Both are cached between
 * texts. */
#pragma once

#include "runtime/abi/guide.h"
#include "runtime/json/lexical.h"
#include "runtime/tree/builder.h"

enum {
    MUX_JSON_KEY_BITS = 12,
    MUX_JSON_KEY_SLOTS = 1 << MUX_JSON_KEY_BITS
};

/* A cache entry. The first and last eight bytes identify a key of up to 16 bytes. Up to 8 bytes,
 * `head` alone does, since a key has no NUL in it, and `tail` is 0. */
typedef struct mux_json_known_key {
    uint64_t head, tail;
    uint32_t size, label; /* a free slot has size 0 */
} mux_json_known_key;

/* Set `builder` and zero the rest. Failures are recorded in the builder. */
typedef struct mux_json_keys {
    mux_tree_builder *builder;
    mux_buffer decoded;

    const mux_guide *guide;
    mux_buffer guide_names;      /* the names for which the next two are valid */
    MUX_ARRAY(uint32_t) classes; /* by label */
    uint64_t endings[1 << 10];   /* a set of the last two bytes of each spelling of those names */

    size_t known_count;
    mux_json_known_key known[MUX_JSON_KEY_SLOTS];
} mux_json_keys;

void mux_json_keys_free(mux_json_keys *keys);

/* Call before each text that is read with a guide. */
void mux_json_keys_use_guide(mux_json_keys *keys, const mux_guide *guide);

/* The slow paths of the functions below. */
uint32_t mux_json_intern_key(mux_json_keys *keys, mux_str written);
uint32_t mux_json_look_up_key(mux_json_keys *keys, mux_str written);
size_t mux_json_classify_labels(mux_json_keys *keys, uint32_t last);

/* The key must not be empty, and eight bytes must be readable at its start. */
static inline mux_json_known_key mux_json_fingerprint(mux_str key) {
    uint64_t head = mux_json_eight_bytes(key.data);
    if (key.size <= 8)
        return (mux_json_known_key){head << (64 - 8 * key.size), 0, (uint32_t)key.size, 0};
    return (mux_json_known_key){head, mux_json_eight_bytes(key.data + key.size - 8),
                                (uint32_t)key.size, 0};
}

static inline size_t mux_json_first_slot(mux_json_known_key key) {
    return (__builtin_bswap64(key.head) + key.tail) * 0x9E3779B97F4A7C15 >>
           (64 - MUX_JSON_KEY_BITS);
}

static inline bool mux_json_keys_are_alike(const mux_json_known_key *a, mux_json_known_key b) {
    return !((a->head ^ b.head) | (a->tail ^ b.tail) | (a->size ^ b.size));
}

/* `end` is that of the text. */
static inline __attribute__((always_inline)) uint32_t
mux_json_key_label(mux_json_keys *keys, mux_str written, const char *end) {
    if (__builtin_expect(end - written.data < 8 || !written.size, 0))
        return mux_json_intern_key(keys, written);
    mux_json_known_key key = mux_json_fingerprint(written);
    const mux_json_known_key *known = &keys->known[mux_json_first_slot(key)];
    bool is_known = written.size <= 8 ? known->head == key.head && !known->tail
                                      : written.size <= 16 && mux_json_keys_are_alike(known, key);
    return __builtin_expect(is_known, 1) ? known->label : mux_json_look_up_key(keys, written);
}

static inline size_t mux_json_label_class(mux_json_keys *keys, uint32_t label) {
    return __builtin_expect(label < keys->classes.count, 1) ? keys->classes.items[label]
                                                            : mux_json_classify_labels(keys, label);
}

static inline size_t mux_json_ending(const char *two_bytes) {
    uint16_t ending;
    memcpy(&ending, two_bytes, sizeof ending);
    return ending;
}

/* False if the key that ends at this quote is surely none of the guide's names. */
static inline bool mux_json_key_may_be_named(const mux_json_keys *keys, const char *quote) {
    size_t ending = mux_json_ending(quote - 2);
    return keys->endings[ending / 64] >> ending % 64 & 1;
}
