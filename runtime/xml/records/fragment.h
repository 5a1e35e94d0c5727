/* A fragment is a scanned part of a streamed document. It may start and end anywhere, even inside a
 * record. Each worker's storage has one. Its text has three parts:
 *
 *   context tags   start tags that stand for the open elements, such as <feed><entry>
 *   body           the bytes of the input, repaired and in UTF-8
 *   carried text   added by mux_xml_join: the start tags of the true ancestors, and then the
 *                  whole of a record that began in an earlier fragment and ends in this one
 *
 * An exact scan has context tags for all open elements. A guessed scan has only those that declare
 * namespaces, and lists the end tags that it cannot match as strays. */
#pragma once

#include <stdatomic.h>

#include "runtime/xml/scanner/series.h"

/* Reference-counted, since trees need the entities after the stream has left their document. */
typedef struct mux_xml_shared_prolog {
    mux_xml_prolog prolog;
    atomic_size_t references;
} mux_xml_shared_prolog;

/* Makes `*held` refer to `other`, and releases what it referred to. Either may be NULL. */
void mux_xml_share_prolog(mux_xml_shared_prolog **held, mux_xml_shared_prolog *other);

/* Which elements are records: the outermost ones that the guide calls closed. With `names`, the
 * guide is a fixed one with two classes: elements that have one of those names, and all others. */
typedef struct mux_xml_record_rule {
    const mux_guide *guide;
    mux_str names; /* a|b|c; or no data */
} mux_xml_record_rule;

mux_xml_record_rule mux_xml_record_rule_of(const char *records, const mux_guide *guide);

/* Where an element stands in its document. */
typedef struct mux_xml_place {
    uint64_t index;   /* among all elements */
    uint64_t ordinal; /* among its siblings of the same name, from 1 */
} mux_xml_place;

/* Unfinished nodes, whose `parent` is still their depth. */
typedef struct mux_xml_nodes {
    const mux_node_record *items;
    size_t count;
    mux_pages memory;
} mux_xml_nodes;

typedef enum mux_xml_role {
    MUX_XML_LEAF, /* any node but an element */
    MUX_XML_OTHER_ELEMENT,
    MUX_XML_RECORD /* a record, if its ancestors allow */
} mux_xml_role;

typedef struct mux_xml_fragment {
    mux_storage *storage;
    const mux_load_options *options;
    mux_xml_shared_prolog *document; /* may be NULL */
    const mux_xml_prolog *prolog;    /* the document's, or else a fresh one */
    mux_xml_record_rule rule;
    MUX_ARRAY(uint8_t) roles;    /* by label */
    MUX_ARRAY(uint32_t) classes; /* by label: its class in the guide */

    /* Instead of a part of one document, it may hold a series of whole ones. */
    bool is_series;
    mux_xml_series series;
    size_t wanted_from; /* in its text; matches before this have been given already */

    /* Maps the input to the body. Without edits, offsets are the same in both. */
    bool is_mended;
    mux_xml_mender mender;

    mux_buffer text;
    size_t body_start, body_end;
    uint64_t offset; /* of the body in the stream */

    /* From the scan. */
    mux_xml_scanner *scanner;
    bool is_guessed;
    mux_xml_verdict verdict;
    size_t stop;          /* in the text */
    mux_position extent;  /* of `stop` from the body's start, if the reader counts lines */
    size_t past_document; /* mux_xml_past_document, in the text; SIZE_MAX for NULL */
    size_t undeclared;    /* the offset of the first undeclared prefix, or SIZE_MAX */
    size_t context_nodes, context_depth; /* the context tags' nodes come first */

    /* From mux_xml_join. Its records lie within text[from, to), and start in [first, limit). */
    size_t depth; /* of the elements that were open at the start */
    size_t from, to, first, limit;
    bool has_carried_record;
    MUX_ARRAY(mux_xml_place) places; /* of each element that the walks visit, carried ones first */

    MUX_ARRAY(uint32_t) states;       /* by depth: the parent's guide state during a walk */
    MUX_ARRAY(uint32_t) name_numbers; /* by label: its number in the census, plus one */

    /* For building the forest. */
    mux_xml_nodes nodes, carried_nodes;
    MUX_ARRAY(struct mux_xml_link) chain;
    MUX_ARRAY(mux_node_record) passages; /* by depth: elements kept only if a descendant is */
} mux_xml_fragment;

/* The storage's fragment, emptied; NULL without memory. */
mux_xml_fragment *mux_xml_fragment_start(mux_storage *storage, const mux_load_options *options,
                                         mux_xml_shared_prolog *document, mux_xml_record_rule rule);

/* Replaces the text with these tags, which the body will follow. */
static inline void mux_xml_set_context_tags(mux_xml_fragment *fragment, mux_str tags) {
    fragment->text.size = 0;
    mux_buffer_append(&fragment->text, tags.data, tags.size);
    fragment->body_start = tags.size;
}

/* Scans the context tags and the body. Fails only without memory or at a limit: see `verdict`. */
bool mux_xml_fragment_scan(mux_xml_fragment *fragment, bool is_guessed, bool starts_document,
                           mux_error *error);

/* Both map an offset in the text back: to one in the input's bytes, and to one in the mender's. */
size_t mux_xml_stored_offset(const mux_xml_fragment *fragment, size_t offset);
size_t mux_xml_untranscoded_offset(const mux_xml_fragment *fragment, size_t offset);

/* Nodes of a fragment have 32-bit lengths. Returns false. */
bool mux_xml_fail_too_large(mux_error *error);

/* After any scan: finds the roles of new labels. Fails without memory or at a limit of the tree. */
bool mux_xml_classify_labels(mux_xml_fragment *fragment, mux_error *error);

/* Whether the scan has met the start tag of a record. */
bool mux_xml_has_record_name(const mux_xml_fragment *fragment);

static inline mux_xml_role mux_xml_role_of(const mux_xml_fragment *fragment,
                                           const mux_node_record *node) {
    return fragment->roles.items[mux_record_label(node)];
}

static inline uint32_t mux_xml_state_of(const mux_xml_fragment *fragment, uint32_t parent_state,
                                        const mux_node_record *element) {
    return mux_guide_next(fragment->rule.guide, parent_state,
                          fragment->classes.items[mux_record_label(element)]);
}

/* If the joined fragment has a record, sets `*level` to the depth of the last one, plus one. */
void mux_xml_find_record_depth(const mux_xml_fragment *fragment, size_t *level);

/* Visits the records, and the elements outside them, in document order. */
typedef struct mux_xml_walk {
    const mux_xml_fragment *fragment;
    const mux_node_record *nodes;
    size_t next, count;
    const mux_xml_stray *stray, *strays_end;
    size_t lift; /* added to a node's depth, gives its depth in the document */

    const mux_node_record *element; /* a record's nodes run from here up to `next` */
    size_t depth;
    bool is_record;
    size_t height; /* the levels that a record has */
} mux_xml_walk;

/* Starts at `from`. `nodes` are those of the scan, wherever they now are. */
mux_xml_walk mux_xml_walk_body(const mux_xml_fragment *fragment, const mux_node_record *nodes,
                               size_t count);

static inline bool mux_xml_walk_next(mux_xml_walk *walk) {
    const mux_node_record *nodes = walk->nodes;
    size_t at = walk->next;
    while (at < walk->count && mux_xml_role_of(walk->fragment, &nodes[at]) == MUX_XML_LEAF)
        at++;
    if (at >= walk->count)
        return false;
    for (; walk->stray != walk->strays_end && walk->stray->nodes_before <= at; walk->stray++)
        walk->lift--;
    const mux_node_record *element = walk->element = &nodes[at++];
    walk->depth = element->parent + walk->lift;
    uint32_t *states = walk->fragment->states.items + walk->depth;
    states[1] = mux_xml_state_of(walk->fragment, states[0], element);
    walk->is_record = walk->fragment->rule.guide->states[states[1]].is_closed;
    uint32_t top = element->parent, bottom = top;
    for (; walk->is_record && at < walk->count && nodes[at].parent > top; at++)
        bottom = nodes[at].parent > bottom ? nodes[at].parent : bottom;
    walk->height = (size_t)(bottom - top) + 1;
    walk->next = at;
    return true;
}
