/* The grammar of operators and of the expressions that start with a keyword. */
#include "frontend/xpath/parser.h"

#include "frontend/xpath/grammar.h"
#include "frontend/xpath/vocabulary.h"

/* From the loosest to the tightest. XPath 1.0 has two levels of comparison, which may chain. */
typedef enum level {
    OR,
    AND,
    EQUALITY,
    ORDER,
    CONCATENATION,
    RANGE,
    SUM,
    PRODUCT,
    CAST,
    UNION,
    INTERSECTION,
    MAP,
    PATH
} level;

static const struct infix {
    const char *spelling;
    level level;
    unsigned op, variant;
} infixes[] = {
    {"or", OR, MUX_TERM_OR, 0},
    {"and", AND, MUX_TERM_AND, 0},
    {"=", EQUALITY, MUX_TERM_EQUAL, 0},
    {"!=", EQUALITY, MUX_TERM_NOT_EQUAL, 0},
    {"<", ORDER, MUX_TERM_LESS, 0},
    {"<=", ORDER, MUX_TERM_LESS_EQUAL, 0},
    {">", ORDER, MUX_TERM_GREATER, 0},
    {">=", ORDER, MUX_TERM_GREATER_EQUAL, 0},
    {"eq", EQUALITY, MUX_EXPR_COMPARE_VALUES, MUX_TERM_EQUAL},
    {"ne", EQUALITY, MUX_EXPR_COMPARE_VALUES, MUX_TERM_NOT_EQUAL},
    {"lt", ORDER, MUX_EXPR_COMPARE_VALUES, MUX_TERM_LESS},
    {"le", ORDER, MUX_EXPR_COMPARE_VALUES, MUX_TERM_LESS_EQUAL},
    {"gt", ORDER, MUX_EXPR_COMPARE_VALUES, MUX_TERM_GREATER},
    {"ge", ORDER, MUX_EXPR_COMPARE_VALUES, MUX_TERM_GREATER_EQUAL},
    {"is", EQUALITY, MUX_EXPR_COMPARE_NODES, MUX_TERM_EQUAL},
    {"<<", ORDER, MUX_EXPR_COMPARE_NODES, MUX_TERM_LESS},
    {">>", ORDER, MUX_EXPR_COMPARE_NODES, MUX_TERM_GREATER},
    {"||", CONCATENATION, MUX_TERM_CONCAT, 0},
    {"to", RANGE, MUX_EXPR_RANGE, 0},
    {"+", SUM, MUX_TERM_ADD, 0},
    {"-", SUM, MUX_TERM_SUBTRACT, 0},
    {"*", PRODUCT, MUX_TERM_MULTIPLY, 0},
    {"div", PRODUCT, MUX_TERM_DIVIDE, 0},
    {"mod", PRODUCT, MUX_TERM_MODULO, 0},
    {"idiv", PRODUCT, MUX_EXPR_INTEGER_DIVIDE, 0},
    {"|", UNION, XP_UNION, 0},
    {"union", UNION, XP_UNION, 0},
    {"intersect", INTERSECTION, MUX_EXPR_INTERSECT, 0},
    {"except", INTERSECTION, MUX_EXPR_EXCEPT, 0},
    {"!", MAP, MUX_EXPR_MAP, 0},
};

static const struct infix *infix_at(const xp_parser *p, level at) {
    for (size_t i = 0; i < MUX_COUNT_OF(infixes); i++)
        if (infixes[i].level == at && xp_at(p, infixes[i].spelling))
            return &infixes[i];
    return NULL;
}

static xp_expr *parse_level(xp_parser *p, level at);

/* unary = { "-" | "+" } union */
static xp_expr *parse_unary(xp_parser *p) {
    const char *start = p->token.source.data;
    size_t signs = 0, minuses = 0;
    for (; xp_at(p, "-") || xp_at(p, "+"); signs++) {
        minuses += xp_at(p, "-");
        if (!mux_xp_advance(p))
            return NULL;
    }
    xp_expr *operand = parse_level(p, UNION);
    if (!operand || !signs)
        return operand;
    bool is_later = operand->is_strict || (operand->uses & XP_USES_LATER);
    unsigned op = minuses % 2 ? MUX_TERM_NEGATE : is_later ? MUX_EXPR_PLUS : MUX_TERM_TO_NUMBER;
    return mux_xp_finish(p, start, (xp_expr){op, .operands = operand});
}

/* type = "as" NAME [ "?" ], after the current keyword */
static xp_expr *parse_type(xp_parser *p, const char *start, xp_expr cast) {
    if (!mux_xp_advance(p) || !mux_xp_expect(p, "as") ||
        (p->token.kind != XP_TOKEN_NAME && !mux_xp_fail_expected(p, "a type")) ||
        !mux_xp_type(p->c->text, p->token.source, &cast.variant, p->c->error) || !mux_xp_advance(p))
        return NULL;
    cast.text = mux_str_of(xp_at(p, "?") ? "?" : "");
    return !cast.text.size || mux_xp_advance(p) ? mux_xp_finish(p, start, cast) : NULL;
}

/* cast = unary [ "cast" type ] [ "castable" type ] */
static xp_expr *parse_cast(xp_parser *p) {
    const char *start = p->token.source.data;
    xp_expr *expr = parse_unary(p);
    if (expr && xp_at(p, "cast"))
        expr = parse_type(p, start, (xp_expr){MUX_EXPR_CAST, .operands = expr});
    if (expr && xp_at(p, "castable"))
        expr = parse_type(p, start, (xp_expr){MUX_EXPR_CASTABLE, .operands = expr});
    if (!expr || !(xp_at(p, "instance") || xp_at(p, "treat")))
        return expr;
    XP_FAIL(
        p, MUX_ERROR_UNSUPPORTED, p->token.source,
        "'instance of' and 'treat as' are not supported; there are 'castable as' and 'cast as'");
    return NULL;
}

static xp_expr *parse_operand(xp_parser *p, level at, const xp_expr *before) {
    bool was_at_value = p->is_at_value;
    p->is_at_value = at == MAP ? !xp_gives_nodes(before) : was_at_value;
    xp_expr *operand = mux_xp_advance(p) ? parse_level(p, at + 1) : NULL;
    p->is_at_value = was_at_value;
    bool takes_nodes = at == UNION || at == INTERSECTION;
    return operand && (!takes_nodes ||
                       (mux_xp_expect_nodes(p, before) && mux_xp_expect_nodes(p, operand)))
               ? operand
               : NULL;
}

/* level(n) = level(n + 1) { operator(n) level(n + 1) } */
static xp_expr *parse_level(xp_parser *p, level at) {
    if (at == CAST || at == PATH)
        return at == CAST ? parse_cast(p) : mux_xp_parse_path(p);
    const char *start = p->token.source.data;
    bool is_arithmetic = at == SUM || at == PRODUCT;
    bool is_chain = is_arithmetic || at <= AND || at == CONCATENATION || at == UNION;
    xp_expr *first = parse_level(p, at + 1), *last = first;
    for (const struct infix *infix; last && (infix = infix_at(p, at));) {
        last->next = parse_operand(p, at, last);
        last = last->next;
        if (last && is_chain)
            last->joiner = infix->op;
        else if (last)
            first = last = mux_xp_finish(
                p, start, (xp_expr){infix->op, .variant = infix->variant, .operands = first});
    }
    if (!last || last == first)
        return last;
    return mux_xp_finish(
        p, start, (xp_expr){is_arithmetic ? XP_ARITHMETIC : last->joiner, .operands = first});
}

/* if = "if" "(" expr ")" "then" single "else" single */
static xp_expr *parse_if(xp_parser *p) {
    const char *start = p->token.source.data;
    xp_expr *test = mux_xp_advance(p) && mux_xp_expect(p, "(") ? mux_xp_parse_expr(p) : NULL;
    bool parsed = test && mux_xp_expect(p, ")") && mux_xp_expect(p, "then") &&
                  (test->next = mux_xp_parse_single(p)) && mux_xp_expect(p, "else") &&
                  (test->next->next = mux_xp_parse_single(p));
    return parsed ? mux_xp_finish(p, start, (xp_expr){MUX_EXPR_IF, .operands = test}) : NULL;
}

static xp_expr reference_to(const xp_expr *value, unsigned op, uint32_t number) {
    bool is_one_item = op != MUX_EXPR_LET;
    return (xp_expr){MUX_EXPR_VARIABLE,
                     is_one_item && xp_gives_nodes(value) ? MUX_TYPE_NODES : value->type,
                     .variant = number,
                     .variable = number,
                     .is_one_item = is_one_item,
                     .is_typed = value->is_typed,
                     .may_give_namespaces = value->may_give_namespaces};
}

static bool enter(xp_parser *p) {
    return p->depth++ <= XP_MOST_NESTING || mux_xp_fail_nesting(p, p->token.source);
}

/* binding = VARIABLE ( "in" | ":=" ) single ( "," binding | ( "return" | "satisfies" ) single ),
 * after the current keyword or comma */
static xp_expr *parse_binding(xp_parser *p, unsigned op) {
    const char *start = p->token.source.data;
    if (!mux_xp_advance(p) || !enter(p) ||
        (p->token.kind != XP_TOKEN_PARAMETER && !mux_xp_fail_expected(p, "a variable")))
        return NULL;
    mux_str name = {p->token.source.data + 1, p->token.source.size - 1};
    xp_expr *value = mux_xp_advance(p) && mux_xp_expect(p, op == MUX_EXPR_LET ? ":=" : "in")
                         ? mux_xp_parse_single(p)
                         : NULL;
    if (!value)
        return NULL;
    uint32_t number = p->bindings ? p->bindings->reference.variant + 1 : 1;
    xp_binding binding = {name, reference_to(value, op, number), p->bindings};
    p->bindings = &binding;
    if (xp_at(p, ","))
        value->next = parse_binding(p, op);
    else if (mux_xp_expect(p, op <= MUX_EXPR_LET ? "return" : "satisfies"))
        value->next = mux_xp_parse_single(p);
    p->bindings = binding.outer;
    p->depth--;
    return value->next
               ? mux_xp_finish(p, start, (xp_expr){op, .variant = number, .operands = value})
               : NULL;
}

/* single = ( "for" | "let" | "some" | "every" ) binding | if | level(OR) */
xp_expr *mux_xp_parse_single(xp_parser *p) {
    static const char *const binders[] = {"for", "let", "some", "every"};
    for (unsigned i = 0; i < MUX_COUNT_OF(binders); i++)
        if (xp_at(p, binders[i]) && mux_xp_peek(p).kind == XP_TOKEN_PARAMETER)
            return parse_binding(p, MUX_EXPR_FOR + i);
    if (!enter(p))
        return NULL;
    xp_expr *expr =
        xp_at(p, "if") && mux_xp_at_name_before(p, "(") ? parse_if(p) : parse_level(p, OR);
    p->depth--;
    return expr;
}

/* expr = single { "," single } */
xp_expr *mux_xp_parse_expr(xp_parser *p) {
    const char *start = p->token.source.data;
    xp_expr *first = mux_xp_parse_single(p), *last = first;
    for (; last && xp_at(p, ","); last = last->next)
        last->next = mux_xp_advance(p) ? mux_xp_parse_single(p) : NULL;
    return !last || last == first
               ? last
               : mux_xp_finish(p, start, (xp_expr){MUX_EXPR_SEQUENCE, .operands = first});
}

xp_expr *mux_xp_parse(xp_compiler *c, size_t offset, const mux_parse_options *options,
                      bool is_at_value) {
    if (!c->text.data)
        c->text = mux_str_of("");
    xp_parser p = {c, options, .token.source = {c->text.data + offset, 0},
                   .is_at_value = is_at_value};
    xp_expr *expr =
        mux_check_encoding(c->text, c->error) && mux_xp_advance(&p) ? mux_xp_parse_expr(&p) : NULL;
    c->failed = !expr || (p.token.kind != XP_TOKEN_END && !mux_xp_fail_expected(&p, "an operator"));
    return c->failed ? NULL : expr;
}
