#include <errno.h>
#include <libxml/globals.h>
#include <libxml/parser.h>
#include <libxml/uri.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "frontend/schema/readers.h"

#if LIBXML_VERSION >= 21200
typedef const xmlError libxml_error;
#else
typedef xmlError libxml_error;
#endif

bool mux_fail_in_uri(mux_error *error, mux_code code, const char *uri, long line,
                     const char *message) {
    int size = (int)strcspn(message, "\n");
    if (!uri)
        return mux_fail(error, code, "%.*s", size, message);
    char *path = xmlURIUnescapeString(uri, 0, NULL);
    mux_fail(error, code, "%s:%ld: %.*s", path ? path : uri, line, size, message);
    xmlFree(path);
    return false;
}

/* To libxml2 these are mere warnings, but a part of the schema would be missing. */
static bool loses_declarations(libxml_error *fault) {
    return fault->domain == XML_FROM_IO || fault->code == XML_WAR_UNDECLARED_ENTITY;
}

static void refuse_url(mux_error *error, const char *url) {
    mux_fail(error, MUX_ERROR_IO,
             "%s: not in the XML catalog, and schemas are never read from the network", url);
}

static void keep_first(void *context, libxml_error *fault) {
    const mux_libxml_trap *trap = context;
    if (trap->error->code != MUX_OK || (fault->level < XML_ERR_ERROR && !loses_declarations(fault)))
        return;
    if (fault->code == XML_ERR_NO_MEMORY)
        mux_fail_memory(trap->error);
    else if (fault->code == XML_IO_NETWORK_ATTEMPT)
        refuse_url(trap->error, fault->str1 ? fault->str1 : "a URL");
    else
        mux_fail_in_uri(trap->error, fault->domain == XML_FROM_IO ? MUX_ERROR_IO : trap->code,
                        fault->file, fault->line, fault->message ? fault->message : "not valid");
}

/* Everything that libxml2 reads by name comes through here, after the catalog has had its say. */
static xmlParserInputBuffer *open_local(const char *uri, xmlCharEncoding encoding) {
    const mux_libxml_trap *trap = xmlStructuredErrorContext;
    if (!uri || (strncasecmp(uri, "http://", 7) != 0 && strncasecmp(uri, "ftp://", 6) != 0))
        return trap->old_opener(uri, encoding);
    if (trap->error->code == MUX_OK)
        refuse_url(trap->error, uri);
    return NULL;
}

void mux_libxml_set_trap(mux_libxml_trap *trap, mux_error *error, mux_code code) {
    xmlInitParser();
    *trap = (mux_libxml_trap){error, code, xmlStructuredError, xmlStructuredErrorContext,
                              xmlParserInputBufferCreateFilenameDefault(open_local)};
    xmlSetStructuredErrorFunc(trap, keep_first);
}

void mux_libxml_lift_trap(const mux_libxml_trap *trap) {
    xmlSetStructuredErrorFunc(trap->old_context, trap->old_handler);
    xmlParserInputBufferCreateFilenameDefault(trap->old_opener);
}

xmlChar *mux_libxml_locate(const char *path, mux_error *error) {
    bool is_url = strstr(path, "://") != NULL;
    struct stat file;
    if (!is_url && (stat(path, &file) != 0 || access(path, R_OK) != 0)) {
        mux_fail_system(error, errno, path);
        return NULL;
    }
    if (!is_url && S_ISDIR(file.st_mode)) {
        mux_fail_system(error, EISDIR, path);
        return NULL;
    }
    xmlChar *uri = xmlURIEscapeStr(BAD_CAST path, BAD_CAST(is_url ? "/:%?&=" : "/"));
    if (!uri)
        mux_fail_memory(error);
    return uri;
}
