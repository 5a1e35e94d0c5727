#include "ir/logic/rewrite.h"

mux_formula mux_rebuild(mux_logic *logic, mux_formula_node node) {
    switch ((mux_op)node.op) {
    case MUX_OP_FALSE:
        return MUX_FALSE;
    case MUX_OP_TRUE:
        return MUX_TRUE;
    case MUX_OP_NAME:
        return mux_name(logic, logic->names.items[node.index]);
    case MUX_OP_VALUE:
        return mux_value_formula(logic, logic->values.items[node.index]);
    case MUX_OP_VARIABLE:
        return mux_declare(logic, logic->variables.items[node.index].name,
                           logic->variables.items[node.index].fixpoint);
    case MUX_OP_NOT:
        return mux_not(logic, node.a);
    case MUX_OP_AND:
        return mux_and(logic, node.a, node.b);
    case MUX_OP_OR:
        return mux_or(logic, node.a, node.b);
    case MUX_OP_SOME:
        return mux_some(logic, node.way, node.a);
    case MUX_OP_SOME_ELEMENT:
        return mux_some_element(logic, node.way, node.a);
    case MUX_OP_COUNT:
        return mux_count(logic, node.way, node.a, logic->counts.items[node.index]);
    case MUX_OP_NTH:
        return mux_nth(logic, node.way, node.a, node.b, logic->counts.items[node.index]);
    }
    return MUX_FALSE;
}

/* `stack` has room for every formula, since each is pushed once. */
static void mark_reached(const mux_logic *logic, mux_formula root, bool *reached,
                         mux_formula *stack) {
    size_t depth = 0;
    if (!reached[root])
        reached[stack[depth++] = root] = true;
    while (depth) {
        mux_formula_node node = mux_node_of(logic, stack[--depth]);
        if (node.op == MUX_OP_VARIABLE)
            node.a = logic->variables.items[node.index].body;
        if (!reached[node.a])
            reached[stack[depth++] = node.a] = true;
        if (!reached[node.b])
            reached[stack[depth++] = node.b] = true;
    }
}

static void apply(mux_logic *logic, mux_rewrite_rule *rule, void *context, const bool *reached,
                  size_t size, mux_formula *image) {
    image[MUX_FALSE] = MUX_FALSE;
    for (mux_formula formula = MUX_TRUE; formula < size; formula++) {
        if (!reached[formula])
            continue;
        mux_formula_node node = mux_node_of(logic, formula);
        node.a = image[node.a];
        node.b = image[node.b];
        image[formula] =
            node.op == MUX_OP_VARIABLE ? mux_rebuild(logic, node) : rule(logic, node, context);
    }
    for (mux_formula formula = 0; formula < size; formula++) {
        mux_formula_node node = mux_node_of(logic, formula);
        if (reached[formula] && node.op == MUX_OP_VARIABLE)
            mux_define(logic, image[formula], image[logic->variables.items[node.index].body]);
    }
}

bool mux_rewrite(mux_logic *logic, mux_rewrite_rule *rule, void *context, mux_formula *roots,
                 size_t count, mux_error *error) {
    size_t size = logic->nodes.count;
    bool *reached = calloc(size, sizeof *reached);
    mux_formula *image = calloc(size, sizeof *image);
    if (reached && image) {
        for (size_t i = 0; i < count; i++)
            mark_reached(logic, roots[i], reached, image);
        apply(logic, rule, context, reached, size, image);
        for (size_t i = 0; i < count; i++)
            roots[i] = image[roots[i]];
    } else {
        logic->failed = true;
    }
    free(reached);
    free(image);
    return mux_logic_check(logic, error);
}
