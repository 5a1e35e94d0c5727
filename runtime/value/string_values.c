#include "runtime/value/string_values.h"

#include "runtime/value/text.h"

void mux_strings_start(mux_strings *strings, const mux_tree *tree, mux_str *known) {
    strings->tree = tree;
    strings->known = known;
    strings->read_up_to = strings->read_twice = 0;
    strings->spans.count = strings->next_span = strings->copy.size = 0;
    strings->scratch.failed = strings->copy.failed = false;
}

void mux_strings_free(mux_strings *strings) {
    mux_buffer_free(&strings->scratch);
    mux_buffer_free(&strings->copy);
    free(strings->spans.items);
    *strings = (mux_strings){0};
}

mux_str mux_strings_learn(mux_strings *strings, uint32_t node) {
    const mux_tree *tree = strings->tree;
    mux_str value = tree->syntax->string_value(tree, node, &strings->scratch);
    if (mux_is_in_source(tree, value))
        strings->known[node] = value;
    return value;
}

typedef struct sheet_writer {
    mux_strings *strings;
    uint32_t open_span;
    size_t copied_up_to; /* in the source */
} sheet_writer;

static bool is_in_element(const sheet_writer *writer) {
    const mux_strings *strings = writer->strings;
    return writer->open_span != MUX_NONE &&
           mux_tree_label(strings->tree, strings->spans.items[writer->open_span].node)->kind ==
               MUX_ELEMENT;
}

static size_t copy_up_to(sheet_writer *writer, size_t offset) {
    mux_strings *strings = writer->strings;
    if (is_in_element(writer))
        strings->tree->syntax->append_text(strings->tree, writer->copied_up_to, offset,
                                           &strings->copy);
    writer->copied_up_to = offset;
    return strings->copy.size;
}

/* Whether the node's source is in what is left to copy of an ancestor's. An ancestor of streamed
 * records need not span them, and they need not lie in order. */
static bool lies_ahead_in(const sheet_writer *writer, uint32_t open, uint32_t node) {
    const mux_tree *tree = writer->strings->tree;
    uint32_t parent = mux_tree_parent(tree, node);
    return parent != MUX_NONE && open <= parent &&
           mux_tree_start(tree, node) >= writer->copied_up_to &&
           mux_tree_end(tree, node) <= mux_tree_end(tree, open);
}

/* Closes the open spans that do not hold `next`; all of them for MUX_NONE. */
static void close_spans_before(sheet_writer *writer, uint32_t next) {
    while (writer->open_span != MUX_NONE) {
        mux_sheet_span *span = &writer->strings->spans.items[writer->open_span];
        if (next != MUX_NONE && lies_ahead_in(writer, span->node, next))
            return;
        span->to = copy_up_to(writer, mux_tree_end(writer->strings->tree, span->node));
        writer->open_span = span->parent_span;
    }
}

static bool needs_span(const mux_tree *tree, uint32_t node) {
    uint32_t parent = mux_tree_parent(tree, node);
    bool is_outermost = parent == MUX_NONE || mux_tree_parent(tree, parent) == MUX_NONE;
    return (is_outermost || tree->nodes[node].length >= MUX_LONG_TEXT) &&
           (mux_tree_label(tree, node)->kind & MUX_VIEW_BASE);
}

static void make_sheet(mux_strings *strings) {
    const mux_tree *tree = strings->tree;
    sheet_writer writer = {strings, MUX_NONE, 0};
    for (uint32_t node = 0; node < tree->node_count; node++) {
        if (!needs_span(tree, node))
            continue;
        close_spans_before(&writer, node);
        size_t from = copy_up_to(&writer, mux_tree_start(tree, node));
        if (!MUX_PUSH(strings->spans, (mux_sheet_span){node, writer.open_span, from, from})) {
            strings->copy.failed = true;
            break;
        }
        writer.open_span = (uint32_t)strings->spans.count - 1;
    }
    close_spans_before(&writer, MUX_NONE);
    strings->sheet = mux_buffer_str(&strings->copy);
}

static const mux_sheet_span *find_span(mux_strings *strings, uint32_t node) {
    const mux_sheet_span *spans = strings->spans.items;
    size_t low = strings->next_span, high = strings->spans.count;
    if (low == high || spans[low].node != node) {
        for (low = 0; high - low > 1;) {
            size_t middle = low + (high - low) / 2;
            *(spans[middle].node <= node ? &low : &high) = middle;
        }
    }
    strings->next_span = low + 1;
    return &spans[low];
}

/* Counts the bytes of the source that are read a second time. */
static bool is_worth_a_sheet(mux_strings *strings, uint32_t node) {
    size_t start = mux_tree_start(strings->tree, node), end = mux_tree_end(strings->tree, node);
    if (start < strings->read_up_to)
        strings->read_twice += end - start;
    if (end > strings->read_up_to)
        strings->read_up_to = end;
    return strings->read_twice > strings->tree->text.size / 4;
}

mux_string mux_strings_of_long(mux_strings *strings, uint32_t node) {
    const mux_tree *tree = strings->tree;
    bool nests = tree->syntax->append_text && (mux_tree_label(tree, node)->kind & MUX_VIEW_BASE);
    if (!nests || (!strings->spans.count && !is_worth_a_sheet(strings, node)))
        return (mux_string){tree->syntax->string_value(tree, node, &strings->scratch), NULL};
    if (!strings->spans.count && !strings->copy.failed)
        make_sheet(strings);
    if (strings->copy.failed)
        return (mux_string){{"", 0}, NULL};
    const mux_sheet_span *span = find_span(strings, node);
    mux_str text = mux_text_part(strings->sheet, span->from, span->to);
    return (mux_string){text, text.size >= MUX_LONG_TEXT ? &strings->sheet : NULL};
}

bool mux_strings_may_begin(mux_strings *strings, uint32_t node, mux_str text) {
    const mux_tree *tree = strings->tree;
    uint32_t child = node + 1;
    while (child < tree->node_count && mux_tree_parent(tree, child) == node &&
           mux_tree_label(tree, child)->kind != MUX_ELEMENT)
        child++;
    if (child == tree->node_count || mux_tree_parent(tree, child) != node ||
        !tree->syntax->append_text || mux_tree_label(tree, node)->kind != MUX_ELEMENT)
        return true;
    size_t from = mux_tree_start(tree, node), to = mux_tree_start(tree, child);
    if (to <= from || to >= mux_tree_end(tree, node)) /* an ancestor of streamed records */
        return true;
    strings->scratch.size = 0;
    tree->syntax->append_text(tree, from, to, &strings->scratch);
    mux_str start = mux_buffer_str(&strings->scratch);
    return start.size < text.size ? mux_text_starts_with(text, start)
                                  : mux_text_starts_with(start, text);
}
