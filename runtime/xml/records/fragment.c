#include "runtime/xml/records/fragment.h"

void mux_xml_share_prolog(mux_xml_shared_prolog **held, mux_xml_shared_prolog *other) {
    mux_xml_shared_prolog *old = *held;
    if (other)
        other->references++;
    *held = other;
    if (old && !--old->references) {
        mux_xml_prolog_free(&old->prolog);
        free(old);
    }
}

enum {
    NAMED_CLASS,
    OTHER_CLASS
};

mux_xml_record_rule mux_xml_record_rule_of(const char *records, const mux_guide *guide) {
    static const mux_guide_state states[] = {{MUX_NEED_NODE, false}, {MUX_NEED_NODE, true}};
    static const uint32_t next[] = {1, 0, 1, 1};
    static const mux_guide by_name = {
        .name_count = 1, states, MUX_COUNT_OF(states), next, MUX_COUNT_OF(next)};
    if (records || !guide || !guide->state_count)
        return (mux_xml_record_rule){&by_name, mux_str_of(records ? records : "")};
    return (mux_xml_record_rule){.guide = guide};
}

static void free_fragment(void *data) {
    mux_xml_fragment *fragment = data;
    mux_buffer_free(&fragment->text);
    mux_xml_share_prolog(&fragment->document, NULL);
    mux_xml_mender_free(&fragment->mender);
    free(fragment->roles.items);
    free(fragment->classes.items);
    free(fragment->states.items);
    free(fragment->name_numbers.items);
    free(fragment->places.items);
    free(fragment->chain.items);
    free(fragment->passages.items);
    mux_pages_free(&fragment->nodes.memory);
    mux_pages_free(&fragment->carried_nodes.memory);
    free(fragment);
}

mux_xml_fragment *mux_xml_fragment_start(mux_storage *storage, const mux_load_options *options,
                                         mux_xml_shared_prolog *document,
                                         mux_xml_record_rule rule) {
    static const mux_xml_prolog fresh;
    if (!storage->xml_records.data)
        storage->xml_records =
            (struct mux_loader_state){calloc(1, sizeof(mux_xml_fragment)), free_fragment};
    mux_xml_fragment *fragment = storage->xml_records.data;
    if (!fragment)
        return NULL;
    fragment->storage = storage;
    fragment->options = options;
    mux_xml_share_prolog(&fragment->document, document);
    fragment->prolog = document ? &document->prolog : &fresh;
    fragment->rule = rule;
    fragment->is_series = fragment->is_mended = false;
    fragment->mender.edits.count = fragment->wanted_from = 0;
    fragment->text.size = fragment->body_start = fragment->body_end = 0;
    fragment->from = fragment->to = fragment->places.count = 0;
    fragment->text.failed = fragment->is_guessed = fragment->has_carried_record = false;
    fragment->scanner = mux_xml_begin(storage, options);
    return fragment->scanner ? fragment : NULL;
}

bool mux_xml_fragment_scan(mux_xml_fragment *fragment, bool is_guessed, bool starts_document,
                           mux_error *error) {
    mux_xml_scanner *scanner = fragment->scanner =
        mux_xml_begin(fragment->storage, fragment->options);
    if (!scanner || fragment->text.failed)
        return mux_fail_memory(error);
    mux_str text = mux_buffer_str(&fragment->text);
    if (text.size >= UINT32_MAX)
        return mux_xml_fail_too_large(error);
    scanner->source.entities =
        fragment->prolog->entities.texts.count ? &fragment->prolog->entities : NULL;
    scanner->allows_controls = true; /* the context tags were checked when first read */
    mux_xml_scan(scanner, (mux_str){text.data, fragment->body_start}, 0);
    scanner->allows_controls = fragment->is_mended || fragment->prolog->allows_controls;
    fragment->context_nodes = scanner->builder->nodes.count;
    fragment->context_depth = scanner->builder->depth;
    fragment->body_end = text.size;
    fragment->is_guessed = scanner->is_fragment = is_guessed;
    scanner->base_depth = is_guessed ? scanner->builder->depth : 0;
    scanner->prolog = starts_document ? fragment->prolog : NULL;
    fragment->verdict = mux_xml_scan(
        scanner, text, starts_document ? fragment->prolog->start : fragment->body_start);
    fragment->stop = (size_t)(scanner->stop - text.data);
    const char *prefix = scanner->names.undeclared.data, *past = mux_xml_past_document(scanner);
    fragment->past_document = past ? (size_t)(past - text.data) : SIZE_MAX;
    fragment->undeclared = prefix ? (size_t)(prefix - text.data) : SIZE_MAX;
    scanner->prolog = NULL;
    return mux_xml_classify_labels(fragment, error);
}

size_t mux_xml_untranscoded_offset(const mux_xml_fragment *fragment, size_t offset) {
    mux_str text = mux_buffer_str(&fragment->text);
    return mux_xml_stored_size(
        &fragment->prolog->charset,
        (mux_str){text.data + fragment->body_start, offset - fragment->body_start});
}

size_t mux_xml_stored_offset(const mux_xml_fragment *fragment, size_t offset) {
    return mux_xml_unmended_offset(&fragment->mender,
                                   mux_xml_untranscoded_offset(fragment, offset));
}

static bool has_record_name(const mux_xml_fragment *fragment, const mux_label *label) {
    for (mux_str names = fragment->rule.names; names.data;) {
        mux_name_test test =
            mux_record_test(fragment->options->bindings, mux_str_take_choice(&names));
        if (mux_label_matches(label, &test))
            return true;
    }
    return false;
}

static size_t class_of(const mux_xml_fragment *fragment, const mux_label *label) {
    if (!fragment->rule.names.data)
        return mux_guide_class(fragment->rule.guide, label->name);
    return has_record_name(fragment, label) ? NAMED_CLASS : OTHER_CLASS;
}

static bool may_start_record(const mux_guide *guide, size_t name_class) {
    for (uint32_t state = 0; state < guide->state_count; state++)
        if (!guide->states[state].is_closed &&
            guide->states[mux_guide_next(guide, state, name_class)].is_closed)
            return true;
    return false;
}

bool mux_xml_classify_labels(mux_xml_fragment *fragment, mux_error *error) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    while (fragment->roles.count < builder->labels.count) {
        const mux_label *label = &builder->labels.items[fragment->roles.count];
        size_t name_class = class_of(fragment, label);
        uint8_t role = label->kind != MUX_ELEMENT                           ? MUX_XML_LEAF
                       : may_start_record(fragment->rule.guide, name_class) ? MUX_XML_RECORD
                                                                            : MUX_XML_OTHER_ELEMENT;
        if (!MUX_RESERVE(fragment->roles, 1) ||
            !MUX_PUSH(fragment->classes, (uint32_t)name_class) || !MUX_PUSH(fragment->roles, role))
            return mux_fail_memory(error);
    }
    return mux_xml_check_limits(fragment->scanner, error);
}

bool mux_xml_has_record_name(const mux_xml_fragment *fragment) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    for (size_t node = 0; node < builder->nodes.count; node++)
        if (mux_xml_role_of(fragment, &builder->nodes.items[node]) == MUX_XML_RECORD)
            return true;
    return false;
}

bool mux_xml_fail_too_large(mux_error *error) {
    return mux_fail(error, MUX_ERROR_LIMIT,
                    "a record, or a piece of markup between records, is 4 GiB or more");
}

mux_xml_walk mux_xml_walk_body(const mux_xml_fragment *fragment, const mux_node_record *nodes,
                               size_t count) {
    const mux_xml_scanner *scanner = fragment->scanner;
    mux_xml_walk walk = {fragment, nodes, .next = fragment->context_nodes, .count = count};
    while (walk.next < count && mux_record_start(&nodes[walk.next]) < fragment->from)
        walk.next++;
    if (scanner->strays.count) {
        walk.stray = scanner->strays.items;
        walk.strays_end = walk.stray + scanner->strays.count;
    }
    walk.lift = fragment->is_guessed ? fragment->depth - fragment->context_depth : 0;
    walk.lift -= fragment->is_series; /* whose document nodes do not count */
    return walk;
}

void mux_xml_find_record_depth(const mux_xml_fragment *fragment, size_t *level) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    mux_xml_walk walk = mux_xml_walk_body(fragment, builder->nodes.items, builder->nodes.count);
    while (mux_xml_walk_next(&walk))
        if (walk.is_record)
            *level = walk.depth + 1;
}
