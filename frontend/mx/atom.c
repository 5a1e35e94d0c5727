#include "frontend/mx/atom.h"

#include "frontend/lexical.h"
#include "frontend/mx/value.h"
#include "ir/logic/names.h"
#include "ir/value/pattern.h"
#include "ir/value/terms.h"
#include "ir/value/words.h"

static bool resolve(mux_lexer *lexer, const mux_lex_token *prefix, mux_str local, uint32_t kinds,
                    mux_name_test *test) {
    /* Blanks may stand around the colon, so the parts are joined anew. */
    size_t size = prefix->text.size + 1 + local.size;
    char *written = MUX_NEW(&lexer->arena, char, size);
    if (!written)
        return mux_fail_memory(lexer->error);
    memcpy(written, prefix->text.data, prefix->text.size);
    written[prefix->text.size] = ':';
    memcpy(written + size - local.size, local.data, local.size);
    return mux_resolve_name(&lexer->options, kinds, (mux_str){written, size}, test) ||
           MUX_LEX_FAIL(lexer, prefix->span,
                        "prefix '%.*s' is not bound; begin with: namespace %.*s = \"URI\"",
                        MUX_STR_ARG(prefix->text), MUX_STR_ARG(prefix->text));
}

static bool is_name(mux_str text) {
    return text.size && mux_name_size(text, 0) == text.size;
}

bool mux_sees_local_name(const mux_lexer *lexer) {
    const mux_lex_token *local = mux_lex_peek(lexer, 2);
    return mux_lex_sees(lexer, 1, MUX_LEX_COLON) &&
           (local->kind == MUX_LEX_NAME || (local->kind == MUX_LEX_STRING && is_name(local->text)));
}

/* label = NAME | NAME ":" ( NAME | STRING ) | STRING */
bool mux_read_label(mux_lexer *lexer, uint32_t kinds, mux_name_test *test) {
    const mux_lex_token *first = mux_lex_peek(lexer, 0);
    bool has_prefix = first->kind == MUX_LEX_NAME && mux_sees_local_name(lexer);
    if (first->kind != MUX_LEX_NAME && first->kind != MUX_LEX_STRING)
        return mux_lex_expected(lexer, "a name");
    mux_lex_next(lexer);
    if (has_prefix && mux_lex_accept(lexer, MUX_LEX_COLON))
        return resolve(lexer, first, mux_lex_next(lexer)->text, kinds, test);
    if (is_name(first->text))
        return mux_resolve_name(&lexer->options, kinds, first->text, test);
    *test = (mux_name_test){kinds, MUX_NAME_WRITTEN, .name = first->text};
    return true;
}

/* pattern = label | "*" | ( NAME | STRING ) ":" "*" */
bool mux_read_name_pattern(mux_lexer *lexer, uint32_t kinds, mux_name_test *test) {
    const mux_lex_token *prefix = mux_lex_peek(lexer, 0);
    *test = (mux_name_test){.kinds = kinds, .match = MUX_NAME_ANY};
    if (mux_lex_accept(lexer, MUX_LEX_STAR))
        return true;
    if ((prefix->kind != MUX_LEX_NAME && prefix->kind != MUX_LEX_STRING) ||
        !mux_lex_sees(lexer, 1, MUX_LEX_COLON) || !mux_lex_sees(lexer, 2, MUX_LEX_STAR))
        return mux_read_label(lexer, kinds, test);
    lexer->at += 3;
    *test = (mux_name_test){kinds, MUX_NAME_PREFIX, .name = prefix->text};
    return prefix->kind == MUX_LEX_STRING || resolve(lexer, prefix, mux_str_of("*"), kinds, test);
}

/* kinds = KIND { "|" KIND } */
bool mux_read_kinds(mux_lexer *lexer, uint32_t *kinds) {
    *kinds = 0;
    do {
        size_t bit;
        if (!mux_lex_choice(lexer, "kind", mux_kind_words, MUX_KIND_COUNT, &bit))
            return false;
        *kinds |= 1U << bit;
    } while (mux_lex_accept(lexer, MUX_LEX_OR));
    return true;
}

/* "is" "(" kinds [ "," pattern ] ")" */
static bool read_kind_test(mux_lexer *lexer, mux_atom *atom) {
    if (!mux_read_kinds(lexer, &atom->name.kinds))
        return false;
    if (!mux_lex_accept(lexer, MUX_LEX_COMMA))
        return true;
    atom->is_quoted = mux_lex_sees(lexer, 0, MUX_LEX_STRING);
    return mux_read_name_pattern(lexer, atom->name.kinds, &atom->name);
}

static bool keep_terms(mux_lexer *lexer, const mux_term *terms, size_t count, mux_atom *atom) {
    atom->value.terms = mux_arena_copy(&lexer->arena, terms, count, sizeof *terms);
    atom->value.count = count;
    return atom->value.terms || mux_fail_memory(lexer->error);
}

/* subject = "." | "@" label */
static bool read_subject(mux_lexer *lexer, mux_term *term) {
    term->op = MUX_TERM_SELF;
    if (mux_lex_accept(lexer, MUX_LEX_DOT))
        return true;
    term->op = MUX_TERM_ATTRIBUTES;
    return mux_lex_accept(lexer, MUX_LEX_AT) ? mux_read_label(lexer, MUX_ATTRIBUTE, &term->name)
                                             : mux_lex_expected(lexer, "'.' or an attribute");
}

/* literal = STRING | [ "-" ] NUMBER */
static bool read_literal(mux_lexer *lexer, mux_term *term) {
    if (mux_lex_sees(lexer, 0, MUX_LEX_STRING)) {
        *term = (mux_term){MUX_TERM_STRING, .text = mux_lex_next(lexer)->text};
        return true;
    }
    bool negative = mux_lex_accept(lexer, MUX_LEX_MINUS);
    if (!mux_lex_sees(lexer, 0, MUX_LEX_NUMBER))
        return mux_lex_expected(lexer, negative ? "a number" : "a number, or a string in quotes");
    double number = mux_lex_next(lexer)->number;
    *term = (mux_term){MUX_TERM_NUMBER, .number = negative ? -number : number};
    return true;
}

/* "@" label [ CMP literal ] | "." CMP literal */
static bool read_comparison(mux_lexer *lexer, mux_atom *atom) {
    mux_term terms[3] = {[2].operands = 2};
    if (!read_subject(lexer, &terms[0]))
        return false;
    terms[2].op = mux_infix_operator(lexer);
    if (!mux_term_is_comparison(terms[2].op))
        return terms[0].op == MUX_TERM_SELF ? mux_lex_expected(lexer, "a comparison after '.'")
                                            : keep_terms(lexer, terms, 1, atom);
    mux_lex_next(lexer);
    return read_literal(lexer, &terms[1]) && keep_terms(lexer, terms, 3, atom);
}

/* FUNC "(" subject "," STRING ")" */
static bool read_string_test(mux_lexer *lexer, mux_term_op op, mux_atom *atom) {
    mux_term terms[3] = {[2] = {op, .operands = 2}};
    if (!read_subject(lexer, &terms[0]) || !mux_lex_expect(lexer, MUX_LEX_COMMA))
        return false;
    const mux_lex_token *string = mux_lex_peek(lexer, 0);
    terms[1] = (mux_term){MUX_TERM_STRING, .text = string->text};
    mux_error inner;
    return mux_lex_expect(lexer, MUX_LEX_STRING) &&
           (op != MUX_TERM_MATCHES || mux_check_pattern(string->text, mux_str_of(""), &inner) ||
            mux_lex_fail_within(lexer, string, &inner)) &&
           keep_terms(lexer, terms, 3, atom);
}

static bool read_call(mux_lexer *lexer, mux_atom *atom) {
    enum {
        IS = MUX_TERM_MATCHES - MUX_TERM_CONTAINS + 1,
        VALUE
    };
    /* The last three are not tests on one node. They are listed so that a typo can suggest them. */
    static const char *const functions[] = {"contains", "starts-with", "ends-with", "matches", "is",
                                            "value",    "xpath",       "count",     "nth"};
    const mux_lex_token *name = mux_lex_peek(lexer, 0);
    size_t function;
    if (mux_str_is(name->text, "not"))
        return MUX_LEX_FAIL(lexer, name->span, "unknown function 'not'; to negate, write '!'");
    if (!mux_lex_choice(lexer, "function", functions, MUX_COUNT_OF(functions), &function))
        return false;
    if (function > VALUE)
        return MUX_LEX_FAIL(lexer, name->span, "%s() can be used only in μXPath",
                            functions[function]);
    mux_lex_next(lexer);
    bool ok = function == IS ? read_kind_test(lexer, atom)
              : function == VALUE
                  ? mux_read_value_expression(lexer, &atom->value)
                  : read_string_test(lexer, (mux_term_op)(MUX_TERM_CONTAINS + function), atom);
    return ok && mux_lex_expect(lexer, MUX_LEX_CLOSE);
}

bool mux_sees_atom(const mux_lexer *lexer) {
    mux_lexeme kind = mux_lex_peek(lexer, 0)->kind;
    return kind == MUX_LEX_NAME || kind == MUX_LEX_STRING || kind == MUX_LEX_AT ||
           kind == MUX_LEX_DOT;
}

bool mux_read_atom(mux_lexer *lexer, mux_atom *atom) {
    *atom = (mux_atom){.name.match = MUX_NAME_ANY};
    if (!mux_sees_atom(lexer))
        return mux_lex_expected(lexer, "a test");
    if (mux_lex_sees(lexer, 0, MUX_LEX_AT) || mux_lex_sees(lexer, 0, MUX_LEX_DOT))
        return read_comparison(lexer, atom);
    if (mux_lex_sees(lexer, 0, MUX_LEX_NAME) && mux_lex_sees(lexer, 1, MUX_LEX_OPEN))
        return read_call(lexer, atom);
    if (!mux_sees_local_name(lexer)) {
        if (mux_lex_accept_word(lexer, "false"))
            return true;
        atom->name.kinds = MUX_VIEW_ALL;
        if (mux_lex_accept_word(lexer, "true"))
            return true;
    }
    atom->is_quoted = mux_lex_sees(lexer, 0, MUX_LEX_STRING);
    return mux_read_label(lexer, MUX_ELEMENT, &atom->name);
}

mux_formula mux_atom_formula(mux_logic *logic, const mux_atom *atom) {
    if (atom->value.count)
        return mux_value_formula(logic, atom->value);
    return (atom->is_quoted ? mux_name : mux_spelt_name)(logic, atom->name);
}
