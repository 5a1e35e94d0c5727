#include "ir/path/query.h"

#include "ir/logic/names.h"
#include "ir/path/closures.h"
#include "ir/path/expressions.h"
#include "ir/path/paths.h"
#include "ir/path/positions.h"
#include "ir/path/predicates.h"
#include "ir/path/reads.h"
#include "ir/path/routes.h"

/* From the document node, a relative path is an absolute one. */
static void make_absolute(xp_expr *nodes) {
    if (nodes->op == XP_PATH && !nodes->operands)
        nodes->absolute = true;
    for (xp_expr *operand = nodes->operands; operand; operand = operand->next)
        make_absolute(operand);
}

/* The predicates of (//a)[k] or of /descendant::a[k], which count in document order; or NULL. */
static xp_expr **predicates_on_whole(xp_expr *path) {
    if (path->op != XP_PATH || !mux_xp_is_absolute(path))
        return NULL;
    xp_step *step = path->steps;
    if (path->operands)
        return step ? NULL : &path->predicates;
    return step && !step->next && step->axis == MUX_AXIS_DESCENDANT ? &step->predicates : NULL;
}

/* Where the positions at the end of such a path start, if the runtime can pick by them; or NULL. */
static xp_expr **find_pick(xp_compiler *c, xp_expr *path, mux_pick *pick) {
    xp_expr **tail = predicates_on_whole(path);
    for (xp_expr *predicate = tail ? *tail : NULL; predicate; predicate = predicate->next)
        if (!xp_is_positional(predicate))
            tail = &predicate->next;
    bool outer = mux_xp_attempt(c), picks = tail && *tail && mux_xp_pick(c, *tail, pick);
    return mux_xp_succeeded(c, outer) && picks ? tail : NULL;
}

/* False if no formula selects these nodes. */
static bool select_by_formula(xp_compiler *c, xp_expr *nodes, mux_formula context,
                              mux_selection *selection) {
    if (!xp_selects_nodes(nodes) || (nodes->uses & XP_USES_LATER))
        return false;
    if (context == MUX_FALSE)
        make_absolute(nodes);
    mux_pick pick;
    xp_expr **tail = find_pick(c, nodes, &pick), *positions = tail ? *tail : NULL;
    if (tail)
        *tail = NULL;
    bool outer = mux_xp_attempt(c);
    selection->selected = mux_xp_select(c, nodes, context);
    if (tail)
        *tail = positions;
    nodes->route = NULL; /* it may lack those positions */
    if (!mux_xp_succeeded(c, outer))
        return false;
    selection->outline.pick = tail ? pick : MUX_PICK_ALL;
    return true;
}

/* The nodes are worked out once for each document, and each candidate is looked for among them. */
static mux_formula select_by_expression(xp_compiler *c, xp_expr *nodes, mux_formula context) {
    uint32_t found = mux_xp_lower(c, nodes, 0);
    uint32_t start = context == MUX_FALSE
                         ? mux_xp_express(c, nodes, (mux_expression){.op = MUX_EXPR_ROOT})
                         : mux_xp_set(c, nodes, context, MUX_PATH_ALL);
    found = mux_xp_combine(c, nodes, MUX_EXPR_STEP, start, found);
    const xp_step *last = xp_last_step(nodes);
    mux_formula candidates = last && !last->expr ? mux_spelt_name(c->logic, last->test) : MUX_TRUE;
    return mux_and(c->logic, candidates,
                   mux_xp_as_test(c, nodes, mux_xp_apply(c, nodes, MUX_EXPR_MEMBER, found)));
}

static mux_fold_kind fold_of(const xp_expr *expr) {
    if (!expr->operands || expr->operands->next)
        return MUX_FOLD_NONE;
    if (expr->op == MUX_TERM_COUNT || expr->op == MUX_TERM_TO_BOOLEAN)
        return expr->op == MUX_TERM_COUNT ? MUX_FOLD_COUNT : MUX_FOLD_BOOLEAN;
    return expr->is_strict                  ? MUX_FOLD_NONE
           : expr->op == MUX_EXPR_SUM       ? MUX_FOLD_SUM
           : expr->op == MUX_TERM_TO_STRING ? MUX_FOLD_STRING
                                            : MUX_FOLD_NONE;
}

static uint32_t fold_matches(xp_compiler *c, const xp_expr *expr, mux_fold_kind fold) {
    mux_path_goal goal = fold == MUX_FOLD_COUNT ? MUX_PATH_COUNT
                         : fold == MUX_FOLD_SUM ? MUX_PATH_ALL
                                                : MUX_PATH_FIRST;
    uint32_t matches =
        mux_xp_express(c, expr, (mux_expression){.op = MUX_EXPR_SET, .variant = goal});
    return fold == MUX_FOLD_COUNT ? matches : mux_xp_apply(c, expr, expr->op, matches);
}

static void give_values(xp_compiler *c, xp_expr *expr, mux_formula context,
                        mux_selection *selection) {
    mux_outline *outline = &selection->outline;
    outline->fold = fold_of(expr);
    if (outline->fold && select_by_formula(c, expr->operands, context, selection)) {
        outline->result = fold_matches(c, expr, outline->fold);
        bool reads_text = outline->fold == MUX_FOLD_SUM || outline->fold == MUX_FOLD_STRING;
        selection->field_reads = mux_xp_reads(c, XP_CONTEXT, reads_text);
    } else {
        outline->fold = MUX_FOLD_NONE;
        outline->result = mux_xp_lower(c, expr, 0);
        selection->selected = context == MUX_FALSE ? mux_xp_root(c) : context;
        selection->field_reads = mux_xp_reads(c, outline->result, true);
    }
    bool is_value = expr->type == MUX_TYPE_ANY
                        ? expr->op < XP_ARITHMETIC && mux_operations[expr->op].gives == 'a'
                        : !xp_gives_nodes(expr);
    outline->shape = is_value ? MUX_SHAPE_VALUE : MUX_SHAPE_SEQUENCE;
}

mux_selection mux_xp_query(xp_compiler *c, xp_expr *expr, mux_formula context) {
    mux_selection selection = mux_select(c->logic, MUX_FALSE, 0);
    if (!xp_selects_nodes(expr))
        give_values(c, expr, context, &selection);
    else if (!select_by_formula(c, expr, context, &selection))
        selection.selected = select_by_expression(c, expr, context);
    selection.outline.view = c->view;
    return selection;
}

mux_formula mux_xp_matches(xp_compiler *c, xp_expr *expr, mux_formula context) {
    mux_selection selection = mux_select(c->logic, MUX_FALSE, 0);
    if (expr->type == MUX_TYPE_BOOLEAN) {
        mux_formula holds = expr->uses & XP_USES_POSITION
                                ? mux_xp_as_test(c, expr, mux_xp_lower(c, expr, 0))
                                : mux_xp_truth(c, expr, NULL);
        return mux_and(c->logic, context == MUX_FALSE ? mux_xp_root(c) : context, holds);
    }
    return select_by_formula(c, expr, context, &selection) && mux_picks_all(selection.outline.pick)
               ? selection.selected
               : select_by_expression(c, expr, context);
}
