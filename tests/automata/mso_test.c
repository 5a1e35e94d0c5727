/* Random MSO formulas against brute force: every node for a node variable, and every set of nodes
 * for a set variable. The formulas are made and evaluated here, and reach mux as text. */
#include <criterion/criterion.h>

#include "tests/automata/formats.h"
#include "tests/support/cases.h"
#include "tests/support/generate.h"
#include "tests/support/naive.h"

enum {
    MOST_PARTS = 64,
    MOST_VARIABLES = 4,
    MOST_NODES = 7
};

typedef enum kind {
    LABEL,
    ATTRIBUTE,
    AXIS,
    EQUAL,
    MEMBER,
    NOT,
    AND,
    OR,
    IMPLIES,
    IFF,
    EX1,
    ALL1,
    EX2,
    ALL2
} kind;

static const char *const axes[] = {"child", "parent", "fchild",     "right",
                                   "left",  "self",   "descendant", "ancestor"};
static const char *const words[] = {
    [AND] = "&",   [OR] = "|",      [IMPLIES] = "->", [IFF] = "<->",
    [EX1] = "ex1", [ALL1] = "all1", [EX2] = "ex2",    [ALL2] = "all2"};

typedef struct part {
    kind kind;
    unsigned choice, first, second; /* a label or an axis, and variables */
    const struct part *left, *right;
} part;

typedef struct maker {
    rng random;
    part parts[MOST_PARTS];
    size_t count;
    bool is_set[MOST_VARIABLES];
    mux_buffer text;
} maker;

/* Inner variables are likelier. Falls back on the selected node. */
static unsigned pick_variable(maker *m, unsigned bound, bool is_set) {
    while (--bound && !(m->is_set[bound] == is_set && rng_chance(&m->random, 60)))
        continue;
    return bound;
}

static void make_atom(maker *m, part *p, unsigned bound) {
    unsigned set = pick_variable(m, bound, true);
    p->first = pick_variable(m, bound, false);
    p->second = pick_variable(m, bound, false);
    if (p->second == p->first)
        p->second = pick_variable(m, p->first ? p->first : 1, false);
    if (set && rng_chance(&m->random, 70)) {
        p->kind = MEMBER;
        mux_buffer_printf(&m->text, "v%u in v%u", p->first, p->second = set);
    } else if (rng_chance(&m->random, p->first == p->second ? 10 : 65)) {
        p->kind = rng_chance(&m->random, 10) ? EQUAL : AXIS;
        p->choice = rng_below(&m->random, MUX_COUNT_OF(axes));
        mux_buffer_printf(&m->text, p->kind == AXIS ? "%s(v%u, v%u)" : "%.0sv%u = v%u",
                          axes[p->choice], p->first, p->second);
    } else {
        p->kind = rng_chance(&m->random, 25) ? ATTRIBUTE : LABEL;
        p->choice = 'a' + rng_below(&m->random, 2);
        mux_buffer_printf(&m->text, p->kind == LABEL ? "%c(v%u)" : "@%c(v%u)",
                          p->kind == LABEL ? (int)p->choice : 'p', p->first);
    }
}

static const part *make(maker *m, unsigned size, unsigned bound) {
    part *p = &m->parts[m->count++];
    if (!size) {
        make_atom(m, p, bound);
        return p;
    }
    mux_buffer_put(&m->text, '(');
    if (bound < MOST_VARIABLES && size > 1 && rng_chance(&m->random, bound == 1 ? 70 : 40)) {
        m->is_set[p->first = bound] = rng_chance(&m->random, 30);
        p->kind = (m->is_set[bound] ? EX2 : EX1) + rng_below(&m->random, 2);
        mux_buffer_printf(&m->text, "%s v%u: ", words[p->kind], bound);
        p->left = make(m, size - 1, bound + 1);
    } else if ((p->kind = NOT + rng_below(&m->random, 5)) == NOT) {
        mux_buffer_put(&m->text, '!');
        p->left = make(m, size - 1, bound);
    } else {
        unsigned first = rng_below(&m->random, size);
        p->left = make(m, first, bound);
        mux_buffer_printf(&m->text, " %s ", words[p->kind]);
        p->right = make(m, size - 1 - first, bound);
    }
    mux_buffer_put(&m->text, ')');
    return p;
}

static bool is_below(const test_node *node, const test_node *top) {
    return node->parent && (node->parent == top || is_below(node->parent, top));
}

static bool related(unsigned axis, const test_node *x, const test_node *y) {
    bool by_axis[] = {y->parent == x, x->parent == y, x->first_child == y, x->right == y,
                      x->left == y,   x == y,         is_below(y, x),      is_below(x, y)};
    return by_axis[axis];
}

static bool has_p(const test_node *node) {
    for (const test_attribute *attribute = node->attributes; attribute; attribute = attribute->next)
        if (strcmp(attribute->name, "p") == 0)
            return true;
    return false;
}

/* A value is a node's index, or a bit for each node. */
static bool holds(const part *p, const test_tree *tree, size_t *values) {
    test_node *const *nodes = tree->nodes.items;
    switch (p->kind) {
    case LABEL:
        return nodes[values[p->first]]->name[0] == (char)p->choice;
    case ATTRIBUTE:
        return has_p(nodes[values[p->first]]);
    case AXIS:
        return related(p->choice, nodes[values[p->first]], nodes[values[p->second]]);
    case EQUAL:
        return values[p->first] == values[p->second];
    case MEMBER:
        return values[p->second] >> values[p->first] & 1;
    case NOT:
        return !holds(p->left, tree, values);
    case AND:
        return holds(p->left, tree, values) && holds(p->right, tree, values);
    case OR:
        return holds(p->left, tree, values) || holds(p->right, tree, values);
    case IMPLIES:
        return !holds(p->left, tree, values) || holds(p->right, tree, values);
    case IFF:
        return holds(p->left, tree, values) == holds(p->right, tree, values);
    default:
        break;
    }
    bool wanted = p->kind == EX1 || p->kind == EX2;
    size_t end = p->kind >= EX2 ? (size_t)1 << tree->nodes.count : tree->nodes.count;
    for (values[p->first] = 0; values[p->first] < end; values[p->first]++)
        if (holds(p->left, tree, values) == wanted)
            return wanted;
    return !wanted;
}

/* Returns whether the formula told some nodes apart. */
static bool compare(maker *m, const part *formula) {
    char *text = convert(mux_buffer_terminate(&m->text), MSO, MX);
    naive_query *query = naive_parse(text, NULL);
    bool seen[2] = {false, false};
    for (int round = 0; round < 10; round++) {
        test_tree *tree = random_tree(&m->random, MOST_NODES - (unsigned)round % 3, 3);
        bool *found = naive_select(query, tree);
        for (size_t values[MOST_VARIABLES] = {0}; values[0] < tree->nodes.count; values[0]++) {
            if (found[values[0]] != holds(formula, tree, values))
                cr_assert_fail("%s\nat node %zu of %s", m->text.data, values[0], tree_xml(tree));
            seen[found[values[0]]] = true;
        }
        free(found);
        tree_free(tree);
    }
    naive_free(query);
    free(text);
    return seen[false] && seen[true];
}

Test(mso, random_formulas_agree_with_brute_force) {
    unsigned count = rounds(400), telling = 0;
    for (unsigned seed = 0; seed < count; seed++) {
        maker m = {{seed}};
        mux_buffer_puts(&m.text, "select v0: ");
        telling += compare(&m, make(&m, 3 + seed % 7, 1));
        mux_buffer_free(&m.text);
    }
    cr_expect_gt(telling * 2, count, "%u of %u", telling, count);
}

Test(mso, cases) {
    case_table table = cases_read("tests/cases/mso.tsv", 3);
    FOR_EACH_CASE (row, table) {
        char *answer = answer_in(MSO, row->fields[0], row->fields[1]);
        cr_expect_str_eq(answer, row->fields[2], "line %u gave %s", row->line, answer);
        free(answer);
    }
    cases_free(&table);
}
