#include "frontend/xslt/xslt.h"

#include <libxml/parser.h>
#include <libxml/uri.h>
#include <math.h>

#include "frontend/schema/readers.h"
#include "ir/value/decimal.h"

#define XSLT_URI "http://www.w3.org/1999/XSL/Transform"

enum {
    DEEPEST_FILE = 100,
    MOST_FILES = 10000
};

typedef struct reader {
    mux_stylesheet *sheet;
    mux_error error;
    mux_numbers precedences; /* by import, in the order of their starts; a template has the index */
    uint32_t finished, files;
    const xmlChar *open[DEEPEST_FILE];
    size_t depth;
    bool is_conditional;   /* the file in hand was reached through a use-when */
    bool callee_passes_on; /* some named template does */
} reader;

static bool is_xslt(const xmlNode *node, const char *name) {
    return node->type == XML_ELEMENT_NODE && node->ns &&
           xmlStrEqual(node->ns->href, BAD_CAST XSLT_URI) && xmlStrEqual(node->name, BAD_CAST name);
}

static void fail_at(reader *r, const xmlNode *node, const char *message) {
    if (r->error.code == MUX_OK)
        mux_fail_in_uri(&r->error, MUX_ERROR_QUERY, (const char *)node->doc->URL,
                        xmlGetLineNo(node), message);
}

static mux_str keep(reader *r, const xmlChar *text) {
    return mux_arena_str(&r->sheet->arena, mux_xml_str(text));
}

/* `data` is NULL if it is absent. */
static mux_str attribute(reader *r, const xmlNode *node, const char *name) {
    xmlChar *value = xmlGetNoNsProp(node, BAD_CAST name);
    mux_str kept = value ? keep(r, value) : (mux_str){0};
    xmlFree(value);
    return kept;
}

static mux_str inherited(reader *r, const xmlNode *node, const char *name) {
    mux_str own = attribute(r, node, name);
    return own.data ? own : attribute(r, node->parent, name);
}

static mux_bindings bindings_at(reader *r, const xmlNode *node) {
    xmlNs **scope = xmlGetNsList(node->doc, node);
    size_t count = 0, kept = 0;
    while (scope && scope[count])
        count++;
    mux_binding *items = MUX_NEW(&r->sheet->arena, mux_binding, count);
    for (size_t i = 0; items && i < count; i++)
        if (scope[i]->prefix)
            items[kept++] = (mux_binding){keep(r, scope[i]->prefix), keep(r, scope[i]->href)};
    xmlFree(scope);
    return (mux_bindings){items, kept};
}

static bool contains(const xmlNode *node, const char *name) {
    for (const xmlNode *child = node->children; child; child = child->next)
        if (is_xslt(child, name) || (child->type == XML_ELEMENT_NODE && contains(child, name)))
            return true;
    return false;
}

static mux_str expand_mode(reader *r, mux_bindings bindings, mux_str name) {
    const char *colon = name.size ? memchr(name.data, ':', name.size) : NULL;
    const mux_binding *bound =
        colon ? mux_find_binding(bindings, (mux_str){name.data, (size_t)(colon - name.data)})
              : NULL;
    mux_buffer text = {0};
    if (bound) {
        mux_buffer_printf(&text, "{%s}", bound->uri.data);
        name = (mux_str){colon + 1, (size_t)(name.data + name.size - colon - 1)};
    }
    if (!mux_str_is(name, "#unnamed"))
        mux_buffer_append(&text, name.data, name.size);
    mux_str mode = mux_arena_str(&r->sheet->arena, mux_buffer_str(&text));
    r->sheet->arena.failed |= text.failed;
    mux_buffer_free(&text);
    return mode;
}

static void read_template(reader *r, const xmlNode *node, const char *file, uint32_t import) {
    mux_str match = attribute(r, node, "match"), priority = attribute(r, node, "priority");
    bool passes_on = contains(node, "apply-imports") || contains(node, "next-match");
    r->callee_passes_on |= passes_on && attribute(r, node, "name").data;
    if (!match.data)
        return;
    bool is_signed = priority.size && priority.data[0] == '+';
    mux_template read = {
        file,
        xmlGetLineNo(node),
        match,
        bindings_at(r, node),
        .precedence = import,
        .priority = priority.data ? mux_numeral_value(mux_str_of(priority.data + is_signed)) : NAN,
        .passes_on = passes_on,
        .calls_templates = contains(node, "call-template"),
        .is_xpath2 = mux_numeral_value(inherited(r, node, "version")) > 1,
        .is_conditional = r->is_conditional || inherited(r, node, "use-when").data ||
                          inherited(r, node, "xpath-default-namespace").size};
    if (priority.data && isnan(read.priority))
        fail_at(r, node, "the priority is not a number");
    mux_str modes = attribute(r, node, "mode"), usual = inherited(r, node, "default-mode");
    const char *rest = modes.data ? modes.data : "#default";
    do {
        rest += strspn(rest, MUX_WHITE_SPACE);
        mux_str name = {rest, strcspn(rest, MUX_WHITE_SPACE)};
        read.mode = expand_mode(r, read.bindings,
                                mux_str_is(name, "#default") ? mux_str_trim(usual) : name);
        r->sheet->arena.failed |= !MUX_PUSH(r->sheet->templates, read);
        rest += name.size;
    } while (rest[strspn(rest, MUX_WHITE_SPACE)]);
}

static void read_file(reader *r, const xmlChar *uri, uint32_t import);

/* What a file imports is finished before it, and so ranks lower. */
static void read_import(reader *r, const xmlChar *uri) {
    uint32_t import = (uint32_t)r->precedences.count;
    if (!MUX_PUSH(r->precedences, 0)) {
        mux_fail_memory(&r->error);
        return;
    }
    read_file(r, uri, import);
    r->precedences.items[import] = r->finished++;
}

static void follow(reader *r, const xmlNode *node, uint32_t import) {
    mux_str href = attribute(r, node, "href");
    xmlChar *base = xmlNodeGetBase(node->doc, node);
    xmlChar *uri = href.data ? xmlBuildURI(BAD_CAST href.data, base ? base : node->doc->URL) : NULL;
    bool is_open = r->depth == DEEPEST_FILE, was_conditional = r->is_conditional;
    r->is_conditional |= inherited(r, node, "use-when").data != NULL;
    for (size_t i = 0; uri && i < r->depth; i++)
        is_open |= xmlStrEqual(r->open[i], uri);
    if (!uri)
        fail_at(r, node, "expected a URI in href; write a space as %20");
    else if (is_open)
        fail_at(r, node, "this stylesheet includes or imports itself");
    else if (++r->files > MOST_FILES)
        fail_at(r, node, "there are too many files to include and import");
    else if (is_xslt(node, "import"))
        read_import(r, uri);
    else
        read_file(r, uri, import);
    r->is_conditional = was_conditional;
    xmlFree(uri);
    xmlFree(base);
}

static const char *path_of(reader *r, const xmlDoc *document) {
    char *path = MUX_LIBXML_ESCAPES_PATHS
                     ? xmlURIUnescapeString((const char *)document->URL, 0, NULL)
                     : NULL;
    mux_str kept = keep(r, path ? BAD_CAST path : document->URL);
    xmlFree(path);
    return kept.data;
}

static void read_file(reader *r, const xmlChar *uri, uint32_t import) {
    xmlDoc *document =
        mux_libxml_read((const char *)uri, NULL, XML_PARSE_DTDLOAD | XML_PARSE_BIG_LINES);
    const xmlNode *top = document ? xmlDocGetRootElement(document) : NULL;
    if (!top && r->error.code == MUX_OK)
        mux_fail(&r->error, MUX_ERROR_IO, "%s: cannot be read", (const char *)uri);
    else if (top && !is_xslt(top, "stylesheet") && !is_xslt(top, "transform") &&
             !is_xslt(top, "package"))
        fail_at(r, top, "expected xsl:stylesheet or xsl:transform at the root");
    const char *file = top ? path_of(r, document) : NULL;
    r->open[r->depth++] = uri;
    for (const xmlNode *node = top ? top->children : NULL; node && r->error.code == MUX_OK;
         node = node->next) {
        if (is_xslt(node, "template"))
            read_template(r, node, file, import);
        else if (is_xslt(node, "import") || is_xslt(node, "include"))
            follow(r, node, import);
    }
    r->depth--;
    xmlFreeDoc(document);
}

bool mux_stylesheet_read(const char *path, mux_stylesheet *sheet, mux_error *error) {
    *sheet = (mux_stylesheet){0};
    reader r = {.sheet = sheet};
    mux_libxml_trap trap;
    mux_libxml_set_trap(&trap, &r.error, MUX_ERROR_QUERY);
    xmlChar *uri = mux_libxml_locate(path, &r.error);
    if (uri)
        read_import(&r, uri);
    xmlFree(uri);
    mux_libxml_lift_trap(&trap);
    for (size_t i = 0; i < sheet->templates.count; i++) {
        mux_template *t = &sheet->templates.items[i];
        t->precedence = r.precedences.items[t->precedence];
        t->passes_on |= t->calls_templates && r.callee_passes_on;
    }
    free(r.precedences.items);
    if (r.error.code != MUX_OK)
        return mux_fail(error, r.error.code, "%s", r.error.message);
    return !sheet->arena.failed || mux_fail_memory(error);
}

void mux_stylesheet_free(mux_stylesheet *sheet) {
    free(sheet->templates.items);
    mux_arena_free(&sheet->arena);
}
