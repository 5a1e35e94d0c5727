/* A schema's files as libxml2 has them, with includes followed. Private to this folder. */
#pragma once

#include <libxml/tree.h>

#include "frontend/schematron/schematron.h"

/* Once `error` has a code, it keeps it, and no more elements are found. */
typedef struct sch_files {
    mux_arena *arena;
    mux_error error;
    MUX_ARRAY(struct sch_file {
        xmlChar *uri;
        xmlDoc *document; /* its `_private` is its path */
    })
    open;
    size_t visits;
} sch_files;

/* Under a libxml2 trap. Each returns the root element. */
const xmlNode *mux_sch_open(sch_files *files, const xmlChar *uri);
const xmlNode *mux_sch_open_relative(sch_files *files, const char *reference, const xmlChar *base);
void mux_sch_close(sch_files *files);

/* The element that the node's href names: a file's root, or after a # the one with that id. */
const xmlNode *mux_sch_follow(sch_files *files, const xmlNode *node);

/* Steps through the children that are Schematron's or XSLT's elements, with what an include names
 * in its place. `rest` starts as the first child. Refuses attributes that it does not know. */
const xmlNode *mux_sch_next(sch_files *files, const xmlNode **rest);

void mux_sch_check_attributes(sch_files *files, const xmlNode *node);

/* `names` is a list such as a|b. */
bool mux_sch_is(const xmlNode *node, const char *names);
bool mux_sch_is_xslt(const xmlNode *node, const char *names);

mux_str mux_sch_attribute(sch_files *files, const xmlNode *node, const char *name);
mux_str mux_sch_require(sch_files *files, const xmlNode *node, const char *name);
sch_text mux_sch_place(const xmlNode *node, mux_str text);

MUX_PRINTF(4)
void mux_sch_reject(sch_files *files, mux_code code, const xmlNode *node, const char *format, ...);

/* For an element that has no meaning here, or one that mux does not have. */
void mux_sch_refuse(sch_files *files, const xmlNode *node);
