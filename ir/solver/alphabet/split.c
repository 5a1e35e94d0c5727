/* Breaks value tests into atoms by abstract interpretation: it runs their terms on a stack whose
 * entries say what is known of each operand. */
#include <math.h>

#include "ir/logic/mark.h"
#include "ir/logic/rewrite.h"
#include "ir/regular/condition.h"
#include "ir/solver/alphabet/atoms.h"
#include "ir/value/decimal.h"
#include "ir/value/fold.h"
#include "ir/value/terms.h"

typedef enum shape {
    UNKNOWN,
    BOOLEAN,
    STRING, /* constants */
    NUMBER,
    NODES,     /* the node itself, or some of its attributes */
    STRING_OF, /* string() or number() of at most one node */
    NUMBER_OF,
    COUNT_OF, /* some attributes */
    NAME_OF   /* the last term, a function, of the node itself */
} shape;

typedef struct operand {
    shape shape;
    mux_value_test source;
    mux_formula formula;
    mux_name_test subject;
    mux_str text;
    double number;
} operand;

typedef struct splitter {
    mux_logic *logic;
    mux_regulars *pool;
    bool has_attribute_nodes;
} splitter;

static mux_term_op last_op(const operand *value) {
    return value->source.terms[value->source.count - 1].op;
}

static mux_formula present(mux_logic *logic, mux_name_test subject) {
    return mux_value_atom_formula(logic,
                                  (mux_value_atom){.kind = MUX_ATOM_PRESENT, .subject = subject});
}

static mux_formula passes(mux_logic *logic, mux_name_test subject, mux_predicate predicate) {
    if (predicate.relation == MUX_AT_LEAST ? isnan(predicate.number)
                                           : !mux_is_xml_text(predicate.text))
        return MUX_FALSE;
    return mux_value_atom_formula(logic, (mux_value_atom){MUX_ATOM_PREDICATE, subject, predicate});
}

static mux_formula at_least(mux_logic *logic, mux_name_test subject, double number) {
    return passes(logic, subject, (mux_predicate){.relation = MUX_AT_LEAST, .number = number});
}

static mux_formula compare_number(mux_logic *logic, mux_name_test subject, mux_term_op op,
                                  double number) {
    if (isnan(number))
        return op == MUX_TERM_NOT_EQUAL ? present(logic, subject) : MUX_FALSE;
    double next = number == INFINITY ? NAN : nextafter(number, INFINITY);
    if (op == MUX_TERM_GREATER || op == MUX_TERM_GREATER_EQUAL)
        return at_least(logic, subject, op == MUX_TERM_GREATER ? next : number);
    bool below = op == MUX_TERM_LESS || op == MUX_TERM_LESS_EQUAL;
    mux_formula too_high = at_least(logic, subject, op == MUX_TERM_LESS ? number : next);
    mux_formula within = mux_and(logic, at_least(logic, subject, below ? -INFINITY : number),
                                 mux_not(logic, too_high));
    return op == MUX_TERM_NOT_EQUAL
               ? mux_and(logic, present(logic, subject), mux_not(logic, within))
               : within;
}

static mux_formula compare_string(mux_logic *logic, mux_name_test subject, mux_term_op op,
                                  mux_str text) {
    mux_relation relation = op == MUX_TERM_STARTS_WITH ? MUX_STARTS_WITH
                            : op == MUX_TERM_ENDS_WITH ? MUX_ENDS_WITH
                            : op == MUX_TERM_CONTAINS  ? MUX_CONTAINS
                                                       : MUX_EQUALS;
    mux_formula holds = passes(logic, subject, (mux_predicate){.relation = relation, .text = text});
    return op == MUX_TERM_NOT_EQUAL ? mux_and(logic, present(logic, subject), mux_not(logic, holds))
                                    : holds;
}

/* Where the atoms about these nodes look: at the attribute node, if there is one. */
static mux_name_test tested_subject(const splitter *s, const operand *nodes) {
    return s->has_attribute_nodes ? MUX_OWN_VALUE : nodes->subject;
}

static mux_formula at_some(const splitter *s, const operand *nodes, mux_formula test) {
    if (!s->has_attribute_nodes || !nodes->subject.kinds)
        return test;
    mux_formula attribute = mux_and(s->logic, mux_name(s->logic, nodes->subject), test);
    return mux_some(s->logic, MUX_MOVE_CHILD, attribute);
}

static mux_formula some_exist(const splitter *s, const operand *nodes) {
    return at_some(s, nodes, present(s->logic, tested_subject(s, nodes)));
}

/* A missing node converts to the empty string, and to NaN. */
static mux_formula compare_nodes(const splitter *s, const operand *nodes, mux_term_op op,
                                 const operand *constant) {
    mux_logic *logic = s->logic;
    mux_name_test subject = tested_subject(s, nodes);
    bool ordered = op >= MUX_TERM_LESS && op <= MUX_TERM_GREATER_EQUAL;
    bool numeric = ordered || nodes->shape == NUMBER_OF || constant->shape == NUMBER;
    mux_formula found = at_some(s, nodes,
                                numeric ? compare_number(logic, subject, op, constant->number)
                                        : compare_string(logic, subject, op, constant->text));
    bool missing_is_equal = !numeric && !constant->text.size;
    if (nodes->shape == NODES || missing_is_equal == (op == MUX_TERM_NOT_EQUAL))
        return found;
    return mux_or(logic, found, mux_not(logic, some_exist(s, nodes)));
}

static mux_formula count_at_least(const splitter *s, const operand *nodes, double least) {
    if (least <= 1)
        return least <= 0 ? MUX_TRUE : some_exist(s, nodes);
    if (mux_is_one_name(nodes->subject) || least >= MUX_UNBOUNDED)
        return MUX_FALSE;
    return mux_count(s->logic, MUX_AXIS_CHILD, mux_name(s->logic, nodes->subject),
                     (mux_counts){(uint32_t)least, MUX_UNBOUNDED, 1, 0});
}

static mux_formula compare_count(const splitter *s, const operand *nodes, mux_term_op op,
                                 double number) {
    if (isnan(number))
        return op == MUX_TERM_NOT_EQUAL;
    mux_formula reaches = count_at_least(s, nodes, ceil(number));
    mux_formula exceeds = count_at_least(s, nodes, floor(number) + 1);
    if (op == MUX_TERM_GREATER || op == MUX_TERM_GREATER_EQUAL)
        return op == MUX_TERM_GREATER ? exceeds : reaches;
    if (op == MUX_TERM_LESS || op == MUX_TERM_LESS_EQUAL)
        return mux_not(s->logic, op == MUX_TERM_LESS ? reaches : exceeds);
    mux_formula equal = mux_and(s->logic, reaches, mux_not(s->logic, exceeds));
    return op == MUX_TERM_EQUAL ? equal : mux_not(s->logic, equal);
}

static mux_formula has_name(mux_logic *logic, mux_term_op function, mux_str text) {
    mux_name_test test = {.kinds = MUX_ELEMENT | MUX_ATTRIBUTE | MUX_INSTRUCTION};
    if (!text.size && function != MUX_TERM_NAMESPACE_URI)
        return mux_not(logic, mux_name(logic, test));
    if (function == MUX_TERM_LOCAL_NAME)
        return mux_value_atom_formula(
            logic, (mux_value_atom){.kind = MUX_ATOM_LOCAL_NAME, .predicate.text = text});
    mux_formula nameless = text.size ? MUX_FALSE : mux_not(logic, mux_name(logic, test));
    test.match = function == MUX_TERM_NAME ? MUX_NAME_WRITTEN : MUX_NAME_URI;
    *(function == MUX_TERM_NAME ? &test.name : &test.uri) = text;
    return mux_or(logic, mux_name(logic, test), nameless);
}

/* The string of some attributes is that of the first. */
static mux_formula at_first(const splitter *s, const operand *nodes, mux_formula test) {
    if (nodes->subject.kinds && !mux_is_one_name(nodes->subject)) {
        mux_formula earlier =
            mux_eventually(s->logic, MUX_MOVE_LEFT, mux_name(s->logic, nodes->subject));
        test =
            mux_and(s->logic, test, mux_all(s->logic, MUX_MOVE_LEFT, mux_not(s->logic, earlier)));
    }
    return at_some(s, nodes, test);
}

static mux_formula at_top(mux_logic *logic, mux_formula test) {
    mux_formula is_top = mux_all(logic, MUX_MOVE_PARENT, MUX_FALSE);
    return mux_eventually(logic, MUX_MOVE_PARENT, mux_and(logic, is_top, test));
}

static operand read_leaf(const splitter *s, const mux_term *term);

/* As an atom if the strings that pass are a regular language, and otherwise as it stands. */
static mux_formula whole_test(const splitter *s, mux_value_test test) {
    mux_logic *logic = s->logic;
    const mux_term *read;
    mux_regular passing =
        mux_is_mark(test) ? MUX_NO_LANGUAGE : mux_regular_of_test(s->pool, test, &read);
    if (passing == MUX_NO_LANGUAGE)
        return mux_value_formula(logic, test);
    mux_predicate predicate = {MUX_IN_LANGUAGE, .language = passing};
    if (read->op == MUX_TERM_PARAMETER)
        return at_top(
            logic, passes(logic, mux_value_atom_of((mux_value_test){read, 1}).subject, predicate));
    operand nodes = read_leaf(s, read);
    if (nodes.shape != NODES)
        return mux_value_formula(logic, test);
    /* A missing node reads as "". If that passes, the atom tests the complement and is negated. */
    bool negated = mux_regular_has_empty(s->pool, passing);
    if (negated)
        predicate.language = mux_regular_not(s->pool, passing);
    mux_formula differs = at_first(s, &nodes, passes(logic, tested_subject(s, &nodes), predicate));
    return negated ? mux_not(logic, differs) : differs;
}

static mux_term literal_of(const operand *constant) {
    return constant->shape == STRING ? (mux_term){MUX_TERM_STRING, .text = constant->text}
                                     : (mux_term){MUX_TERM_NUMBER, .number = constant->number};
}

static mux_formula as_boolean(const splitter *s, const operand *value) {
    switch (value->shape) {
    case BOOLEAN:
        return value->formula;
    case STRING:
    case NUMBER: {
        mux_term literal = literal_of(value);
        return mux_literal_truth(&literal);
    }
    case NODES:
        return some_exist(s, value);
    case STRING_OF:
        return compare_nodes(s, value, MUX_TERM_NOT_EQUAL, &(operand){.shape = STRING});
    case NAME_OF:
        return mux_not(s->logic, has_name(s->logic, last_op(value), mux_str_of("")));
    default:
        return whole_test(s, value->source);
    }
}

static operand boolean(mux_formula formula) {
    return (operand){.shape = BOOLEAN, .formula = formula};
}

static bool is_constant(const operand *value) {
    return value->shape == STRING || value->shape == NUMBER;
}

static bool is_boolean(const operand *value) {
    return mux_term_type(last_op(value)) == MUX_TYPE_BOOLEAN;
}

/* A comparison that cannot be split. It is still known to fail if a set of nodes in it is empty. */
static mux_formula compare_whole(const splitter *s, const operand *a, const operand *b) {
    mux_value_test whole = {a->source.terms, a->source.count + b->source.count + 1};
    mux_formula holds = whole_test(s, whole);
    if (a->shape == NODES && !is_boolean(b))
        holds = mux_and(s->logic, some_exist(s, a), holds);
    if (b->shape == NODES && !is_boolean(a))
        holds = mux_and(s->logic, some_exist(s, b), holds);
    return holds;
}

static operand compare(const splitter *s, const operand *a, mux_term_op op, const operand *b) {
    const operand *tested = is_constant(a) ? b : a, *constant = is_constant(a) ? a : b;
    bool equality = op == MUX_TERM_EQUAL || op == MUX_TERM_NOT_EQUAL;
    if (tested->shape == NAME_OF && equality && constant->shape == STRING) {
        mux_formula named = has_name(s->logic, last_op(tested), constant->text);
        return boolean(op == MUX_TERM_EQUAL ? named : mux_not(s->logic, named));
    }
    if (!is_constant(constant) || tested->shape < NODES || tested->shape > COUNT_OF)
        return boolean(compare_whole(s, a, b));
    op = tested == a ? op : mux_comparison_mirror(op);
    return boolean(tested->shape == COUNT_OF ? compare_count(s, tested, op, constant->number)
                                             : compare_nodes(s, tested, op, constant));
}

static operand convert(const operand *value, shape to) {
    bool one_node =
        value->shape == STRING_OF ||
        (value->shape == NODES && (!value->subject.kinds || mux_is_one_name(value->subject)));
    return (operand){.shape = one_node ? to : UNKNOWN, .subject = value->subject};
}

static operand match_pattern(const splitter *s, const operand *a, mux_term_op op,
                             const operand *b) {
    operand text = convert(a, STRING_OF);
    if (b->shape == STRING && !b->text.size)
        return boolean(MUX_TRUE);
    return text.shape == UNKNOWN || b->shape != STRING ? (operand){.shape = UNKNOWN}
                                                       : boolean(compare_nodes(s, &text, op, b));
}

static operand read_leaf(const splitter *s, const mux_term *term) {
    switch (term->op) {
    case MUX_TERM_STRING:
        return (operand){STRING, .text = term->text, .number = mux_numeral_value(term->text)};
    case MUX_TERM_NUMBER:
        return (operand){NUMBER, .number = term->number};
    case MUX_TERM_SELF:
        return (operand){NODES, .subject = MUX_OWN_VALUE};
    case MUX_TERM_ATTRIBUTES:
        if (mux_is_one_name(term->name))
            return (operand){NODES,
                             .subject = mux_value_atom_of((mux_value_test){term, 1}).subject};
        return (operand){s->has_attribute_nodes ? NODES : UNKNOWN, .subject = term->name};
    case MUX_TERM_TRUE:
    case MUX_TERM_FALSE:
        return boolean(term->op == MUX_TERM_TRUE);
    default:
        return (operand){.shape = UNKNOWN};
    }
}

/* Replaces an operation on one or two constants with its result. */
static bool fold(mux_term *term, const operand *operands) {
    mux_term literals[2];
    for (uint32_t i = 0; i < term->operands; i++) {
        if (i == MUX_COUNT_OF(literals) || !is_constant(&operands[i]))
            return false;
        literals[i] = literal_of(&operands[i]);
    }
    return mux_fold(term, literals);
}

static operand apply(const splitter *s, mux_term term, const operand *a) {
    if (!term.operands || fold(&term, a))
        return read_leaf(s, &term);
    mux_term_op op = term.op;
    if (mux_term_is_comparison(op))
        return compare(s, a, op, a + 1);
    switch (op) {
    case MUX_TERM_OR:
        return boolean(mux_or(s->logic, as_boolean(s, a), as_boolean(s, a + 1)));
    case MUX_TERM_AND:
        return boolean(mux_and(s->logic, as_boolean(s, a), as_boolean(s, a + 1)));
    case MUX_TERM_NOT:
        return boolean(mux_not(s->logic, as_boolean(s, a)));
    case MUX_TERM_TO_BOOLEAN:
        return boolean(as_boolean(s, a));
    case MUX_TERM_TO_NUMBER:
        return convert(a, NUMBER_OF);
    case MUX_TERM_COUNT:
        return (operand){a->shape == NODES && a->subject.kinds ? COUNT_OF : UNKNOWN,
                         .subject = a->subject};
    case MUX_TERM_TO_STRING:
        return convert(a, STRING_OF);
    case MUX_TERM_CONTAINS:
    case MUX_TERM_STARTS_WITH:
    case MUX_TERM_ENDS_WITH:
        return match_pattern(s, a, op, a + 1);
    case MUX_TERM_NAME:
    case MUX_TERM_LOCAL_NAME:
    case MUX_TERM_NAMESPACE_URI:
        return (operand){.shape = last_op(a) == MUX_TERM_SELF ? NAME_OF : UNKNOWN};
    default:
        return (operand){.shape = UNKNOWN};
    }
}

static mux_formula split_test(const splitter *s, mux_value_test test) {
    operand *stack = calloc(test.count + 1, sizeof *stack), *top = stack;
    if (!stack) {
        s->logic->failed = true;
        return MUX_FALSE;
    }
    for (const mux_term *term = test.terms; term < test.terms + test.count; term++) {
        top -= term->operands;
        const mux_term *first = term->operands ? top->source.terms : term;
        *top = apply(s, *term, top);
        top++->source = (mux_value_test){first, (size_t)(term - first) + 1};
    }
    mux_formula formula = as_boolean(s, stack);
    free(stack);
    return formula;
}

static mux_formula split(mux_logic *logic, mux_formula_node node, void *context) {
    return node.op == MUX_OP_VALUE ? split_test(context, logic->values.items[node.index])
                                   : mux_rebuild(logic, node);
}

bool mux_split_values(mux_logic *logic, mux_regulars *pool, mux_view view, mux_formula *roots,
                      size_t count, mux_error *error) {
    splitter s = {logic, pool, view & MUX_ATTRIBUTE};
    return mux_rewrite(logic, split, &s, roots, count, error);
}
