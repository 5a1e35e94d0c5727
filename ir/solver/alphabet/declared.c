#include "ir/solver/alphabet/declared.h"

#include "ir/schema/datatype.h"

mux_bdd mux_letters_of_class(const mux_alphabet *alphabet, mux_name_class names) {
    bool exact;
    mux_bdd letters = mux_letters_named(alphabet, names.test, &exact);
    for (size_t i = 0; i < names.except_count; i++) {
        exact = true;
        mux_bdd excepted = mux_letters_named(alphabet, names.except[i], &exact);
        if (exact)
            letters = mux_bdd_and_not(alphabet->session, letters, excepted);
    }
    return letters;
}

mux_bdd mux_declared_uris(const mux_alphabet *alphabet, const mux_schema *schema) {
    bool exact;
    mux_bdd uris = mux_bdd_or(
        alphabet->session, mux_letters_with(alphabet, MUX_PART_URI, mux_str_of(""), &exact),
        mux_letters_with(alphabet, MUX_PART_URI, mux_str_of(MUX_XML_NAMESPACE), &exact));
    for (const mux_element_type *type = schema->types; type < schema->types + schema->type_count;
         type++) {
        if (!mux_is_dtd_type(type))
            return MUX_BDD_TRUE;
        for (size_t i = 0; i < type->namespace_count; i++) {
            mux_datatype value = type->namespaces[i].value;
            if (value.kind != MUX_VALUE_LISTED)
                return MUX_BDD_TRUE;
            for (size_t k = 0; k < value.value_count; k++)
                uris =
                    mux_bdd_or(alphabet->session, uris,
                               mux_letters_with(alphabet, MUX_PART_URI, value.values[k], &exact));
        }
    }
    return uris;
}

static mux_bdd outcomes_within(const mux_alphabet *alphabet, const mux_subject *subject,
                               mux_regular language) {
    if (language == MUX_ANY_STRING || !subject->predicates.count)
        return MUX_BDD_TRUE;
    uint32_t known = mux_map_find(subject->outcomes, &language, sizeof language);
    if (known != MUX_NONE)
        return (mux_bdd)known;
    mux_predicates predicates = mux_predicates_of(alphabet, subject);
    mux_bdd found = mux_bdd_keep(mux_possible_outcomes(alphabet->session, predicates, language));
    alphabet->pool->failed |=
        !mux_map_set(subject->outcomes, &language, sizeof language, (uint32_t)found);
    return found;
}

mux_bdd mux_outcomes_of_type(const mux_alphabet *alphabet, const mux_subject *subject,
                             mux_datatype type) {
    if (!subject || !subject->predicates.count)
        return MUX_BDD_TRUE;
    if (type.kind != MUX_VALUE_LISTED || (type.collapsed && alphabet->any_spacing))
        return outcomes_within(alphabet, subject, mux_datatype_language(alphabet->pool, &type));
    mux_bdd outcomes = MUX_BDD_FALSE;
    for (size_t i = 0; i < type.value_count; i++)
        outcomes =
            mux_bdd_or(alphabet->session, outcomes,
                       mux_outcomes_of(alphabet->session, mux_predicates_of(alphabet, subject),
                                       type.values[i]));
    return outcomes;
}

static bool may_match(mux_name_class wildcard, mux_name_test name) {
    for (size_t i = 0; i < wildcard.except_count; i++)
        if (mux_attribute_overlap(name, wildcard.except[i]) == MUX_OVERLAP_ALWAYS)
            return false;
    return mux_attribute_overlap(name, wildcard.test) != MUX_OVERLAP_NEVER;
}

static mux_bdd attribute_rule(const mux_alphabet *alphabet, const mux_element_type *type,
                              const mux_subject *subject) {
    mux_bdd values = MUX_BDD_FALSE, absence = MUX_BDD_TRUE;
    for (size_t i = 0; i < type->wildcard_count; i++)
        values |= may_match(type->wildcards[i], subject->name);
    for (size_t i = 0; i < type->attribute_count; i++) {
        const mux_attribute_use *attribute = &type->attributes[i];
        mux_overlap overlap = mux_attribute_overlap(attribute->name, subject->name);
        if (overlap != MUX_OVERLAP_NEVER)
            values = mux_bdd_or(alphabet->session, values,
                                mux_outcomes_of_type(alphabet, subject, attribute->value));
        if (overlap == MUX_OVERLAP_ALWAYS && attribute->required)
            absence = MUX_BDD_FALSE;
    }
    return mux_bdd_if(alphabet->session, mux_bdd_literal(subject->present, true), values, absence);
}

mux_bdd mux_letters_of_type(const mux_alphabet *alphabet, const mux_element_type *type) {
    mux_bdd_session *session = alphabet->session;
    size_t mark = mux_bdd_mark(session);
    mux_bdd letters = MUX_BDD_TRUE;
    for (size_t i = alphabet->subjects.count; i--;) {
        const mux_subject *subject = &alphabet->subjects.items[i];
        if (subject->name.kinds == MUX_ATTRIBUTE)
            letters = mux_bdd_and(session, attribute_rule(alphabet, type, subject), letters);
        else if (!subject->name.kinds && type->text == MUX_TEXT_VALUE)
            letters =
                mux_bdd_and(session, mux_outcomes_of_type(alphabet, subject, type->value), letters);
    }
    return mux_bdd_release_but(session, mark, letters);
}

mux_bdd mux_letters_of_attributes(const mux_alphabet *alphabet, const mux_element_type *type) {
    mux_bdd_session *session = alphabet->session;
    const mux_subject *own = mux_find_subject(alphabet, MUX_OWN_VALUE);
    size_t mark = mux_bdd_mark(session);
    mux_bdd letters = MUX_BDD_FALSE;
    for (size_t i = 0; i < type->wildcard_count; i++)
        letters = mux_bdd_or(session, letters, mux_letters_of_class(alphabet, type->wildcards[i]));
    for (size_t i = 0; i < type->attribute_count; i++) {
        const mux_attribute_use *attribute = &type->attributes[i];
        mux_bdd named = mux_letters_of_class(alphabet, (mux_name_class){.test = attribute->name});
        letters = mux_bdd_or(
            session, letters,
            mux_bdd_and(session, named, mux_outcomes_of_type(alphabet, own, attribute->value)));
    }
    return mux_bdd_release_but(session, mark, letters);
}

mux_bdd mux_blank_letters(const mux_alphabet *alphabet, bool empty) {
    const mux_subject *own = mux_find_subject(alphabet, MUX_OWN_VALUE);
    if (!own)
        return MUX_BDD_TRUE;
    mux_regular blanks =
        mux_regular_repeat(alphabet->pool, mux_regular_blank(alphabet->pool), 0, MUX_ANY_TIMES);
    return outcomes_within(alphabet, own, empty ? MUX_EMPTY_STRING : blanks);
}
