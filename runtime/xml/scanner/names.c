#include "runtime/xml/scanner/names.h"

#include "runtime/support/name.h"
#include "runtime/xml/text/markup.h"

static uint32_t number_of(mux_xml_names *names, mux_str text) {
    uint32_t number = MUX_RESERVE(names->info, 1)
                          ? mux_intern_add(&names->strings, text.data, text.size)
                          : MUX_NONE;
    if (number == names->info.count)
        names->info.items[names->info.count++] = (mux_xml_string_info){0};
    names->out_of_memory |= number == MUX_NONE;
    return number;
}

enum {
    SMALL_MESSAGE = 2 << 10
};

/* Makes every cache entry check its prefix again. If the counter wraps, the caches are cleared. */
static void start_epoch(mux_xml_names *names) {
    if (++names->epoch)
        return;
    memset(names->elements, 0,
           2 * (size_t)(names->attributes - names->elements) * sizeof(mux_xml_name));
    names->epoch = 1;
}

static bool make_caches(mux_xml_names *names, unsigned bits) {
    mux_xml_name *slots = calloc((size_t)2 << bits, sizeof *slots);
    if (!slots)
        return false;
    free(names->elements);
    names->elements = slots;
    names->attributes = slots + ((size_t)1 << bits);
    names->shift = 64 - bits;
    return true;
}

void mux_xml_names_expect(mux_xml_names *names, size_t bytes) {
    names->bytes_served += bytes;
    if (names->shift != 64 - MUX_XML_SLOT_BITS && names->bytes_served > SMALL_MESSAGE)
        make_caches(names, MUX_XML_SLOT_BITS);
}

static void drop_bindings(mux_xml_names *names) {
    if (!names->epoch || names->bindings.count)
        start_epoch(names);
    while (names->bindings.count)
        names->info.items[names->bindings.items[--names->bindings.count].prefix].uri =
            MUX_XML_EMPTY;
}

void mux_xml_forget_undeclared(mux_xml_names *names) {
    if (names->undeclared.data)
        start_epoch(names);
    names->undeclared.data = NULL;
}

void mux_xml_names_rewind(mux_xml_names *names, size_t offset) {
    mux_xml_source *source = names->source;
    drop_bindings(names);
    while (source->uses.count && source->uses.items[source->uses.count - 1].offset >= offset)
        names->info.items[source->uses.items[--source->uses.count].prefix].noted_uri =
            MUX_XML_EMPTY;
}

bool mux_xml_names_restart(mux_xml_names *names, mux_xml_source *source) {
    static const char *const fixed[] = {[MUX_XML_EMPTY] = "",
                                        [MUX_XML_PREFIX_XML] = "xml",
                                        [MUX_XML_PREFIX_XMLNS] = "xmlns",
                                        [MUX_XML_URI_XML] = MUX_XML_NAMESPACE,
                                        [MUX_XML_URI_XMLNS] = "http://www.w3.org/2000/xmlns/",
                                        [MUX_XML_UNBINDABLE] = "\1"};
    names->out_of_memory = names->scratch.failed = false;
    if (!names->elements &&
        !(MUX_RESERVE(names->info, 16) && MUX_RESERVE(names->strings.keys, 16) &&
          make_caches(names, MUX_XML_FIRST_SLOT_BITS)))
        return false;
    while (names->info.count < MUX_COUNT_OF(fixed))
        if (number_of(names, mux_str_of(fixed[names->info.count])) == MUX_NONE)
            return false;
    mux_xml_string_info *info = names->info.items;
    info[MUX_XML_PREFIX_XML].uri = MUX_XML_URI_XML;
    drop_bindings(names);
    names->source = source;
    for (size_t i = 0; i < source->uses.count; i++)
        info[source->uses.items[i].prefix].noted_uri = MUX_XML_EMPTY;
    source->strings = &names->strings;
    return true;
}

void mux_xml_names_free(mux_xml_names *names) {
    mux_intern_free(&names->strings);
    free(names->elements);
    free(names->info.items);
    free(names->bindings.items);
    mux_buffer_free(&names->scratch);
}

static bool is_plain_name(mux_str name) {
    size_t letters = 0;
    while (letters < name.size && (unsigned char)((name.data[letters] | 0x20) - 'a') < 26)
        letters++;
    return name.size && (letters == name.size || mux_name_size(name, 0) == name.size);
}

/* The source records only what attributes can use: prefixes, where their meaning changes. */
static bool set_uri(mux_xml_names *names, mux_xml_prefix_use use) {
    mux_xml_string_info *prefix = &names->info.items[use.prefix];
    if (prefix->uri != use.uri)
        start_epoch(names);
    prefix->uri = use.uri;
    if (use.prefix == MUX_XML_EMPTY || use.uri == MUX_XML_EMPTY || use.uri == prefix->noted_uri)
        return true;
    if (!MUX_PUSH(names->source->uses, use)) {
        names->out_of_memory = true;
        return false;
    }
    prefix->noted_uri = use.uri;
    return true;
}

bool mux_xml_bind(mux_xml_names *names, mux_str name, mux_str uri, uint32_t depth, size_t offset) {
    bool is_default = name.size == strlen("xmlns");
    mux_str prefix = is_default ? mux_str_of("") : mux_xml_local_name(name);
    if (!is_default && (!is_plain_name(prefix) || !uri.size))
        return false;
    mux_xml_prefix_use use = {number_of(names, prefix), number_of(names, uri), offset};
    if (names->out_of_memory || !mux_xml_is_first_use(names, use.prefix) ||
        use.prefix == MUX_XML_PREFIX_XMLNS || use.uri == MUX_XML_URI_XMLNS ||
        (use.prefix == MUX_XML_PREFIX_XML) != (use.uri == MUX_XML_URI_XML))
        return false;
    if (use.prefix == MUX_XML_PREFIX_XML)
        return true;
    names->source->has_namespaces = true;
    mux_xml_binding binding = {use.prefix, names->info.items[use.prefix].uri, depth};
    names->out_of_memory = !MUX_PUSH(names->bindings, binding);
    return !names->out_of_memory && set_uri(names, use);
}

bool mux_xml_unbind(mux_xml_names *names, uint32_t depth, size_t end) {
    while (names->bindings.count &&
           names->bindings.items[names->bindings.count - 1].depth > depth) {
        mux_xml_binding binding = names->bindings.items[--names->bindings.count];
        if (!set_uri(names, (mux_xml_prefix_use){binding.prefix, binding.hidden_uri, end - 1}))
            return false;
    }
    return true;
}

/* The key starts with a NUL, so that it cannot collide with a prefix or a URI. */
static uint32_t expanded_name_of(mux_xml_names *names, uint32_t uri, mux_str local) {
    mux_buffer *key = &names->scratch;
    key->size = 0;
    mux_buffer_put(key, '\0');
    mux_buffer_append(key, &uri, sizeof uri);
    mux_buffer_append(key, local.data, local.size);
    names->out_of_memory |= key->failed;
    return number_of(names, mux_buffer_str(key));
}

bool mux_xml_revalidate(const mux_xml_names *names, mux_xml_name *slot) {
    bool is_undeclared = slot->uri == MUX_XML_EMPTY && slot->prefix != MUX_XML_EMPTY &&
                         slot->prefix != MUX_XML_UNBINDABLE;
    bool is_valid = slot->epoch && names->info.items[slot->prefix].uri == slot->uri &&
                    (!is_undeclared || slot->epoch == names->epoch);
    if (is_valid)
        slot->epoch = names->epoch;
    return is_valid;
}

static bool same_key(const mux_xml_key *a, const mux_xml_key *b) {
    return memcmp(a, b, sizeof *a) == 0;
}

static mux_xml_name *find_slot(mux_xml_names *names, mux_kind kind, const mux_xml_key *key) {
    mux_xml_name *cache = kind == MUX_ELEMENT ? names->elements : names->attributes;
    size_t home = mux_xml_slot_of(names, key);
    bool at_home = same_key(&cache[home].key, key) || !cache[home].key.words[0];
    return &cache[at_home ? home : home ^ 1];
}

static bool take_undeclared(mux_xml_names *names, mux_str prefix, uint32_t number) {
    if (!names->allows_undeclared || number == MUX_XML_PREFIX_XMLNS)
        return false;
    if (!names->undeclared.data)
        names->undeclared = prefix;
    names->info.items[number].noted_uri = MUX_XML_EMPTY;
    names->out_of_memory |= !MUX_PUSH(
        names->source->uses, (mux_xml_prefix_use){number, MUX_XML_EMPTY, names->tag_offset});
    return !names->out_of_memory;
}

static bool resolve_afresh(mux_xml_names *names, mux_kind kind, mux_str name,
                           mux_tree_builder *builder, mux_xml_name *resolved) {
    mux_str local = mux_xml_local_name(name);
    mux_str prefix = {name.data, name.size - local.size - 1};
    bool has_prefix = local.size < name.size;
    if (!is_plain_name(local) || (has_prefix && !is_plain_name(prefix)))
        return false;
    resolved->prefix = has_prefix            ? number_of(names, prefix)
                       : kind == MUX_ELEMENT ? MUX_XML_EMPTY
                                             : MUX_XML_UNBINDABLE;
    if (names->out_of_memory)
        return false;
    resolved->uri = names->info.items[resolved->prefix].uri;
    bool is_undeclared = has_prefix && resolved->uri == MUX_XML_EMPTY;
    if (is_undeclared && !take_undeclared(names, prefix, resolved->prefix))
        return false;
    if (kind == MUX_ATTRIBUTE)
        resolved->expanded_name =
            expanded_name_of(names, resolved->uri, is_undeclared ? name : local);
    mux_label label = {kind, name, local, names->strings.keys.items[resolved->uri], false};
    resolved->label = builder ? mux_tree_intern(builder, &label) : MUX_NONE;
    return !names->out_of_memory && !(builder && builder->failure);
}

bool mux_xml_resolve(mux_xml_names *names, mux_kind kind, mux_str name, mux_tree_builder *builder,
                     mux_xml_name *resolved) {
    *resolved = (mux_xml_name){.epoch = names->epoch};
    if (!name.size || name.size >= sizeof resolved->key)
        return resolve_afresh(names, kind, name, builder, resolved);
    memcpy(&resolved->key, name.data, name.size);
    mux_xml_name *slot = find_slot(names, kind, &resolved->key);
    if (same_key(&slot->key, &resolved->key) && mux_xml_revalidate(names, slot) &&
        (!builder || slot->label != MUX_NONE)) {
        *resolved = *slot;
        return true;
    }
    if (!resolve_afresh(names, kind, name, builder, resolved))
        return false;
    resolved->last_byte =
        resolved->prefix == MUX_XML_UNBINDABLE ? (uint16_t)(name.size - 1) : UINT16_MAX;
    *slot = *resolved;
    return true;
}
