#include "ir/print/condition.h"

#include <math.h>
#include <stdio.h>

#include "ir/value/terms.h"
#include "ir/value/words.h"

enum {
    PREFIX_PRECEDENCE = 7
};

bool mux_is_plain_name(mux_str name) {
    for (size_t i = 0; i < name.size; i++) {
        char byte = name.data[i];
        bool letter = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || byte == '_';
        if (!letter && !(i && ((byte >= '0' && byte <= '9') || byte == '-' || byte == '.')))
            return false;
    }
    return name.size && !mux_str_is(name, "true") && !mux_str_is(name, "false");
}

static void print_name(mux_buffer *out, mux_str name) {
    if (mux_is_plain_name(name))
        mux_buffer_append(out, name.data, name.size);
    else
        mux_buffer_quote(out, name);
}

/* A line break in a URI is escaped, since it would end a line of a dump or a comment for MONA. */
static void print_uri(mux_buffer *out, mux_str uri) {
    bool has_controls = false;
    for (size_t i = 0; i < uri.size; i++)
        has_controls |= (unsigned char)uri.data[i] < ' ';
    mux_buffer_put(out, '{');
    if (has_controls)
        mux_buffer_quote(out, uri);
    else
        mux_buffer_append(out, uri.data, uri.size);
    mux_buffer_put(out, '}');
}

static void print_namespace(mux_buffer *out, mux_intern *uris, mux_str uri) {
    if (!uris) {
        print_uri(out, uri);
        return;
    }
    uint32_t number = mux_intern_add(uris, uri.data ? uri.data : "", uri.size);
    out->failed |= number == MUX_NONE;
    mux_buffer_printf(out, "ns%u:", number + 1);
}

static void print_pattern(mux_buffer *out, mux_intern *uris, const mux_name_test *test) {
    if (test->match == MUX_NAME_BOUND || test->match == MUX_NAME_URI)
        print_namespace(out, uris, test->uri);
    if (test->match == MUX_NAME_PREFIX) {
        mux_buffer_quote(out, test->name);
        mux_buffer_put(out, ':');
    }
    if (test->match == MUX_NAME_LOCAL)
        mux_buffer_puts(out, "*:");
    if (mux_spells_name(test))
        print_name(out, test->name);
    else
        mux_buffer_put(out, '*');
}

static void print_kinds(mux_buffer *out, uint32_t kinds) {
    for (unsigned bit = 0; bit < MUX_KIND_COUNT; bit++)
        if (kinds >> bit & 1)
            mux_buffer_printf(out, "%s%s", mux_kind_words[bit], kinds >> bit > 1 ? " | " : "");
}

static bool is_label(const mux_name_test *test) {
    return test->match == MUX_NAME_WRITTEN || test->match == MUX_NAME_BOUND;
}

void mux_print_name_test(mux_buffer *out, mux_intern *uris, const mux_name_test *test) {
    if (test->kinds == MUX_ELEMENT && is_label(test)) {
        print_pattern(out, uris, test);
        return;
    }
    mux_buffer_puts(out, "is(");
    print_kinds(out, test->kinds);
    if (test->match != MUX_NAME_ANY) {
        mux_buffer_puts(out, ", ");
        print_pattern(out, uris, test);
    }
    mux_buffer_put(out, ')');
}

/* Fifteen digits keep every number that was written with no more; seventeen keep any. */
static void print_number(mux_buffer *out, double number) {
    if (!isfinite(number)) {
        mux_buffer_puts(out, isnan(number) ? "(0 div 0)" : number < 0 ? "-1e999" : "1e999");
        return;
    }
    char digits[48];
    snprintf(digits, sizeof digits, "%.15g", number);
    if (strtod(digits, NULL) != number)
        snprintf(digits, sizeof digits, "%.17g", number);
    /* The locale chose the decimal point. */
    size_t whole = strspn(digits, "-0123456789"), point = strcspn(digits + whole, "0123456789e");
    mux_buffer_printf(out, "%.*s%s%s", (int)whole, digits, point ? "." : "",
                      digits + whole + point);
}

static void print_leaf(mux_buffer *out, mux_intern *uris, const mux_term *term) {
    if (term->op == MUX_TERM_STRING) {
        mux_buffer_quote(out, term->text);
    } else if (term->op == MUX_TERM_NUMBER) {
        print_number(out, term->number);
    } else if (term->op == MUX_TERM_PARAMETER && !mux_is_plain_name(term->text)) {
        mux_buffer_puts(out, "parameter(");
        mux_buffer_quote(out, term->text);
        mux_buffer_put(out, ')');
    } else {
        mux_buffer_puts(out, mux_term_syntaxes[term->op].spelling);
        if (term->op == MUX_TERM_ATTRIBUTES)
            print_pattern(out, uris, &term->name);
        else if (term->op == MUX_TERM_PARAMETER)
            mux_buffer_append(out, term->text.data, term->text.size);
        else if (term->op != MUX_TERM_SELF)
            mux_buffer_puts(out, "()");
    }
}

/* Postfix to infix, with a stack of what is still to print: a term, or else some text. */
typedef struct piece {
    const char *text;
    size_t term;
    unsigned precedence; /* an operator that binds less tightly needs parentheses */
} piece;

typedef struct infix_printer {
    mux_buffer *out;
    mux_intern *uris;
    const mux_term *terms;
    size_t *starts; /* of the expression that each term ends */
    MUX_ARRAY(piece) pending;
} infix_printer;

static void push(infix_printer *p, const char *text, size_t term, unsigned precedence) {
    p->out->failed |= !MUX_PUSH(p->pending, (piece){text, term, precedence});
}

static void print_term(infix_printer *p, size_t at, unsigned least_precedence) {
    const mux_term *term = &p->terms[at];
    const char *spelling = mux_term_syntaxes[term->op].spelling;
    unsigned precedence = mux_infix_precedence(term->op);
    if (!term->operands) {
        print_leaf(p->out, p->uris, term);
    } else if (term->op == MUX_TERM_NEGATE) {
        mux_buffer_puts(p->out, spelling);
        push(p, NULL, at - 1, PREFIX_PRECEDENCE);
    } else if (precedence) {
        mux_buffer_puts(p->out, precedence < least_precedence ? "(" : "");
        push(p, precedence < least_precedence ? ")" : "", 0, 0);
        push(p, NULL, at - 1, precedence + 1);
        push(p, " ", 0, 0);
        push(p, spelling, 0, 0);
        push(p, " ", 0, 0);
        push(p, NULL, p->starts[at - 1] - 1, precedence);
    } else {
        mux_buffer_printf(p->out, "%s(", spelling);
        for (size_t end = at; end > p->starts[at]; end = p->starts[end - 1]) {
            push(p, end == at ? ")" : ", ", 0, 0);
            push(p, NULL, end - 1, 0);
        }
    }
}

static void print_expression(mux_buffer *out, mux_intern *uris, const mux_value_test *test) {
    infix_printer p = {out, uris, test->terms, .starts = calloc(test->count, sizeof(size_t))};
    if (!p.starts) {
        out->failed = true;
        return;
    }
    for (size_t at = 0; at < test->count; at++) {
        p.starts[at] = at;
        for (uint32_t i = 0; i < test->terms[at].operands; i++)
            p.starts[at] = p.starts[p.starts[at] - 1];
    }
    print_term(&p, test->count - 1, 0);
    while (p.pending.count) {
        piece next = p.pending.items[--p.pending.count];
        if (next.text)
            mux_buffer_puts(out, next.text);
        else
            print_term(&p, next.term, next.precedence);
    }
    free(p.starts);
    free(p.pending.items);
}

/* One of the forms that need no value(...) around them: @a, @a < 3, contains(., "x"). */
static bool is_short_form(const mux_value_test *test) {
    const mux_term *terms = test->terms;
    bool attribute = terms[0].op == MUX_TERM_ATTRIBUTES && is_label(&terms[0].name);
    if (test->count != 3 || !(attribute || terms[0].op == MUX_TERM_SELF))
        return test->count == 1 && attribute;
    if (mux_term_is_comparison(terms[2].op))
        return terms[1].op == MUX_TERM_STRING ||
               (terms[1].op == MUX_TERM_NUMBER && !isnan(terms[1].number));
    return terms[2].op >= MUX_TERM_CONTAINS && terms[2].op <= MUX_TERM_MATCHES &&
           terms[1].op == MUX_TERM_STRING;
}

void mux_print_value_test(mux_buffer *out, mux_intern *uris, const mux_value_test *test) {
    bool wrapped = !is_short_form(test);
    mux_buffer_puts(out, wrapped ? "value(" : "");
    print_expression(out, uris, test);
    mux_buffer_puts(out, wrapped ? ")" : "");
}

void mux_print_counts(mux_buffer *out, mux_counts counts) {
    mux_buffer_printf(out, "%s %u", counts.least == counts.most ? "=" : ">=", counts.least);
    if (counts.most != counts.least && counts.most != MUX_UNBOUNDED)
        mux_buffer_printf(out, " <= %u", counts.most);
    if (counts.modulus != 1)
        mux_buffer_printf(out, " mod %u = %u", counts.modulus, counts.remainder);
}

void mux_print_declarations(mux_buffer *out, const mux_intern *uris, const mux_outline *outline) {
    for (size_t i = 0; i < uris->keys.count; i++) {
        mux_buffer_printf(out, "namespace ns%zu = ", i + 1);
        mux_buffer_quote(out, uris->keys.items[i]);
        mux_buffer_put(out, '\n');
    }
    if (outline->view != MUX_VIEW_ELEMENTS) {
        mux_buffer_puts(out, "view(");
        print_kinds(out, outline->view);
        mux_buffer_puts(out, ")\n");
    }
    mux_counts places = outline->pick.places;
    if (!mux_picks_all(outline->pick)) {
        mux_buffer_printf(out, "pick(%s, ", outline->pick.from_end ? "last" : "first");
        mux_print_counts(out, places);
        mux_buffer_puts(out, ")\n");
    }
}
