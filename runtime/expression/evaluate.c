/* Evaluates one expression in one frame: its operands first, and then row by row. */
#include <math.h>

#include "runtime/expression/decimal.h"
#include "runtime/expression/machine.h"
#include "runtime/support/number.h"

typedef bool function(ex_call *c);

static bool read_constant(ex_call *c, ex_item *item) {
    const mux_expression *e = c->expression;
    ex_machine *m = c->m;
    if (e->op == MUX_TERM_STRING) {
        *item = ex_string(e->text);
    } else if (e->op == MUX_TERM_PARAMETER) {
        if (!mux_parameter_require(m->parameters, e->text, m->error))
            return false;
        *item = (ex_item){.text = mux_parameter_find(m->parameters, e->text)->value,
                          .type = EX_UNTYPED};
    } else if (e->op != MUX_TERM_NUMBER) {
        *item = ex_boolean(e->op == MUX_TERM_TRUE);
    } else if (e->variant == MUX_ITEM_DOUBLE ||
               mux_ex_read_exact(e->text, e->variant, item) != EX_READ) {
        *item = ex_double(mux_number_parse(e->text, true, NULL), false);
        if (e->is_strict && e->variant != MUX_ITEM_DOUBLE)
            return mux_ex_fail(m, "this number has too many digits");
    }
    item->is_typed = e->op == MUX_TERM_NUMBER && e->is_strict;
    return true;
}

static bool constant(ex_call *c) {
    ex_item *item = c->out->items.items;
    if (!read_constant(c, item))
        return false;
    for (size_t i = 0, count = c->frame->count; i < count; i++)
        c->out->rows.items[i] = (ex_row){item, 1, 0};
    return true;
}

static bool context_item(ex_call *c) {
    for (size_t i = 0, count = c->frame->count; i < count; i++)
        c->out->rows.items[i] = (ex_row){c->frame->contexts[i].item, 1, 0};
    return true;
}

static bool variable(ex_call *c) {
    for (size_t i = 0; i < c->frame->count; i++) {
        const ex_frame *frame = c->frame;
        size_t at = i;
        for (; frame->variable != c->expression->variant && frame->outer; frame = frame->outer)
            at = frame->contexts[at].outer;
        mux_ex_share_row(c->out, frame->contexts[at].bound);
    }
    return true;
}

static bool take_integer(ex_call *c, ex_item *value) {
    bool is_whole = value->type == MUX_ITEM_DOUBLE && value->number == floor(value->number);
    if (value->type == EX_UNTYPED || (is_whole && !value->is_typed))
        return mux_ex_cast(c->m, value, MUX_ITEM_INTEGER, value);
    return value->type == MUX_ITEM_INTEGER || mux_ex_fail_type(c->m, "an integer", value);
}

static bool convert(ex_call *c, char letter, ex_item *value) {
    bool is_strict = c->expression->is_strict;
    switch (letter) {
    case 's':
    case 'S':
        if (is_strict && !ex_holds_text(value))
            return mux_ex_fail_type(c->m, "a string", value);
        *value = ex_string(mux_ex_text(c->m, value));
        return true;
    case 'd':
        if (is_strict && value->type == EX_UNTYPED)
            return mux_ex_cast(c->m, value, MUX_ITEM_DOUBLE, value);
        if (is_strict && !ex_is_number(value))
            return mux_ex_fail_type(c->m, "a number", value);
        *value = ex_double(mux_ex_number(c->m, value, false), false);
        return true;
    case 'i':
    case 'j':
        return take_integer(c, value);
    default:
        return true;
    }
}

/* For the operands that are one item at most. */
static bool take_value(ex_call *c, char letter, ex_row row, ex_item *value) {
    bool is_strict = c->expression->is_strict;
    if (row.count > 1 && is_strict)
        return mux_ex_fail(c->m, "expected one item, found %zu", row.count);
    if (!row.count) {
        *value = letter == 'd' ? ex_double(NAN, false) : ex_string(mux_str_of(""));
        return !(letter == 'i' || letter == 'A' ||
                 (is_strict && (letter == 'S' || letter == 'd'))) ||
               mux_ex_fail(c->m, "expected one item, found none");
    }
    *value = letter == 'n' ? *row.items : mux_ex_value(c->m, row.items);
    if (letter == 'n')
        return ex_is_node(value) || mux_ex_fail_type(c->m, "a node", value);
    return convert(c, letter, value);
}

static const ex_item *first_node(const ex_row *rows, size_t at, size_t count) {
    return at < count && rows[at].count && rows[at].items->type == MUX_ITEM_NODE ? rows[at].items
                                                                                 : NULL;
}

/* The nodes of a column lie far apart, so reading their values would wait for each in turn. */
void mux_ex_prefetch(const mux_tree *tree, const ex_row *rows, size_t at, size_t count) {
    enum {
        SOURCE_AHEAD = 8,
        RECORD_AHEAD = 16,
        CACHE_LINE = 64
    };
    const ex_item *near = first_node(rows, at + SOURCE_AHEAD, count);
    const ex_item *far = first_node(rows, at + RECORD_AHEAD, count);
    if (far)
        __builtin_prefetch(&tree->nodes[far->node]);
    size_t start = near ? mux_tree_start(tree, near->node) : tree->text.size;
    if (start + CACHE_LINE < tree->text.size) {
        __builtin_prefetch(tree->text.data + start);
        __builtin_prefetch(tree->text.data + start + CACHE_LINE);
    }
    __asm__ volatile(""); /* or GCC drops the call, as one without effects */
}

static bool takes_one_item(char letter) {
    return letter != 'v' && letter != '*' && letter != 'p' && letter != 'b' && letter != 'c' &&
           letter != 'e';
}

/* Calls a function for each context. */
static bool apply(ex_call *c, function *run) {
    ex_machine *m = c->m;
    const mux_expression *e = c->expression;
    ex_column *out = c->out;
    size_t count = c->frame->count;
    if (!MUX_RESERVE(out->operands, e->operand_count) ||
        !MUX_RESERVE(out->arguments, e->operand_count))
        return mux_fail_memory(m->error);
    const ex_row **operands = out->operands.items;
    char letters[MUX_COUNT_OF(c->values)] = {0};
    for (size_t k = 0; k < e->operand_count; k++) {
        if (!(operands[k] = ex_operand(c, k)))
            return false;
        char letter = mux_operand_letter(e->op, k);
        if (k < sizeof letters && takes_one_item(letter))
            letters[k] = letter;
    }
    ex_row *rows = out->arguments.items;
    c->rows = rows;
    memset(c->values, 0, sizeof c->values);
    for (size_t i = 0; i < count; i++) {
        c->context = &c->frame->contexts[i];
        ex_blame(m, e, c->context);
        for (size_t k = 0; k < e->operand_count; k++) {
            rows[k] = operands[k][i];
            if (k >= sizeof letters || !letters[k])
                continue;
            if (count > EX_SHORT_COLUMN)
                mux_ex_prefetch(m->tree, operands[k], i, count);
            if (!take_value(c, letters[k], rows[k], &c->values[k]))
                return false;
        }
        if (!run(c) || !mux_ex_end_row(m, out))
            return false;
    }
    return true;
}

static bool is_between(unsigned op, unsigned first, unsigned last) {
    return op >= first && op <= last;
}

static function *function_of(unsigned op) {
    if (op == MUX_EXPR_COMPARE_VALUES)
        return mux_ex_compare_values;
    if (is_between(op, MUX_TERM_ADD, MUX_TERM_NEGATE) ||
        is_between(op, MUX_TERM_FLOOR, MUX_TERM_ROUND) ||
        is_between(op, MUX_EXPR_INTEGER_DIVIDE, MUX_EXPR_PLUS) ||
        is_between(op, MUX_EXPR_ABS, MUX_EXPR_GREATEST) || op >= MUX_EXPR_DATE_YEAR ||
        op == MUX_TERM_TO_NUMBER || op == MUX_EXPR_SUM)
        return mux_ex_number_function;
    if (is_between(op, MUX_EXPR_UNION, MUX_EXPR_MEMBER) ||
        is_between(op, MUX_EXPR_INTERSECT, MUX_EXPR_EXCEPT) || op == MUX_TERM_ATTRIBUTES ||
        op == MUX_EXPR_ROOT)
        return mux_ex_path_function;
    if (is_between(op, MUX_TERM_NAME, MUX_TERM_NAMESPACE_URI) ||
        is_between(op, MUX_EXPR_NODE_PATH, MUX_EXPR_DEEP_EQUAL) || op == MUX_EXPR_COMPARE_NODES)
        return mux_ex_node_function;
    if (is_between(op, MUX_EXPR_REPLACE, MUX_EXPR_TOKENIZE) || op == MUX_TERM_MATCHES ||
        op == MUX_EXPR_ID)
        return mux_ex_pattern_function;
    if (is_between(op, MUX_TERM_CONCAT, MUX_TERM_UPPER_CASE) ||
        is_between(op, MUX_EXPR_STRING_JOIN, MUX_EXPR_ESCAPE_HTML_URI) ||
        op == MUX_TERM_TO_STRING || op == MUX_EXPR_LANG)
        return mux_ex_string_function;
    return mux_ex_sequence_function;
}

static bool fill(ex_call *c) {
    switch (c->expression->op) {
    case MUX_TERM_STRING:
    case MUX_TERM_NUMBER:
    case MUX_TERM_PARAMETER:
    case MUX_TERM_TRUE:
    case MUX_TERM_FALSE:
        return constant(c);
    case MUX_TERM_SELF:
        return context_item(c);
    case MUX_EXPR_VARIABLE:
        return variable(c);
    case MUX_EXPR_PATH:
        return mux_ex_walk(c);
    case MUX_TERM_EQUAL:
    case MUX_TERM_NOT_EQUAL:
    case MUX_TERM_LESS:
    case MUX_TERM_LESS_EQUAL:
    case MUX_TERM_GREATER:
    case MUX_TERM_GREATER_EQUAL:
        return mux_ex_compare(c);
    case MUX_TERM_AND:
    case MUX_TERM_OR:
        return mux_ex_and_or(c);
    case MUX_EXPR_IF:
        return mux_ex_if(c);
    case MUX_EXPR_LET:
        return mux_ex_let(c);
    case MUX_EXPR_FILTER:
    case MUX_EXPR_STEP:
    case MUX_EXPR_MAP:
    case MUX_EXPR_FOR:
        return mux_ex_iterate(c);
    case MUX_EXPR_SOME:
    case MUX_EXPR_EVERY:
        return mux_ex_quantify(c);
    case MUX_EXPR_MEMO:
        return mux_ex_memo(c);
    case MUX_EXPR_LOOKUP:
        return mux_ex_lookup(c);
    case MUX_EXPR_AXIS_JOIN:
        return mux_ex_axis_join(c);
    default:
        return apply(c, function_of(c->expression->op));
    }
}

/* These need no column of their own: their answers replace the rows of their operand. */
__attribute__((noinline)) static ex_row *test_in_place(ex_machine *m, const mux_expression *e,
                                                       const ex_frame *frame) {
    bool counts = e->op == MUX_EXPR_EXISTS || e->op == MUX_EXPR_EMPTY;
    bool negates = e->op == MUX_TERM_NOT || e->op == MUX_EXPR_EMPTY;
    ex_row *rows = mux_ex_evaluate(m, *e->operands, frame);
    for (size_t i = 0; rows && i < frame->count; i++) {
        bool truth = rows[i].count;
        if (!counts && !ex_truth_at(m, e, &frame->contexts[i], rows[i], &truth))
            return NULL;
        rows[i] = ex_boolean_row(truth != negates);
    }
    return rows;
}

__attribute__((noinline)) static ex_row *fill_column(ex_machine *m, const mux_expression *e,
                                                     const ex_frame *frame) {
    ex_call call; /* the rest is for functions, and `apply` sets it */
    call.m = m;
    call.expression = m->blamed = e;
    call.frame = frame;
    call.out = mux_ex_take_column(m, frame->count);
    size_t taken = m->taken;
    if (!call.out || (frame->count && !fill(&call)))
        return NULL;
    m->taken = taken;
    const ex_item *next = call.out->items.items;
    ex_row *rows = call.out->rows.items;
    for (size_t i = 0, count = call.out->rows.count; i < count; i++) {
        if (!rows[i].items) {
            rows[i].items = next;
            next += rows[i].count;
        }
    }
    return rows;
}

__attribute__((noinline)) static ex_row *repeat(ex_machine *m, ex_outlook outlook, size_t count) {
    ex_column *column = mux_ex_take_column(m, count);
    if (!column)
        return NULL;
    ex_row row = ex_boolean_row(outlook == EX_SURELY_TRUE);
    row.count = outlook != EX_SURELY_EMPTY;
    for (size_t i = 0; i < count; i++)
        column->rows.items[i] = row;
    return column->rows.items;
}

ex_row *mux_ex_evaluate(ex_machine *m, uint32_t expression, const ex_frame *frame) {
    ex_outlook outlook = ex_foresee(m, expression);
    if (outlook >= EX_SURELY_EMPTY)
        return repeat(m, outlook, frame->count);
    const mux_expression *e = &m->pool[expression];
    bool is_test = e->op == MUX_TERM_NOT || e->op == MUX_TERM_TO_BOOLEAN ||
                   e->op == MUX_EXPR_EXISTS || e->op == MUX_EXPR_EMPTY;
    return (is_test ? test_in_place : fill_column)(m, e, frame);
}
