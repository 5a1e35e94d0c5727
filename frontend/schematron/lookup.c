#include "frontend/schematron/lookup.h"

#include <libxml/uri.h>
#include <libxml/xpathInternals.h>

#include "frontend/schema/readers.h"
#include "frontend/schematron/files.h"
#include "frontend/schematron/tokens.h"

enum {
    DEEPEST = 200
};

/* The path in three parts, of which the last two are empty unless a predicate depends on the
 * document being validated. */
typedef struct parts {
    mux_str before, key, after;
} parts;

static bool take_sign(mux_str *text, char sign) {
    bool is_next = sch_starts_with(sch_peek(*text), sign);
    if (is_next)
        mux_sch_take(text);
    return is_next;
}

bool mux_sch_starts_lookup(mux_str text) {
    return mux_str_is_among(mux_sch_take(&text).text, mux_str_of("document|doc")) &&
           take_sign(&text, '(');
}

static void take_step(mux_str *text) {
    take_sign(text, '/');
    take_sign(text, '@');
    if (sch_starts_with(mux_sch_take(text), '.'))
        take_sign(text, '.');
    while (take_sign(text, ':')) {
        take_sign(text, ':');
        mux_sch_take(text);
    }
    take_sign(text, '(');
}

mux_str mux_sch_take_steps(mux_str *text) {
    const char *start = text->data;
    while (sch_starts_with(sch_peek(*text), '[') || sch_starts_with(sch_peek(*text), '/'))
        if (sch_starts_with(mux_sch_take(text), '/'))
            take_step(text);
    return (mux_str){start, (size_t)(text->data - start)};
}

static bool depends_on_input(mux_str text, unsigned depth) {
    for (sch_token token; depth < DEEPEST && (token = mux_sch_take(&text)).kind != SCH_END;)
        if (token.kind == SCH_VARIABLE ||
            (mux_str_is(token.text, "current") && sch_starts_with(sch_peek(text), '(')) ||
            (token.kind == SCH_GROUP && depends_on_input(sch_inside(token), depth + 1)))
            return true;
    return false;
}

/* Whether it is a literal, a path from a variable or current(), or a function of such. */
static bool ignores_context(mux_str text, unsigned depth) {
    sch_token first = mux_sch_take(&text);
    if (first.kind == SCH_NAME && sch_starts_with(sch_peek(text), '(') && depth < DEEPEST) {
        mux_str arguments = sch_inside(mux_sch_take(&text));
        if (mux_str_is_among(first.text,
                             mux_str_of("id|key|lang|element|attribute|processing-instruction")))
            return false;
        while (arguments.data && !mux_str_is(first.text, "current"))
            if (!ignores_context(mux_sch_take_until(&arguments, ','), depth + 1))
                return false;
    } else if (first.kind != SCH_VARIABLE && first.kind != SCH_LITERAL) {
        return false;
    }
    mux_sch_take_steps(&text);
    return sch_peek(text).kind == SCH_END;
}

/* Whether a side of = ends there, and has no operator that binds less tightly. */
static bool is_one_operand(mux_str text) {
    for (sch_token token; (token = mux_sch_take(&text)).kind != SCH_END;)
        if (mux_str_is_among(token.text, mux_str_of("and|or|!|<|>|=|,")))
            return false;
    return true;
}

/* Steps that only go down one level each never reach a node twice. */
static bool only_descends(mux_str steps) {
    return !memmem(steps.data, steps.size, "..", 2) && !memmem(steps.data, steps.size, "::", 2) &&
           !memmem(steps.data, steps.size, "//", 2) && !sch_starts_with(sch_peek(steps), '[');
}

static bool divide(mux_str steps, parts *found, mux_str *wanted) {
    *found = (parts){.before = steps};
    for (sch_token token; (token = mux_sch_take(&steps)).kind != SCH_END;) {
        if (!sch_starts_with(token, '[') || !depends_on_input(token.text, 0))
            continue;
        mux_str right = sch_inside(token), left = mux_sch_take_until(&right, '=');
        if (!right.data)
            return false;
        found->before.size = (size_t)(token.text.data - found->before.data);
        found->key = depends_on_input(left, 0) ? right : left;
        found->after = steps;
        *wanted = depends_on_input(left, 0) ? left : right;
        return !depends_on_input(found->key, 0) && is_one_operand(found->key) &&
               ignores_context(*wanted, 0) && !depends_on_input(steps, 0) && only_descends(steps);
    }
    return true;
}

void mux_sch_put_literal(mux_buffer *out, mux_str text) {
    bool has_quote = text.size && memchr(text.data, '\'', text.size);
    mux_buffer_puts(out, has_quote ? "concat('" : "'");
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '\'')
            mux_buffer_puts(out, "', \"'\", '");
        else
            mux_buffer_put(out, text.data[i]);
    }
    mux_buffer_puts(out, has_quote ? "')" : "'");
}

/* Frees the text. */
static void add_literal(mux_buffer *list, xmlChar *text) {
    mux_buffer_puts(list, list->size ? ", " : "");
    mux_sch_put_literal(list, mux_xml_str(text));
    list->failed |= !text;
    xmlFree(text);
}

static xmlXPathObject *evaluate(xmlXPathContext *context, xmlNode *node, const char *start,
                                mux_str xpath) {
    mux_buffer text = {0};
    mux_buffer_puts(&text, start);
    mux_buffer_append(&text, xpath.data, xpath.size);
    xmlXPathObject *value =
        mux_buffer_terminate(&text) ? xmlXPathNodeEval(node, BAD_CAST text.data, context) : NULL;
    mux_buffer_free(&text);
    return value;
}

static int count_nodes(const xmlXPathObject *value) {
    return value && value->nodesetval ? value->nodesetval->nodeNr : 0;
}

static bool add_rows(xmlXPathContext *context, xmlNode *node, parts path, sch_lookup *lookup) {
    xmlXPathObject *key = path.key.data ? evaluate(context, node, "", path.key) : NULL;
    xmlXPathObject *values = evaluate(context, node, "self::node()", path.after);
    bool is_path = key && key->type == XPATH_NODESET, is_string = key && key->type == XPATH_STRING;
    bool ok = values && (!path.key.data || is_string || (is_path && count_nodes(key) <= 1));
    for (int i = 0; ok && !(is_path && !count_nodes(key)) && i < count_nodes(values); i++) {
        if (key)
            add_literal(&lookup->keys, xmlXPathCastToString(key));
        add_literal(&lookup->values, xmlXPathCastNodeToString(values->nodesetval->nodeTab[i]));
        lookup->count++;
    }
    xmlXPathFreeObject(key);
    xmlXPathFreeObject(values);
    return ok;
}

static bool fill(const mux_schematron *schema, xmlDoc *document, parts path, sch_lookup *lookup) {
    xmlXPathContext *context = xmlXPathNewContext(document);
    bool ok = context;
    for (size_t i = 0; ok && i < schema->bindings.count; i++)
        ok = xmlXPathRegisterNs(context, BAD_CAST schema->bindings.items[i].prefix.data,
                                BAD_CAST schema->bindings.items[i].uri.data) == 0;
    xmlXPathObject *found = ok ? evaluate(context, (xmlNode *)document, "(/)", path.before) : NULL;
    ok = found;
    for (int i = 0; ok && i < count_nodes(found); i++)
        ok = found->nodesetval->nodeTab[i]->type != XML_NAMESPACE_DECL &&
             add_rows(context, found->nodesetval->nodeTab[i], path, lookup);
    xmlXPathFreeObject(found);
    xmlXPathFreeContext(context);
    return ok;
}

static bool read_table(const mux_schematron *schema, const sch_text *source, mux_str name,
                       parts path, sch_lookup *lookup, mux_error *error) {
    mux_arena arena = {0};
    sch_files files = {.arena = &arena};
    mux_libxml_trap trap;
    mux_libxml_set_trap(&trap, &files.error, MUX_ERROR_QUERY);
    xmlChar *base = mux_libxml_name_of(source->file);
    const xmlNode *top =
        base ? mux_sch_open_relative(&files, mux_arena_str(&arena, name).data, base) : NULL;
    bool ok = top && fill(schema, top->doc, path, lookup);
    xmlFree(base);
    mux_sch_close(&files);
    mux_libxml_lift_trap(&trap);
    mux_arena_free(&arena);
    if (files.error.code)
        return mux_sch_fail(error, files.error.code, source, "document('%.*s'): %s",
                            MUX_STR_ARG(name), files.error.message);
    return ok ||
           mux_sch_fail(error, MUX_ERROR_UNSUPPORTED, source,
                        "document('%.*s'): a node's key must be one string", MUX_STR_ARG(name));
}

bool mux_sch_look_up(const mux_schematron *schema, const sch_text *source, mux_str path,
                     sch_lookup *lookup, mux_error *error) {
    *lookup = (sch_lookup){0};
    mux_sch_take(&path);
    mux_str argument = sch_inside(mux_sch_take(&path));
    sch_token name = mux_sch_take(&argument);
    if (name.kind != SCH_LITERAL || !strchr("'\"", *name.text.data) ||
        sch_peek(argument).kind != SCH_END)
        return mux_sch_fail(error, MUX_ERROR_UNSUPPORTED, source,
                            "document() is read when compiling, so it needs a name in quotes");
    parts found;
    if (!divide(path, &found, &lookup->wanted))
        return mux_sch_fail(error, MUX_ERROR_UNSUPPORTED, source,
                            "after document(), a variable or current() is supported in one "
                            "predicate of the form [@key = $value]: %.*s",
                            MUX_STR_ARG(path));
    return read_table(schema, source, sch_inside(name), found, lookup, error) &&
           (!(lookup->keys.failed || lookup->values.failed) || mux_fail_memory(error));
}
