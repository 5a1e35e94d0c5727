#include "tools/muxcheck/lemmas.h"

#include "codegen/jit.h"
#include "ir/regular/condition.h"
#include "ir/solver/alphabet/alphabet.h"
#include "ir/solver/example/example.h"
#include "ir/solver/reductions.h"

enum {
    MOST_TESTS = 16, /* each is compiled */
    MOST_CONSTANTS = 64
};

typedef struct constants {
    mux_str items[MOST_CONSTANTS];
    size_t count;
} constants;

static bool reads_node(mux_term term) {
    return term.op == MUX_TERM_SELF || term.op == MUX_TERM_ATTRIBUTES;
}

/* False unless the test's outcome follows from one value. */
static bool find_subject(mux_value_test test, mux_name_test *subject) {
    const mux_term *first = NULL;
    for (const mux_term *term = test.terms; term < test.terms + test.count; term++) {
        /* The operators after MUX_TERM_ROUND may read other nodes. */
        if (term->op == MUX_TERM_PARAMETER || term->op > MUX_TERM_ROUND ||
            (term->op >= MUX_TERM_NAME && term->op <= MUX_TERM_NAMESPACE_URI))
            return false;
        if (!reads_node(*term))
            continue;
        first = first ? first : term;
        if (term->op != first->op ||
            (term->op == MUX_TERM_ATTRIBUTES &&
             (!mux_is_one_name(term->name) ||
              mux_attribute_overlap(term->name, first->name) != MUX_OVERLAP_ALWAYS)))
            return false;
    }
    if (first)
        *subject = mux_value_atom_of((mux_value_test){first, 1}).subject;
    return first != NULL;
}

static bool computes(mux_value_test test) {
    for (const mux_term *term = test.terms; term < test.terms + test.count; term++)
        if ((term->op >= MUX_TERM_ADD && term->op <= MUX_TERM_MODULO) ||
            term->op == MUX_TERM_CONCAT || term->op >= MUX_TERM_MATCHES)
            return true;
    return false;
}

static bool is_regular(mux_regulars *pool, mux_value_test test) {
    const mux_term *subject;
    return mux_regular_of_test(pool, test, &subject) != MUX_NO_LANGUAGE;
}

static void add_constant(constants *all, mux_str text) {
    for (size_t i = 0; i < all->count; i++)
        if (mux_str_equal(all->items[i], text))
            return;
    if (all->count < MOST_CONSTANTS && mux_is_xml_text(text))
        all->items[all->count++] = text;
}

static void add_listed(constants *all, mux_datatype type) {
    for (size_t i = 0; type.kind == MUX_VALUE_LISTED && i < type.value_count; i++)
        add_constant(all, type.values[i]);
}

static constants constants_for(const premises *given, mux_name_test subject) {
    constants all = {{{"", 0}}, 1};
    for (size_t i = 0; i < given->logic->values.count; i++) {
        mux_value_test test = given->logic->values.items[i];
        for (const mux_term *term = test.terms; term < test.terms + test.count; term++)
            if (term->op == MUX_TERM_STRING)
                add_constant(&all, term->text);
    }
    for (size_t i = 0; given->schema && i < given->schema->type_count; i++) {
        const mux_element_type *type = &given->schema->types[i];
        if (!subject.kinds)
            add_listed(&all, type->value);
        for (size_t k = 0; subject.kinds && k < type->attribute_count; k++)
            if (mux_attribute_overlap(type->attributes[k].name, subject) != MUX_OVERLAP_NEVER)
                add_listed(&all, type->attributes[k].value);
    }
    return all;
}

static const mux_name_test probed = {MUX_ATTRIBUTE, MUX_NAME_WRITTEN, .name = {"v", 1}};

/* <e><e v="first"/><e v="second"/>...</e> */
static mux_doc *probe_document(const constants *values) {
    mux_example example = {0};
    mux_example_node *root = mux_example_add(&example, &example.document, MUX_ELEMENT);
    root->name[MUX_PART_LOCAL] = mux_str_of("e");
    for (size_t i = 0; i < values->count; i++) {
        mux_example_node *child = mux_example_add(&example, root, MUX_ELEMENT);
        child->name[MUX_PART_LOCAL] = mux_str_of("e");
        mux_example_add_attribute(&example, child, probed, values->items[i]);
    }
    mux_buffer xml = {0};
    mux_example_write(&example, &xml);
    mux_doc *doc =
        example.failed || xml.failed ? NULL : mux_doc_parse(xml.data, xml.size, NULL, NULL);
    mux_buffer_free(&xml);
    mux_example_free(&example);
    return doc;
}

/* The test, with @v for its subject. */
static mux_query *probe_query(mux_value_test test) {
    mux_logic *logic = mux_logic_new();
    mux_term *terms =
        logic ? mux_arena_copy(&logic->arena, test.terms, test.count, sizeof *terms) : NULL;
    mux_query *query = NULL;
    if (terms) {
        for (size_t i = 0; i < test.count; i++)
            if (reads_node(terms[i]))
                terms[i] = (mux_term){MUX_TERM_ATTRIBUTES, .name = probed};
        mux_formula passes = mux_and(logic, mux_is_kind(logic, MUX_ELEMENT),
                                     mux_value_formula(logic, (mux_value_test){terms, test.count}));
        mux_selection selection = mux_select(logic, passes, MUX_VIEW_ELEMENTS);
        mux_error ignored;
        query = mux_jit(&selection, &ignored);
    }
    mux_logic_free(logic);
    return query;
}

/* The first outcome is for a missing value, and the others for the constants. */
static bool probe(mux_value_test test, const constants *values, bool *outcomes) {
    mux_doc *doc = probe_document(values);
    mux_query *query = doc ? probe_query(test) : NULL;
    mux_result *result = query ? mux_eval(query, doc, NULL) : NULL;
    bool ran = result != NULL;
    for (size_t i = 0; ran && i < mux_result_count(result); i++)
        outcomes[mux_node_index(doc, mux_result_nodes(result)[i])] = true;
    mux_result_free(result);
    mux_query_free(query);
    mux_doc_free(doc);
    return ran;
}

static mux_formula lemma_for(const premises *given, mux_value_test test, mux_name_test subject) {
    mux_logic *logic = given->logic;
    constants values = constants_for(given, subject);
    bool outcomes[1 + MOST_CONSTANTS] = {0};
    if (!probe(test, &values, outcomes))
        return MUX_TRUE;
    mux_formula known[2] = {MUX_FALSE, MUX_FALSE}; /* to fail, and to pass */
    mux_value_atom atom = {.kind = MUX_ATOM_PRESENT, .subject = subject};
    known[outcomes[0]] = mux_not(logic, mux_value_atom_formula(logic, atom));
    for (size_t i = 0; i < values.count; i++) {
        atom = (mux_value_atom){MUX_ATOM_PREDICATE, subject, {MUX_EQUALS, .text = values.items[i]}};
        known[outcomes[i + 1]] =
            mux_or(logic, known[outcomes[i + 1]], mux_value_atom_formula(logic, atom));
    }
    mux_formula passes = mux_value_formula(logic, test);
    return mux_and(logic, mux_implies(logic, known[true], passes),
                   mux_implies(logic, known[false], mux_not(logic, passes)));
}

mux_formula computed_lemmas(const premises *given, mux_regulars *pool) {
    mux_logic *logic = given->logic;
    mux_formula all = MUX_TRUE;
    for (size_t i = 0, count = logic->values.count, probes = 0; i < count && probes < MOST_TESTS;
         i++) {
        mux_value_test test = logic->values.items[i];
        mux_name_test subject;
        if (computes(test) && find_subject(test, &subject) && !is_regular(pool, test)) {
            all = mux_and(logic, all, lemma_for(given, test, subject));
            probes++;
        }
    }
    return mux_everywhere(logic, all);
}
