#include "ir/path/reads.h"

#include "ir/logic/expressions.h"
#include "ir/path/axes.h"
#include "ir/path/closures.h"
#include "ir/path/values.h"

typedef struct binding {
    uint32_t variable;
    mux_formula read; /* at its nodes */
    struct binding *outer;
} binding;

typedef struct reader {
    xp_compiler *c;
    mux_formula presence, text; /* tests on a node's name, and on its value */
    mux_formula at_root;        /* what absolute paths read, wherever they stand */
    binding *bindings;
} reader;

static mux_formula either(const reader *r, mux_formula a, mux_formula b) {
    return mux_or(r->c->logic, a, b);
}

/* What is read from the context, if `then` is read at each node of the result. */
static mux_formula reads(reader *r, uint32_t number, mux_formula then);

static mux_formula along(reader *r, const mux_expression *e, mux_formula then) {
    for (size_t i = e->step_count; i--;) {
        xp_hop hop = xp_hop_into(e->steps[i].axis, e->steps[i].output);
        then = mux_xp_hop_to(r->c, &hop, either(r, r->presence, then));
    }
    return then;
}

static mux_formula read_by_operand(const reader *r, unsigned op, size_t index, mux_formula then) {
    char letter = mux_operand_letter(op, index);
    return letter == 'p' || letter == '*' ? then : strchr("bcen", letter) ? MUX_FALSE : r->text;
}

static mux_formula through_variable(reader *r, const mux_expression *e, mux_formula then) {
    binding bound = {e->variant, MUX_FALSE, r->bindings};
    r->bindings = &bound;
    mux_formula body = reads(r, e->operands[1], read_by_operand(r, e->op, 1, then));
    r->bindings = bound.outer;
    return either(r, body, reads(r, e->operands[0], bound.read));
}

static mux_formula through_loop(reader *r, const mux_expression *e, mux_formula then) {
    mux_formula body = reads(r, e->operands[1], read_by_operand(r, e->op, 1, then));
    if (e->op == MUX_EXPR_AXIS_JOIN)
        return either(r, along(r, e, body), reads(r, e->operands[0], r->text));
    bool selects = mux_operations[e->op].gives == '1';
    mux_formula items = reads(r, e->operands[0], either(r, body, selects ? then : MUX_FALSE));
    return e->op == MUX_EXPR_LOOKUP ? either(r, items, reads(r, e->operands[2], r->text)) : items;
}

static mux_formula reads(reader *r, uint32_t number, mux_formula then) {
    mux_logic *logic = r->c->logic;
    const mux_expression *e = &mux_pooled_at(logic, number)->expression;
    mux_formula all = MUX_FALSE;
    switch (e->op) {
    case MUX_TERM_SELF:
        return then;
    case MUX_EXPR_VARIABLE:
        for (binding *bound = r->bindings; bound; bound = bound->outer)
            bound->read =
                bound->variable == e->variant ? either(r, bound->read, then) : bound->read;
        return MUX_FALSE;
    case MUX_EXPR_SET:
        all = mux_xp_closure(r->c, MUX_MOVE_CHILD,
                             mux_and(logic, e->steps->output, either(r, r->presence, then)));
        r->at_root = either(r, r->at_root, all);
        return MUX_FALSE;
    case MUX_EXPR_ROOT:
        r->at_root = either(r, r->at_root, then);
        break;
    case MUX_EXPR_PATH:
        return reads(r, *e->operands, along(r, e, then));
    case MUX_EXPR_PARENT: /* a namespace counts as its element */
        then = either(r, mux_some(logic, MUX_MOVE_PARENT, then),
                      r->c->has_namespaces ? then : MUX_FALSE);
        return reads(r, *e->operands, then);
    case MUX_TERM_ATTRIBUTES:
        return reads(r, *e->operands, mux_xp_has_attribute(r->c, e->name));
    case MUX_EXPR_MEMO:
        return reads(r, *e->operands, then);
    default:
        if (mux_binds_variable(e->op) || mux_moves_context(e->op))
            return (mux_binds_variable(e->op) ? through_variable : through_loop)(r, e, then);
    }
    for (size_t i = 0; i < e->operand_count; i++)
        all = either(r, all, reads(r, e->operands[i], read_by_operand(r, e->op, i, then)));
    return all;
}

mux_formula mux_xp_reads(xp_compiler *c, uint32_t expression, bool is_printed) {
    if (c->logic->failed)
        return MUX_FALSE;
    const mux_term own[] = {{.op = MUX_TERM_SELF}, {MUX_TERM_NAME, .operands = 1}};
    reader r = {c, mux_value_formula(c->logic, (mux_value_test){own, 2}),
                mux_value_formula(c->logic, (mux_value_test){own, 1}), MUX_FALSE, NULL};
    mux_formula near = reads(&r, expression, is_printed ? r.text : MUX_FALSE);
    return either(&r, near, mux_xp_at_start(c, mux_xp_root(c), r.at_root));
}
