#include "tests/xpath/oracle.h"

#include <criterion/criterion.h>
#include <ctype.h>
#include <libxml/xpathInternals.h>
#include <regex.h>

static char *pop_string(xmlXPathParserContext *parser) {
    return (char *)xmlXPathPopString(parser);
}

static void test_two_strings(xmlXPathParserContext *parser, int arguments) {
    (void)arguments;
    char *pattern = pop_string(parser), *text = pop_string(parser);
    size_t size = strlen(text), end = strlen(pattern);
    bool passes = size >= end && !strcmp(text + size - end, pattern);
    regex_t regex;
    if (xmlStrEqual(parser->context->function, BAD_CAST "matches") &&
        !regcomp(&regex, pattern, REG_EXTENDED | REG_NOSUB)) {
        passes = !regexec(&regex, text, 0, NULL, 0);
        regfree(&regex);
    }
    xmlXPathReturnBoolean(parser, passes);
    xmlFree(pattern);
    xmlFree(text);
}

static void change_case(xmlXPathParserContext *parser, int arguments) {
    (void)arguments;
    bool lower = xmlStrEqual(parser->context->function, BAD_CAST "lower-case");
    xmlChar *text = xmlXPathPopString(parser);
    for (xmlChar *at = text; *at; at++)
        *at = (xmlChar)(lower ? tolower(*at) : toupper(*at));
    xmlXPathReturnString(parser, text);
}

static uint32_t kind_of(const xmlNode *node) {
    switch (node->type) {
    case XML_ELEMENT_NODE:
        return MUX_ELEMENT;
    case XML_ATTRIBUTE_NODE:
        return MUX_ATTRIBUTE;
    case XML_TEXT_NODE:
        return MUX_TEXT;
    case XML_COMMENT_NODE:
        return MUX_COMMENT;
    case XML_PI_NODE:
        return MUX_INSTRUCTION;
    default:
        return MUX_DOCUMENT;
    }
}

/* Gives each node in the view its place, plus one, and the others 0. */
static void number_nodes(xmlNode *node, mux_view view, uintptr_t *count) {
    for (; node; node = node->next) {
        node->_private = (void *)(kind_of(node) & view ? ++*count : 0); // NOLINT(*-int-to-ptr)
        if (node->type == XML_ELEMENT_NODE)
            number_nodes((xmlNode *)node->properties, view, count);
        if (node->type != XML_ATTRIBUTE_NODE)
            number_nodes(node->children, view, count);
    }
}

oracle oracle_open(char *xml) {
    oracle o = {xml, xmlReadMemory(xml, (int)strlen(xml), NULL, NULL, XML_PARSE_NOCDATA)};
    cr_assert(o.doc, "not well formed: %s", xml);
    number_nodes((xmlNode *)o.doc, MUX_VIEW_ALL, &(uintptr_t){0});
    o.context = xmlXPathNewContext(o.doc);
    xmlXPathRegisterNs(o.context, BAD_CAST "p", BAD_CAST "urn:p");
    xmlXPathRegisterVariable(o.context, BAD_CAST "v", xmlXPathNewCString("1"));
    xmlXPathRegisterFunc(o.context, BAD_CAST "ends-with", test_two_strings);
    xmlXPathRegisterFunc(o.context, BAD_CAST "matches", test_two_strings);
    xmlXPathRegisterFunc(o.context, BAD_CAST "lower-case", change_case);
    xmlXPathRegisterFunc(o.context, BAD_CAST "upper-case", change_case);
    return o;
}

void oracle_close(oracle *o) {
    xmlXPathFreeContext(o->context);
    xmlFreeDoc(o->doc);
    free(o->xml);
}

static int by_place(const void *a, const void *b) {
    uintptr_t one = (uintptr_t)(*(xmlNode *const *)a)->_private;
    uintptr_t other = (uintptr_t)(*(xmlNode *const *)b)->_private;
    return (one > other) - (one < other);
}

static size_t size_of(const xmlXPathObject *result) {
    return result->nodesetval ? (size_t)result->nodesetval->nodeNr : 0;
}

xmlXPathObject *oracle_evaluate(oracle *o, const char *xpath, xmlNode *context) {
    /* Parentheses keep libxml2 from its streaming matcher, for which /.//. is one node. */
    mux_buffer text = {0};
    mux_buffer_printf(&text, "(%s)", xpath);
    xmlXPathObject *result =
        xmlXPathNodeEval(context, BAD_CAST mux_buffer_terminate(&text), o->context);
    mux_buffer_free(&text);
    if (!result)
        cr_assert_fail("libxml2 refuses %s", xpath);
    else if (size_of(result))
        qsort(result->nodesetval->nodeTab, size_of(result), sizeof(xmlNode *), by_place);
    return result;
}

static void write_string(mux_buffer *out, xmlChar *text) {
    mux_buffer_quote(out, mux_str_of((char *)text));
    xmlFree(text);
}

void oracle_write_field(oracle *o, const char *field, xmlNode *match, mux_buffer *out) {
    size_t name_size = strcspn(field, "[=");
    bool is_array = field[name_size] == '[';
    xmlXPathObject *result = oracle_evaluate(o, strchr(field, '=') + 1, match);
    mux_buffer_printf(out, "\"%.*s\":%s", (int)name_size, field, is_array ? "[" : "");
    if (result->type != XPATH_NODESET)
        write_string(out, xmlXPathCastToString(result));
    else if (!size_of(result) && !is_array)
        mux_buffer_puts(out, "null");
    for (size_t i = 0; i < size_of(result) && (is_array || !i); i++) {
        mux_buffer_puts(out, i ? "," : "");
        write_string(out, xmlXPathCastNodeToString(result->nodesetval->nodeTab[i]));
    }
    mux_buffer_puts(out, is_array ? "]" : "");
    xmlXPathFreeObject(result);
}

char *oracle_answer(oracle *o, const char *xpath, const char *field, mux_view view) {
    mux_buffer answer = {0};
    xmlXPathObject *result = oracle_evaluate(o, xpath, (xmlNode *)o->doc);
    number_nodes((xmlNode *)o->doc, field ? MUX_VIEW_ALL : view, &(uintptr_t){0});
    for (size_t i = 0; i < size_of(result); i++) {
        xmlNode *match = result->nodesetval->nodeTab[i];
        if (field) {
            mux_buffer_put(&answer, '{');
            oracle_write_field(o, field, match, &answer);
            mux_buffer_put(&answer, '}');
        } else if (match->_private) {
            mux_buffer_printf(&answer, "%zu ", (size_t)(uintptr_t)match->_private - 1);
        } else {
            mux_buffer_puts(&answer, "? ");
        }
    }
    number_nodes((xmlNode *)o->doc, MUX_VIEW_ALL, &(uintptr_t){0});
    xmlXPathFreeObject(result);
    return (char *)mux_buffer_terminate(&answer);
}
