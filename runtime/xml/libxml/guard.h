/* libxml2 has error handlers, a file opener and a last error for each thread, and these belong to
 * the host program. A guard replaces them for a while, and then restores them. Under a guard,
 * nothing is printed or fetched from the network, and a file is read whole or not at all. */
#pragma once

#include <libxml/parser.h>

#include "runtime/xml/libxml/externals.h"

/* The caller sets the first group of fields and zeroes the rest. */
typedef struct mux_libxml_guard {
    void (*on_error)(struct mux_libxml_guard *guard, const xmlError *error);
    bool reads_files;
    mux_externals *files; /* NULL for a store that lasts as long as the guard */

    mux_error refusal;  /* why the latest file was not opened, if the guard knows */
    size_t latest_size; /* of that file, if it was */
    bool is_loading;    /* within mux_libxml_load, whose result says more than any error */
    bool is_unstored;   /* the latest file is one that a complete store does not have */
    mux_externals own_files;
    struct {
        xmlStructuredErrorFunc structured;
        xmlGenericErrorFunc generic;
        void *structured_context, *generic_context;
        xmlParserInputBufferCreateFilenameFunc open;
        xmlError last_error, *last_error_home;
    } host;
} mux_libxml_guard;

void mux_libxml_guard_begin(mux_libxml_guard *guard);
void mux_libxml_guard_end(mux_libxml_guard *guard);

/* The thread's guard, or NULL. */
mux_libxml_guard *mux_libxml_current_guard(void);

/* From 2.13 on, libxml2 takes a name without a scheme for a path, and no longer for a URI. */
#define MUX_LIBXML_ESCAPES_PATHS (LIBXML_VERSION < 21300)

/* What libxml2 calls the file, to be freed with xmlFree(); NULL without memory. */
xmlChar *mux_libxml_name_of(const char *path);

/* Opens an external entity through the host's loader, if it has one, and the catalog. NULL comes
 * with an error, which is MUX_ERROR_UNSUPPORTED with the URL as its message for a remote file. */
xmlParserInput *mux_libxml_load(mux_libxml_guard *guard, xmlParserCtxt *parser, const xmlChar *uri,
                                const xmlChar *public_id, mux_error *error);

/* Checks ahead that an entity can be loaded. libxml2 would silently treat it as empty if not. */
bool mux_libxml_can_load(mux_libxml_guard *guard, xmlParserCtxt *parser, const xmlEntity *entity,
                         mux_error *error);
