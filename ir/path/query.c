#include "ir/path/query.h"

#include "ir/path/paths.h"
#include "ir/path/positions.h"
#include "ir/path/routes.h"

/* From the document node, a relative path is an absolute one. */
static void anchor(xp_expr *nodes) {
    if (nodes->op == XP_PATH && !nodes->operands)
        nodes->absolute = true;
    for (xp_expr *operand = nodes->operands; operand; operand = operand->next)
        anchor(operand);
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

/* Takes the positions off the end of such a path, if the runtime can pick by them. */
static mux_pick take_pick(xp_compiler *c, xp_expr *path) {
    mux_pick pick;
    xp_expr **tail = predicates_on_whole(path);
    if (!tail)
        return MUX_PICK_ALL;
    for (xp_expr *predicate = *tail; predicate; predicate = predicate->next)
        if (!xp_is_positional(predicate))
            tail = &predicate->next;
    if (!*tail || !mux_xp_pick(c, *tail, &pick))
        return MUX_PICK_ALL;
    *tail = NULL;
    return pick;
}

mux_selection mux_xp_query(xp_compiler *c, xp_expr *nodes, mux_formula context) {
    if (context == MUX_FALSE)
        anchor(nodes);
    mux_pick pick = take_pick(c, nodes);
    mux_formula selected = mux_xp_select(c, nodes, context);
    mux_selection selection = mux_select(c->logic, selected, c->view);
    selection.outline.pick = pick;
    return selection;
}
