/* Partition refinement: all variables of a kind start out alike, and are told apart by their bodies
 * until nothing changes. */
#include "ir/solver/share.h"

#include "ir/logic/rewrite.h"

typedef struct partition {
    mux_logic *logic;
    MUX_ARRAY(mux_formula) reached; /* operands first */
    uint32_t *classes, *earlier;    /* by formula */
    size_t class_count;
} partition;

static mux_formula body_of(const mux_logic *logic, mux_formula_node variable) {
    return logic->variables.items[variable.index].body;
}

static bool list_reached(partition *p, mux_formula root) {
    uint32_t *seen = p->earlier, *stack = p->classes;
    size_t depth = 0;
    seen[stack[depth++] = root] = true;
    while (depth) {
        mux_formula_node node = mux_node_of(p->logic, stack[--depth]);
        mux_formula operands[] = {node.op == MUX_OP_VARIABLE ? body_of(p->logic, node) : node.a,
                                  node.b};
        for (size_t i = 0; i < MUX_COUNT_OF(operands); i++)
            if (!seen[operands[i]])
                seen[stack[depth++] = operands[i]] = true;
    }
    for (mux_formula formula = 0; formula < p->logic->nodes.count; formula++) {
        if (seen[formula] && !MUX_PUSH(p->reached, formula))
            return false;
        p->classes[formula] = p->earlier[formula] = 0;
    }
    return true;
}

static uint32_t classify(const partition *p, mux_intern *keys, mux_formula formula) {
    mux_formula_node node = mux_node_of(p->logic, formula);
    uint32_t a = p->classes[node.a], b = p->classes[node.b];
    bool swap = (node.op == MUX_OP_AND || node.op == MUX_OP_OR) && a > b;
    uint32_t key[] = {node.op, node.way, node.index, swap ? b : a, swap ? a : b};
    if (node.op == MUX_OP_VARIABLE) {
        key[2] = p->logic->variables.items[node.index].fixpoint;
        key[3] = p->earlier[formula];
        key[4] = p->earlier[body_of(p->logic, node)];
    }
    return mux_intern_add(keys, key, sizeof key);
}

static bool refine(partition *p) {
    uint32_t *spare = p->earlier;
    p->earlier = p->classes;
    p->classes = spare;
    mux_intern keys = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < p->reached.count; i++)
        ok =
            (p->classes[p->reached.items[i]] = classify(p, &keys, p->reached.items[i])) != MUX_NONE;
    p->class_count = keys.keys.count;
    mux_intern_free(&keys);
    return ok;
}

/* Classes are numbered in the order of their first members. */
static mux_formula rebuild(const partition *p, mux_formula root) {
    mux_formula *images = p->earlier;
    for (size_t i = 0, built = 0; i < p->reached.count; i++) {
        mux_formula_node node = mux_node_of(p->logic, p->reached.items[i]);
        if (p->classes[p->reached.items[i]] < built)
            continue;
        node.a = images[p->classes[node.a]];
        node.b = images[p->classes[node.b]];
        images[built++] = mux_rebuild(p->logic, node);
    }
    for (size_t i = 0; i < p->reached.count; i++) {
        mux_formula_node node = mux_node_of(p->logic, p->reached.items[i]);
        if (node.op == MUX_OP_VARIABLE)
            mux_define(p->logic, images[p->classes[p->reached.items[i]]],
                       images[p->classes[body_of(p->logic, node)]]);
    }
    return images[p->classes[root]];
}

bool mux_share_recursion(mux_logic *logic, mux_formula *root, mux_error *error) {
    partition p = {logic, .classes = calloc(logic->nodes.count, sizeof *p.classes),
                   .earlier = calloc(logic->nodes.count, sizeof *p.earlier)};
    bool ok = p.classes && p.earlier && list_reached(&p, *root);
    for (size_t before = SIZE_MAX; ok && p.class_count != before;) {
        before = p.class_count;
        ok = refine(&p);
    }
    if (ok)
        *root = rebuild(&p, *root);
    free(p.reached.items);
    free(p.classes);
    free(p.earlier);
    return ok ? mux_logic_check(logic, error) : mux_fail_memory(error);
}
