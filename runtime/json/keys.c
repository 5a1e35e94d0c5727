#include "runtime/json/keys.h"

void mux_json_keys_free(mux_json_keys *keys) {
    mux_buffer_free(&keys->decoded);
    mux_buffer_free(&keys->guide_names);
    free(keys->classes.items);
}

uint32_t mux_json_intern_key(mux_json_keys *keys, mux_str written) {
    keys->decoded.failed = false;
    mux_str name = mux_json_unescape(written, &keys->decoded);
    if (keys->decoded.failed)
        keys->builder->failure = MUX_ERROR_MEMORY;
    return mux_tree_intern(keys->builder,
                           &(mux_label){.kind = MUX_ELEMENT, .name = name, .local = name});
}

/* Keys that differ only in their middle share a slot, which the first keeps. */
uint32_t mux_json_look_up_key(mux_json_keys *keys, mux_str written) {
    if (written.size > UINT16_MAX)
        return mux_json_intern_key(keys, written);
    const mux_tree_builder *builder = keys->builder;
    mux_json_known_key key = mux_json_fingerprint(written);
    size_t slot = mux_json_first_slot(key);
    for (const mux_json_known_key *known; (known = &keys->known[slot])->size;
         slot = (slot + 1) % MUX_JSON_KEY_SLOTS)
        if (mux_json_keys_are_alike(known, key))
            return key.size <= 16 ||
                           mux_str_equal(builder->labels.items[known->label].name, written)
                       ? known->label
                       : mux_json_intern_key(keys, written);
    key.label = mux_json_intern_key(keys, written);
    if (++keys->known_count > MUX_JSON_KEY_SLOTS / 2) {
        memset(keys->known, 0, sizeof keys->known);
        keys->known_count = 0;
    } else if (!builder->failure &&
               (key.size <= 16 || builder->labels.items[key.label].name.size == key.size)) {
        keys->known[slot] = key;
    }
    return key.label;
}

static void note_ending(mux_json_keys *keys, char before, char last) {
    size_t ending = mux_json_ending((const char[]){before, last});
    keys->endings[ending / 64] |= UINT64_C(1) << ending % 64;
}

/* Adds the endings of keys in which `character` is escaped, and comes last or just before `after`.
 * The escape of a character beyond ASCII may end in any digits. */
static void note_escapes(mux_json_keys *keys, char character, char after) {
    static const char digits[] = "0123456789abcdefABCDEF", letters[] = "\"\\/bfnrt";
    bool is_ascii = (unsigned char)character < 0x80;
    for (int low = 0; digits[low]; low++) {
        if (is_ascii && (low < 16 ? low : low - 6) != character % 16)
            continue;
        if (after)
            note_ending(keys, digits[low], after);
        for (int high = 0; !after && digits[high]; high++)
            if (!is_ascii || high == character / 16)
                note_ending(keys, digits[high], digits[low]);
    }
    if (character >= ' ' && !strchr("\"\\/", character))
        return;
    for (const char *letter = letters; *letter; letter++) {
        if (after)
            note_ending(keys, *letter, after);
        else
            note_ending(keys, '\\', *letter);
    }
}

/* Before a name of one byte stands the quote, or the colon of a prefix. */
static void note_endings(mux_json_keys *keys, mux_str name) {
    char last = name.data[name.size - 1];
    char before = (char)(name.size > 1 ? name.data[name.size - 2] : ':');
    note_ending(keys, before, last);
    if (name.size == 1)
        note_ending(keys, '"', last);
    note_escapes(keys, last, 0);
    note_escapes(keys, before, last);
}

/* Comparing addresses would not do, since a new guide may reuse that of a freed one. */
static bool has_same_names(const mux_json_keys *keys, const mux_guide *guide) {
    const mux_buffer *saved = &keys->guide_names;
    size_t at = 0;
    for (const mux_str *name = guide->names; name < guide->names + guide->name_count; name++) {
        if (saved->size - at < sizeof name->size + name->size ||
            memcmp(saved->data + at, &name->size, sizeof name->size) != 0 ||
            memcmp(saved->data + at + sizeof name->size, name->data, name->size) != 0)
            return false;
        at += sizeof name->size + name->size;
    }
    return at == saved->size && !saved->failed;
}

void mux_json_keys_use_guide(mux_json_keys *keys, const mux_guide *guide) {
    keys->guide = guide;
    if (has_same_names(keys, guide))
        return;
    keys->classes.count = keys->guide_names.size = 0;
    keys->guide_names.failed = false;
    memset(keys->endings, 0, sizeof keys->endings);
    for (const mux_str *name = guide->names; name < guide->names + guide->name_count; name++) {
        mux_buffer_append(&keys->guide_names, &name->size, sizeof name->size);
        mux_buffer_append(&keys->guide_names, name->data, name->size);
        if (name->size)
            note_endings(keys, *name);
    }
}

/* The ending spares most names a search of the guide's. */
static size_t class_of_name(const mux_json_keys *keys, mux_str name) {
    if (name.size > 1 && !mux_json_key_may_be_named(keys, name.data + name.size))
        return keys->guide->name_count;
    return mux_guide_class(keys->guide, name);
}

size_t mux_json_classify_labels(mux_json_keys *keys, uint32_t last) {
    mux_tree_builder *builder = keys->builder;
    if (!builder->failure && !MUX_RESERVE(keys->classes, last + 1 - keys->classes.count))
        builder->failure = MUX_ERROR_MEMORY;
    if (builder->failure)
        return keys->guide->name_count;
    for (size_t label = keys->classes.count; label <= last; label++)
        keys->classes.items[keys->classes.count++] =
            (uint32_t)class_of_name(keys, builder->labels.items[label].name);
    return keys->classes.items[last];
}
