#include "tests/solver/ask.h"

#include <criterion/criterion.h>

#include "ir/schema/constraint.h"
#include "ir/solver/alphabet/atoms.h"
#include "ir/solver/reductions.h"
#include "tests/support/naive.h"

enum {
    IN,
    OUT,
    CONSTRAINT,
    IDENTIFIER,
    PARTS
};

typedef struct oracle {
    const char *texts[PARTS];
    naive_query *queries[PARTS];
    mux_schema_source schema;
    reply reply;
} oracle;

static oracle oracle_of(question asked) {
    oracle o = {{asked.in, asked.out ? asked.out : "false",
                 asked.constraint ? asked.constraint : "true",
                 asked.identifier ? asked.identifier : "[parent]false"},
                .schema = asked.schema};
    for (int part = 0; part < PARTS; part++)
        o.queries[part] = naive_parse(o.texts[part], NULL);
    return o;
}

static void oracle_free(oracle *o) {
    for (int part = 0; part < PARTS; part++)
        naive_free(o->queries[part]);
}

static size_t count_selected(const naive_query *query, const test_tree *tree, const bool *among,
                             size_t end) {
    bool *selected = naive_select(query, tree);
    size_t count = 0;
    for (size_t i = 0; i < end; i++)
        count += selected[i] && (!among || among[i]);
    free(selected);
    return count;
}

static bool is_example(const oracle *o, const test_tree *tree) {
    size_t size = tree->nodes.count, count = 0;
    bool *in = naive_select(o->queries[IN], tree);
    for (size_t i = 0; i < size; i++)
        count += in[i];
    bool found = count && count_selected(o->queries[OUT], tree, in, size) < count;
    free(in);
    return found && count_selected(o->queries[CONSTRAINT], tree, NULL, 1) == 1 &&
           count_selected(o->queries[IDENTIFIER], tree, NULL, size) == 1;
}

static mux_judgement judge(void *caller, const mux_candidate *candidate, mux_error *error) {
    mux_str xml = candidate->xml;
    oracle *o = caller;
    char *text = strndup(xml.data, xml.size);
    test_tree *tree = tree_parse(text);
    mux_judgement judgement = is_example(o, tree) ? MUX_CONFIRMED : MUX_NOT_SELECTED;
    mux_validator validator = {.source = o->schema};
    if (judgement == MUX_CONFIRMED && o->schema.path && !mux_validate(&validator, xml, error))
        judgement = MUX_NOT_VALID;
    mux_validator_free(&validator);
    cr_assert_eq(candidate->context, MUX_FALSE);
    o->reply.example_size = tree->nodes.count;
    o->reply.rejections += judgement != MUX_CONFIRMED;
    tree_free(tree);
    free(text);
    return judgement;
}

static mux_formula parse(mux_logic *logic, const char *text) {
    mux_selection selection;
    mux_error error;
    cr_assert(mux_parse_mx(logic, mux_str_of(text), NULL, &selection, &error), "%s: %s", text,
              error.message);
    return mux_picked(&selection);
}

static mux_formula valid_roots(mux_logic *logic, const mux_schema *schema) {
    mux_selection selection;
    cr_assert(mux_schema_constraint(logic, schema, MUX_SCHEMA_ELEMENTS, &selection, NULL));
    return selection.selected;
}

reply ask(question asked) {
    mux_logic *logic = mux_logic_new();
    oracle o = oracle_of(asked);
    mux_error error;
    mux_schema *schema = asked.schema.path ? mux_schema_read(&asked.schema, &error) : NULL;
    cr_assert(schema || !asked.schema.path, "%s", error.message);
    mux_problem problem = {logic, MUX_VIEW_ELEMENTS, .most_bytes = asked.most_bytes, .judge = judge,
                           .caller = &o};
    problem.sought =
        mux_and(logic, parse(logic, o.texts[IN]), mux_not(logic, parse(logic, o.texts[OUT])));
    problem.assumed = mux_at_root(logic, parse(logic, o.texts[CONSTRAINT]));
    if (asked.identifier)
        problem.assumed =
            mux_and(logic, problem.assumed, mux_exactly_one(logic, parse(logic, asked.identifier)));
    if (asked.schema_as_formula)
        problem.assumed = mux_and(logic, problem.assumed, valid_roots(logic, schema));
    else
        problem.schema = schema;
    cr_assert(mux_solve(&problem, &o.reply.solution, &error), "%s: %s", asked.in, error.message);
    mux_schema_free(schema);
    mux_logic_free(logic);
    oracle_free(&o);
    return o.reply;
}

bool has_example(question asked, const test_tree *tree) {
    oracle o = oracle_of(asked);
    bool found = is_example(&o, tree);
    oracle_free(&o);
    return found;
}

size_t smallest_example(question asked, small_trees trees) {
    oracle o = oracle_of(asked);
    const test_tree *tree;
    do
        tree = small_trees_next(&trees);
    while (tree && !is_example(&o, tree));
    size_t size = tree ? tree->nodes.count : 0;
    if (tree)
        tree_free(trees.tree);
    oracle_free(&o);
    return size;
}

reply check_exactly(question asked, small_trees trees) {
    reply got = ask(asked);
    const char *fault =
        got.rejections                          ? "a wrong example"
        : got.solution.verdict == MUX_UNDECIDED ? got.solution.reason.message
        : got.solution.verdict == MUX_UNSATISFIABLE && smallest_example(asked, trees)
            ? "a wrong proof"
            : NULL;
    cr_assert_null(fault, "%s\nin: %s\nout: %s\nconstraint: %s\nidentifier: %s", fault, asked.in,
                   asked.out ? asked.out : "-", asked.constraint ? asked.constraint : "-",
                   asked.identifier ? asked.identifier : "-");
    return got;
}

unsigned rounds(unsigned usual) {
    const char *factor = getenv("MUX_ROUNDS");
    return factor ? usual * (unsigned)strtoul(factor, NULL, 10) : usual;
}
