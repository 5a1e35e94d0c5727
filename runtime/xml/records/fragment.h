/* A stretch of a streamed document, scanned: the first step on the way to a forest of records. It
 * may start and end anywhere, even inside a record. Each worker's storage has one. */
#pragma once

#include <stdatomic.h>

#include "runtime/xml/scanner/series.h"

/* Trees that are still being read may outlast their document's turn, and need its entities. */
typedef struct mux_xml_shared_prolog {
    mux_xml_prolog prolog;
    atomic_size_t references;
} mux_xml_shared_prolog;

/* Lets go of what `*held` was, which is freed with its last holder. Either may be NULL. */
void mux_xml_share_prolog(mux_xml_shared_prolog **held, mux_xml_shared_prolog *other);

/* Records are the outermost elements that the guide calls closed. With `names`, its classes are the
 * elements that have one of them, and all others. */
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

/* Nodes as a builder leaves them, each with its depth for a parent. */
typedef struct mux_xml_nodes {
    const mux_node_record *items;
    size_t count;
    mux_pages memory;
} mux_xml_nodes;

typedef enum mux_xml_role {
    MUX_XML_LEAF, /* any node but an element */
    MUX_XML_OTHER_ELEMENT,
    MUX_XML_RECORD /* or it may be, below other ancestors */
} mux_xml_role;

typedef struct mux_xml_fragment {
    mux_storage *storage;
    const mux_load_options *options;
    mux_xml_shared_prolog *document; /* may be NULL */
    const mux_xml_prolog *prolog;    /* the document's, or else a fresh one */
    mux_xml_record_rule rule;
    MUX_ARRAY(uint8_t) roles;    /* of each label */
    MUX_ARRAY(uint32_t) classes; /* likewise, in the guide */

    /* In place of a stretch, it may hold whole documents. */
    bool is_series;
    mux_xml_series series;
    size_t wanted_from; /* in its text; matches before this have been given already */

    /* Between the bytes of the input and the stretch. Without edits, they are the same. */
    bool is_mended;
    mux_xml_mender mender;

    /* A head of start tags that stand for what came before, the stretch itself, and in the end a
     * prelude: the true ancestors, and the record that was open at the start, if it has ended. */
    mux_buffer text;
    size_t body_start, body_end;
    uint64_t offset; /* of the stretch in the stream */

    /* From the scan. A guessed head has only the ancestors that namespaces need, and stays open. */
    mux_xml_scanner *scanner;
    bool is_guessed;
    mux_xml_verdict verdict;
    size_t stop;          /* in the text */
    mux_position extent;  /* of `stop` from the stretch's start, if the reader counts lines */
    size_t past_document; /* mux_xml_past_document, in the text; SIZE_MAX for NULL */
    size_t undeclared;    /* where the scanner's prefix of that kind is, in the text */
    size_t context_nodes, context_depth; /* the nodes of the head come first */

    /* From mux_xml_join. Its records lie within text[from, to), and start in [first, limit). */
    size_t depth; /* of the elements that were open at the start */
    size_t from, to, first, limit;
    bool has_carried_record;
    MUX_ARRAY(mux_xml_place) places; /* of the elements that walks of prelude and stretch visit */

    MUX_ARRAY(uint32_t) states; /* in the guide, of the parent at each depth, as a walk goes */
    MUX_ARRAY(uint32_t) name_numbers; /* of each label, in the census, plus one */

    /* For building the forest. */
    mux_xml_nodes nodes, carried_nodes;
    MUX_ARRAY(struct mux_xml_link) chain;
    MUX_ARRAY(mux_node_record) passages; /* by depth, while it is open whether they get nodes */
} mux_xml_fragment;

/* The storage's fragment, emptied; NULL without memory. */
mux_xml_fragment *mux_xml_fragment_start(mux_storage *storage, const mux_load_options *options,
                                         mux_xml_shared_prolog *document, mux_xml_record_rule rule);

/* Scans `text`, once the caller has put in the head and the stretch.
 * Fails only for want of room: see `verdict` for the rest. */
bool mux_xml_fragment_scan(mux_xml_fragment *fragment, bool is_guessed, bool starts_document,
                           mux_error *error);

/* How many bytes of the input made the stretch up to an offset in the text; and how many of what
 * the mender made of them. */
size_t mux_xml_stored_offset(const mux_xml_fragment *fragment, size_t offset);
size_t mux_xml_untranscoded_offset(const mux_xml_fragment *fragment, size_t offset);

/* Nodes of a fragment have 32-bit lengths. Returns false. */
bool mux_xml_fail_too_large(mux_error *error);

/* After any scan: gives its new labels their roles. Fails if the scan or this ran out of room. */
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

/* If the joined stretch has a record, gives the depth of the last one, plus one. */
void mux_xml_find_record_depth(const mux_xml_fragment *fragment, size_t *level);

/* Visits the elements that are not inside a record, records among them. */
typedef struct mux_xml_walk {
    const mux_xml_fragment *fragment;
    const mux_node_record *nodes;
    size_t next, count;
    const mux_xml_stray *stray, *strays_end;
    size_t lift; /* turns a node's depth into the true one */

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
