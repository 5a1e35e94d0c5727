#include "frontend/xpath/types.h"

static void inherit(xp_expr *expr, const xp_expr *parts) {
    for (const xp_expr *part = parts; part; part = part->next) {
        bool is_bound =
            mux_binds_variable(expr->op) && part != parts && part->variable >= expr->variant;
        if (part->variable && !is_bound && (!expr->variable || part->variable < expr->variable))
            expr->variable = part->variable;
        expr->height = part->height < expr->height ? expr->height : part->height + 1;
        expr->may_fail |= part->may_fail;
    }
}

/* A predicate of unknown type may turn out to be neither a number nor a Boolean: an error. */
static void inherit_predicates(xp_expr *path, const xp_expr *predicates) {
    inherit(path, predicates);
    for (; predicates; predicates = predicates->next)
        path->may_fail |= predicates->type == MUX_TYPE_ANY;
}

static void infer_path(xp_expr *path) {
    const xp_expr *start = path->operands;
    path->type = !start || start->type == MUX_TYPE_NODES ? MUX_TYPE_NODES
                 : xp_gives_nodes(start)                 ? MUX_TYPE_NODE_LIST
                                                         : MUX_TYPE_ANY;
    path->uses |= path->type == MUX_TYPE_NODES ? 0 : XP_USES_LATER;
    inherit_predicates(path, path->predicates);
    for (const xp_step *step = path->steps; step; step = step->next) {
        path->may_fail |=
            path->type == MUX_TYPE_ANY || (step->expr && step->expr->type == MUX_TYPE_ANY);
        inherit_predicates(path, step->predicates);
        inherit(path, step->expr);
        path->type = !step->expr || xp_gives_nodes(step->expr) ? MUX_TYPE_NODES : MUX_TYPE_ANY;
        path->uses |= step->expr || step->axis == XP_AXIS_NAMESPACE ? XP_USES_LATER : 0;
        if (step->expr)
            path->may_give_namespaces |= step->expr->may_give_namespaces;
        else if (!xp_includes_self(step->axis))
            path->may_give_namespaces = step->axis == XP_AXIS_NAMESPACE;
    }
}

static mux_xpath_type type_of_list(const xp_expr *parts) {
    while (parts && xp_gives_nodes(parts))
        parts = parts->next;
    return parts ? MUX_TYPE_ANY : MUX_TYPE_NODE_LIST;
}

static mux_xpath_type type_of(const xp_expr *expr) {
    const xp_expr *first = expr->operands;
    switch (expr->op) {
    case MUX_EXPR_VARIABLE:
        return expr->type;
    case XP_ARITHMETIC:
        return MUX_TYPE_NUMBER;
    case XP_FORMULA:
        return MUX_TYPE_BOOLEAN;
    case MUX_EXPR_SEQUENCE:
    case MUX_EXPR_REVERSE:
        return first ? type_of_list(first) : MUX_TYPE_NODES;
    case MUX_EXPR_FOR:
    case MUX_EXPR_MAP:
        return type_of_list(first->next);
    case MUX_EXPR_LET:
        return first->next->type;
    case MUX_EXPR_IF:
        return first->next->type == first->next->next->type ? first->next->type
                                                            : type_of_list(first->next);
    case MUX_EXPR_CAST:
        return expr->variant == MUX_ITEM_BOOLEAN ? MUX_TYPE_BOOLEAN
               : expr->variant >= MUX_ITEM_INTEGER && expr->variant <= MUX_ITEM_DOUBLE
                   ? MUX_TYPE_NUMBER
                   : MUX_TYPE_ANY;
    case MUX_EXPR_SUM:
        return first->next ? MUX_TYPE_ANY : MUX_TYPE_NUMBER;
    default:
        break;
    }
    if (mux_operations[expr->op].gives == '1')
        return xp_gives_nodes(first) ? first->type : MUX_TYPE_ANY;
    return mux_result_type(expr->op);
}

static bool is_in_xpath1(const xp_expr *expr) {
    const xp_expr *first = expr->operands;
    if (expr->op == MUX_TERM_COUNT || expr->op == MUX_EXPR_SUM || mux_term_takes_nodes(expr->op))
        return first->type == MUX_TYPE_NODES && !first->next;
    for (const xp_expr *operand = first; operand; operand = operand->next)
        if ((expr->op == XP_ARITHMETIC && operand->joiner == MUX_EXPR_INTEGER_DIVIDE) ||
            (expr->op == XP_UNION && operand->type != MUX_TYPE_NODES))
            return false;
    return expr->op == XP_LANG
               ? !first->next
               : expr->op != MUX_TERM_SELF && (expr->op <= XP_PATH || expr->op >= XP_ARITHMETIC);
}

/* An integer that a double holds exactly. */
static bool is_small_integer(const xp_expr *expr) {
    if (expr->op == MUX_TERM_NUMBER)
        return expr->variant == MUX_ITEM_INTEGER && expr->number < 1e9;
    return expr->type == MUX_TYPE_NUMBER && !(expr->uses & XP_USES_LATER);
}

static bool is_single_string(const xp_expr *expr) {
    const xp_step *last = xp_last_step(expr);
    bool is_one_node = expr->op == XP_PATH && expr->uses == XP_USES_NODE &&
                       (!last || last->axis == MUX_AXIS_SELF ||
                        last->test.match == MUX_NAME_WRITTEN || last->test.match == MUX_NAME_BOUND);
    return is_one_node || expr->type == MUX_TYPE_STRING;
}

static bool all(const xp_expr *list, bool (*test)(const xp_expr *)) {
    while (list && test(list))
        list = list->next;
    return !list;
}

static bool is_text(const xp_expr *expr) {
    return expr->type == MUX_TYPE_NODES || expr->type == MUX_TYPE_STRING;
}

static bool is_exact_term(const xp_expr *term) {
    bool divides_safely =
        term->joiner == MUX_TERM_MODULO && term->op == MUX_TERM_NUMBER && term->number != 0;
    return is_small_integer(term) && (term->joiner <= MUX_TERM_SUBTRACT || divides_safely);
}

/* Whether an operation of XPath 1.0 means the same in 2.0, and never fails there. */
static bool is_same_in_xpath2(const xp_expr *expr) {
    unsigned op = expr->op;
    if (op == MUX_TERM_NUMBER)
        return is_small_integer(expr);
    if (mux_term_is_comparison(op))
        return all(expr->operands, is_small_integer) ||
               (op <= MUX_TERM_NOT_EQUAL && all(expr->operands, is_text));
    if (op == XP_ARITHMETIC)
        return all(expr->operands, is_exact_term);
    if (op == MUX_TERM_TO_STRING || op == XP_LANG ||
        (op >= MUX_TERM_NAME && op <= MUX_TERM_UPPER_CASE))
        return op != MUX_TERM_SUBSTRING && op != MUX_TERM_TRANSLATE && op != MUX_TERM_MATCHES &&
               all(expr->operands, is_single_string);
    return op <= MUX_TERM_AND || op == MUX_TERM_NOT || op == MUX_TERM_TO_BOOLEAN ||
           op == MUX_TERM_COUNT || (op >= XP_POSITION && op != MUX_EXPR_SUM);
}

/* Whether it cannot raise an error, given operands of known types. */
static bool never_fails(const xp_expr *expr) {
    switch (expr->op) {
    case MUX_TERM_NUMBER:
        return expr->text.size < 38;
    case MUX_TERM_SELF:
    case MUX_TERM_COUNT:
    case MUX_EXPR_VARIABLE:
    case MUX_EXPR_MAP:
    case MUX_EXPR_FOR:
    case MUX_EXPR_LET:
    case MUX_EXPR_SOME:
    case MUX_EXPR_EVERY:
    case MUX_EXPR_IF:
    case MUX_EXPR_SEQUENCE:
    case MUX_EXPR_CASTABLE:
    case MUX_EXPR_FILE_NAME:
    case MUX_EXPR_EXISTS:
    case MUX_EXPR_EMPTY:
    case MUX_EXPR_DATA:
    case MUX_EXPR_DISTINCT_VALUES:
    case MUX_EXPR_REVERSE:
    case MUX_EXPR_HEAD:
    case MUX_EXPR_TAIL:
        return true;
    case MUX_EXPR_INTERSECT:
    case MUX_EXPR_EXCEPT:
        return all(expr->operands, xp_gives_nodes);
    default:
        return expr->op == MUX_EXPR_STRING_JOIN && !expr->is_strict;
    }
}

static bool is_arithmetic(unsigned op) {
    return op == XP_ARITHMETIC || op == MUX_TERM_NEGATE || op == MUX_EXPR_PLUS ||
           (op >= MUX_TERM_FLOOR && op <= MUX_TERM_ROUND);
}

static bool has_typed_operand(const xp_expr *expr) {
    for (const xp_expr *operand = expr->operands; operand; operand = operand->next)
        if (operand->is_typed || operand->joiner == MUX_EXPR_INTEGER_DIVIDE)
            return true;
    return false;
}

static void infer_operation(xp_expr *expr, bool is_xpath2) {
    unsigned op = expr->op;
    bool has_typed = has_typed_operand(expr), has_unknown = false;
    expr->type = type_of(expr);
    expr->is_typed |= (is_arithmetic(op) && has_typed) ||
                      (op < XP_ARITHMETIC && mux_operations[op].gives == 't') ||
                      (op == MUX_EXPR_CAST && expr->type == MUX_TYPE_NUMBER) ||
                      op == MUX_EXPR_LEAST || op == MUX_EXPR_GREATEST;
    expr->is_strict |= (is_arithmetic(op) && has_typed) || op == MUX_EXPR_RANGE ||
                       op == MUX_EXPR_CAST || op == MUX_EXPR_COMPARE_VALUES ||
                       op == MUX_EXPR_COMPARE_NODES;
    /* An operand of unknown type may be a value that XPath 1.0 lacks. */
    for (const xp_expr *operand = expr->operands; operand; operand = operand->next)
        has_unknown |= operand->type == MUX_TYPE_ANY;
    if (op == MUX_EXPR_IF || op == MUX_EXPR_LET)
        expr->is_typed |= has_typed && expr->type == MUX_TYPE_NUMBER;
    bool is_plain = is_in_xpath1(expr) && (!is_xpath2 || is_same_in_xpath2(expr));
    bool has_later_parts = expr->uses & XP_USES_LATER;
    expr->uses |= is_plain ? 0 : XP_USES_LATER;
    expr->may_fail |= is_plain ? has_typed || has_unknown || (is_xpath2 && has_later_parts)
                               : !never_fails(expr) || (has_unknown && op != MUX_TERM_COUNT);
}

void mux_xp_infer(xp_expr *expr, bool is_xpath2) {
    expr->is_strict |= is_xpath2;
    for (const xp_expr *operand = expr->operands; operand; operand = operand->next) {
        bool is_elsewhere = expr->op == MUX_EXPR_MAP && operand != expr->operands;
        expr->uses |= is_elsewhere ? 0 : operand->uses;
        expr->may_give_namespaces |= operand->may_give_namespaces;
    }
    inherit(expr, expr->operands);
    if (expr->op == XP_PATH)
        infer_path(expr);
    else
        infer_operation(expr, is_xpath2);
    expr->uses |= expr->variable ? XP_USES_LATER : 0;
    if (expr->op == XP_POSITION || expr->op == XP_LAST)
        expr->uses |= XP_USES_POSITION;
    else if (expr->op >= XP_LANG && expr->op != XP_PATH && expr->op != XP_ARITHMETIC)
        expr->uses |= XP_USES_OTHERS;
}
