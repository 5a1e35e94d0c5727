#include "runtime/support/intern.h"

typedef struct mux_intern_slot {
    uint32_t hash;
    uint32_t number_plus_one;
} slot;

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return hash ^ (hash >> 29);
}

static uint32_t hash_bytes(mux_str key) {
    uint64_t hash = mix(0, key.size), word;
    for (; key.size >= sizeof word; key.data += sizeof word, key.size -= sizeof word) {
        memcpy(&word, key.data, sizeof word);
        hash = mix(hash, word);
    }
    word = 0;
    for (size_t at = 0; at < key.size; at++)
        word = word << 8 | (unsigned char)key.data[at];
    return (uint32_t)(mix(mix(hash, word), 0) >> 32);
}

/* The key's slot, or the empty one where it belongs. */
static slot *probe(const mux_intern *table, mux_str key, uint32_t hash) {
    for (size_t at = hash;; at++) {
        slot *candidate = &table->slots[at & (table->slot_count - 1)];
        if (!candidate->number_plus_one ||
            (candidate->hash == hash &&
             mux_str_equal(table->keys.items[candidate->number_plus_one - 1], key)))
            return candidate;
    }
}

/* The table has open addressing with linear probing, and is at most half full. */
static bool double_slots(mux_intern *table) {
    size_t count = table->slot_count ? table->slot_count * 2 : 32;
    slot *slots = calloc(count, sizeof *slots);
    if (!slots)
        return false;
    for (size_t old = 0; old < table->slot_count; old++) {
        if (!table->slots[old].number_plus_one)
            continue;
        size_t at = table->slots[old].hash;
        while (slots[at & (count - 1)].number_plus_one)
            at++;
        slots[at & (count - 1)] = table->slots[old];
    }
    free(table->slots);
    table->slots = slots;
    table->slot_count = count;
    return true;
}

uint32_t mux_intern_add(mux_intern *table, const void *key, size_t size) {
    if (table->keys.count >= table->slot_count / 2 && !double_slots(table))
        return MUX_NONE;
    mux_str bytes = {key, size};
    uint32_t hash = hash_bytes(bytes);
    slot *place = probe(table, bytes, hash);
    if (!place->number_plus_one) {
        mux_str copy = mux_arena_str(&table->copies, bytes);
        if (copy.size != size || table->keys.count >= MUX_NONE - 1 || !MUX_PUSH(table->keys, copy))
            return MUX_NONE;
        *place = (slot){hash, (uint32_t)table->keys.count};
    }
    return place->number_plus_one - 1;
}

uint32_t mux_intern_find(const mux_intern *table, const void *key, size_t size) {
    mux_str bytes = {key, size};
    return table->slots ? probe(table, bytes, hash_bytes(bytes))->number_plus_one - 1 : MUX_NONE;
}

void mux_intern_clear(mux_intern *table) {
    enum {
        MOST_KEPT_SLOTS = 1024
    };
    if (table->slot_count > MOST_KEPT_SLOTS) {
        mux_intern_free(table);
    } else if (table->keys.count) {
        memset(table->slots, 0, table->slot_count * sizeof *table->slots);
        table->keys.count = 0;
        mux_arena_clear(&table->copies);
    }
}

void mux_intern_free(mux_intern *table) {
    free(table->keys.items);
    free(table->slots);
    mux_arena_free(&table->copies);
    *table = (mux_intern){0};
}
