#include "runtime/xml/records/context.h"

#include "runtime/xml/text/markup.h"

/* The start tags of the outermost `depth` open elements. */
static mux_str tags_down_to(const mux_xml_context *context, size_t depth) {
    return (mux_str){mux_buffer_str(&context->tags).data, depth < context->open.count
                                                              ? context->open.items[depth].start
                                                              : context->tags.size};
}

static size_t declaring_depth(const mux_xml_context *context) {
    return context->open.count ? context->open.items[context->open.count - 1].declaring_depth : 0;
}

/* After the root, an empty element stands for it, so that the scanner refuses a second root. */
mux_str mux_xml_exact_tags(const mux_xml_context *context) {
    return context->has_root && !context->open.count ? mux_str_of("<ended/>")
                                                     : mux_buffer_str(&context->tags);
}

mux_str mux_xml_guessed_tags(const mux_xml_context *context) {
    return tags_down_to(context, declaring_depth(context));
}

bool mux_xml_guess_holds(const mux_xml_context *context, const mux_xml_fragment *fragment) {
    const mux_xml_scanner *scanner = fragment->scanner;
    const char *text = mux_buffer_str(&fragment->text).data;
    size_t depth = context->open.count, closed = scanner->strays.count;
    if (!fragment->is_guessed || fragment->verdict == MUX_XML_REFUSED || closed >= depth ||
        depth - closed < declaring_depth(context) ||
        !mux_str_equal((mux_str){text, fragment->body_start}, mux_xml_guessed_tags(context)))
        return false;
    for (size_t i = 0; i < closed; i++)
        if (!mux_str_equal(mux_xml_open_name(context, depth - 1 - i),
                           mux_xml_name_at(text + scanner->strays.items[i].start + 2)))
            return false;
    return true;
}

/* How many of the elements that were open at the fragment's start still are. */
static size_t kept_depth(const mux_xml_fragment *fragment) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    if (fragment->is_guessed)
        return fragment->depth - fragment->scanner->strays.count;
    size_t kept = 0;
    while (kept < builder->depth && builder->levels.items[kept].node < fragment->context_nodes)
        kept++;
    return kept;
}

/* The end of the element at `depth`, which was open at the fragment's start and has closed. */
static size_t end_of_closed(const mux_xml_fragment *fragment, size_t depth) {
    if (fragment->is_guessed)
        return fragment->scanner->strays.items[fragment->depth - 1 - depth].end;
    const mux_node_record *node =
        &fragment->storage->builder.nodes.items[fragment->context_nodes - 1];
    while (node->parent != depth || mux_xml_role_of(fragment, node) == MUX_XML_LEAF)
        node--;
    return mux_record_start(node) + node->length;
}

/* Adds text[from, to) to the open record. */
static void extend_record(mux_xml_context *context, const mux_xml_fragment *fragment, size_t from,
                          size_t to) {
    const mux_xml_source *source = &fragment->scanner->source;
    mux_str text = mux_buffer_str(&fragment->text);
    size_t base = context->record.size;
    mux_buffer_append(&context->record, text.data + from, to - from);
    if (!context->wants_lines)
        return;
    mux_xml_line_mark start = {base, mux_xml_line_at(source, text, from, &(mux_line_cursor){0})};
    context->record.failed |= !MUX_PUSH(context->record_marks, start);
    for (size_t i = 0; i < source->marks.count; i++) {
        mux_xml_line_mark mark = source->marks.items[i];
        if (mark.offset > from && mark.offset < to)
            context->record.failed |= !MUX_PUSH(
                context->record_marks, (mux_xml_line_mark){mark.offset - from + base, mark.line});
    }
}

static void hand_over_record(mux_xml_context *context, mux_xml_fragment *fragment) {
    mux_xml_line_marks *marks = &fragment->scanner->source.marks;
    for (size_t i = 0; i < context->record_marks.count; i++) {
        mux_xml_line_mark mark = context->record_marks.items[i];
        mark.offset += fragment->text.size;
        fragment->text.failed |= !MUX_PUSH(*marks, mark);
    }
    mux_buffer_append(&fragment->text, context->record.data, context->record.size);
    fragment->has_carried_record = true;
    context->record.size = context->record_marks.count = 0;
}

/* Extends or ends the record that was open at the start, and writes the carried text. */
static void continue_record(mux_xml_context *context, mux_xml_fragment *fragment, size_t kept) {
    size_t level = context->record_level;
    size_t end = level > kept ? end_of_closed(fragment, level - 1) : SIZE_MAX;
    bool has_ended = end <= fragment->stop;
    mux_str ancestors = tags_down_to(context, level ? level - 1 : fragment->depth);
    fragment->from = !level ? fragment->body_start : has_ended ? end : fragment->body_end;
    if (!level || has_ended)
        mux_buffer_append(&fragment->text, ancestors.data, ancestors.size);
    if (context->record.size)
        extend_record(context, fragment, fragment->body_start, has_ended ? end : fragment->stop);
    if (context->record.size && has_ended)
        hand_over_record(context, fragment);
    if (has_ended)
        context->record_level = 0;
}

static uint32_t state_at(const mux_xml_context *context, size_t depth) {
    return depth ? context->open.items[depth - 1].state : MUX_GUIDE_DOCUMENT;
}

static bool push_tag(mux_xml_context *context, const mux_xml_fragment *fragment,
                     const mux_node_record *node) {
    mux_xml_open_tag open = {
        context->tags.size, declaring_depth(context),
        mux_xml_state_of(fragment, state_at(context, context->open.count), node),
        mux_record_start(node), 0};
    const char *tag = fragment->text.data + open.offset;
    const char *at = tag + 1 + mux_xml_name_at(tag + 1).size;
    for (mux_xml_attribute attribute; mux_xml_next_attribute(&at, &attribute);)
        if (mux_xml_declares_namespace(attribute.name))
            open.declaring_depth = context->open.count + 1;
    mux_buffer_append(&context->tags, tag, (size_t)(at + 1 - tag));
    return !context->tags.failed && MUX_PUSH(context->open, open);
}

/* Pushes the elements that the fragment has left open. One of them may start a record. */
static bool reopen(mux_xml_context *context, mux_xml_fragment *fragment, size_t kept) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    context->tags.size = tags_down_to(context, kept).size;
    context->open.count = context->kept = kept;
    for (size_t level = fragment->is_guessed ? fragment->context_depth : kept;
         level < builder->depth; level++) {
        const mux_node_record *node = &builder->nodes.items[builder->levels.items[level].node];
        size_t start = mux_record_start(node);
        if (!push_tag(context, fragment, node))
            return false;
        if (context->record_level || start >= fragment->to ||
            !fragment->rule.guide->states[state_at(context, context->open.count)].is_closed)
            continue;
        context->record_level = context->open.count;
        fragment->to = start;
        if (start >= fragment->first && start < fragment->limit)
            extend_record(context, fragment, start, fragment->stop);
    }
    return true;
}

static size_t place_in_text(const mux_xml_fragment *fragment, uint64_t offset) {
    uint64_t ahead = offset > fragment->offset ? offset - fragment->offset : 0;
    mux_str body = {mux_buffer_str(&fragment->text).data + fragment->body_start,
                    fragment->body_end - fragment->body_start};
    if (ahead < UINT32_MAX)
        ahead = mux_xml_mended_offset(&fragment->mender, ahead);
    ahead = mux_xml_transcoded_offset(&fragment->prolog->charset, body, ahead);
    return fragment->body_start + (ahead < UINT32_MAX ? ahead : UINT32_MAX);
}

/* Gives the fragment the guide states of the open elements, and room for the deepest walk. */
static bool copy_states(const mux_xml_context *context, mux_xml_fragment *fragment) {
    size_t depth = context->open.count;
    if (!MUX_RESERVE(fragment->states, depth + fragment->storage->builder.levels.count + 2))
        return false;
    for (size_t level = 0; level <= depth; level++)
        fragment->states.items[level] = state_at(context, level);
    return true;
}

static mux_document_part part_of(const mux_xml_context *context, const mux_xml_fragment *fragment) {
    const mux_tree_builder *builder = &fragment->storage->builder;
    size_t start = context->has_root ? fragment->body_start : fragment->stop;
    for (size_t node = 0;
         start == fragment->stop && !context->has_root && node < builder->nodes.count; node++)
        if (mux_xml_role_of(fragment, &builder->nodes.items[node]) != MUX_XML_LEAF)
            start = mux_record_start(&builder->nodes.items[node]);
    return (mux_document_part){.is_part = true,
                               .open_before = context->has_root + fragment->depth,
                               .markup = {mux_buffer_str(&fragment->text).data + start,
                                          start < fragment->stop ? fragment->stop - start : 0}};
}

bool mux_xml_join(mux_xml_context *context, mux_xml_fragment *fragment, mux_piece *piece) {
    mux_error *error = &piece->failure;
    fragment->depth = context->open.count;
    fragment->first = place_in_text(fragment, context->first);
    fragment->limit = place_in_text(fragment, context->limit);
    fragment->to = fragment->stop;
    size_t kept = kept_depth(fragment), level = context->record_level;
    continue_record(context, fragment, kept);
    size_t carried_depth = level ? level - !fragment->has_carried_record : fragment->depth;
    if (!copy_states(context, fragment) ||
        (context->wants_places &&
         !mux_xml_census_take(&context->census, fragment, carried_depth)) ||
        !reopen(context, fragment, kept) || fragment->text.failed || context->record.failed)
        return mux_fail_memory(error);
    piece->part = part_of(context, fragment);
    context->has_root |= fragment->scanner->has_root;
    context->is_done = fragment->stop >= fragment->limit && !context->record.size;
    return (fragment->text.size < UINT32_MAX && context->record.size < UINT32_MAX) ||
           mux_xml_fail_too_large(error);
}

bool mux_xml_join_series(mux_xml_fragment *fragment, bool wants_places, mux_error *error) {
    if (fragment->series.text.size >= UINT32_MAX)
        return mux_xml_fail_too_large(error);
    fragment->context_nodes = fragment->first = 0;
    fragment->body_end = fragment->to = fragment->limit = fragment->series.text.size;
    if (!mux_xml_classify_labels(fragment, error))
        return false;
    mux_xml_context fresh = {0};
    bool ok = copy_states(&fresh, fragment) &&
              (!wants_places || mux_xml_census_take(&fresh.census, fragment, 0));
    mux_xml_context_free(&fresh);
    return ok || mux_fail_memory(error);
}

void mux_xml_close_down_to(mux_xml_context *context, size_t depth) {
    context->tags.size = tags_down_to(context, depth).size;
    context->open.count = depth;
    context->record_level = context->record.size = context->record_marks.count = 0;
}

void mux_xml_context_restart(mux_xml_context *context) {
    mux_xml_close_down_to(context, 0);
    context->has_root = false;
    mux_xml_census_restart(&context->census);
}

void mux_xml_context_free(mux_xml_context *context) {
    mux_buffer_free(&context->tags);
    free(context->open.items);
    mux_buffer_free(&context->record);
    free(context->record_marks.items);
    mux_xml_census_free(&context->census);
}
