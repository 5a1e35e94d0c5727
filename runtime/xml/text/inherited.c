#include "runtime/xml/text/inherited.h"

enum {
    BUCKETS = 1024
};

/* Declarations form a stack, numbered from 1. Those in force are also on a doubly linked ring
 * through entry 0, and a hash table finds the declaration that a new one overrides. */
typedef struct entry {
    mux_xml_attribute declaration;
    uint32_t element;
    uint32_t older;  /* the next entry in the same bucket */
    uint32_t hidden; /* the entry that this one overrides, or 0 */
    uint32_t previous, next;
} entry;

typedef struct scope {
    uint32_t element; /* where the cursor is */
    uint32_t top;
    uint32_t buckets[BUCKETS];
    entry entries[];
} scope;

static scope *scope_of(const mux_write_cursor *cursor) {
    return (scope *)(void *)cursor->memory.data;
}

static uint32_t *bucket_of(scope *in, mux_str name) {
    uint32_t hash = 0;
    for (size_t at = 0; at < name.size; at++)
        hash = hash * 31 + (unsigned char)name.data[at];
    return &in->buckets[hash % BUCKETS];
}

/* An entry keeps its links while off the ring, so undoing in reverse order puts it back. */
static void take_off_ring(entry *entries, uint32_t at) {
    entries[entries[at].previous].next = entries[at].next;
    entries[entries[at].next].previous = entries[at].previous;
}

static void put_on_ring(entry *entries, uint32_t at) {
    entries[entries[at].previous].next = entries[entries[at].next].previous = at;
}

static void activate(scope *in, uint32_t at) {
    entry *entries = in->entries, *added = &entries[at];
    uint32_t *bucket = bucket_of(in, added->declaration.name);
    added->hidden = added->older = *bucket;
    *bucket = at;
    while (added->hidden &&
           !mux_str_equal(entries[added->hidden].declaration.name, added->declaration.name))
        added->hidden = entries[added->hidden].older;
    if (added->hidden)
        take_off_ring(entries, added->hidden);
    added->previous = entries[0].previous;
    added->next = 0;
    put_on_ring(entries, at);
}

static void pop(scope *in) {
    const entry *top = &in->entries[in->top];
    take_off_ring(in->entries, in->top--);
    if (top->hidden)
        put_on_ring(in->entries, top->hidden);
    *bucket_of(in, top->declaration.name) = top->older;
}

static void reverse(mux_buffer *memory, size_t from) {
    entry *low = (entry *)(void *)(memory->data + from);
    for (entry *high = (entry *)(void *)(memory->data + memory->size) - 1; low < high;) {
        entry kept = *low;
        *low++ = *high;
        *high-- = kept;
    }
}

/* Appends the element's declarations, last first. */
static void collect(const mux_tree *tree, uint32_t element, mux_buffer *memory) {
    const mux_label *label = mux_tree_label(tree, element);
    if (label->kind != MUX_ELEMENT)
        return;
    size_t from = memory->size;
    const char *at = tree->text.data + mux_xml_tag_offset(tree, element) + 1 + label->name.size;
    for (entry found = {.element = element}; mux_xml_next_attribute(&at, &found.declaration);)
        if (mux_xml_declares_namespace(found.declaration.name))
            mux_buffer_append(memory, &found, sizeof found);
    reverse(memory, from);
}

bool mux_xml_inherit(const mux_tree *tree, uint32_t element, mux_write_cursor *cursor) {
    mux_buffer *memory = &cursor->memory;
    const size_t empty = sizeof(scope) + sizeof(entry);
    if (!memory->size || scope_of(cursor)->element > element) {
        if (!mux_buffer_reserve(memory, empty))
            return false;
        memset(memory->data, 0, memory->size = empty);
    }
    /* An ancestor that does not come after the previous element is shared with that element. */
    uint32_t shared = element;
    while (shared != MUX_NONE && shared > scope_of(cursor)->element)
        shared = mux_tree_parent(tree, shared);
    scope *in = scope_of(cursor);
    while (in->top && (shared == MUX_NONE || in->entries[in->top].element > shared))
        pop(in);

    size_t kept = memory->size = empty + in->top * sizeof(entry);
    for (uint32_t node = element; node != shared; node = mux_tree_parent(tree, node))
        collect(tree, node, memory);
    reverse(memory, kept);
    in = scope_of(cursor);
    while (in->top < (memory->size - empty) / sizeof(entry))
        activate(in, ++in->top);
    in->element = element;
    return !memory->failed;
}

bool mux_xml_next_inherited(const mux_write_cursor *cursor, uint32_t *place,
                            mux_xml_attribute *declaration) {
    const scope *in = scope_of(cursor);
    *place = in->entries[*place].next;
    *declaration = in->entries[*place].declaration;
    return *place && in->entries[*place].element != in->element;
}
