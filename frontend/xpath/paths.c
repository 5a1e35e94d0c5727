/* The grammar of paths. */
#include "frontend/xpath/advice.h"
#include "frontend/xpath/grammar.h"
#include "frontend/xpath/vocabulary.h"

static const mux_name_test any_node = {.kinds = MUX_VIEW_ALL};

/* predicates = { "[" expr "]" } */
static bool parse_predicates(xp_parser *p, xp_expr **tail, bool of_values) {
    bool was_at_value = p->is_at_value;
    p->is_at_value = of_values;
    for (; xp_at(p, "["); tail = &(*tail)->next) {
        *tail = mux_xp_advance(p) ? mux_xp_parse_expr(p) : NULL;
        if (!*tail || !mux_xp_expect(p, "]"))
            return false;
        mux_xp_warn(p, (*tail)->source, mux_xp_predicate_warning(*tail));
    }
    p->is_at_value = was_at_value;
    return true;
}

xp_expr *mux_xp_context_item(xp_parser *p, const char *start) {
    return mux_xp_finish(p, start,
                         (xp_expr){p->is_at_value ? MUX_TERM_SELF : XP_PATH, .uses = XP_USES_NODE});
}

/* axis = [ "@" | NAME "::" ] */
static bool parse_axis(xp_parser *p, mux_axis *axis) {
    bool is_attribute = xp_at(p, "@") || (xp_at(p, "attribute") && mux_xp_at_name_before(p, "("));
    *axis = is_attribute ? MUX_AXIS_ATTRIBUTE : MUX_AXIS_CHILD;
    if (!mux_xp_at_name_before(p, "::"))
        return !xp_at(p, "@") || mux_xp_advance(p);
    return mux_xp_axis(p->c->text, p->token.source, axis, p->c->error) && mux_xp_advance(p) &&
           mux_xp_expect(p, "::");
}

/* *:a is *[local-name() = 'a'], which every later pass knows. */
static bool parse_any_prefix(xp_parser *p, xp_step *step) {
    mux_str written = p->token.source;
    bool was_at_value = p->is_at_value;
    p->is_at_value = false;
    xp_expr *node = mux_xp_advance(p) ? mux_xp_context_item(p, written.data) : NULL;
    p->is_at_value = was_at_value;
    xp_expr *name =
        node ? mux_xp_finish(p, written.data, (xp_expr){MUX_TERM_LOCAL_NAME, .operands = node})
             : NULL;
    if (!name || !(name->next = mux_xp_finish(
                       p, written.data,
                       (xp_expr){MUX_TERM_STRING, .text = {written.data + 2, written.size - 2}})))
        return false;
    step->predicates = mux_xp_finish(p, written.data, (xp_expr){MUX_TERM_EQUAL, .operands = name});
    return step->predicates;
}

/* name = NAME | "*" | "*:" NAME */
static bool parse_name(xp_parser *p, uint32_t kind, xp_step *step) {
    mux_str written = p->token.source;
    if (p->token.kind != XP_TOKEN_NAME && !xp_at(p, "*"))
        return mux_xp_fail_expected(p, "a name or a node test");
    step->test = (mux_name_test){.kinds = kind};
    if (written.size > 1 && *written.data == '*')
        return parse_any_prefix(p, step);
    return mux_resolve_name_in(p->c->text, p->options, kind, written, &step->test, p->c->error) &&
           mux_xp_advance(p);
}

/* test = name | KIND "(" [ name | STRING ] ")" */
static bool parse_test(xp_parser *p, xp_step *step) {
    if (!mux_xp_at_name_before(p, "("))
        return parse_name(p, step->axis == MUX_AXIS_ATTRIBUTE ? MUX_ATTRIBUTE : MUX_ELEMENT, step);
    uint32_t kinds = mux_xp_kinds(p->c->text, p->token.source, p->c->error);
    step->test = (mux_name_test){.kinds = kinds};
    if (!kinds || !mux_xp_advance(p) || !mux_xp_expect(p, "("))
        return false;
    bool has_string = p->token.kind == XP_TOKEN_STRING;
    if (kinds == MUX_INSTRUCTION && (has_string || p->token.kind == XP_TOKEN_NAME)) {
        step->test = (mux_name_test){kinds, MUX_NAME_WRITTEN,
                                     .name = has_string ? mux_xp_unquote(p) : p->token.source};
        return mux_xp_advance(p) && mux_xp_expect(p, ")");
    }
    if ((kinds == MUX_ELEMENT || kinds == MUX_ATTRIBUTE) && !xp_at(p, ")") &&
        !parse_name(p, kinds, step))
        return false;
    return xp_at(p, ",") ? XP_FAIL(p, MUX_ERROR_UNSUPPORTED, p->token.source,
                                   "schema-aware types are not supported")
                         : mux_xp_expect(p, ")");
}

static bool at_axis_step(const xp_parser *p) {
    if (p->token.kind == XP_TOKEN_NAME)
        return !mux_xp_at_name_before(p, "(") || mux_xp_kinds(p->c->text, p->token.source, NULL);
    return p->token.kind == XP_TOKEN_SYMBOL && strchr("*@.", *p->token.source.data);
}

static bool starts_primary(xp_token token) {
    return token.kind > XP_TOKEN_SYMBOL || mux_str_is(token.source, "(");
}

/* filter = primary predicates, as the start of `path` */
static bool parse_filter(xp_parser *p, xp_expr *path) {
    const char *start = p->token.source.data;
    if (xp_at(p, "."))
        path->operands = mux_xp_advance(p) ? mux_xp_context_item(p, start) : NULL;
    else
        path->operands = mux_xp_parse_primary(p);
    return path->operands &&
           parse_predicates(p, &path->predicates, !xp_gives_nodes(path->operands));
}

static xp_expr *parse_expression_step(xp_parser *p) {
    const char *start = p->token.source.data;
    xp_expr filter = {XP_PATH, .uses = XP_USES_OTHERS};
    bool was_at_value = p->is_at_value;
    if (p->token.kind == XP_TOKEN_NUMBER || p->token.kind == XP_TOKEN_STRING)
        mux_xp_warn(p, p->token.source, XP_LITERAL_STEP);
    p->is_at_value = false;
    if (!parse_filter(p, &filter))
        return NULL;
    p->is_at_value = was_at_value;
    return filter.predicates ? mux_xp_finish(p, start, filter) : filter.operands;
}

/* As a step, (a | b) becomes *[self::a | self::b], which is regular. */
static void simplify_choice(xp_step *step) {
    const xp_expr *part = step->expr->op == XP_UNION ? step->expr->operands : NULL;
    while (part && part->op == XP_PATH && !part->absolute && !part->operands && part->steps &&
           !part->steps->next && !part->steps->expr && !part->steps->predicates &&
           part->steps->axis == MUX_AXIS_CHILD && part->steps->test.kinds == MUX_ELEMENT)
        part = part->next;
    if (part || step->expr->op != XP_UNION)
        return;
    for (part = step->expr->operands; part; part = part->next)
        part->steps->axis = MUX_AXIS_SELF;
    *step = (xp_step){
        MUX_AXIS_CHILD, {.kinds = MUX_ELEMENT, .match = MUX_NAME_ANY}, .predicates = step->expr};
}

/* step = ( "." | ".." | axis test ) predicates | filter */
static xp_step *parse_step(xp_parser *p) {
    xp_step step = {xp_at(p, "..") ? MUX_AXIS_PARENT : MUX_AXIS_SELF, .test = any_node};
    bool parsed;
    if (!at_axis_step(p) && starts_primary(p->token)) {
        step.expr = parse_expression_step(p);
        parsed = step.expr != NULL;
        if (parsed)
            simplify_choice(&step);
    } else {
        parsed = xp_at(p, ".") || xp_at(p, "..")
                     ? mux_xp_advance(p)
                     : parse_axis(p, &step.axis) && parse_test(p, &step);
        parsed =
            parsed &&
            parse_predicates(p, step.predicates ? &step.predicates->next : &step.predicates, false);
    }
    p->c->has_namespaces |= step.axis == XP_AXIS_NAMESPACE;
    return parsed ? mux_xp_keep(p, &step, sizeof step) : NULL;
}

static bool at_slash(const xp_parser *p) {
    return xp_at(p, "/") || xp_at(p, "//");
}

/* steps = { ( "/" | "//" ) step } */
static bool parse_steps(xp_parser *p, xp_step **tail) {
    for (; at_slash(p); tail = &(*tail)->next) {
        if (xp_at(p, "//")) {
            xp_step step = {MUX_AXIS_DESCENDANT_OR_SELF, .test = any_node};
            *tail = mux_xp_keep(p, &step, sizeof step);
            if (!*tail)
                return false;
            tail = &(*tail)->next;
        }
        *tail = mux_xp_advance(p) ? parse_step(p) : NULL;
        if (!*tail)
            return false;
    }
    return true;
}

/* Whether the steps lead no further than the context node or its attributes. */
static bool stay_at_node(const xp_step *step) {
    while (step && step->axis == MUX_AXIS_SELF && step->test.kinds == MUX_VIEW_ALL &&
           !step->predicates && !step->expr)
        step = step->next;
    return !step || (step->axis == MUX_AXIS_ATTRIBUTE && !step->predicates && !step->next);
}

static bool is_lone_slash(const xp_parser *p) {
    xp_token next = mux_xp_peek(p);
    return xp_at(p, "/") && !starts_primary(next) &&
           !(next.kind == XP_TOKEN_SYMBOL && strchr("*@.", *next.source.data));
}

/* location = "/" | steps | step steps */
static xp_expr *parse_location(xp_parser *p) {
    const char *start = p->token.source.data;
    xp_expr path = {XP_PATH, .absolute = at_slash(p)};
    bool parsed;
    if (is_lone_slash(p)) {
        parsed = mux_xp_advance(p);
    } else if (path.absolute) {
        parsed = parse_steps(p, &path.steps);
    } else {
        path.steps = parse_step(p);
        parsed = path.steps && parse_steps(p, &path.steps->next);
        path.may_fail = p->is_at_value;
    }
    path.uses = !path.absolute && stay_at_node(path.steps) ? XP_USES_NODE : XP_USES_OTHERS;
    return parsed ? mux_xp_finish(p, start, path) : NULL;
}

/* path = location | filter steps */
xp_expr *mux_xp_parse_path(xp_parser *p) {
    if (at_slash(p) || (at_axis_step(p) && !(p->is_at_value && xp_at(p, "."))))
        return parse_location(p);
    const char *start = p->token.source.data;
    xp_expr path = {XP_PATH, .uses = XP_USES_OTHERS};
    if (!parse_filter(p, &path) || (at_slash(p) && !mux_xp_expect_nodes(p, path.operands)) ||
        !parse_steps(p, &path.steps))
        return NULL;
    return path.predicates || path.steps ? mux_xp_finish(p, start, path) : path.operands;
}
