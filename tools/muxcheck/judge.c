#include "tools/muxcheck/judge.h"

#include "codegen/jit.h"
#include "ir/logic/mark.h"
#include "ir/schema/constraint.h"
#include "ir/solver/reductions.h"

/* The queries that are run on a candidate, in this order. */
typedef enum part {
    FIRST,
    SECOND,
    ASSUMED,
    VALID,
    CONTEXT,
    PART_COUNT
} part;

/* The judging of one candidate. */
typedef struct trial {
    judge *judge;
    const mux_candidate *candidate;
    mux_formula context;
    mux_doc *doc;
    mux_result *results[PART_COUNT];
    mux_error *error;
    bool failed;
} trial;

mux_formula sought_by(mux_logic *logic, search_goal goal) {
    mux_formula sought = goal.first ? mux_picked(goal.first) : MUX_TRUE;
    if (!goal.second)
        return sought;
    mux_formula second = mux_picked(goal.second);
    return mux_and(logic, sought, goal.in_second ? second : mux_not(logic, second));
}

/* A parameter that the candidate does not set gets its own name for a value. */
static bool set_parameters(judge *j, const mux_candidate *candidate, mux_error *error) {
    const mux_logic *logic = j->given->logic;
    mux_options_free(j->options);
    j->options = mux_options_new(error);
    if (!j->options)
        return false;
    mux_options_set_format(j->options, MUX_FORMAT_XML);
    for (size_t i = 0; i < logic->values.count; i++) {
        mux_value_test test = logic->values.items[i];
        for (const mux_term *term = test.terms; term < test.terms + test.count; term++)
            if (is_parameter(term) &&
                !mux_options_set_parameter(j->options, term->text.data, term->text.data, error))
                return false;
    }
    for (size_t i = 0; i < candidate->parameter_count; i++) {
        mux_setting given = candidate->parameters[i];
        if (!mux_options_set_parameter(j->options, given.name.data, given.value.data, error))
            return false;
    }
    return true;
}

/* NULL if it fails, or if a mark other than the context is left, which no document could show. */
static const mux_query *compile(trial *t, part which, mux_selection selection) {
    const premises *given = t->judge->given;
    struct compiled *slot = &t->judge->compiled[which];
    if (slot->query && slot->context == t->context)
        return slot->query;
    if (mux_settle_marks(given->logic, &selection.selected, given->context_mark, t->context).left)
        return NULL;
    if (t->context != MUX_FALSE)
        selection.outline.view = MUX_VIEW_ALL;
    mux_query_free(slot->query);
    *slot = (struct compiled){mux_jit(&selection, t->error), t->context};
    t->failed |= !slot->query;
    return slot->query;
}

static bool evaluate(trial *t, part which, mux_selection selection) {
    const mux_query *query = compile(t, which, selection);
    if (query)
        t->results[which] = mux_eval_with(query, t->doc, t->judge->options, t->error);
    t->failed |= query && !t->results[which];
    return t->results[which] != NULL;
}

static bool contains(const mux_result *result, mux_node node) {
    for (size_t i = 0; i < mux_result_count(result); i++)
        if (mux_result_nodes(result)[i] == node)
            return true;
    return false;
}

/* The first node that meets the goal, or MUX_NO_NODE. */
static mux_node find_node(trial *t) {
    search_goal goal = t->judge->goal;
    if (!evaluate(t, FIRST, *goal.first) || !mux_result_count(t->results[FIRST]) ||
        (goal.second && !evaluate(t, SECOND, *goal.second)))
        return MUX_NO_NODE;
    for (size_t i = 0; i < mux_result_count(t->results[FIRST]); i++) {
        mux_node node = mux_result_nodes(t->results[FIRST])[i];
        if (!goal.second || contains(t->results[SECOND], node) == goal.in_second)
            return node;
    }
    return MUX_NO_NODE;
}

static bool selects_something(trial *t, part which, mux_formula formula) {
    const premises *given = t->judge->given;
    return evaluate(t, which, mux_select(given->logic, formula, given->view | MUX_VIEW_BASE)) &&
           mux_result_count(t->results[which]) > 0;
}

static bool meets_assumptions(trial *t) {
    mux_logic *logic = t->judge->given->logic;
    mux_formula assumed = t->judge->goal.assumed;
    return assumed == MUX_TRUE ||
           selects_something(t, ASSUMED, mux_and(logic, mux_is_kind(logic, MUX_DOCUMENT), assumed));
}

/* libxml2 has no validator for specialised DTDs, so their root constraint serves as one. */
static bool is_valid(trial *t, mux_str xml) {
    const judge *j = t->judge;
    if (!j->given->schema || j->asked->schema.language != MUX_SCHEMA_SDTD)
        return !j->given->schema || mux_validate(j->validator, xml, t->error);
    mux_selection roots;
    if (!mux_schema_constraint(j->given->logic, j->given->schema, MUX_SCHEMA_STRUCTURE, &roots,
                               t->error) ||
        !evaluate(t, VALID, roots))
        return false;
    return mux_result_count(t->results[VALID]) > 0 ||
           mux_fail(t->error, MUX_ERROR_DOCUMENT, "not valid under the specialised DTD");
}

static char *path_of(trial *t, mux_node node) {
    char *path = mux_node_path(t->doc, node, NULL, t->error);
    t->failed |= !path;
    return path;
}

static void keep_witness(trial *t, mux_str xml, mux_node node) {
    witness *kept = &t->judge->confirmed;
    mux_buffer_append(&kept->xml, xml.data, xml.size);
    mux_buffer_put(&kept->xml, '\n');
    for (size_t i = 0; i < t->candidate->parameter_count; i++) {
        mux_setting given = t->candidate->parameters[i];
        if (!mux_str_equal(given.name, given.value))
            mux_buffer_printf(&kept->parameters, "%s%c%s%c", given.name.data, 0, given.value.data,
                              0);
    }
    if (t->context != MUX_FALSE && selects_something(t, CONTEXT, t->context))
        kept->context_path = path_of(t, mux_result_nodes(t->results[CONTEXT])[0]);
    if (node == MUX_NO_NODE)
        return;
    kept->path = path_of(t, node);
    kept->index = mux_node_index(t->doc, node);
    if (kept->index < 0)
        kept->index = mux_node_index(t->doc, mux_node_parent(t->doc, node));
}

static mux_judgement run_trial(trial *t, mux_str xml) {
    const judge *j = t->judge;
    t->doc = mux_doc_parse(xml.data, xml.size, j->options, t->error);
    if (!t->doc)
        return t->error->code == MUX_ERROR_DOCUMENT ? MUX_NOT_SELECTED : MUX_NOT_JUDGED;
    mux_node node = j->goal.first ? find_node(t) : MUX_NO_NODE;
    if ((j->goal.first && node == MUX_NO_NODE) || !meets_assumptions(t))
        return MUX_NOT_SELECTED;
    if (!is_valid(t, xml))
        return t->error->code == MUX_ERROR_DOCUMENT ? MUX_NOT_VALID : MUX_NOT_JUDGED;
    keep_witness(t, xml, node);
    return MUX_CONFIRMED;
}

mux_judgement judge_example(void *context, const mux_candidate *candidate, mux_error *error) {
    judge *j = context;
    double start = milliseconds_now();
    if (!set_parameters(j, candidate, error))
        return MUX_NOT_JUDGED;
    trial t = {j, candidate, candidate->context, .error = error};
    mux_judgement judgement = run_trial(&t, candidate->xml);
    for (part which = 0; which < PART_COUNT; which++)
        mux_result_free(t.results[which]);
    mux_doc_free(t.doc);
    if (j->confirmed.xml.failed || j->confirmed.parameters.failed) {
        mux_fail_memory(error);
        t.failed = true;
    }
    j->milliseconds += milliseconds_now() - start;
    return t.failed ? MUX_NOT_JUDGED : judgement;
}

void judge_free(judge *j) {
    for (size_t i = 0; i < MUX_COUNT_OF(j->compiled); i++)
        mux_query_free(j->compiled[i].query);
    mux_options_free(j->options);
}

void witness_free(witness *w) {
    mux_buffer_free(&w->xml);
    mux_buffer_free(&w->parameters);
    mux_free(w->path);
    mux_free(w->context_path);
    *w = (witness){0};
}
