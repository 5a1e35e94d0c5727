/* A loaded piece of an input. */
#pragma once

#include "runtime/support/array.h"
#include "runtime/tree/tree.h"

/* A record's nodes: its root is `first`, and `end` is the first node after it. */
typedef struct mux_record_range {
    uint32_t first, end;
} mux_record_range;

#define MUX_UNKNOWN_INDEX UINT64_MAX

/* Where a record, or an element above one, stood in its document. */
typedef struct mux_node_place {
    uint64_t index;   /* among all elements; may be unknown for one that began before the split */
    uint64_t ordinal; /* among its siblings of the same name, from 1 */
    uint32_t node;
} mux_node_place;

/* Where the records are in a piece's forest. All other nodes are their ancestors, or attributes of
 * those. With `shares_ancestors` a tree has many records, and otherwise one. Both lists are in
 * document order, and `places` is filled only with `wants_places`. See locator.h. */
typedef struct mux_record_map {
    MUX_ARRAY(mux_record_range) records;
    MUX_ARRAY(mux_node_place) places;
} mux_record_map;

/* How a piece joins the ones before it, where a guide has cut a document. All zeros for whole
 * documents. */
typedef struct mux_document_part {
    bool is_part;
    bool is_last;       /* the document has ended without a fault; the tree may be empty */
    size_t open_before; /* how many of its ancestors earlier pieces had too; 0 in the first */
    mux_str markup;     /* of XML: all that the piece adds from the root on, cut between tags */
} mux_document_part;

typedef struct mux_tree_batch {
    const mux_tree *tree; /* one document, or a forest of JSON lines or records, maybe empty */
    size_t input;         /* the number of its origin */
    const char *loader;
    uint64_t bytes;       /* of the input, after decompression */
    uint64_t file_offset; /* of its end, before decompression; for progress */
    bool ends_input;

    const mux_record_map *map; /* NULL unless the tree holds records */
    mux_document_part part;    /* its markup lasts only as long as the tree */

    struct mux_turn *turn; /* for mux_await_turn */
} mux_tree_batch;
