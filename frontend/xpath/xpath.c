/* A whole XPath as a selection. */
#include "frontend/lexical.h"
#include "frontend/xpath/counting.h"

/* From the document node, a relative path is an absolute one. */
static void anchor(xp_expr *nodes) {
    if (nodes->op == XP_PATH && !nodes->operands)
        nodes->absolute = true;
    for (xp_expr *operand = nodes->operands; operand; operand = operand->next)
        anchor(operand);
}

static void refuse_value(xp_compiler *c, const xp_expr *expr) {
    const xp_expr *argument = expr->operands;
    if (expr->op == MUX_TERM_COUNT)
        mux_xp_refuse(c, expr->source, "a query selects nodes; to count them, give -c and %.*s",
                      MUX_STR_ARG(argument->source));
    else if (expr->op == MUX_TERM_TO_STRING && argument->type == XP_NODES)
        mux_xp_refuse(c, expr->source, "a query selects nodes; for their text, give -t and %.*s",
                      MUX_STR_ARG(argument->source));
    else if (expr->type == XP_BOOLEAN)
        mux_xp_refuse(c, expr->source,
                      "a query selects nodes; for a yes or no, give -q and /self::node()[%.*s]",
                      MUX_STR_ARG(expr->source));
    else
        mux_xp_refuse(c, expr->source,
                      "a query selects nodes; for a value, give -x / and --field NAME=%.*s",
                      MUX_STR_ARG(expr->source));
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

bool mux_parse_xpath(mux_logic *logic, mux_str text, const mux_parse_options *options,
                     mux_selection *selection, mux_error *error) {
    xp_compiler c = {logic, text, error, .view = MUX_VIEW_BASE};
    xp_expr *expr = mux_xp_begin(&c, text.size - mux_skip_bom(text).size, options);
    mux_formula context = options ? options->context : MUX_FALSE;
    mux_selection result = mux_select(logic, MUX_FALSE, MUX_VIEW_BASE);
    if (expr && expr->type != XP_NODES) {
        refuse_value(&c, expr);
    } else if (expr) {
        if (context == MUX_FALSE)
            anchor(expr);
        result.outline.pick = take_pick(&c, expr);
        result.selected = mux_xp_select(&c, expr, context);
        result.outline.view = c.view;
    }
    if (!mux_xp_end(&c))
        return false;
    *selection = result;
    return true;
}
