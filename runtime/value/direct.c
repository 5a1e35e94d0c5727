/* The commonest tests, each as a loop of its own: `@a`, `.` or `@a` against a constant,
 * and `normalize-space(.)` against a word. */
#include "runtime/value/machine.h"
#include "runtime/value/text.h"

typedef enum check {
    CHECK_EXISTS,
    CHECK_STRING,
    CHECK_NUMBER,
    CHECK_WORD,
    CHECK_CONTAINS,
    CHECK_STARTS_WITH,
    CHECK_ENDS_WITH
} check;

typedef struct shape {
    check check;
    mux_term_op op;
    const mux_name_test *attribute; /* NULL for the node's own value */
    mux_str text;
    double number;
    mux_term_slot *slot;
    mux_range searched; /* of the source: `text` starts nowhere in it */
} shape;

#define SPECIALISED static inline __attribute__((always_inline))

static bool is_word_among_blanks(mux_str text, mux_str word) {
    size_t at = 0;
    while (at < text.size && mux_is_blank(text.data[at]))
        at++;
    if (!mux_text_starts_with((mux_str){text.data + at, text.size - at}, word))
        return false;
    for (at += word.size; at < text.size && mux_is_blank(text.data[at]);)
        at++;
    return at == text.size;
}

SPECIALISED bool holds(mux_machine *machine, const shape *test, check kind, mux_string value) {
    switch (kind) {
    case CHECK_EXISTS:
        return true;
    case CHECK_STRING:
        return mux_str_equal(value.text, test->text) == (test->op == MUX_TERM_EQUAL);
    case CHECK_NUMBER:
        return mux_numbers_compare(
            test->op, mux_memo_number(&test->slot->memo, value, machine->exponents), test->number);
    case CHECK_WORD:
        return is_word_among_blanks(value.text, test->text);
    case CHECK_CONTAINS:
        return mux_memo_find(&test->slot->memo, value, test->text) != MUX_NOT_FOUND;
    case CHECK_STARTS_WITH:
        return mux_text_starts_with(value.text, test->text);
    default:
        return mux_text_ends_with(value.text, test->text);
    }
}

/* Decoding a value costs several times more than seeing in its source that it has no `text`. */
static bool may_contain(const mux_tree *tree, shape *test, uint32_t node) {
    if (!tree->syntax->skip_without ||
        !(mux_tree_label(tree, node)->kind & (MUX_ELEMENT | MUX_TEXT)))
        return true;
    size_t start = mux_tree_start(tree, node), end = mux_tree_end(tree, node);
    mux_range *searched = &test->searched;
    /* In a forest of records, a later node may lie earlier in the source. */
    if (start < searched->first || start > searched->end)
        *searched = (mux_range){start, start};
    if (searched->end < end)
        searched->end = tree->syntax->skip_without(tree, searched->end, end, test->text);
    return searched->end < end;
}

SPECIALISED bool passes(mux_machine *machine, shape *test, check kind, uint32_t node) {
    const mux_tree *tree = machine->tree;
    if (!test->attribute && (kind == CHECK_STRING || kind == CHECK_STARTS_WITH) &&
        !mux_strings_may_begin(&machine->strings, node, test->text))
        return test->op == MUX_TERM_NOT_EQUAL;
    if (!test->attribute && kind == CHECK_CONTAINS && !may_contain(tree, test, node))
        return false;
    if (!test->attribute)
        return holds(machine, test, kind, mux_strings_of(&machine->strings, node));
    mux_attribute found;
    if (!tree->syntax->next_attribute(tree, node, test->attribute, &(size_t){0}, &test->slot->text,
                                      &found))
        return kind >= CHECK_CONTAINS && test->text.size == 0; /* a function sees "" */
    return holds(machine, test, kind, (mux_string){found.value, NULL});
}

SPECIALISED size_t keep(mux_machine *machine, shape *test, check kind, mux_node *nodes,
                        size_t count) {
    bool reads_all = !test->attribute && kind != CHECK_STRING && kind != CHECK_STARTS_WITH;
    size_t kept = 0, bytes = reads_all ? MUX_PREFETCH_VALUE : MUX_PREFETCH_TAG;
    for (size_t i = 0; i < count; i++) {
        mux_prefetch_nodes(machine->tree, nodes, i, count, bytes);
        nodes[kept] = nodes[i];
        kept += passes(machine, test, kind, (uint32_t)nodes[i]);
    }
    return kept;
}

static size_t keep_passing(mux_machine *machine, shape *test, mux_node *nodes, size_t count) {
    switch (test->check) {
    case CHECK_EXISTS:
        return keep(machine, test, CHECK_EXISTS, nodes, count);
    case CHECK_STRING:
        return keep(machine, test, CHECK_STRING, nodes, count);
    case CHECK_NUMBER:
        return keep(machine, test, CHECK_NUMBER, nodes, count);
    case CHECK_WORD:
        return keep(machine, test, CHECK_WORD, nodes, count);
    case CHECK_CONTAINS:
        return keep(machine, test, CHECK_CONTAINS, nodes, count);
    case CHECK_STARTS_WITH:
        return keep(machine, test, CHECK_STARTS_WITH, nodes, count);
    default:
        return keep(machine, test, CHECK_ENDS_WITH, nodes, count);
    }
}

/* Finds the terms of `subject op constant`, or of a comparison the other way round. */
static bool find_operands(const mux_tester *tester, size_t *subject, size_t *constant,
                          mux_term_op *op) {
    *op = tester->terms[tester->count - 1].op;
    if (!mux_is_comparison(*op) && *op != MUX_TERM_CONTAINS && *op != MUX_TERM_STARTS_WITH &&
        *op != MUX_TERM_ENDS_WITH)
        return false;
    size_t right = tester->count - 2, left = tester->plans[right].first - 1;
    bool swaps = mux_is_comparison(*op) && tester->plans[left].is_constant;
    *subject = swaps ? right : left;
    *constant = swaps ? left : right;
    *op = swaps ? mux_comparison_mirror(*op) : *op;
    return mux_is_one_node(&tester->terms[*subject]) && tester->plans[*constant].is_constant;
}

static check check_for(mux_term_op op, mux_value_type constant) {
    if (!mux_is_comparison(op))
        return op == MUX_TERM_CONTAINS      ? CHECK_CONTAINS
               : op == MUX_TERM_STARTS_WITH ? CHECK_STARTS_WITH
                                            : CHECK_ENDS_WITH;
    bool is_equality = op == MUX_TERM_EQUAL || op == MUX_TERM_NOT_EQUAL;
    return is_equality && constant == MUX_VALUE_STRING ? CHECK_STRING : CHECK_NUMBER;
}

static bool asks_for_word(const mux_tester *tester) {
    const mux_term *terms = tester->terms;
    bool is_word = tester->count == 4 && terms[0].op == MUX_TERM_SELF &&
                   terms[1].op == MUX_TERM_NORMALIZE_SPACE && terms[2].op == MUX_TERM_STRING &&
                   terms[3].op == MUX_TERM_EQUAL && terms[2].text.size;
    for (size_t i = 0; is_word && i < terms[2].text.size; i++)
        is_word = !mux_is_blank(terms[2].text.data[i]);
    return is_word;
}

/* The machine stays linear where long runs of blanks are nested, and this check would not. */
static bool are_short(const mux_tree *tree, const mux_node *nodes, size_t count) {
    while (count && tree->nodes[nodes[count - 1]].length < MUX_LONG_TEXT)
        count--;
    return !count;
}

bool mux_filter_directly(mux_machine *machine, mux_node *nodes, size_t *count, bool *done,
                         mux_error *error) {
    const mux_tester *tester = machine->tester;
    shape test = {.check = CHECK_EXISTS};
    size_t subject = 0, last;
    *done = false;
    if (tester->constants)
        return true;
    if (asks_for_word(tester) && are_short(machine->tree, nodes, *count)) {
        test = (shape){CHECK_WORD, .text = tester->terms[2].text};
    } else if (tester->count > 1 || tester->terms[0].op != MUX_TERM_ATTRIBUTES) {
        if (!find_operands(tester, &subject, &last, &test.op))
            return true;
        const mux_value *constant = mux_machine_run(machine, last, error);
        if (!constant)
            return false;
        if (constant->type == MUX_VALUE_BOOLEAN)
            return true;
        test.check = check_for(test.op, constant->type);
        test.number = constant->number;
        test.text = mux_value_string(machine, constant).text;
    }
    if (tester->terms[subject].op == MUX_TERM_ATTRIBUTES)
        test.attribute = &tester->terms[subject].name;
    test.slot = &machine->slots.items[subject];
    *count = keep_passing(machine, &test, nodes, *count);
    *done = true;
    return true;
}
