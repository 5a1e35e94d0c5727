/* What every loader is given. */
#pragma once

#include "runtime/abi/bindings.h"
#include "runtime/abi/guide.h"
#include "runtime/support/isa.h"
#include "runtime/tree/builder.h"
#include "runtime/tree/notices.h"

typedef struct mux_load_options {
    mux_view view; /* at least MUX_VIEW_BASE */
    mux_isa isa;
    bool load_dtd;
    bool recovers;            /* repairs or skips damage, and adds notices */
    bool is_lenient;          /* also reads the forms beyond the standard that lose nothing */
    bool advises_flags;       /* a message may recommend a flag of the commands */
    bool without_scanner;     /* all XML goes through libxml2 */
    const char *path;         /* the base of relative DTDs and entities; may be NULL */
    mux_bindings bindings;    /* for the names of records */
    const mux_guide *pruning; /* nodes that it does not need may be left out; may be NULL */
    /* With `load_dtd`, keeps a whole document's external files between loads; may be NULL. */
    struct mux_externals *externals;
} mux_load_options;

/* The memory behind a loaded tree, which the next load into it reuses. All zeros is a fresh one. */
typedef struct mux_storage {
    mux_tree tree;
    mux_tree_builder builder;
    mux_buffer rewritten; /* the tree's text, if the input had to be converted or repaired */
    mux_buffer decoded;   /* the input itself, where mux_load_bytes had to decompress it */
    mux_buffer notices;   /* see notices.h; whoever reports them empties it */
    const char *loader;   /* which one ran, for --stats: "scanner", "libxml2", "html" or "json" */

    /* Whatever else a loader keeps from one document to the next. */
    struct mux_loader_state {
        void *data;
        void (*free)(void *data);
    } xml, xml_records, html, json, host;
} mux_storage;

/* Call between loads: a storage caches names, and a stream may keep bringing new ones. */
void mux_storage_trim(mux_storage *storage);
void mux_storage_free(mux_storage *storage);
