/* A path in the expression tier. Steps run together as one PATH for as long as the automaton can
 * test their predicates; any other predicate filters what the steps so far have found. */
#include "ir/logic/names.h"
#include "ir/path/expressions.h"
#include "ir/path/guards.h"
#include "ir/path/order.h"
#include "ir/path/paths.h"
#include "ir/path/positions.h"
#include "ir/path/predicates.h"
#include "ir/path/routes.h"
#include "ir/path/values.h"

typedef struct path_builder {
    xp_compiler *c;
    const xp_expr *source;
    uint32_t start;
    mux_field_step *steps; /* pending, from `start` */
    size_t count;
} path_builder;

/* Makes one PATH of the pending steps, and returns the expression for all so far. */
static uint32_t flush(path_builder *b, mux_path_goal goal) {
    if (b->count)
        b->start = mux_xp_express(b->c, b->source,
                                  (mux_expression){MUX_EXPR_PATH, goal, .operands = &b->start,
                                                   .operand_count = 1, .steps = b->steps,
                                                   .step_count = b->count});
    b->count = 0;
    return b->start;
}

static void push(path_builder *b, mux_axis axis, mux_formula nodes, mux_pick pick) {
    if (axis != MUX_AXIS_SELF || nodes != MUX_TRUE)
        b->steps[b->count++] = (mux_field_step){axis, nodes, pick};
}

static bool suits_automaton(const xp_expr *expr) {
    return !expr->may_fail && !expr->variable;
}

/* Takes off the leading predicates that depend on the node alone. Returns their conjunction, with
 * the guard of the next predicate. */
static mux_formula take_tests(xp_compiler *c, xp_expr **predicates) {
    mux_formula tests = MUX_TRUE;
    for (xp_expr *next; (next = *predicates) && suits_automaton(next) && !xp_is_positional(next);
         *predicates = next->next)
        tests = mux_and(c->logic, tests, mux_xp_truth(c, next, NULL));
    bool has_guard = *predicates && !xp_is_positional(*predicates) && !c->has_namespaces;
    return has_guard ? mux_and(c->logic, tests, mux_xp_guard(c, *predicates)) : tests;
}

static bool take_pick(xp_compiler *c, mux_axis axis, xp_expr **predicates, mux_pick *pick) {
    if (!*predicates || !suits_automaton(*predicates) || axis == MUX_AXIS_SELF)
        return false;
    xp_expr alone = **predicates;
    alone.next = NULL;
    bool outer = mux_xp_attempt(c), picks = mux_xp_pick(c, &alone, pick);
    picks &= mux_xp_succeeded(c, outer);
    if (!picks || (axis == MUX_AXIS_PRECEDING && (pick->from_end || pick->places.most > 1)))
        return false;
    *predicates = (*predicates)->next;
    return true;
}

static bool tests_nothing(const xp_step *step) {
    return !step->expr && step->test.match == MUX_NAME_ANY && step->test.kinds == MUX_VIEW_ALL;
}

static mux_formula node_test(xp_compiler *c, const xp_step *step) {
    mux_name_test name = step->test;
    name.kinds &= xp_kinds_on(step->axis);
    c->view |= step->axis == MUX_AXIS_ATTRIBUTE ? MUX_ATTRIBUTE : 0;
    c->view |=
        xp_finds_content(step->axis) && (name.kinds & MUX_VIEW_CONTENT) ? MUX_VIEW_CONTENT : 0;
    return step->axis == MUX_AXIS_PARENT && tests_nothing(step) ? MUX_TRUE
                                                                : mux_spelt_name(c->logic, name);
}

/* A namespace node has no place in the tree, so a step from one starts at its element. */
static uint32_t step_from_any_node(path_builder *b, const xp_step *step) {
    xp_compiler *c = b->c;
    mux_axis axis = step->axis;
    mux_formula nodes = node_test(c, step);
    uint32_t owner = mux_xp_apply(c, b->source, MUX_EXPR_OWNER, XP_CONTEXT), parts[3], count = 0;
    parts[count++] =
        mux_xp_step(c, b->source, XP_CONTEXT, (mux_field_step){axis, nodes, MUX_PICK_ALL});
    if (axis >= MUX_AXIS_ANCESTOR)
        parts[count++] = mux_xp_step(
            c, b->source, owner,
            (mux_field_step){axis == MUX_AXIS_ANCESTOR ? MUX_AXIS_ANCESTOR_OR_SELF : axis, nodes,
                             MUX_PICK_ALL});
    if (axis == MUX_AXIS_FOLLOWING)
        parts[count++] = mux_xp_step(c, b->source, owner,
                                     (mux_field_step){MUX_AXIS_DESCENDANT, nodes, MUX_PICK_ALL});
    else if (xp_includes_self(axis) && tests_nothing(step))
        parts[count++] = mux_xp_combine(c, b->source, MUX_EXPR_FILTER, XP_CONTEXT, owner);
    return count == 1 ? parts[0]
                      : mux_xp_express(c, b->source,
                                       (mux_expression){MUX_EXPR_UNION, .operands = parts,
                                                        .operand_count = count});
}

static bool may_start_at_namespace(const xp_compiler *c, mux_axis axis) {
    return c->has_namespaces && (xp_includes_self(axis) || axis == MUX_AXIS_ANCESTOR ||
                                 axis == MUX_AXIS_FOLLOWING || axis == MUX_AXIS_PRECEDING);
}

static void apply_filters(path_builder *b, xp_expr *predicates, bool is_reverse) {
    for (; predicates && !b->c->failed; predicates = predicates->next)
        b->start = mux_xp_filter(b->c, b->source, flush(b, MUX_PATH_ALL), predicates, is_reverse);
}

/* Positions count from each node by itself, so the step becomes the body of a loop. */
static uint32_t begin_loop(path_builder *b) {
    uint32_t nodes = flush(b, MUX_PATH_ALL);
    b->start = XP_CONTEXT;
    return nodes;
}

static void end_loop(path_builder *b, uint32_t nodes) {
    if (nodes != XP_CONTEXT)
        b->start = mux_xp_combine(b->c, b->source, MUX_EXPR_STEP, nodes, flush(b, MUX_PATH_ALL));
}

static void add_step_with_namespaces(path_builder *b, const xp_step *step) {
    uint32_t nodes = begin_loop(b);
    if (step->axis == XP_AXIS_NAMESPACE)
        b->start = mux_xp_express(b->c, b->source,
                                  (mux_expression){MUX_EXPR_NAMESPACES, .operands = &b->start,
                                                   .operand_count = 1, .name = step->test});
    else
        b->start = step_from_any_node(b, step);
    apply_filters(b, step->predicates, mux_axis_is_reverse(step->axis));
    end_loop(b, nodes);
}

static void add_step(path_builder *b, const xp_step *step) {
    xp_compiler *c = b->c;
    xp_expr *rest = step->predicates;
    mux_axis axis = step->axis == MUX_AXIS_PARENT ? MUX_AXIS_SELF : step->axis;
    mux_formula nodes = node_test(c, step), picked = MUX_TRUE;
    nodes = mux_and(c->logic, nodes, take_tests(c, &rest));
    mux_pick pick;
    if (take_pick(c, axis, &rest, &pick))
        picked = take_tests(c, &rest);
    else
        pick = MUX_PICK_ALL;
    if (axis == MUX_AXIS_PRECEDING && !mux_picks_all(pick))
        nodes = mux_xp_innermost(c, nodes);
    uint32_t outer = xp_find_positional(rest) ? begin_loop(b) : XP_CONTEXT;
    if (step->axis == MUX_AXIS_PARENT)
        b->start = mux_xp_apply(c, b->source, MUX_EXPR_PARENT, flush(b, MUX_PATH_ALL));
    push(b, axis, nodes, pick);
    /* End the PATH at a single ancestor, so that what follows can be memoised for that ancestor. */
    if (b->count == 1 && mux_axis_climbs(axis) && step->next && mux_is_single_step(b->steps))
        flush(b, MUX_PATH_ALL);
    push(b, MUX_AXIS_SELF, picked, MUX_PICK_ALL);
    apply_filters(b, rest, mux_axis_is_reverse(axis));
    end_loop(b, outer);
}

/* Whether the step is a // whose next step goes down, so that it need not visit text. */
static bool leads_down(const xp_step *step) {
    const xp_step *next = step->next;
    return step->axis == MUX_AXIS_DESCENDANT_OR_SELF && tests_nothing(step) && !step->predicates &&
           next && !next->expr &&
           (next->axis == MUX_AXIS_CHILD || next->axis == MUX_AXIS_DESCENDANT ||
            next->axis >= MUX_AXIS_ATTRIBUTE);
}

/* Returns the last step that it has taken. */
static const xp_step *add_next_steps(path_builder *b, const xp_step *step) {
    xp_step taken = *step;
    if (leads_down(step) && step->next->axis == MUX_AXIS_CHILD &&
        !xp_find_positional(step->next->predicates)) {
        step = step->next;
        taken = *step;
        taken.axis = MUX_AXIS_DESCENDANT;
    } else if (leads_down(step)) {
        taken.test.kinds = MUX_VIEW_BASE;
    }
    if (step->expr)
        b->start = mux_xp_combine(b->c, b->source, MUX_EXPR_STEP, flush(b, MUX_PATH_ALL),
                                  mux_xp_lower(b->c, step->expr, 0));
    else if (step->axis == XP_AXIS_NAMESPACE || may_start_at_namespace(b->c, taken.axis))
        add_step_with_namespaces(b, &taken);
    else
        add_step(b, &taken);
    return step;
}

static bool can_be_counted(const path_builder *b) {
    xp_ways ways = {0};
    for (size_t i = 0; i < b->count; i++)
        xp_add_way(&ways, b->steps[i].axis, mux_is_single_step(&b->steps[i]));
    return b->count && !ways.converge && !b->c->logic->failed &&
           mux_pooled_at(b->c->logic, b->start)->is_single;
}

static uint32_t attributes(path_builder *b, uint32_t nodes, mux_name_test name, unsigned use) {
    name.kinds &= MUX_ATTRIBUTE;
    uint32_t values = mux_xp_attributes(b->c, b->source, nodes, name);
    return use & XP_NUMBER ? mux_xp_apply(b->c, b->source, MUX_TERM_COUNT, values) : values;
}

static uint32_t end_in_nodes(path_builder *b, unsigned use) {
    if (!(use & XP_NUMBER))
        return flush(b, use & XP_FIRST ? MUX_PATH_FIRST : MUX_PATH_ALL);
    return can_be_counted(b)
               ? flush(b, MUX_PATH_COUNT)
               : mux_xp_apply(b->c, b->source, MUX_TERM_COUNT, flush(b, MUX_PATH_ALL));
}

/* To count attributes or find the first without listing every node on a long path, the automaton
 * marks the elements that have one. */
static uint32_t end_in_attributes(path_builder *b, mux_name_test name, unsigned use) {
    bool is_far = false;
    for (size_t i = 0; i < b->count; i++)
        is_far |= b->steps[i].axis > MUX_AXIS_PARENT && !mux_is_single_step(&b->steps[i]);
    bool counts = (use & XP_NUMBER) && name.match == MUX_NAME_WRITTEN;
    if (!is_far || !(counts || (use & XP_FIRST)))
        return attributes(b, flush(b, MUX_PATH_ALL), name, use);
    name.kinds &= MUX_ATTRIBUTE;
    mux_formula has_one = mux_xp_has_attribute(b->c, name);
    push(b, MUX_AXIS_SELF, mux_and(b->c->logic, b->steps[b->count - 1].output, has_one),
         MUX_PICK_ALL);
    return counts ? end_in_nodes(b, use) : attributes(b, flush(b, MUX_PATH_FIRST), name, use);
}

/* A regular absolute path is one output of the automaton. */
static bool lower_as_set(path_builder *b, xp_expr *path, unsigned use, uint32_t *result) {
    xp_compiler *c = b->c;
    if (!suits_automaton(path) || (path->uses & XP_USES_LATER) || !mux_xp_is_absolute(path) ||
        (!path->steps && !path->operands))
        return false;
    bool outer = mux_xp_attempt(c);
    xp_route route = *mux_xp_route(c, path);
    mux_term subject =
        (use & XP_VALUES) && !c->prefers_attribute_nodes ? xp_take_subject(&route) : XP_SELF;
    mux_formula nodes = c->is_irregular ? MUX_FALSE : mux_xp_follow(c, &route, MUX_FALSE);
    if (!mux_xp_succeeded(c, outer))
        return false;
    mux_path_goal goal = use & XP_NUMBER  ? MUX_PATH_COUNT
                         : use & XP_FIRST ? MUX_PATH_FIRST
                                          : MUX_PATH_ALL;
    if (subject.op == MUX_TERM_SELF)
        *result = mux_xp_set(c, path, nodes, goal);
    else
        *result = attributes(b, mux_xp_set(c, path, nodes, MUX_PATH_ALL), subject.name, use);
    return true;
}

static bool is_first_position(const xp_expr *predicate) {
    return predicate && predicate->op == MUX_TERM_NUMBER && predicate->number == 1;
}

uint32_t mux_xp_lower_path(xp_compiler *c, xp_expr *path, unsigned use) {
    size_t room = 1;
    for (const xp_step *step = path->steps; step; step = step->next)
        room += 2;
    path_builder b = {c, path, XP_CONTEXT, MUX_NEW(&c->arena, mux_field_step, room), 0};
    c->logic->failed |= !b.steps;
    uint32_t result = XP_CONTEXT;
    if (!b.steps || lower_as_set(&b, path, use, &result))
        return result;
    if (path->operands)
        b.start =
            mux_xp_lower(c, path->operands, is_first_position(path->predicates) ? XP_FIRST : 0);
    else if (path->absolute)
        b.start = mux_xp_express(c, path, (mux_expression){.op = MUX_EXPR_ROOT});
    apply_filters(&b, path->predicates, false);
    for (const xp_step *step = path->steps; step && !c->failed;
         step = add_next_steps(&b, step)->next)
        if (!step->next && !step->expr && step->axis == MUX_AXIS_ATTRIBUTE && !step->predicates &&
            (use & XP_VALUES))
            return end_in_attributes(&b, step->test, use);
    return end_in_nodes(&b, use);
}
