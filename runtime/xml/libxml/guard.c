#include "runtime/xml/libxml/guard.h"

#include <libxml/catalog.h>
#include <libxml/parserInternals.h>
#include <libxml/uri.h>
#include <pthread.h>
#include <strings.h>
#include <sys/stat.h>

#include "runtime/xml/libxml/decode.h"

#if LIBXML_VERSION >= 21200
typedef const xmlError reported_error;
#else
typedef xmlError reported_error;
#endif

static bool starts_with(const char *uri, const char *start) {
    return strncasecmp(uri, start, strlen(start)) == 0;
}

static void refuse_url(mux_libxml_guard *guard, const char *url) {
    mux_fail(&guard->refusal, MUX_ERROR_UNSUPPORTED, "%s", url);
}

static void pass_error_on(void *context, reported_error *error) {
    mux_libxml_guard *guard = context;
    if (error->code == XML_IO_NETWORK_ATTEMPT && error->str1)
        refuse_url(guard, error->str1);
    if (!guard->is_loading || error->domain != XML_FROM_IO)
        guard->on_error(guard, error);
}

mux_libxml_guard *mux_libxml_current_guard(void) {
    return xmlStructuredError == pass_error_on ? xmlStructuredErrorContext : NULL;
}

static void ignore_message(void *context, const char *format, ...) {
    (void)context;
    (void)format;
}

static int read_text(void *context, char *to, int room) {
    mux_str *rest = context;
    size_t size = rest->size < (size_t)room ? rest->size : (size_t)room;
    memcpy(to, rest->data, size);
    *rest = (mux_str){rest->data + size, rest->size - size};
    return (int)size;
}

static int close_text(void *context) {
    free(context);
    return 0;
}

static xmlParserInputBuffer *open_stored(mux_libxml_guard *guard, uint32_t number) {
    mux_str *rest = malloc(sizeof *rest);
    xmlParserInputBuffer *buffer =
        rest ? xmlParserInputBufferCreateIO(read_text, close_text, rest, XML_CHAR_ENCODING_NONE)
             : NULL;
    if (!buffer) {
        free(rest);
        mux_fail_memory(&guard->refusal);
        return NULL;
    }
    *rest = mux_buffer_str(&guard->files->texts.items[number]);
    guard->latest_size = rest->size;
    return buffer;
}

/* The file's number in the store, or MUX_NONE. */
static uint32_t store(mux_libxml_guard *guard, const char *uri, const char *path) {
    mux_externals *files = guard->files;
    mux_buffer text = {0};
    if (mux_xml_read_external_file(path, &text, &guard->refusal)) {
        uint32_t number = MUX_RESERVE(files->texts, 1)
                              ? mux_intern_add(&files->uris, uri, strlen(uri))
                              : MUX_NONE;
        if (number != MUX_NONE && MUX_PUSH(files->texts, text))
            return number;
        mux_fail_memory(&guard->refusal);
    }
    mux_buffer_free(&text);
    return MUX_NONE;
}

xmlChar *mux_libxml_name_of(const char *path) {
    return MUX_LIBXML_ESCAPES_PATHS ? xmlURIEscapeStr((const xmlChar *)path, (const xmlChar *)"/")
                                    : xmlCharStrdup(path);
}

/* The path of a file that exists, to be freed with xmlFree(). As in libxml2, a name is tried as it
 * is written before it is unescaped. */
static char *find_file(const char *uri, struct stat *status) {
    const char *name = starts_with(uri, "file://localhost/") ? uri + strlen("file://localhost")
                       : starts_with(uri, "file:/")          ? uri + strlen("file:")
                                                             : uri;
    if (stat(name, status) == 0)
        return (char *)xmlCharStrdup(name);
    char *path = xmlURIUnescapeString(name, 0, NULL);
    if (path && stat(path, status) == 0)
        return path;
    xmlFree(path);
    return NULL;
}

/* The host program may have installed an opener to keep libxml2 away from some files. */
static bool host_allows(const mux_libxml_guard *guard, const char *uri) {
    xmlParserInputBuffer *buffer = guard->host.open(uri, XML_CHAR_ENCODING_NONE);
    xmlFreeParserInputBuffer(buffer);
    return buffer != NULL;
}

/* Every file that libxml2 opens comes through here: catalogs, and then the file they map to. */
static xmlParserInputBuffer *open_file(const char *uri, xmlCharEncoding encoding) {
    mux_libxml_guard *guard = mux_libxml_current_guard();
    if (!uri || !guard)
        return NULL;
    mux_code earlier_refusal = guard->refusal.code;
    guard->refusal.code = MUX_OK;
    guard->is_unstored = false;
    if (starts_with(uri, "http://") || starts_with(uri, "ftp://")) {
        refuse_url(guard, uri);
        return NULL;
    }
    uint32_t number = mux_intern_find(&guard->files->uris, uri, strlen(uri));
    if (number != MUX_NONE)
        return open_stored(guard, number);
    struct stat status;
    char *path = find_file(uri, &status);
    guard->is_unstored = path && guard->files->is_complete;
    bool is_for_host = !path || guard->is_unstored; /* its opener may know other schemes */
    if (!is_for_host && (!S_ISREG(status.st_mode) || host_allows(guard, uri)))
        number = store(guard, uri, path);
    xmlFree(path);
    if (!is_for_host)
        return number == MUX_NONE ? NULL : open_stored(guard, number);
    xmlParserInputBuffer *buffer = guard->host.open(uri, encoding);
    /* A remote catalog that was just refused may be why the file is missing. */
    if (!buffer && earlier_refusal == MUX_ERROR_UNSUPPORTED)
        guard->refusal.code = earlier_refusal;
    return buffer;
}

xmlParserInput *mux_libxml_load(mux_libxml_guard *guard, xmlParserCtxt *parser, const xmlChar *uri,
                                const xmlChar *public_id, mux_error *error) {
    guard->refusal.code = MUX_OK;
    guard->latest_size = 0;
    guard->is_unstored = false;
    guard->is_loading = true;
    xmlParserInput *input =
        xmlLoadExternalEntity((const char *)uri, (const char *)public_id, parser);
    guard->is_loading = false;
    if (input && !guard->is_unstored)
        return input;
    if (input)
        mux_fail(error, MUX_ERROR_IO, "\"%s\" is not among the files that the first load read",
                 (const char *)uri);
    else if (guard->refusal.code)
        *error = guard->refusal;
    else
        mux_fail(error, MUX_ERROR_IO, "failed to load external entity \"%s\"", (const char *)uri);
    xmlFreeInputStream(input);
    return NULL;
}

bool mux_libxml_can_load(mux_libxml_guard *guard, xmlParserCtxt *parser, const xmlEntity *entity,
                         mux_error *error) {
    if (!entity->URI)
        return mux_fail(error, MUX_ERROR_IO,
                        "entity '%s' does not name its file by a URI; write a space as %%20",
                        (const char *)entity->name);
    xmlParserInput *input = mux_libxml_load(guard, parser, entity->URI, entity->ExternalID, error);
    xmlFreeInputStream(input);
    return input != NULL;
}

/* Neither call is thread-safe: two threads that both initialise the catalog replace its lock. */
static void start_libxml2(void) {
    xmlInitParser();
    xmlInitializeCatalog();
}

void mux_libxml_guard_begin(mux_libxml_guard *guard) {
    static pthread_once_t started = PTHREAD_ONCE_INIT;
    pthread_once(&started, start_libxml2);
    guard->host.structured = xmlStructuredError;
    guard->host.structured_context = xmlStructuredErrorContext;
    guard->host.generic = xmlGenericError;
    guard->host.generic_context = xmlGenericErrorContext;
    /* Moved and not copied, so that the host's pointers to its strings stay good. */
    guard->host.last_error_home = (xmlError *)xmlGetLastError();
    if (guard->host.last_error_home) {
        guard->host.last_error = *guard->host.last_error_home;
        *guard->host.last_error_home = (xmlError){0};
    }
    xmlSetStructuredErrorFunc(guard, pass_error_on);
    xmlSetGenericErrorFunc(NULL, ignore_message);
    if (!guard->files)
        guard->files = &guard->own_files;
    if (guard->reads_files)
        guard->host.open = xmlParserInputBufferCreateFilenameDefault(open_file);
}

void mux_libxml_guard_end(mux_libxml_guard *guard) {
    if (guard->reads_files)
        xmlParserInputBufferCreateFilenameDefault(guard->host.open);
    xmlSetStructuredErrorFunc(guard->host.structured_context, guard->host.structured);
    xmlSetGenericErrorFunc(guard->host.generic_context, guard->host.generic);
    xmlResetLastError();
    if (guard->host.last_error_home)
        *guard->host.last_error_home = guard->host.last_error;
    mux_externals_free(&guard->own_files);
}
