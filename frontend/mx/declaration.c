/* The top of a file: namespaces, and the view and pick that a translated XPath may need. */
#include "frontend/mx/atom.h"
#include "ir/value/words.h"

/* namespace = "namespace" NAME "=" STRING */
static bool read_namespace(mux_lexer *lexer) {
    const mux_lex_token *prefix = mux_lex_next(lexer), *uri = mux_lex_peek(lexer, 1);
    if (!mux_lex_expect(lexer, MUX_LEX_EQUAL) || !mux_lex_expect(lexer, MUX_LEX_STRING))
        return false;
    if (mux_str_is(prefix->text, "xml") && !mux_str_is(uri->text, MUX_XML_NAMESPACE))
        return MUX_LEX_FAIL(lexer, prefix->span, "XML reserves the prefix 'xml'; choose another");
    if (!MUX_PUSH(lexer->bindings, (mux_binding){prefix->text, uri->text}))
        return mux_fail_memory(lexer->error);
    lexer->options.bindings = lexer->bindings.items;
    lexer->options.binding_count = lexer->bindings.count;
    return true;
}

/* view = "view" "(" kinds ")" */
static bool read_view(mux_lexer *lexer, mux_view *view) {
    const mux_lex_token *first = mux_lex_peek(lexer, 0);
    if (!mux_read_kinds(lexer, view))
        return false;
    if (!(*view & MUX_ELEMENT))
        return MUX_LEX_FAIL(lexer, mux_lex_since(lexer, first),
                            "every view has the elements; add 'element |'");
    return mux_lex_expect(lexer, MUX_LEX_CLOSE);
}

/* pick = "pick" "(" ( "first" | "last" ) "," counts ")" */
static bool read_pick(mux_lexer *lexer, mux_pick *pick) {
    static const char *const ends[] = {"first", "last"};
    size_t end;
    if (!mux_lex_choice(lexer, "end", ends, MUX_COUNT_OF(ends), &end))
        return false;
    pick->from_end = end == 1;
    return mux_lex_expect(lexer, MUX_LEX_COMMA) && mux_read_counts(lexer, &pick->places) &&
           mux_lex_expect(lexer, MUX_LEX_CLOSE);
}

bool mux_read_declarations(mux_lexer *lexer, mux_outline *outline) {
    bool ok = true;
    while (ok && mux_lex_sees(lexer, 1, MUX_LEX_NAME) && mux_lex_accept_word(lexer, "namespace"))
        ok = read_namespace(lexer);
    if (!ok || !outline)
        return ok;
    *outline = (mux_outline){.view = MUX_VIEW_ELEMENTS, .pick = MUX_PICK_ALL};
    return (!mux_lex_accept_call(lexer, "view") || read_view(lexer, &outline->view)) &&
           (!mux_lex_accept_call(lexer, "pick") || read_pick(lexer, &outline->pick));
}

/* counts = ( "=" N | ">=" N [ "<=" N ] | "<=" N | ) [ "mod" N "=" N ], but not nothing */
bool mux_read_counts(mux_lexer *lexer, mux_counts *counts) {
    size_t start = lexer->at;
    *counts = MUX_ANY_COUNT;
    if (mux_lex_accept(lexer, MUX_LEX_EQUAL)) {
        if (!mux_lex_integer(lexer, &counts->least))
            return false;
        counts->most = counts->least;
    } else if ((mux_lex_accept(lexer, MUX_LEX_GREATER_EQUAL) &&
                !mux_lex_integer(lexer, &counts->least)) ||
               (mux_lex_accept(lexer, MUX_LEX_LESS_EQUAL) &&
                !mux_lex_integer(lexer, &counts->most))) {
        return false;
    }
    if (!mux_lex_accept_word(lexer, "mod"))
        return lexer->at > start || mux_lex_expected(lexer, "'=', '>=', '<=' or 'mod'");
    mux_span modulus = mux_lex_peek(lexer, 0)->span;
    return mux_lex_integer(lexer, &counts->modulus) &&
           (counts->modulus || MUX_LEX_FAIL(lexer, modulus, "a modulus must be at least 1")) &&
           mux_lex_expect(lexer, MUX_LEX_EQUAL) && mux_lex_integer(lexer, &counts->remainder);
}

bool mux_read_count_axis(mux_lexer *lexer, bool nth, mux_axis *axis) {
    const mux_axis axes[] = {nth ? MUX_AXIS_DESCENDANT : MUX_AXIS_CHILD, MUX_AXIS_ANCESTOR,
                             MUX_AXIS_FOLLOWING_SIBLING, MUX_AXIS_PRECEDING_SIBLING};
    const char *words[MUX_COUNT_OF(axes)];
    for (size_t i = 0; i < MUX_COUNT_OF(axes); i++)
        words[i] = mux_axis_words[axes[i]];
    size_t chosen;
    if (!mux_lex_choice(lexer, "axis", words, MUX_COUNT_OF(axes), &chosen))
        return false;
    *axis = axes[chosen];
    return true;
}
