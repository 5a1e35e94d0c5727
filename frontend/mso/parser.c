/* From tokens to a formula in postfix order, by recursive descent. */
#include "frontend/mso/syntax.h"
#include "runtime/support/suggest.h"

typedef struct variable {
    mux_str name;
    bool is_set;
} variable;

typedef struct parser {
    mux_lexer *lexer;
    mux_logic *logic;
    mux_mso_formula *formula;
    MUX_ARRAY(variable) scope; /* by track */
} parser;

static bool parse_formula(parser *p);
static bool parse_unary(parser *p);

static bool emit(parser *p, const mux_lex_token *first, mux_mso_node node) {
    node.span = mux_lex_since(p->lexer, first);
    return MUX_PUSH(p->formula->nodes, node) || mux_fail_memory(p->lexer->error);
}

static bool nested(parser *p, bool (*rule)(parser *)) {
    bool ok = mux_lex_enter(p->lexer) && rule(p);
    mux_lex_leave(p->lexer);
    return ok;
}

static bool bind(parser *p, bool is_set) {
    const mux_lex_token *name = mux_lex_peek(p->lexer, 0);
    if (!mux_lex_accept(p->lexer, MUX_LEX_NAME))
        return mux_lex_expected(p->lexer, is_set ? "a variable such as S" : "a variable such as x");
    variable bound = {mux_arena_str(&p->lexer->arena, name->text), is_set};
    if (p->lexer->arena.failed || !MUX_PUSH(p->scope, bound))
        return mux_fail_memory(p->lexer->error);
    if (p->scope.count > p->formula->track_count)
        p->formula->track_count = (uint32_t)p->scope.count;
    return true;
}

static bool refuse_unbound(parser *p, const mux_lex_token *name, bool is_set) {
    mux_suggestion suggestion = {.typed = name->text};
    for (size_t i = 0; name->text.size > 1 && i < p->scope.count; i++)
        if (p->scope.items[i].is_set == is_set)
            mux_suggest(&suggestion, p->scope.items[i].name.data);
    if (suggestion.best)
        return MUX_LEX_FAIL(p->lexer, name->span, "'%.*s' is not bound; did you mean '%s'?",
                            MUX_STR_ARG(name->text), suggestion.best);
    return MUX_LEX_FAIL(p->lexer, name->span, "'%.*s' is not bound; bind it with %s",
                        MUX_STR_ARG(name->text), is_set ? "ex2 or all2" : "ex1 or all1");
}

static bool parse_variable(parser *p, bool is_set, uint32_t *track) {
    const mux_lex_token *name = mux_lex_peek(p->lexer, 0);
    if (!mux_lex_accept(p->lexer, MUX_LEX_NAME))
        return mux_lex_expected(p->lexer, is_set ? "a set variable" : "a node variable");
    size_t after = p->scope.count;
    while (after && !mux_str_equal(p->scope.items[after - 1].name, name->text))
        after--;
    if (!after)
        return refuse_unbound(p, name, is_set);
    *track = (uint32_t)after - 1;
    return p->scope.items[*track].is_set == is_set ||
           MUX_LEX_FAIL(p->lexer, name->span, "'%.*s' is a %s, and a %s is needed here; %s",
                        MUX_STR_ARG(name->text), is_set ? "node" : "set", is_set ? "set" : "node",
                        is_set ? "ex2 and all2 bind sets" : "ex1 and all1 bind nodes");
}

/* AXIS "(" NODE "," NODE ")" */
static bool parse_relation(parser *p) {
    static const char *const words[] = {"child", "parent",     "right",    "left", "fchild",
                                        NULL,    "descendant", "ancestor", "self"};
    /* The words come in pairs, each with its converse. */
    static const mux_mso_relation relations[] = {MUX_MSO_CHILD, MUX_MSO_RIGHT, MUX_MSO_FCHILD,
                                                 MUX_MSO_DESCENDANT, MUX_MSO_SELF};
    const mux_lex_token *first = mux_lex_peek(p->lexer, 0);
    size_t axis;
    if (!mux_lex_choice(p->lexer, "axis", words, MUX_COUNT_OF(words), &axis))
        return false;
    mux_mso_node node = {MUX_MSO_RELATION, .relation = relations[axis / 2]};
    return mux_lex_expect(p->lexer, MUX_LEX_OPEN) &&
           parse_variable(p, false, &node.tracks[axis % 2]) &&
           mux_lex_expect(p->lexer, MUX_LEX_COMMA) &&
           parse_variable(p, false, &node.tracks[1 - axis % 2]) &&
           mux_lex_expect(p->lexer, MUX_LEX_CLOSE) && emit(p, first, node);
}

/* NODE ( "=" | "!=" ) NODE | NODE "in" SET */
static bool parse_comparison(parser *p) {
    const mux_lex_token *first = mux_lex_peek(p->lexer, 0);
    mux_lexeme operator_kind = mux_lex_peek(p->lexer, 1)->kind;
    bool member = operator_kind == MUX_LEX_NAME;
    mux_mso_node node = {member ? MUX_MSO_MEMBER : MUX_MSO_RELATION, .relation = MUX_MSO_SELF};
    return parse_variable(p, false, &node.tracks[0]) && mux_lex_next(p->lexer) &&
           parse_variable(p, member, &node.tracks[1]) && emit(p, first, node) &&
           (operator_kind != MUX_LEX_NOT_EQUAL ||
            emit(p, first, (mux_mso_node){.op = MUX_MSO_NOT}));
}

/* test "(" NODE ")", where the test is one of μXPath's. In a(x), `a` is a label and no function. */
static bool parse_test(parser *p) {
    mux_lexer *lexer = p->lexer;
    const mux_lex_token *first = mux_lex_peek(lexer, 0), *open = mux_lex_peek(lexer, 1);
    bool label = first->kind == MUX_LEX_NAME && open->kind == MUX_LEX_OPEN &&
                 !(open->closer && mux_lex_sees(lexer, open->closer + 2, MUX_LEX_OPEN));
    mux_atom atom = {0};
    if (!(label ? mux_read_label(lexer, MUX_ELEMENT, &atom.name) : mux_read_atom(lexer, &atom)))
        return false;
    mux_mso_node node = {MUX_MSO_TEST, .test = mux_atom_formula(p->logic, &atom)};
    if (!mux_lex_accept(lexer, MUX_LEX_OPEN))
        return node.test <= MUX_TRUE ? emit(p, first, node)
                                     : mux_lex_expected(lexer, "the node to test, as in a(x)");
    return parse_variable(p, false, &node.tracks[0]) && mux_lex_expect(lexer, MUX_LEX_CLOSE) &&
           emit(p, first, node);
}

/* ( "ex1" | "all1" | "ex2" | "all2" ) NAME { "," NAME } ":" formula */
static bool parse_quantifier(parser *p) {
    static const char *const words[] = {"ex1", "all1", "ex2", "all2"};
    const mux_lex_token *first = mux_lex_peek(p->lexer, 0);
    size_t word, outside = p->scope.count;
    if (!mux_lex_choice(p->lexer, "quantifier", words, MUX_COUNT_OF(words), &word))
        return false;
    do {
        if (!bind(p, word >= 2))
            return false;
    } while (mux_lex_accept(p->lexer, MUX_LEX_COMMA));
    bool ok = mux_lex_expect(p->lexer, MUX_LEX_COLON) && nested(p, parse_formula);
    /* Project many sets together: projecting only some can give a far larger automaton. */
    size_t step = word >= 2 && p->scope.count - outside > 2 ? p->scope.count - outside : 1;
    while (ok && p->scope.count > outside) {
        p->scope.count -= step;
        ok = emit(p, first,
                  (mux_mso_node){word % 2 ? MUX_MSO_FORALL : MUX_MSO_EXISTS,
                                 .tracks = {(uint32_t)p->scope.count, (uint32_t)step}});
    }
    return ok;
}

static bool expect_closer(parser *p, mux_lexeme closer) {
    return mux_lex_accept(p->lexer, closer) ||
           mux_lex_expected(p->lexer, closer == MUX_LEX_CLOSE
                                          ? "'&', '|', '->', '<->' or ')'"
                                          : "'&', '|', '->', '<->' or the end of the query");
}

/* unary = "!" unary | "(" formula ")" | quantifier | comparison | relation | test */
static bool parse_unary(parser *p) {
    mux_lexer *lexer = p->lexer;
    const mux_lex_token *first = mux_lex_peek(lexer, 0);
    if (mux_lex_accept(lexer, MUX_LEX_NOT))
        return nested(p, parse_unary) && emit(p, first, (mux_mso_node){.op = MUX_MSO_NOT});
    if (mux_lex_accept(lexer, MUX_LEX_OPEN))
        return nested(p, parse_formula) && expect_closer(p, MUX_LEX_CLOSE);
    if (first->kind != MUX_LEX_NAME)
        return mux_sees_atom(lexer) ? parse_test(p) : mux_lex_expected(lexer, "a formula");
    if (mux_lex_sees(lexer, 1, MUX_LEX_EQUAL) || mux_lex_sees(lexer, 1, MUX_LEX_NOT_EQUAL) ||
        (mux_lex_sees_word(lexer, 1, "in") && mux_lex_sees(lexer, 2, MUX_LEX_NAME)))
        return parse_comparison(p);
    if (mux_lex_sees(lexer, 1, MUX_LEX_NAME) && !mux_lex_sees(lexer, 2, MUX_LEX_OPEN))
        return parse_quantifier(p);
    bool two_nodes = mux_lex_sees(lexer, 1, MUX_LEX_OPEN) && mux_lex_sees(lexer, 2, MUX_LEX_NAME) &&
                     mux_lex_sees(lexer, 3, MUX_LEX_COMMA) && !mux_str_is(first->text, "is");
    return two_nodes ? parse_relation(p) : parse_test(p);
}

static bool parse_chain(parser *p, bool (*member)(parser *), mux_lexeme between, mux_mso_op op) {
    const mux_lex_token *first = mux_lex_peek(p->lexer, 0);
    bool ok = member(p);
    while (ok && mux_lex_accept(p->lexer, between))
        ok = member(p) && emit(p, first, (mux_mso_node){.op = op});
    return ok;
}

/* and = unary { "&" unary } */
static bool parse_and(parser *p) {
    return parse_chain(p, parse_unary, MUX_LEX_AND, MUX_MSO_AND);
}

/* formula = or [ ( "->" | "<->" ) formula ]
 * or      = and { "|" and } */
static bool parse_formula(parser *p) {
    const mux_lex_token *first = mux_lex_peek(p->lexer, 0);
    if (!parse_chain(p, parse_and, MUX_LEX_OR, MUX_MSO_OR))
        return false;
    bool implies = mux_lex_accept(p->lexer, MUX_LEX_IMPLIES);
    if (!implies && !mux_lex_accept(p->lexer, MUX_LEX_IFF))
        return true;
    return nested(p, parse_formula) &&
           emit(p, first, (mux_mso_node){.op = implies ? MUX_MSO_IMPLIES : MUX_MSO_IFF});
}

/* file = declarations "select" NAME ":" formula
 * An atom `true(x)` is conjoined, so that the automaton reads x even if the formula does not. */
static bool parse_file(parser *p) {
    if (!mux_read_declarations(p->lexer, &p->formula->outline))
        return false;
    const mux_lex_token *first = mux_lex_peek(p->lexer, 0);
    if (!mux_lex_accept_word(p->lexer, "select"))
        return mux_lex_expected(p->lexer, "'select', as in: select x: a(x)");
    return bind(p, false) && mux_lex_expect(p->lexer, MUX_LEX_COLON) && parse_formula(p) &&
           emit(p, first, (mux_mso_node){MUX_MSO_TEST, .test = MUX_TRUE}) &&
           emit(p, first, (mux_mso_node){.op = MUX_MSO_AND}) && expect_closer(p, MUX_LEX_END);
}

bool mux_mso_read(mux_lexer *lexer, mux_logic *logic, mux_mso_formula *formula) {
    parser p = {lexer, logic, .formula = formula};
    bool ok = parse_file(&p);
    free(p.scope.items);
    return ok && mux_logic_check(logic, lexer->error);
}
