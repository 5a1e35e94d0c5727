/* Saves and restores a walk that is at the start of a run, for a plan's token. At the end of the
 * input there are no bytes. Numbers have eight bytes, little-endian.
 *
 *   records   = items values { bracket }
 *   documents = guide-check values { bracket index items key-size key } */
#include "runtime/json/lexical.h"
#include "runtime/json/walk.h"

static void put_number(mux_buffer *out, uint64_t number) {
    for (unsigned byte = 0; byte < 8; byte++)
        mux_buffer_put(out, (char)(number >> byte * 8));
}

static bool take_bytes(mux_str *saved, uint64_t size, mux_str *bytes) {
    if (size > saved->size)
        return false;
    *bytes = (mux_str){saved->data, size};
    *saved = (mux_str){saved->data + size, saved->size - size};
    return true;
}

static bool take_number(mux_str *saved, uint64_t *number) {
    mux_str bytes;
    if (!take_bytes(saved, 8, &bytes))
        return false;
    *number = 0;
    for (unsigned byte = 0; byte < 8; byte++)
        *number |= (uint64_t)(unsigned char)bytes.data[byte] << byte * 8;
    return true;
}

static bool take_bracket(mux_str *saved, mux_json_checker *checker) {
    mux_str bracket;
    if (!take_bytes(saved, 1, &bracket) || !mux_json_is_closer(*bracket.data))
        return false;
    mux_buffer_put(&checker->closers, *bracket.data);
    checker->expected = *bracket.data == '}' ? MUX_JSON_KEY : MUX_JSON_VALUE;
    return !checker->closers.failed;
}

void mux_json_save_records(const mux_stream *stream, mux_buffer *out) {
    const mux_json_walk *walk = stream->state;
    if (walk->at_end)
        return;
    put_number(out, walk->levels.items[walk->levels.count - 1].items);
    put_number(out, walk->values);
    mux_buffer_append(out, walk->checker.closers.data, walk->checker.closers.size);
}

bool mux_json_restore_records(mux_stream *stream, mux_str saved) {
    mux_json_walk *walk = stream->state;
    const mux_json_step *steps = walk->pointer.steps.items;
    uint64_t items;
    walk->at_end = !saved.size;
    if (walk->at_end)
        return true;
    if (!take_number(&saved, &items) || !take_number(&saved, &walk->values))
        return false;
    walk->found = '[';
    for (size_t depth = 0; depth <= walk->pointer.steps.count; depth++) {
        if (!take_bracket(&saved, &walk->checker) ||
            !mux_json_push_level(walk, depth ? steps[depth - 1].key : (mux_str){0},
                                 depth ? MUX_UNKNOWN_INDEX : 0))
            return false;
        walk->levels.items[depth].items =
            depth < walk->pointer.steps.count ? steps[depth].index + 1 : items;
    }
    return !saved.size;
}

static uint64_t mix(uint64_t check, uint64_t number) {
    check = (check ^ number) * 0x9E3779B97F4A7C15;
    return check ^ check >> 32;
}

/* A checksum of the guide. With another guide, a split would not end where the next one starts. */
static uint64_t check_of(const mux_guide *guide) {
    uint64_t check = 1;
    if (!guide)
        return check;
    for (size_t i = 0; i < guide->name_count; i++) {
        check = mix(check, guide->names[i].size);
        for (size_t at = 0; at < guide->names[i].size; at++)
            check = mix(check, (unsigned char)guide->names[i].data[at]);
    }
    for (size_t i = 0; i < guide->state_count; i++)
        check = mix(check, guide->states[i].is_closed);
    for (size_t i = 0; i < guide->next_count; i++)
        check = mix(check, guide->next[i]);
    return check;
}

void mux_json_save_documents(const mux_stream *stream, mux_buffer *out) {
    const mux_json_walk *walk = stream->state;
    if (walk->at_end)
        return;
    put_number(out, check_of(walk->guide));
    put_number(out, walk->values);
    for (size_t depth = 0; depth < walk->levels.count; depth++) {
        const mux_json_level *level = &walk->levels.items[depth];
        mux_buffer_put(out, walk->checker.closers.data[depth]);
        put_number(out, level->index);
        put_number(out, level->items);
        put_number(out, level->key_size);
        mux_buffer_append(out, mux_buffer_str(&walk->keys).data + level->key_start,
                          level->key_size);
    }
}

bool mux_json_restore_documents(mux_stream *stream, mux_str saved) {
    mux_json_walk *walk = stream->state;
    uint64_t check;
    walk->at_end = !saved.size;
    if (walk->at_end)
        return true;
    if (!take_number(&saved, &check) || check != check_of(walk->guide) ||
        !take_number(&saved, &walk->values))
        return false;
    while (saved.size) {
        uint64_t index, items, key_size;
        mux_str key;
        if (!take_bracket(&saved, &walk->checker) || !take_number(&saved, &index) ||
            !take_number(&saved, &items) || !take_number(&saved, &key_size) ||
            !take_bytes(&saved, key_size, &key) || !mux_json_push_level(walk, key, index))
            return false;
        walk->levels.items[walk->levels.count - 1].items = items;
    }
    return true;
}
