#include "frontend/schematron/files.h"

#include "frontend/schema/readers.h"
#include "ir/value/decimal.h"
#include "runtime/support/name.h"

enum {
    DEEPEST_EXTENSION = 100
};

typedef struct reader {
    mux_schematron *schema;
    sch_files files;
    const xmlNode *top, *phase;
    const xmlNode *pattern;            /* that holds the rules being read */
    MUX_ARRAY(mux_binding) parameters; /* of an abstract pattern: each name and its value */
    mux_buffer text;
} reader;

#define ADD(r, array, ...) ((r)->schema->arena.failed |= !MUX_PUSH(array, __VA_ARGS__))

static const xmlNode *next(reader *r, const xmlNode **rest) {
    return mux_sch_next(&r->files, rest);
}

static mux_str attribute(reader *r, const xmlNode *node, const char *name) {
    return mux_sch_attribute(&r->files, node, name);
}

static mux_str keep_text(reader *r) {
    r->schema->arena.failed |= r->text.failed;
    mux_str kept = mux_arena_str(&r->schema->arena, mux_buffer_str(&r->text));
    r->text.size = 0;
    return kept;
}

/* Takes the next word off a list. It is empty after the last. */
static mux_str take_word(const char **list) {
    const char *start = *list ? *list + strspn(*list, MUX_WHITE_SPACE) : "";
    *list = start + strcspn(start, MUX_WHITE_SPACE);
    return (mux_str){start, (size_t)(*list - start)};
}

static mux_str word_in(reader *r, const xmlNode *node, const char *name) {
    const char *value = mux_sch_require(&r->files, node, name).data;
    return mux_arena_str(&r->schema->arena, take_word(&value));
}

static bool is_abstract(reader *r, const xmlNode *node) {
    return mux_str_is(attribute(r, node, "abstract"), "true");
}

/* The text with the parameters of the abstract pattern filled in. */
static mux_str fill_in(reader *r, mux_str text) {
    if (!r->parameters.count || !text.data)
        return text;
    for (size_t at = 0; at < text.size; at++) {
        mux_str name = {text.data + at + 1, text.data[at] == '$' ? mux_name_size(text, at + 1) : 0};
        const mux_binding *given =
            name.size
                ? mux_find_binding((mux_bindings){r->parameters.items, r->parameters.count}, name)
                : NULL;
        mux_str part = given ? given->uri : (mux_str){text.data + at, 1};
        mux_buffer_append(&r->text, part.data, part.size);
        at += given ? name.size : 0;
    }
    return keep_text(r);
}

static mux_str label(reader *r, const xmlNode *node, const char *name) {
    return fill_in(r, attribute(r, node, name));
}

static sch_text xpath_in(reader *r, const xmlNode *node, const char *name) {
    return mux_sch_place(node, fill_in(r, mux_sch_require(&r->files, node, name)));
}

static mux_str content_of(reader *r, const xmlNode *node) {
    xmlChar *content = xmlNodeGetContent(node);
    mux_str kept = mux_arena_str(&r->schema->arena, mux_xml_str(content));
    xmlFree(content);
    return kept;
}

/* The child of `parent` with this name and id. */
static const xmlNode *find(reader *r, const xmlNode *parent, const char *name, mux_str id) {
    for (const xmlNode *rest = parent->children, *child; (child = next(r, &rest));)
        if (mux_sch_is(child, name) && mux_str_equal(attribute(r, child, "id"), id))
            return child;
    return NULL;
}

/* The same among the children of the schema's `groups`. */
static const xmlNode *find_in(reader *r, const char *groups, const char *name, mux_str id) {
    const xmlNode *found = NULL;
    for (const xmlNode *rest = r->top->children, *group; (group = next(r, &rest));)
        if (!found && mux_sch_is(group, groups))
            found = find(r, group, name, id);
    return found;
}

static const xmlNode *require_found(reader *r, const xmlNode *found, const xmlNode *user,
                                    const char *what, mux_str id) {
    if (!found)
        mux_sch_reject(&r->files, MUX_ERROR_QUERY, user, "there is no %s with the id '%.*s'", what,
                       MUX_STR_ARG(id));
    return found;
}

static void read_parts(reader *r, const xmlNode *parent) {
    for (const xmlNode *node = parent->children; node; node = node->next) {
        sch_part part = {SCH_VALUE_OF, mux_sch_place(node, mux_str_of("name()"))};
        if (node->type == XML_TEXT_NODE || node->type == XML_CDATA_SECTION_NODE) {
            part = (sch_part){SCH_WORDS, mux_sch_place(parent, fill_in(r, content_of(r, node)))};
        } else if (mux_sch_is(node, "value-of") || mux_sch_is_xslt(node, "value-of")) {
            mux_sch_check_attributes(&r->files, node);
            part.source = xpath_in(r, node, "select");
        } else if (mux_sch_is(node, "name")) {
            mux_sch_check_attributes(&r->files, node);
            part.source = attribute(r, node, "path").data ? xpath_in(r, node, "path") : part.source;
        } else {
            if (mux_sch_is_xslt(node, NULL) ||
                (mux_sch_is(node, NULL) && !mux_sch_is(node, "emph|dir|span")))
                mux_sch_refuse(&r->files, node);
            else if (node->type == XML_ELEMENT_NODE)
                read_parts(r, node);
            continue;
        }
        ADD(r, r->schema->parts, part);
    }
}

static sch_range read_message(reader *r, const xmlNode *node) {
    size_t first = r->schema->parts.count;
    read_parts(r, node);
    return (sch_range){first, r->schema->parts.count};
}

static void read_notes(reader *r, const xmlNode *assertion, const char *group, const char *name) {
    const char *list = label(r, assertion, group).data;
    for (mux_str id; (id = take_word(&list)).size;) {
        const xmlNode *node = require_found(r, find_in(r, group, name, id), assertion, name, id);
        if (!node)
            return;
        xmlChar *language = xmlNodeGetLang(node);
        sch_note note = {mux_sch_is(node, "property"), attribute(r, node, "id"),
                         attribute(r, node, "role"), .parts = read_message(r, node)};
        if (language)
            note.language = mux_arena_str(&r->schema->arena, mux_xml_str(language));
        xmlFree(language);
        ADD(r, r->schema->notes, note);
    }
}

static void read_assertion(reader *r, const xmlNode *node) {
    sch_assertion assertion = {mux_sch_is(node, "report"), xpath_in(r, node, "test"),
                               label(r, node, "id"),       label(r, node, "flag"),
                               label(r, node, "role"),     read_message(r, node),
                               {r->schema->notes.count, 0}};
    read_notes(r, node, "diagnostics", "diagnostic");
    read_notes(r, node, "properties", "property");
    assertion.notes.end = r->schema->notes.count;
    ADD(r, r->schema->assertions, assertion);
}

static void read_let(reader *r, const xmlNode *node, sch_scope scope, size_t owner) {
    if (!attribute(r, node, "value").data)
        mux_sch_reject(&r->files, MUX_ERROR_UNSUPPORTED, node,
                       "<let> with content in place of a 'value' is not supported");
    sch_let let = {word_in(r, node, "name"), xpath_in(r, node, "value"), scope, owner};
    for (size_t i = 0; i < r->schema->lets.count; i++) {
        const sch_let *other = &r->schema->lets.items[i];
        if (other->scope == scope && other->owner == owner && mux_str_equal(other->name, let.name))
            mux_sch_reject(&r->files, MUX_ERROR_QUERY, node, "$%s is already defined, at %s:%ld",
                           let.name.data, other->value.file, other->value.line);
    }
    ADD(r, r->schema->lets, let);
}

/* Schematron 1.5 has its own key, in a rule whose context is its match. */
static void read_key(reader *r, const xmlNode *node, const sch_text *context) {
    const char *use = attribute(r, node, "path").data ? "path" : "use";
    if (!attribute(r, node, use).data)
        mux_sch_reject(&r->files, MUX_ERROR_UNSUPPORTED, node,
                       "a key with content in place of a 'use' is not supported");
    bool has_match = !context || attribute(r, node, "match").data;
    ADD(r, r->schema->keys,
        (sch_key){word_in(r, node, "name"), has_match ? xpath_in(r, node, "match") : *context,
                  xpath_in(r, node, use)});
}

static const xmlNode *extended_by(reader *r, const xmlNode *node) {
    mux_str id = attribute(r, node, "rule");
    if (!id.data)
        return mux_sch_follow(&r->files, node);
    const xmlNode *found = find(r, r->pattern, "rule", id);
    found = found ? found : find_in(r, "rules", "rule", id);
    return require_found(r, found && is_abstract(r, found) ? found : NULL, node,
                         "abstract rule in this pattern", id);
}

static void read_rule_body(reader *r, const xmlNode *body, const sch_rule *rule, unsigned depth) {
    if (depth == DEEPEST_EXTENSION)
        mux_sch_reject(&r->files, MUX_ERROR_QUERY, body, "this rule extends itself");
    for (const xmlNode *rest = body->children, *node; (node = next(r, &rest));) {
        if (mux_sch_is(node, "assert|report")) {
            read_assertion(r, node);
        } else if (mux_sch_is(node, "let")) {
            read_let(r, node, SCH_IN_RULE, r->schema->rules.count);
        } else if (mux_sch_is(node, "key")) {
            read_key(r, node, &rule->context);
        } else if (mux_sch_is(node, "extends")) {
            const xmlNode *extended = extended_by(r, node);
            if (extended && !mux_sch_is(extended, "rule"))
                mux_sch_refuse(&r->files, extended);
            else if (extended)
                read_rule_body(r, extended, rule, depth + 1);
        } else if (!mux_sch_is(node, "p|title")) {
            mux_sch_refuse(&r->files, node);
        }
    }
}

static void read_rule(reader *r, const xmlNode *node) {
    mux_schematron *schema = r->schema;
    sch_rule rule = {xpath_in(r, node, "context"), label(r, node, "id"),
                     label(r, node, "flag"),       label(r, node, "role"),
                     schema->patterns.count,       {schema->assertions.count, 0}};
    read_rule_body(r, node, &rule, 0);
    rule.assertions.end = schema->assertions.count;
    ADD(r, schema->rules, rule);
}

static void read_pattern_body(reader *r, const xmlNode *body, sch_pattern *pattern) {
    r->pattern = body;
    for (const xmlNode *rest = body->children, *node; (node = next(r, &rest));) {
        if (mux_sch_is(node, "rule")) {
            if (!is_abstract(r, node))
                read_rule(r, node);
        } else if (mux_sch_is(node, "let")) {
            read_let(r, node, SCH_IN_PATTERN, r->schema->patterns.count);
        } else if (mux_sch_is(node, "title")) {
            pattern->title = content_of(r, node);
        } else if (!mux_sch_is(node, "p|param")) {
            mux_sch_refuse(&r->files, node);
        }
    }
}

static void read_pattern(reader *r, const xmlNode *node) {
    sch_pattern pattern = {attribute(r, node, "id"),
                           attribute(r, node, "name"),
                           attribute(r, node, "role"),
                           {r->schema->rules.count, 0}};
    mux_str model = attribute(r, node, "is-a");
    for (const xmlNode *rest = node->children, *child; (child = next(r, &rest));)
        if (mux_sch_is(child, "param"))
            ADD(r, r->parameters,
                (mux_binding){word_in(r, child, "name"),
                              mux_sch_require(&r->files, child, "value")});
    const xmlNode *found = model.data ? find(r, r->top, "pattern", model) : NULL;
    if (model.data && require_found(r, found && is_abstract(r, found) ? found : NULL, node,
                                    "abstract pattern", model))
        read_pattern_body(r, found, &pattern);
    read_pattern_body(r, node, &pattern);
    r->parameters.count = 0;
    pattern.rules.end = r->schema->rules.count;
    ADD(r, r->schema->patterns, pattern);
}

static void read_phase(reader *r, const char *name) {
    mux_str id = name && strcmp(name, "#DEFAULT") != 0
                     ? mux_arena_str(&r->schema->arena, mux_str_of(name))
                     : attribute(r, r->top, "defaultPhase");
    if (!id.data || mux_str_is(id, "#ALL"))
        return;
    r->schema->phase = id;
    r->phase = require_found(r, find(r, r->top, "phase", id), r->top, "phase", id);
    if (!r->phase)
        return;
    for (const xmlNode *rest = r->phase->children, *node; (node = next(r, &rest));) {
        if (mux_sch_is(node, "active")) {
            mux_str wanted = word_in(r, node, "pattern");
            const xmlNode *found = find(r, r->top, "pattern", wanted);
            require_found(r, found && !is_abstract(r, found) ? found : NULL, node,
                          "concrete pattern", wanted);
        } else if (mux_sch_is(node, "let")) {
            read_let(r, node, SCH_IN_PHASE, 0);
        } else if (!mux_sch_is(node, "p|title")) {
            mux_sch_refuse(&r->files, node);
        }
    }
}

static bool is_active(reader *r, const xmlNode *pattern) {
    if (!r->phase)
        return !is_abstract(r, pattern);
    mux_str id = attribute(r, pattern, "id");
    for (const xmlNode *rest = r->phase->children, *node; (node = next(r, &rest));)
        if (mux_sch_is(node, "active") && mux_str_equal(word_in(r, node, "pattern"), id))
            return true;
    return false;
}

static void read_binding(reader *r) {
    mux_str binding = attribute(r, r->top, "queryBinding");
    for (size_t i = 0; i < binding.size; i++)
        mux_buffer_put(&r->text, (char)(binding.data[i] | ' '));
    mux_str lower = keep_text(r);
    r->schema->is_xpath2 = mux_str_is_among(lower, mux_str_of("xslt2|xslt3|xpath2|xpath3|xpath31"));
    if (binding.data && !r->schema->is_xpath2 &&
        !mux_str_is_among(lower, mux_str_of("xslt|xslt1|xpath")))
        mux_sch_reject(&r->files, MUX_ERROR_UNSUPPORTED, r->top,
                       "the query binding '%s' is not supported", binding.data);
}

static void read_schema(reader *r, const char *phase) {
    if (!mux_sch_is(r->top, "schema"))
        mux_sch_reject(&r->files, MUX_ERROR_QUERY, r->top,
                       "expected <schema> in Schematron's namespace at the root");
    mux_sch_check_attributes(&r->files, r->top);
    r->schema->version = attribute(r, r->top, "schemaVersion");
    read_binding(r);
    read_phase(r, phase);
    for (const xmlNode *rest = r->top->children, *node; (node = next(r, &rest));) {
        if (mux_sch_is(node, "pattern")) {
            if (is_active(r, node))
                read_pattern(r, node);
        } else if (mux_sch_is(node, "ns")) {
            ADD(r, r->schema->bindings,
                (mux_binding){word_in(r, node, "prefix"), mux_sch_require(&r->files, node, "uri")});
        } else if (mux_sch_is(node, "let")) {
            read_let(r, node, SCH_IN_SCHEMA, 0);
        } else if (mux_sch_is_xslt(node, "key")) {
            read_key(r, node, NULL);
        } else if (mux_sch_is(node, "title")) {
            r->schema->title = content_of(r, node);
        } else if (!mux_sch_is(node, "p|phase|diagnostics|properties|rules")) {
            mux_sch_refuse(&r->files, node);
        }
    }
}

bool mux_schematron_read(const char *path, const char *phase, mux_schematron *schema,
                         mux_error *error) {
    *schema = (mux_schematron){0};
    reader r = {schema, .files.arena = &schema->arena};
    mux_libxml_trap trap;
    mux_libxml_set_trap(&trap, &r.files.error, MUX_ERROR_QUERY);
    xmlChar *uri = mux_libxml_locate(path, &r.files.error);
    r.top = uri ? mux_sch_open(&r.files, uri) : NULL;
    if (r.top)
        read_schema(&r, phase);
    xmlFree(uri);
    mux_sch_close(&r.files);
    mux_libxml_lift_trap(&trap);
    free(r.parameters.items);
    mux_buffer_free(&r.text);
    if (schema->arena.failed)
        return mux_fail_memory(error);
    return !r.files.error.code || mux_fail(error, r.files.error.code, "%s", r.files.error.message);
}

void mux_schematron_free(mux_schematron *schema) {
    free(schema->bindings.items);
    free(schema->keys.items);
    free(schema->lets.items);
    free(schema->patterns.items);
    free(schema->rules.items);
    free(schema->assertions.items);
    free(schema->notes.items);
    free(schema->parts.items);
    mux_arena_free(&schema->arena);
}
