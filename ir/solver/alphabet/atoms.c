#include "ir/solver/alphabet/atoms.h"

#include <math.h>

#include "ir/logic/mark.h"

/* In a value test, a language is written as a parameter that no query can name, with its number. */
#define LANGUAGE "#language"

/* One spelling for each attribute, where the name decides the namespace. */
static mux_name_test plain_attribute(mux_name_test test) {
    if (test.match == MUX_NAME_BOUND && !test.uri.size)
        test.match = MUX_NAME_WRITTEN;
    test.kinds = MUX_ATTRIBUTE;
    return test;
}

static bool is_subject(mux_term term) {
    return term.op == MUX_TERM_SELF || term.op == MUX_TERM_PARAMETER ||
           (term.op == MUX_TERM_ATTRIBUTES && mux_is_one_name(term.name));
}

static mux_name_test subject_of(mux_term term) {
    if (term.op == MUX_TERM_PARAMETER)
        return (mux_name_test){MUX_PARAMETER_SUBJECT, MUX_NAME_WRITTEN, .name = term.text};
    return term.op == MUX_TERM_SELF ? MUX_OWN_VALUE : plain_attribute(term.name);
}

static bool read_predicate(mux_term constant, mux_term_op op, mux_predicate *predicate) {
    if (constant.op == MUX_TERM_PARAMETER && mux_str_is(constant.text, LANGUAGE)) {
        *predicate = (mux_predicate){MUX_IN_LANGUAGE, .language = (mux_regular)constant.number};
        return true;
    }
    for (mux_relation relation = MUX_EQUALS; relation <= MUX_AT_LEAST; relation++) {
        if (op != mux_relation_ops[relation])
            continue;
        *predicate = (mux_predicate){relation, constant.text, .number = constant.number};
        if (relation == MUX_AT_LEAST)
            return constant.op == MUX_TERM_NUMBER && !isnan(constant.number);
        return constant.op == MUX_TERM_STRING && (relation == MUX_EQUALS || constant.text.size);
    }
    return false;
}

mux_value_atom mux_value_atom_of(mux_value_test test) {
    const mux_term *terms = test.terms;
    mux_value_atom atom = {.kind = MUX_ATOM_OPAQUE};
    if (mux_is_mark(test))
        atom.kind = MUX_ATOM_MARK;
    if (!test.count || atom.kind == MUX_ATOM_MARK || !is_subject(terms[0]))
        return atom;
    atom.subject = subject_of(terms[0]);
    if (test.count == 1)
        atom.kind = terms[0].op == MUX_TERM_PARAMETER ? MUX_ATOM_OPAQUE : MUX_ATOM_PRESENT;
    else if (test.count == 3 && read_predicate(terms[1], terms[2].op, &atom.predicate))
        atom.kind = MUX_ATOM_PREDICATE;
    else if (test.count == 4 && terms[0].op == MUX_TERM_SELF &&
             terms[1].op == MUX_TERM_LOCAL_NAME && terms[3].op == MUX_TERM_EQUAL &&
             read_predicate(terms[2], terms[3].op, &atom.predicate) && terms[2].text.size)
        atom.kind = MUX_ATOM_LOCAL_NAME;
    return atom;
}

mux_formula mux_value_atom_formula(mux_logic *logic, mux_value_atom atom) {
    mux_predicate predicate = atom.predicate;
    mux_term terms[4] = {
        {.op = atom.subject.kinds ? MUX_TERM_ATTRIBUTES : MUX_TERM_SELF, .name = atom.subject}};
    if (atom.subject.kinds == MUX_PARAMETER_SUBJECT)
        terms[0] = (mux_term){MUX_TERM_PARAMETER, .text = atom.subject.name};
    size_t count = 1;
    if (atom.kind == MUX_ATOM_PRESENT)
        return atom.subject.kinds ? mux_value_formula(logic, (mux_value_test){terms, count})
                                  : MUX_TRUE;
    if (atom.kind == MUX_ATOM_LOCAL_NAME)
        terms[count++] = (mux_term){.op = MUX_TERM_LOCAL_NAME, .operands = 1};
    terms[count++] = predicate.relation == MUX_IN_LANGUAGE
                         ? (mux_term){MUX_TERM_PARAMETER, .number = predicate.language,
                                      .text = mux_str_of(LANGUAGE)}
                     : predicate.relation == MUX_AT_LEAST
                         ? (mux_term){.op = MUX_TERM_NUMBER, .number = predicate.number + 0.0}
                         : (mux_term){.op = MUX_TERM_STRING, .text = predicate.text};
    terms[count++] = (mux_term){.op = mux_relation_ops[predicate.relation], .operands = 2};
    return mux_value_formula(logic, (mux_value_test){terms, count});
}

mux_view mux_view_for_atoms(const mux_logic *logic, mux_view view) {
    for (size_t i = 0; i < logic->values.count; i++) {
        mux_value_test test = logic->values.items[i];
        for (const mux_term *term = test.terms; term < test.terms + test.count; term++)
            if (term->op == MUX_TERM_ATTRIBUTES && !is_subject(*term))
                view |= MUX_VIEW_BASE | MUX_ATTRIBUTE;
    }
    return view;
}
