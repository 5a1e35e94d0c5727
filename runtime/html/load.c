/* Parses a page with libxml2, and copies the shape of that tree into ours. */
#include <libxml/HTMLparser.h>
#include <libxml/SAX2.h>
#include <limits.h>

#include "runtime/html/html.h"
#include "runtime/xml/libxml/guard.h"

/* Before 2.13, libxml2 reports a limit as an internal error. */
static bool is_limit(int code) {
#if LIBXML_VERSION >= 21300
    if (code == XML_ERR_RESOURCE_LIMIT)
        return true;
#endif
    return code == XML_ERR_INTERNAL_ERROR;
}

/* Bad markup is no error in HTML. Only those errors count that lose a part of the page. */
static void note_code(int code, mux_error *first) {
    if (code == XML_ERR_NO_MEMORY)
        mux_fail_memory(first);
    else if (!first->code && is_limit(code))
        mux_fail(first, MUX_ERROR_LIMIT, "the page is deeper or larger than this libxml2 reads");
}

typedef struct parsing {
    mux_libxml_guard guard; /* first, so that its handler can find the rest */
    mux_error error;
} parsing;

static void note_error(mux_libxml_guard *guard, const xmlError *error) {
    note_code(error->code, &((parsing *)guard)->error);
}

/* Keeps an element's line in `_private`, since xmlNode's own `line` has only 16 bits. */
static void start_element(void *context, const xmlChar *name, const xmlChar **attributes) {
    htmlParserCtxt *parser = context;
    xmlSAX2StartElement(parser, name, attributes);
    if (parser->node) /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        parser->node->_private = (void *)(uintptr_t)(unsigned)parser->input->line;
}

static xmlDoc *parse(mux_str text, mux_error *error) {
    parsing run = {.guard.on_error = note_error};
    mux_libxml_guard_begin(&run.guard);
    htmlParserCtxt *parser = htmlNewParserCtxt();
    xmlDoc *document = NULL;
    if (parser) {
        parser->sax->startElement = start_element;
        document =
            htmlCtxtReadMemory(parser, text.data, (int)text.size, NULL, "UTF-8",
                               HTML_PARSE_RECOVER | HTML_PARSE_NONET | HTML_PARSE_NODEFDTD |
                                   HTML_PARSE_COMPACT | HTML_PARSE_IGNORE_ENC | XML_PARSE_HUGE);
        /* Some versions call the handler only for the first 100 errors. */
        note_code(parser->errNo, &run.error);
        htmlFreeParserCtxt(parser);
    }
    mux_libxml_guard_end(&run.guard);
    if (!parser)
        mux_fail_memory(&run.error);
    else if (!run.error.code && !xmlDocGetRootElement(document))
        mux_fail(&run.error, MUX_ERROR_DOCUMENT, "the page is empty");
    if (!run.error.code)
        return document;
    xmlFreeDoc(document);
    mux_pass_on(&run.error, error);
    return NULL;
}

mux_label mux_html_label(const xmlNode *node) {
    static const mux_kind kinds[] = {[XML_ELEMENT_NODE] = MUX_ELEMENT,
                                     [XML_ATTRIBUTE_NODE] = MUX_ATTRIBUTE,
                                     [XML_TEXT_NODE] = MUX_TEXT,
                                     [XML_CDATA_SECTION_NODE] = MUX_TEXT,
                                     [XML_PI_NODE] = MUX_INSTRUCTION,
                                     [XML_COMMENT_NODE] = MUX_COMMENT,
                                     [XML_HTML_DOCUMENT_NODE] = MUX_DOCUMENT};
    mux_kind kind = node->type < MUX_COUNT_OF(kinds) ? kinds[node->type] : 0;
    bool has_name = kind & (MUX_ELEMENT | MUX_ATTRIBUTE | MUX_INSTRUCTION);
    mux_str name = mux_str_of(has_name ? (const char *)node->name : "");
    return (mux_label){kind, name, name, mux_str_of(""), false};
}

typedef struct copier {
    mux_html_page *page;
    mux_tree_builder *builder;
    mux_buffer *text;
    mux_view view;
} copier;

/* False if the view has no such node. */
static bool open_node(copier *to, const xmlNode *node) {
    mux_label label = mux_html_label(node);
    if (!(label.kind & to->view))
        return false;
    to->text->failed |= !MUX_PUSH(to->page->origins, node);
    mux_tree_open(to->builder, mux_tree_intern(to->builder, &label), to->text->size);
    return true;
}

static void close_node(copier *to) {
    mux_tree_close(to->builder, to->text->size);
}

static bool is_text(const xmlNode *node) {
    return node && mux_html_label(node).kind == MUX_TEXT;
}

/* Adjacent text nodes become one, as in XPath. Returns the last node that was copied. */
static const xmlNode *copy_leaf(copier *to, const xmlNode *node) {
    bool is_open = open_node(to, node);
    for (; is_text(node); node = node->next) {
        mux_buffer_puts(to->text, node->content ? (const char *)node->content : "");
        if (!is_text(node->next))
            break;
    }
    if (is_open)
        close_node(to);
    return node;
}

static void copy_tree(copier *to, const xmlNode *root) {
    open_node(to, root);
    for (const xmlNode *node = root->children; node != root;) {
        if (node->type != XML_ELEMENT_NODE) {
            node = copy_leaf(to, node);
        } else {
            open_node(to, node);
            for (const xmlAttr *attribute = node->properties; attribute;
                 attribute = attribute->next)
                copy_leaf(to, (const xmlNode *)attribute);
            if (node->children) {
                node = node->children;
                continue;
            }
            close_node(to);
        }
        for (; node != root && !node->next; node = node->parent)
            close_node(to);
        node = node == root ? root : node->next;
    }
}

static void free_page(void *data) {
    mux_html_page *page = data;
    xmlFreeDoc(page->document);
    free((void *)page->origins.items);
    free(page);
}

bool mux_html_load(mux_str bytes, const mux_load_options *options, mux_storage *storage,
                   mux_error *error) {
    if (storage->html.data)
        free_page(storage->html.data);
    mux_html_page *page = calloc(1, sizeof *page);
    storage->html = (struct mux_loader_state){page, free_page};
    storage->loader = "html";
    mux_buffer *text = &storage->rewritten;
    mux_buffer_clear(text);
    mux_html_decode(bytes, text, &storage->notices);
    if (!page || text->failed)
        return mux_fail_memory(error);
    if (text->size > INT_MAX)
        return mux_fail(error, MUX_ERROR_LIMIT, "a page of HTML must be under 2 GiB");
    page->document = parse(mux_buffer_str(text), error);
    if (!page->document)
        return false;
    text->size = 0; /* libxml2 has its own copy; the buffer now collects the character data */
    mux_tree_restart(&storage->builder);
    copier to = {page, &storage->builder, text, options->view | MUX_VIEW_BASE};
    copy_tree(&to, (const xmlNode *)page->document);
    storage->tree.syntax = &mux_html_syntax;
    storage->tree.syntax_data = page;
    storage->tree.text = mux_buffer_str(text);
    storage->tree.view = to.view;
    return text->failed ? mux_fail_memory(error)
                        : mux_tree_finish(&storage->builder, &storage->tree, error);
}
