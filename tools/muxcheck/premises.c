#include "tools/muxcheck/premises.h"

#include "frontend/lexical.h"
#include "ir/logic/mark.h"
#include "ir/logic/names.h"
#include "ir/solver/alphabet/atoms.h"
#include "ir/solver/axioms.h"
#include "ir/solver/reductions.h"

#define BLANKS " \t\r\n"

static bool read_part(const query_reader *reader, query_source source, premises *p,
                      mux_selection *selection) {
    if (!read_query(reader, source, p->logic, selection))
        return false;
    p->view |= selection->outline.view;
    return true;
}

static void assume(premises *p, mux_formula at_top) {
    p->assumed = mux_and(p->logic, p->assumed, at_top);
}

static bool read_queries(const request *asked, premises *p) {
    query_reader reader = asked->reader;
    if (asked->any_context)
        reader.options.context = mux_mark(p->logic, "context");
    if (asked->are_patterns) /* a node matches if any context leads to it */
        reader.options.context = MUX_TRUE;
    for (size_t i = 0; i < reader.sources.count; i++) {
        if (!read_part(&reader, reader.sources.items[i], p, &p->queries[i]))
            return false;
        mux_formula selected = p->queries[i].selected;
        if (asked->any_context &&
            mux_settle_marks(p->logic, &selected, reader.options.context, MUX_TRUE).settled)
            p->context_mark = reader.options.context;
    }
    if (p->context_mark != MUX_FALSE) {
        p->view = MUX_VIEW_ALL;
        assume(p, mux_exactly_one(p->logic, p->context_mark));
    }
    return true;
}

static bool read_identifier(const request *asked, const char *flag, const char *text, premises *p,
                            mux_selection *selection) {
    query_reader reader = asked->reader;
    reader.expression_flag = flag;
    if (!read_part(&reader, (query_source){QUERY_MX, text}, p, selection))
        return false;
    assume(p, mux_exactly_one(p->logic, mux_picked(selection)));
    return true;
}

/* --root without a schema. With one, the schema's reader applies it. */
static bool read_root(const request *asked, premises *p) {
    mux_str name = mux_str_of(asked->schema.root);
    size_t size = mux_name_size(name, 0);
    if (size && name.data[size] == ':' && mux_name_size(name, size + 1))
        size += 1 + mux_name_size(name, size + 1);
    mux_name_test test;
    if (!size || size != name.size)
        return complain("--root: '%s' is not an XML name", name.data);
    if (!mux_resolve_name(&asked->reader.options, MUX_ELEMENT, name, &test))
        return complain("--root: bind the prefix of '%s' with -N", name.data);
    assume(p, mux_at_root(p->logic, mux_spelt_name(p->logic, test)));
    return true;
}

static bool read_constraints(const request *asked, premises *p) {
    mux_selection selection;
    for (size_t i = 0; i < asked->constraints.count; i++) {
        query_source source = {.form = QUERY_FILE, .text = asked->constraints.items[i]};
        if (!read_part(&asked->reader, source, p, &selection))
            return false;
        assume(p, mux_at_root(p->logic, mux_picked(&selection)));
    }
    for (size_t i = 0; i < asked->identifiers.count; i++)
        if (!read_identifier(asked, "--id", asked->identifiers.items[i], p, &selection))
            return false;
    mux_error error;
    if (asked->schema.path && !p->schema)
        return (p->schema = p->owned_schema = mux_schema_read(&asked->schema, &error)) ||
               report_error(&error);
    return p->schema || !asked->schema.root || read_root(asked, p);
}

/* path = step { ";" step }    step = "self" | "fchild" | "right"
 * `end` holds at the node where the path from the root ends. False if the text is no path. */
static bool read_path(mux_logic *logic, const char *text, mux_formula *end) {
    mux_formula element = mux_is_kind(logic, MUX_ELEMENT);
    *end = mux_is_root(logic);
    do {
        text += strspn(text, BLANKS);
        mux_str step = {text, strcspn(text, BLANKS ";")};
        text += step.size + strspn(text + step.size, BLANKS);
        bool down = mux_str_is(step, "fchild");
        if (down || mux_str_is(step, "right"))
            *end =
                mux_and(logic, element,
                        mux_some_element(logic, down ? MUX_MOVE_FCHILD_OF : MUX_MOVE_LEFT, *end));
        else if (!mux_str_is(step, "self"))
            return false;
    } while (*text++ == ';');
    return !text[-1];
}

static bool read_reference(const request *asked, const char *flag, const char *text, premises *p,
                           reference *out) {
    mux_formula end;
    *out = (reference){text, .is_path = read_path(p->logic, text, &end)};
    out->selection = mux_select(p->logic, end, MUX_VIEW_ELEMENTS);
    if (!out->is_path && text[strcspn(text, ";\"'<[")] == ';')
        return complain("%s: a path from the root has only the steps fchild and right, unlike '%s'",
                        flag, text);
    return out->is_path || read_identifier(asked, flag, text, p, &out->selection);
}

/* A reference that is given twice is one candidate. NULL after an error, which is printed. */
static const reference *add_candidate(const request *asked, const char *flag, const char *text,
                                      premises *p) {
    for (size_t i = 0; i < p->candidates.count; i++)
        if (strcmp(p->candidates.items[i].text, text) == 0)
            return &p->candidates.items[i];
    reference added;
    if (!read_reference(asked, flag, text, p, &added))
        return NULL;
    if (MUX_PUSH(p->candidates, added))
        return &p->candidates.items[p->candidates.count - 1];
    report_no_memory();
    return NULL;
}

static bool read_views(const request *asked, premises *p) {
    if (asked->node && !add_candidate(asked, "--node", asked->node, p))
        return false;
    const view_entry *entry = asked->entries.items;
    for (size_t view = 0, next = 0; view < asked->views.count; view++) {
        query_source source = {.form = QUERY_FILE, .text = asked->views.items[view]};
        mux_selection selection;
        if (!read_part(&asked->reader, source, p, &selection))
            return false;
        mux_formula in_view = mux_picked(&selection);
        for (; next < asked->entries.count && entry[next].view == view; next++) {
            const reference *node = add_candidate(asked, "--has", entry[next].reference, p);
            if (!node)
                return false;
            assume(p, mux_somewhere(p->logic,
                                    mux_and(p->logic, mux_picked(&node->selection), in_view)));
        }
    }
    if (asked->node)
        p->candidates.count = 1;
    return true;
}

static bool start(const mux_schema *schema, premises *out) {
    *out = (premises){mux_logic_new(), MUX_VIEW_ELEMENTS, .assumed = MUX_TRUE, .schema = schema};
    return out->logic || report_no_memory();
}

bool start_premises(const request *asked, const mux_schema *schema, premises *out) {
    return start(schema, out) && read_constraints(asked, out);
}

bool read_premises(const request *asked, premises *out) {
    mux_error error;
    if (!start(NULL, out) || !read_queries(asked, out) || !read_views(asked, out) ||
        !read_constraints(asked, out))
        return false;
    out->prefixes = out->schema && !asked->any_prefix
                        ? mux_prefixes_as_tested(out->logic, out->schema)
                        : MUX_TRUE;
    out->view = mux_view_for_atoms(out->logic, out->view);
    return mux_logic_check(out->logic, &error) || report_error(&error);
}

void premises_free(premises *given) {
    mux_logic_free(given->logic);
    mux_schema_free(given->owned_schema);
    free(given->candidates.items);
}
