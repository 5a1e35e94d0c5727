/* Compares the XML loaders with each other, and with the DOM that libxml2 builds by itself. The
 * fuzzer uses this too. */
#pragma once

#include "runtime/tree/syntax.h"
#include "runtime/xml/xml.h"

/* All zeros is a fresh one. It keeps its storage, so that what one load leaves behind is tested by
 * the next. */
typedef struct comparison {
    mux_load_options options; /* `load_dtd`, `path` and `view` count */
    mux_storage storage;
    bool accepted, scanned; /* of the last document */
    mux_error error;
    mux_buffer complaint;
} comparison;

/* NULL if all agree; else how they differ. */
const char *compare_loaders(comparison *run, mux_str document);
void comparison_free(comparison *run);

/* A line for each node of [from, to), with all that the syntax says of it. */
void describe_nodes(const mux_tree *tree, uint32_t from, uint32_t to, mux_buffer *out);
