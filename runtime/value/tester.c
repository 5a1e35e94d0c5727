#include "runtime/value/constants.h"

const mux_parameter *mux_parameter_find(mux_parameters parameters, mux_str name) {
    for (size_t i = parameters.count; i-- > 0;)
        if (mux_str_equal(parameters.items[i].name, name))
            return &parameters.items[i];
    return NULL;
}

bool mux_parameter_require(mux_parameters parameters, mux_str name, mux_error *error) {
    return mux_parameter_find(parameters, name) ||
           mux_fail(error, MUX_ERROR_ARGUMENT, "$%.*s has no value", MUX_STR_ARG(name));
}

void mux_value_scratch_free(mux_value_scratch *scratch) {
    if (!scratch)
        return;
    for (size_t i = 0; i < scratch->slots.count; i++) {
        mux_term_slot *slot = &scratch->slots.items[i];
        mux_buffer_free(&slot->text);
        mux_memo_free(&slot->memo);
        mux_mapping_free(&slot->mapping);
    }
    free(scratch->slots.items);
    free(scratch->stack.items);
    mux_strings_free(&scratch->strings);
    mux_matcher_free(scratch->matcher);
    mux_buffer_free(&scratch->verdicts);
    free(scratch);
}

bool mux_tester_start(const mux_tester *tester, const mux_tree *tree, mux_parameters parameters,
                      mux_value_scratch **scratch, mux_error *error) {
    if (!*scratch)
        *scratch = calloc(1, sizeof **scratch);
    mux_machine *machine = *scratch;
    if (!machine || !MUX_RESERVE(machine->stack, tester->count))
        return mux_fail_memory(error);
    for (size_t i = 0; i < tester->count; i++) {
        const mux_term *term = &tester->terms[i];
        if (term->op == MUX_TERM_PARAMETER && !mux_parameter_require(parameters, term->text, error))
            return false;
        if (i == machine->slots.count && !MUX_PUSH(machine->slots, (mux_term_slot){0}))
            return mux_fail_memory(error);
        mux_term_slot *slot = &machine->slots.items[i];
        slot->has_constant = slot->has_mapping = slot->text.failed = false;
        mux_memo_forget(&slot->memo);
    }
    machine->tester = tester;
    machine->tree = tree;
    machine->parameters = parameters;
    machine->exponents = tree->syntax->format != MUX_FORMAT_XML;
    mux_strings_start(&machine->strings, tree, parameters.known_values);
    return true;
}

static bool had_memory(const mux_machine *machine, mux_error *error) {
    bool failed = mux_strings_failed(&machine->strings);
    for (size_t i = 0; i < machine->tester->count; i++)
        failed |= machine->slots.items[i].text.failed;
    return !failed || mux_fail_memory(error);
}

bool mux_tester_string(mux_value_scratch *scratch, uint32_t node, mux_str *string,
                       mux_error *error) {
    mux_machine_move_to(scratch, node);
    const mux_value *value = mux_machine_run(scratch, scratch->tester->count - 1, error);
    if (!value)
        return false;
    *string = mux_value_string(scratch, value).text;
    return had_memory(scratch, error);
}

bool mux_tester_gave_string(const mux_value_scratch *scratch) {
    return scratch->stack.items->type >= MUX_VALUE_STRING;
}

enum {
    UNTRIED,
    FAILS,
    PASSES
};

static bool try_node(mux_machine *machine, char *verdict, mux_error *error) {
    const mux_value *value = mux_machine_run(machine, machine->tester->count - 1, error);
    if (!value)
        return false;
    bool holds =
        (machine->tester->constants ? mux_constants_hold : mux_value_boolean)(machine, value);
    *verdict = holds ? PASSES : FAILS;
    return true;
}

static bool filter_by_label(mux_machine *machine, mux_node *nodes, size_t *count,
                            mux_error *error) {
    const mux_tree *tree = machine->tree;
    if (!mux_buffer_reserve(&machine->verdicts, tree->label_count))
        return mux_fail_memory(error);
    char *verdicts = memset(machine->verdicts.data, UNTRIED, tree->label_count);
    size_t kept = 0;
    for (size_t i = 0, end = *count; i < end; i++) {
        mux_node node = nodes[i];
        char *verdict = &verdicts[mux_tree_label_id(tree, (uint32_t)node)];
        if (*verdict == UNTRIED) {
            mux_machine_move_to(machine, node);
            if (!try_node(machine, verdict, error))
                return false;
        }
        nodes[kept] = node;
        kept += *verdict == PASSES;
    }
    *count = kept;
    return true;
}

/* What the test's subject last was. Codes and units repeat, and then so does the verdict. */
typedef struct last_subject {
    char text[32];
    size_t size; /* SIZE_MAX if it was absent */
    char verdict;
} last_subject;

/* Leaves the verdict UNTRIED unless the subject is as before. */
static void read_subject(mux_machine *machine, last_subject *last) {
    size_t term = machine->tester->subject - 1;
    bool is_self = machine->tester->terms[term].op == MUX_TERM_SELF;
    mux_value subject = {is_self ? MUX_VALUE_SELF : MUX_VALUE_ATTRIBUTES, .term = term};
    mux_string string;
    size_t size = mux_value_next(machine, &subject, &(size_t){0}, &string, NULL) ? string.text.size
                                                                                 : SIZE_MAX;
    bool is_short = size && size <= sizeof last->text;
    if (size == last->size &&
        (is_short ? memcmp(last->text, string.text.data, size) == 0 : !size || size == SIZE_MAX))
        return;
    if (is_short)
        memcpy(last->text, string.text.data, size);
    last->size = size;
    last->verdict = UNTRIED;
}

static bool filter_each(mux_machine *machine, mux_node *nodes, size_t *count, mux_error *error) {
    size_t kept = 0;
    last_subject last = {.verdict = UNTRIED};
    for (size_t i = 0; i < *count; i++) {
        mux_prefetch_nodes(machine->tree, nodes, i, *count,
                           machine->tester->reads_value ? MUX_PREFETCH_VALUE : MUX_PREFETCH_TAG);
        mux_machine_move_to(machine, nodes[i]);
        if (machine->tester->subject)
            read_subject(machine, &last);
        else
            last.verdict = UNTRIED;
        if (!mux_machine_may_go_on(machine, i, error) ||
            (last.verdict == UNTRIED && !try_node(machine, &last.verdict, error)))
            return false;
        nodes[kept] = nodes[i];
        kept += last.verdict == PASSES;
    }
    *count = kept;
    return true;
}

bool mux_tester_filter(const mux_tester *tester, const mux_tree *tree, mux_parameters parameters,
                       mux_value_scratch **scratch, mux_node *nodes, size_t *count,
                       mux_error *error) {
    if (!mux_tester_start(tester, tree, parameters, scratch, error))
        return false;
    if (*count == 0)
        return true;
    /* A test on names alone has one verdict for each label. But labels outlive a batch, so there
     * may be too many to clear for a few nodes. */
    bool by_label =
        !tester->reads_attributes && !tester->reads_value && tree->label_count / 256 < *count;
    bool done;
    return mux_filter_directly(*scratch, nodes, count, &done, error) &&
           (done || (by_label ? filter_by_label : filter_each)(*scratch, nodes, count, error)) &&
           had_memory(*scratch, error);
}
