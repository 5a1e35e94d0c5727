/* The grammar of literals, variables and calls. */
#include "frontend/xpath/grammar.h"
#include "frontend/xpath/vocabulary.h"
#include "ir/value/decimal.h"
#include "ir/value/pattern.h"

/* A place within a string's value, which is also one in the text unless quotes are doubled. */
static mux_str place_in(const xp_expr *string, size_t offset, size_t length) {
    bool is_as_written = string->text.data == string->source.data + 1;
    return is_as_written ? (mux_str){string->text.data + offset, length} : string->source;
}

/* A pattern or flags that are computed are checked when the query runs. */
static bool check_pattern(xp_parser *p, const xp_expr *call) {
    const xp_expr *pattern = call->operands->next, *flags = pattern ? pattern->next : NULL;
    flags = call->op == MUX_EXPR_REPLACE ? flags->next : flags;
    if (!pattern || (flags && flags->op != MUX_TERM_STRING))
        return true;
    mux_error fault;
    if (flags && !mux_check_pattern_flags(flags->text, &fault))
        return XP_FAIL(p, fault.code, place_in(flags, 0, flags->text.size), "%s", fault.message);
    return pattern->op != MUX_TERM_STRING ||
           mux_check_pattern(pattern->text, flags ? flags->text : mux_str_of(""), &fault) ||
           XP_FAIL(p, fault.code, place_in(pattern, fault.offset, 0), "%s", fault.message);
}

static bool read_formula(xp_parser *p, xp_expr *call) {
    const xp_expr *text = call->operands;
    if (text->op != MUX_TERM_STRING)
        return XP_FAIL(p, MUX_ERROR_UNSUPPORTED, text->source, "mx() takes a string in quotes");
    mux_parse_options options = p->options ? *p->options : (mux_parse_options){0};
    options.context = MUX_FALSE;
    options.warning = NULL;
    mux_selection inner;
    mux_error fault;
    if (!mux_parse_mx(p->c->logic, text->text, &options, &inner, &fault))
        return XP_FAIL(p, fault.code, place_in(text, fault.offset, fault.length), "%s",
                       fault.message);
    p->c->view |= inner.outline.view;
    *call = (xp_expr){XP_FORMULA, .truth = inner.selected, .has_truth = true};
    return mux_picks_all(inner.outline.pick) ||
           XP_FAIL(p, MUX_ERROR_UNSUPPORTED, text->source,
                   "a position among all the matches cannot be part of a formula");
}

static bool check_call(xp_parser *p, xp_expr *call) {
    if (call->op == XP_FORMULA)
        return read_formula(p, call);
    if (call->op == MUX_TERM_MATCHES || call->op == MUX_EXPR_REPLACE ||
        call->op == MUX_EXPR_TOKENIZE)
        return check_pattern(p, call);
    if ((call->op == MUX_EXPR_EXISTS || call->op == MUX_EXPR_EMPTY) &&
        call->operands->type == MUX_TYPE_NODES)
        call->op = call->op == MUX_EXPR_EXISTS ? MUX_TERM_TO_BOOLEAN : MUX_TERM_NOT;
    return mux_operand_letter(call->op, 0) != 'n' || mux_xp_expect_nodes(p, call->operands);
}

/* string-length() is that of string(.), which matters where the context item is a number. */
static xp_expr *default_argument(xp_parser *p, const char *start, unsigned op) {
    xp_expr *item = mux_xp_context_item(p, start);
    bool is_converted = item && p->is_at_value && mux_operand_letter(op, 0) == 's';
    return is_converted ? mux_xp_finish(p, start, (xp_expr){MUX_TERM_TO_STRING, .operands = item})
                        : item;
}

/* call = NAME "(" [ single { "," single } ] ")" */
static xp_expr *parse_call(xp_parser *p) {
    mux_str name = p->token.source;
    xp_expr call = {0}, **tail = &call.operands;
    size_t count = 0;
    if (!mux_xp_advance(p) || !mux_xp_expect(p, "("))
        return NULL;
    for (; count ? xp_at(p, ",") : !xp_at(p, ")"); count++, tail = &(*tail)->next) {
        *tail = !count || mux_xp_advance(p) ? mux_xp_parse_single(p) : NULL;
        if (!*tail)
            return NULL;
    }
    if (!mux_xp_expect(p, ")") ||
        !mux_xp_function(p->c->text, name, count, mux_advises_flags(p->options), &call,
                         p->c->error))
        return NULL;
    if (!count && mux_operations[call.op].most == 1 &&
        !(call.operands = default_argument(p, name.data, call.op)))
        return NULL;
    return check_call(p, &call) ? mux_xp_finish(p, name.data, call) : NULL;
}

static xp_expr number_of(mux_str text) {
    bool has_exponent = memchr(text.data, 'e', text.size) || memchr(text.data, 'E', text.size);
    mux_item_type type = has_exponent                        ? MUX_ITEM_DOUBLE
                         : memchr(text.data, '.', text.size) ? MUX_ITEM_DECIMAL
                                                             : MUX_ITEM_INTEGER;
    return (xp_expr){MUX_TERM_NUMBER, .variant = type, .number = mux_literal_value(text),
                     .text = text};
}

/* A name that no expression binds is a parameter. */
static xp_expr variable_of(const xp_parser *p, mux_str name) {
    for (const xp_binding *binding = p->bindings; binding; binding = binding->outer)
        if (mux_str_equal(binding->name, name))
            return binding->reference;
    return (xp_expr){MUX_TERM_PARAMETER, .text = name};
}

/* primary = "(" [ expr ] ")" | call | STRING | NUMBER | VARIABLE */
xp_expr *mux_xp_parse_primary(xp_parser *p) {
    xp_token token = p->token;
    if (token.kind == XP_TOKEN_NAME)
        return parse_call(p);
    xp_expr leaf = {.op = MUX_EXPR_SEQUENCE};
    if (xp_at(p, "(")) {
        if (!mux_xp_advance(p))
            return NULL;
        if (!xp_at(p, ")")) {
            xp_expr *inner = mux_xp_parse_expr(p);
            return inner && mux_xp_expect(p, ")") ? inner : NULL;
        }
    } else if (token.kind == XP_TOKEN_STRING) {
        leaf = (xp_expr){MUX_TERM_STRING, .text = mux_xp_unquote(p)};
    } else if (token.kind == XP_TOKEN_NUMBER) {
        leaf = number_of(token.source);
    } else if (token.kind == XP_TOKEN_PARAMETER) {
        leaf = variable_of(p, (mux_str){token.source.data + 1, token.source.size - 1});
    } else {
        mux_xp_fail_expected(p, "an expression");
        return NULL;
    }
    return mux_xp_advance(p) ? mux_xp_finish(p, token.source.data, leaf) : NULL;
}
