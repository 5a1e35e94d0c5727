#include "runtime/xml/records/fragment.h"

static void free_fragment(void *data) {
    mux_xml_fragment *fragment = data;
    mux_buffer_free(&fragment->text);
    free(fragment->roles.items);
    free(fragment->name_numbers.items);
    free(fragment->places.items);
    free(fragment->chain.items);
    mux_pages_free(&fragment->nodes.memory);
    mux_pages_free(&fragment->prelude_nodes.memory);
    free(fragment);
}

mux_xml_fragment *mux_xml_fragment_start(mux_storage *storage, const mux_load_options *options,
                                         const mux_xml_prolog *prolog, mux_str record_names) {
    if (!storage->xml_records.data)
        storage->xml_records =
            (struct mux_loader_state){calloc(1, sizeof(mux_xml_fragment)), free_fragment};
    mux_xml_fragment *fragment = storage->xml_records.data;
    if (!fragment)
        return NULL;
    fragment->storage = storage;
    fragment->options = options;
    fragment->prolog = prolog;
    if (fragment->record_names.data != record_names.data)
        fragment->roles.count = 0;
    fragment->record_names = record_names;
    fragment->text.size = fragment->head_size = fragment->stretch_end = 0;
    fragment->from = fragment->to = fragment->places.count = 0;
    fragment->text.failed = fragment->is_guessed = fragment->has_prelude_record = false;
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
    scanner->source.entities = mux_xml_prolog_entities(fragment->prolog);
    mux_xml_scan(scanner, (mux_str){text.data, fragment->head_size}, 0);
    fragment->head_nodes = scanner->builder->nodes.count;
    fragment->head_depth = scanner->builder->depth;
    fragment->stretch_end = text.size;
    fragment->is_guessed = scanner->is_fragment = is_guessed;
    scanner->floor = is_guessed ? scanner->builder->depth : 0;
    scanner->prolog = starts_document ? fragment->prolog : NULL;
    fragment->verdict = mux_xml_scan(
        scanner, text, starts_document ? fragment->prolog->start : fragment->head_size);
    fragment->stop = (size_t)(scanner->stop - text.data);
    scanner->prolog = NULL;
    return mux_xml_fragment_sort_labels(fragment, error);
}

static bool is_record(const mux_xml_fragment *fragment, const mux_label *label) {
    for (mux_str names = fragment->record_names; names.data;) {
        mux_name_test test =
            mux_record_test(fragment->options->bindings, mux_str_take_choice(&names));
        if (mux_label_matches(label, &test))
            return true;
    }
    return false;
}

bool mux_xml_fragment_sort_labels(mux_xml_fragment *fragment, mux_error *error) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    while (fragment->roles.count < builder->labels.count) {
        const mux_label *label = &builder->labels.items[fragment->roles.count];
        uint8_t role = label->kind != MUX_ELEMENT   ? MUX_XML_LEAF
                       : is_record(fragment, label) ? MUX_XML_RECORD
                                                    : MUX_XML_OTHER_ELEMENT;
        if (!MUX_PUSH(fragment->roles, role))
            return mux_fail_memory(error);
    }
    return mux_xml_had_room(fragment->scanner, error);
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

mux_xml_walk mux_xml_walk_stretch(const mux_xml_fragment *fragment, const mux_node_record *nodes,
                                  size_t count) {
    const mux_xml_scanner *scanner = fragment->scanner;
    mux_xml_walk walk = {fragment, nodes, .next = fragment->head_nodes, .count = count};
    while (walk.next < count && mux_record_start(&nodes[walk.next]) < fragment->from)
        walk.next++;
    if (scanner->strays.count) {
        walk.stray = scanner->strays.items;
        walk.strays_end = walk.stray + scanner->strays.count;
    }
    walk.lift = fragment->is_guessed ? fragment->depth - fragment->head_depth : 0;
    return walk;
}
