#include "runtime/xml/records/census.h"

#include <inttypes.h>

#include "runtime/stream/batch.h"

typedef struct mux_xml_tally {
    uint64_t count;
    size_t depth;
    uint32_t name, hidden; /* `hidden` is what `latest` was for this name before */
} tally;

/* The name's number plus one, or 0 without memory. */
static uint32_t number_of(mux_xml_census *census, mux_str name) {
    uint32_t number = mux_intern_add(&census->names, name.data, name.size);
    return number < census->latest.count || (number != MUX_NONE && MUX_PUSH(census->latest, 0))
               ? number + 1
               : 0;
}

/* The tally for a name at the depth of the next element; NULL without memory. */
static inline tally *tally_for(mux_xml_census *census, size_t depth, uint32_t number) {
    while (census->tallies.count &&
           census->tallies.items[census->tallies.count - 1].depth > depth) {
        const tally *top = &census->tallies.items[--census->tallies.count];
        census->latest.items[top->name] = top->hidden;
    }
    if (!number--)
        return NULL;
    uint32_t *latest = &census->latest.items[number];
    if (!*latest || census->tallies.items[*latest - 1].depth != depth) {
        if (!MUX_PUSH(census->tallies, (tally){0, depth, number, *latest}))
            return NULL;
        *latest = (uint32_t)census->tallies.count;
    }
    return &census->tallies.items[*latest - 1];
}

void mux_xml_census_restart(mux_xml_census *census) {
    while (census->tallies.count)
        census->latest.items[census->tallies.items[--census->tallies.count].name] = 0;
    census->elements = census->open.count = 0;
}

static void count_elements(mux_xml_census *census, const mux_xml_walk *walk, size_t *counted,
                           size_t end) {
    uint64_t elements = 0;
    for (size_t node = *counted; node < end; node++)
        elements += mux_xml_role_of(walk->fragment, &walk->nodes[node]) != MUX_XML_LEAF;
    census->elements += elements;
    *counted = end;
}

bool mux_xml_census_take(mux_xml_census *census, mux_xml_fragment *fragment, size_t carried_depth) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    for (size_t depth = 0; depth < carried_depth; depth++)
        if (!MUX_PUSH(fragment->places, census->open.items[depth]))
            return false;
    fragment->name_numbers.count = 0;
    while (fragment->name_numbers.count < builder->labels.count)
        if (!MUX_PUSH(fragment->name_numbers, 0))
            return false;
    size_t counted = fragment->context_nodes;
    mux_xml_walk walk = mux_xml_walk_body(fragment, builder->nodes.items, builder->nodes.count);
    while (mux_xml_walk_next(&walk)) {
        count_elements(census, &walk, &counted, (size_t)(walk.element - walk.nodes));
        if (fragment->is_series && !walk.depth)
            mux_xml_census_restart(census);
        uint32_t label = mux_record_label(walk.element),
                 *number = &fragment->name_numbers.items[label];
        if (!*number)
            *number = number_of(census, builder->labels.items[label].name);
        tally *namesakes = tally_for(census, walk.depth, *number);
        if (!namesakes)
            return false;
        mux_xml_place place = {census->elements, ++namesakes->count};
        census->open.count = walk.depth;
        if (!MUX_PUSH(census->open, place) || !MUX_PUSH(fragment->places, place))
            return false;
    }
    count_elements(census, &walk, &counted, builder->nodes.count);
    return true;
}

/* census = elements " " open-count " " { ordinal " " } { depth " " count " " name " " } */
void mux_xml_census_save(const mux_xml_census *census, mux_buffer *out) {
    mux_buffer_printf(out, "%" PRIu64 " %zu ", census->elements, census->open.count);
    for (size_t i = 0; i < census->open.count; i++)
        mux_buffer_printf(out, "%" PRIu64 " ", census->open.items[i].ordinal);
    for (size_t i = 0; i < census->tallies.count; i++) {
        const tally *entry = &census->tallies.items[i];
        mux_buffer_printf(out, "%zu %" PRIu64 " %s ", entry->depth, entry->count,
                          census->names.keys.items[entry->name].data);
    }
}

bool mux_xml_take_number(const char **at, uint64_t *number) {
    char *end;
    *number = strtoull(*at, &end, 10);
    bool found = end > *at && *end == ' ';
    *at = end + found;
    return found;
}

bool mux_xml_census_restore(mux_xml_census *census, const char *saved) {
    uint64_t depth, count;
    if (!mux_xml_take_number(&saved, &census->elements) || !mux_xml_take_number(&saved, &depth))
        return false;
    /* Of the open elements' indexes, only the root's is known. */
    for (uint64_t index = 0; census->open.count < depth; index = MUX_UNKNOWN_INDEX)
        if (!mux_xml_take_number(&saved, &count) ||
            !MUX_PUSH(census->open, (mux_xml_place){index, count}))
            return false;
    while (mux_xml_take_number(&saved, &depth) && mux_xml_take_number(&saved, &count)) {
        mux_str name = {saved, strcspn(saved, " ")};
        tally *entry = saved[name.size] ? tally_for(census, depth, number_of(census, name)) : NULL;
        if (!entry)
            return false;
        entry->count = count;
        saved += name.size + 1;
    }
    return !*saved;
}

void mux_xml_census_free(mux_xml_census *census) {
    free(census->open.items);
    free(census->tallies.items);
    free(census->latest.items);
    mux_intern_free(&census->names);
}
