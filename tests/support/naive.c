#include "tests/support/naive.h"

#include <criterion/criterion.h>

#include "frontend/mx/syntax.h"
#include "tests/support/naive_atom.h"

struct naive_query {
    char *text;
    mux_mx_file file;
};

/* A bit for each node. A function that returns a set gives it away, and one that takes a set that
 * is not const uses it up. */
typedef uint64_t *set;

typedef struct evaluation {
    const mux_mx_file *file;
    test_node *const *nodes;
    size_t count, words;
    set *variables; /* by equation; NULL until its block is begun */
    size_t block;   /* the one being solved */

    /* The value of each formula is kept until a variable that it has read changes. */
    mux_intern seen;
    MUX_ARRAY(struct memo {
        set value;
        uint64_t round; /* 0 if it read no variable of the block being solved */
    })
    memos;
    uint64_t round, reads;
} evaluation;

static set empty(const evaluation *e) {
    return calloc(e->words, sizeof(uint64_t));
}

static set copy(const evaluation *e, const uint64_t *from) {
    return memcpy(empty(e), from, e->words * sizeof *from);
}

static bool has(const uint64_t *nodes, size_t index) {
    return nodes[index / 64] >> index % 64 & 1;
}

static void insert(set nodes, const test_node *node) {
    if (node)
        nodes[node->index / 64] |= UINT64_C(1) << node->index % 64;
}

static set complement(const evaluation *e, set nodes) {
    for (size_t i = 0; i < e->words; i++)
        nodes[i] = ~nodes[i];
    nodes[e->words - 1] &= (UINT64_C(1) << e->count % 64) - 1;
    return nodes;
}

static set unite(const evaluation *e, set a, set b) {
    for (size_t i = 0; i < e->words; i++)
        a[i] |= b[i];
    free(b);
    return a;
}

static set intersect(const evaluation *e, set a, set b) {
    return complement(e, unite(e, complement(e, a), complement(e, b)));
}

static bool is_empty(const evaluation *e, const uint64_t *nodes) {
    for (size_t i = 0; i < e->words; i++)
        if (nodes[i])
            return false;
    return true;
}

static void insert_neighbours(set nodes, const test_node *node, mux_move move) {
    switch (move) {
    case MUX_MOVE_CHILD:
        for (const test_node *child = node->first_child; child; child = child->right)
            insert(nodes, child);
        break;
    case MUX_MOVE_PARENT:
        insert(nodes, node->parent);
        break;
    case MUX_MOVE_FCHILD:
        insert(nodes, node->first_child);
        break;
    case MUX_MOVE_FCHILD_OF:
        insert(nodes, node->left ? NULL : node->parent);
        break;
    default:
        insert(nodes, move == MUX_MOVE_RIGHT ? node->right : node->left);
    }
}

static set neighbours(const evaluation *e, mux_move move, set from) {
    set to = empty(e);
    for (size_t i = 0; i < e->words; i++)
        for (uint64_t bits = from[i]; bits; bits &= bits - 1)
            insert_neighbours(to, e->nodes[i * 64 + (size_t)__builtin_ctzll(bits)], move);
    free(from);
    return to;
}

static set evaluate(evaluation *e, const mux_phrase *formula);

/* Where the path leads from `from`; with `backward`, where it must start to end there. */
static set image(evaluation *e, const mux_phrase *path, bool backward, set from) {
    size_t count = path->part_count;
    switch (path->kind) {
    case MUX_PHRASE_MOVE:
        return neighbours(e, backward ? mux_converse(path->move) : path->move, from);
    case MUX_PHRASE_TEST:
        return intersect(e, from, evaluate(e, path->parts[0]));
    case MUX_PHRASE_CONVERSE:
        return image(e, path->parts[0], !backward, from);
    case MUX_PHRASE_SEQUENCE:
        for (size_t i = 0; i < count; i++)
            from = image(e, path->parts[backward ? count - 1 - i : i], backward, from);
        return from;
    default:
        break;
    }
    set all = path->kind == MUX_PHRASE_STAR ? copy(e, from) : empty(e);
    for (size_t i = 0; path->kind == MUX_PHRASE_UNION && i < count; i++)
        all = unite(e, all, image(e, path->parts[i], backward, copy(e, from)));
    while (path->kind != MUX_PHRASE_UNION) {
        from = intersect(e, image(e, path->parts[0], backward, from), complement(e, copy(e, all)));
        if (is_empty(e, from))
            break;
        all = unite(e, all, copy(e, from));
    }
    free(from);
    return all;
}

static set apply(evaluation *e, const mux_phrase *prefix, set rest) {
    switch (prefix->kind) {
    case MUX_PHRASE_NOT:
        return complement(e, rest);
    case MUX_PHRASE_SOME:
        return image(e, prefix->parts[0], true, rest);
    case MUX_PHRASE_ALL:
        return complement(e, image(e, prefix->parts[0], true, complement(e, rest)));
    default:
        break;
    }
    set left = evaluate(e, prefix->parts[0]);
    if (prefix->kind == MUX_PHRASE_IF)
        return unite(e, complement(e, left), rest);
    for (size_t i = 0; i < e->words; i++)
        rest[i] ^= left[i];
    free(left);
    return complement(e, rest);
}

static const test_node *along(const test_node *node, mux_axis axis) {
    return axis == MUX_AXIS_PRECEDING_SIBLING                         ? node->left
           : axis == MUX_AXIS_ANCESTOR || axis == MUX_AXIS_DESCENDANT ? node->parent
                                                                      : node->right;
}

/* For nth(descendant, ...) the walk goes up from each target, and for the rest from each node. */
static set evaluate_count(evaluation *e, const mux_phrase *formula) {
    mux_axis axis = formula->count.axis;
    bool nth = formula->kind == MUX_PHRASE_NTH, upward = axis == MUX_AXIS_DESCENDANT;
    set result = empty(e), counted = evaluate(e, formula->parts[0]);
    set targets = nth ? evaluate(e, formula->parts[1]) : empty(e);
    for (size_t i = 0; i < e->count; i++) {
        const test_node *start = e->nodes[i];
        const test_node *at = axis == MUX_AXIS_CHILD ? start->first_child : along(start, axis);
        uint64_t passed = 0;
        for (; at; passed += has(counted, at->index), at = along(at, axis))
            if (has(targets, upward ? i : at->index) &&
                mux_counts_contain(formula->count.counts, passed))
                insert(result, upward ? at : start);
        if (!nth && mux_counts_contain(formula->count.counts, passed))
            insert(result, start);
    }
    free(counted);
    free(targets);
    return result;
}

static void solve(evaluation *e, size_t index) {
    mux_equation_block block = e->file->blocks.items[index];
    size_t outer = e->block;
    uint64_t outer_reads = e->reads;
    e->block = index;
    for (size_t i = block.first; i < block.first + block.count; i++)
        e->variables[i] = block.fixpoint == MUX_LEAST ? empty(e) : complement(e, empty(e));
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t i = block.first; i < block.first + block.count; i++) {
            e->round++;
            set next = evaluate(e, e->file->equations.items[i].body);
            changed |= memcmp(next, e->variables[i], e->words * sizeof *next) != 0;
            free(e->variables[i]);
            e->variables[i] = next;
        }
    }
    e->block = outer;
    e->reads = outer_reads;
}

static set evaluate_variable(evaluation *e, size_t equation) {
    size_t block = e->file->equations.items[equation].block;
    if (!e->variables[equation])
        solve(e, block);
    e->reads += block == e->block;
    return copy(e, e->variables[equation]);
}

static set evaluate_afresh(evaluation *e, const mux_phrase *formula) {
    if (formula->kind == MUX_PHRASE_XPATH)
        cr_assert_fail("the naive evaluator does not know xpath()");
    if (formula->kind == MUX_PHRASE_VARIABLE)
        return evaluate_variable(e, formula->variable.equation);
    if (formula->kind == MUX_PHRASE_COUNT || formula->kind == MUX_PHRASE_NTH)
        return evaluate_count(e, formula);
    if (formula->kind == MUX_PHRASE_ATOM) {
        set result = empty(e);
        for (size_t i = 0; i < e->count; i++)
            insert(result, naive_atom_holds(&formula->atom, e->nodes[i]) ? e->nodes[i] : NULL);
        return result;
    }
    set result = evaluate(e, formula->parts[formula->part_count - 1]);
    for (size_t i = formula->part_count - 1; i--;) {
        const mux_phrase *part = formula->parts[i];
        if (formula->kind == MUX_PHRASE_APPLY)
            result = apply(e, part, result);
        else
            result =
                (formula->kind == MUX_PHRASE_OR ? unite : intersect)(e, result, evaluate(e, part));
    }
    return result;
}

static set evaluate(evaluation *e, const mux_phrase *formula) {
    uint32_t id = mux_intern_add(&e->seen, &formula, sizeof formula);
    if (id == e->memos.count && !MUX_PUSH(e->memos, (struct memo){0}))
        abort();
    struct memo memo = e->memos.items[id];
    if (!memo.value || (memo.round && memo.round != e->round)) {
        uint64_t reads = e->reads;
        free(memo.value);
        memo.value = evaluate_afresh(e, formula);
        memo.round = e->reads == reads ? 0 : e->round;
        e->memos.items[id] = memo;
    }
    e->reads += memo.round != 0;
    return copy(e, memo.value);
}

bool *naive_select(const naive_query *query, const test_tree *tree) {
    const mux_mx_file *file = &query->file;
    size_t count = tree->nodes.count;
    evaluation e = {file,
                    tree->nodes.items,
                    count,
                    count / 64 + 1,
                    calloc(file->equations.count + 1, sizeof(set)),
                    SIZE_MAX};
    set nodes = evaluate(&e, file->query);
    bool *selected = calloc(count, sizeof *selected);
    for (size_t i = 0; i < count; i++)
        selected[i] = has(nodes, i);
    free(nodes);
    for (size_t i = 0; i < file->equations.count; i++)
        free(e.variables[i]);
    for (size_t i = 0; i < e.memos.count; i++)
        free(e.memos.items[i].value);
    free(e.variables);
    free(e.memos.items);
    mux_intern_free(&e.seen);
    return selected;
}

naive_query *naive_parse(const char *text, const mux_parse_options *options) {
    naive_query *query = calloc(1, sizeof *query);
    query->text = strdup(text);
    mux_error error;
    if (!mux_mx_read(&query->file, mux_str_of(query->text), options, &error))
        cr_assert_fail("%.2000s\n%d:%d: %s", text, (int)error.line, (int)error.column,
                       error.message);
    if (query->file.outline.view != MUX_VIEW_ELEMENTS)
        cr_assert_fail("the naive evaluator sees elements only: %.2000s", text);
    return query;
}

void naive_free(naive_query *query) {
    mux_mx_free(&query->file);
    free(query->text);
    free(query);
}

char *naive_indexes(const naive_query *query, const test_tree *tree) {
    bool *selected = naive_select(query, tree);
    mux_buffer out = {0};
    for (size_t i = 0; i < tree->nodes.count; i++)
        if (selected[i])
            mux_buffer_printf(&out, out.size ? " %zu" : "%zu", i);
    mux_buffer_puts(&out, out.size ? "" : "-");
    free(selected);
    return (char *)mux_buffer_terminate(&out);
}

char *naive_answer(const char *text, const char *xml) {
    naive_query *query = naive_parse(text, NULL);
    test_tree *tree = tree_parse(xml);
    char *answer = naive_indexes(query, tree);
    tree_free(tree);
    naive_free(query);
    return answer;
}
