/* Reads a .nsta file. */
#include "ir/automata/nsta.h"

#include "frontend/entry.h"
#include "frontend/wata/transition.h"
#include "ir/print/wata.h"

static bool read_state(mux_automaton_reader *reader, mux_nsta *nsta, uint32_t *state) {
    return mux_read_state(reader, state) &&
           (*state < nsta->states.count || MUX_PUSH(nsta->states, 0) ||
            mux_fail_memory(reader->lexer.error));
}

/* WORD "{" [ STATE { "," STATE } [ "," ] ] "}" */
static bool read_marked(mux_automaton_reader *reader, mux_nsta *nsta, const char *word,
                        uint8_t mark) {
    mux_lexer *lexer = &reader->lexer;
    if (!mux_lex_accept_word(lexer, word))
        return MUX_LEX_FAIL(lexer, mux_lex_peek(lexer, 0)->span,
                            "expected the %s states, as in: %s { $q }", word, word);
    if (!mux_lex_expect(lexer, MUX_LEX_OPEN_BRACE))
        return false;
    while (!mux_lex_sees(lexer, 0, MUX_LEX_CLOSE_BRACE)) {
        uint32_t state;
        if (!read_state(reader, nsta, &state))
            return false;
        nsta->states.items[state] |= mark;
        reader->states.items[state].defined |= mark == MUX_NSTA_FINAL;
        if (!mux_lex_accept(lexer, MUX_LEX_COMMA))
            break;
    }
    return mux_lex_accept(lexer, MUX_LEX_CLOSE_BRACE) || mux_lex_expected(lexer, "',' or '}'");
}

/* rule = STATE "->" "(" STATE "," STATE ")" [ "if" label ] */
static bool read_rule(mux_automaton_reader *reader, mux_nsta *nsta) {
    mux_lexer *lexer = &reader->lexer;
    mux_nsta_rule rule = {.label = MUX_TRUE};
    if (!read_state(reader, nsta, &rule.state) || !mux_lex_expect(lexer, MUX_LEX_IMPLIES) ||
        !mux_lex_expect(lexer, MUX_LEX_OPEN) || !read_state(reader, nsta, &rule.next[0]) ||
        !mux_lex_expect(lexer, MUX_LEX_COMMA) || !read_state(reader, nsta, &rule.next[1]) ||
        !mux_lex_expect(lexer, MUX_LEX_CLOSE) ||
        (mux_lex_accept_word(lexer, "if") && !mux_read_transition(reader, &rule.label)))
        return false;
    reader->states.items[rule.state].defined = true;
    return MUX_PUSH(nsta->rules, rule) || mux_fail_memory(lexer->error);
}

/* file = heading initial final selecting { rule } */
static bool read_file(mux_automaton_reader *reader, mux_nsta *nsta) {
    nsta->view = reader->outline.view;
    bool ok = read_marked(reader, nsta, "initial", MUX_NSTA_INITIAL) &&
              read_marked(reader, nsta, "final", MUX_NSTA_FINAL) &&
              read_marked(reader, nsta, "selecting", MUX_NSTA_SELECTING);
    while (ok && !mux_lex_sees(&reader->lexer, 0, MUX_LEX_END))
        ok = read_rule(reader, nsta);
    return ok && mux_check_defined(reader, "has no rule and is not final");
}

static bool parse_nsta(mux_logic *logic, mux_str text, const mux_parse_options *options,
                       mux_selection *selection, mux_error *error) {
    mux_automaton_reader reader = {.logic = logic, .tests_only = true};
    mux_nsta nsta = {.logic = logic};
    bool ok = mux_automaton_start(&reader, text, "nsta", MUX_NSTA_VERSION, options, error) &&
              read_file(&reader, &nsta) && mux_nsta_to_selection(&nsta, selection, error) &&
              mux_automaton_finish(&reader, selection);
    mux_nsta_free(&nsta);
    mux_automaton_free(&reader);
    return ok;
}

bool mux_parse_nsta(mux_logic *logic, mux_str text, const mux_parse_options *options,
                    mux_selection *selection, mux_error *error) {
    return mux_enter_parser(parse_nsta, logic, text, options, selection, error);
}
