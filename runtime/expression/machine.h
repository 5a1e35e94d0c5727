/* The inside of the machine, as the operations share it. Private to this folder.
 *
 * A function that returns false or NULL has filled in the error, or else has set `is_too_large`:
 * then the nearest loop tries again with fewer contexts. */
#pragma once

#include "runtime/expression/expression.h"
#include "runtime/route/route.h"
#include "runtime/stream/locator.h"
#include "runtime/value/mapping.h"
#include "runtime/value/pattern.h"
#include "runtime/value/string_values.h"

enum {
    EX_MOST_CONTEXTS = 1024, /* in a chunk */
    EX_MOST_ITEMS = 1 << 16, /* in a column, before its last row */
    EX_MOST_TEXT = 8 << 20,  /* likewise, in bytes of computed strings */
    EX_MOST_ROWS = 1 << 20,  /* in all the columns that are taken */
    EX_SHORT_COLUMN = 32,    /* rows that are not worth a prefetch */
    EX_FEW = 4               /* items that are not worth a table */
};

/* The rows of one expression in one frame. Columns are taken and given back like a stack. */
typedef struct ex_column {
    MUX_ARRAY(ex_item) items;
    MUX_ARRAY(ex_row) rows;
    size_t row_start;  /* the items from here on are the open row's */
    size_t row_count;  /* when it is complete */
    size_t text_start; /* the machine's total when it was taken */
    bool failed;
    /* For the operation that fills it. */
    MUX_ARRAY(ex_context) contexts;
    MUX_ARRAY(uint32_t) numbers;
    MUX_ARRAY(const ex_row *) operands;
    MUX_ARRAY(ex_row) arguments;
} ex_column;

/* A place in the stack of computed strings. */
typedef struct ex_text_mark {
    size_t blocks, room, total;
    char *next;
} ex_text_mark;

/* An item with some key, and the link before it with the same, from 1. */
typedef struct ex_link {
    uint32_t position, earlier;
} ex_link;

/* What an expression remembers about one tree, which `generation` identifies. */
typedef struct ex_state {
    uint64_t generation;
    size_t chunk; /* how many contexts it last took at once, as the body of a loop */
    bool is_indexed;
    mux_route route;
    mux_step_index step;
    mux_intern keys, values;
    mux_buffer records; /* one for each key, of the operation's own type */
    MUX_ARRAY(ex_link) links;
} ex_state;

/* What an expression gives in every context of one tree. If it is sure, it cannot fail. */
typedef enum ex_outlook {
    EX_UNSURE = 1,
    EX_SURELY_NODES, /* none or more */
    EX_SURELY_EMPTY,
    EX_SURELY_FALSE,
    EX_SURELY_TRUE
} ex_outlook;

struct ex_machine {
    const mux_expression *pool;
    const mux_tree *tree;
    const mux_node_list *outputs;
    mux_parameters parameters;
    mux_error *error;
    const mux_expression *blamed; /* for an error, with the node `at` */
    uint32_t at;

    uint64_t generation, stamps;
    MUX_ARRAY(ex_state) states;
    MUX_ARRAY(uint8_t) outlooks; /* of each expression; 0 until it is asked for */
    MUX_ARRAY(ex_column *) columns;
    size_t taken, peak; /* columns; the most items in one since the chunk began */
    bool is_too_large, lacks_memory;

    MUX_ARRAY(char *) text_blocks;
    ex_text_mark text;
    mux_buffer built, key, scratch; /* each within one call of a function */
    mux_intern seen;
    MUX_ARRAY(struct ex_memo) memos;
    MUX_ARRAY(uint32_t) memo_buckets; /* a power of two of them: the first memo of each, from 1 */
    size_t memo_bytes;
    mux_node_list kept; /* by a filter so far */

    mux_step_space space; /* its arena holds the memos too */
    mux_walk walk;
    mux_strings strings;
    mux_mapping mapping;
    mux_matcher *matcher;
    mux_locator locator;
    mux_line_cursor lines;
    mux_write_cursor namespaces;
};

/* One operation at work. */
typedef struct ex_call {
    ex_machine *m;
    const mux_expression *expression;
    const ex_frame *frame;
    ex_column *out;
    /* For a function, which sees one context at a time. */
    const ex_context *context;
    const ex_row *rows;
    ex_item values[4]; /* of the operands that are one item at most, converted as it `takes` them */
} ex_call;

/* machine.c */
MUX_PRINTF(2) bool mux_ex_fail(ex_machine *m, const char *format, ...);
void mux_ex_reset_state(ex_machine *m, ex_state *state);
bool mux_ex_make_column(ex_machine *m, size_t row_count);

static inline ex_state *mux_ex_state(ex_machine *m, const mux_expression *expression) {
    ex_state *state = &m->states.items[expression - m->pool];
    if (state->generation != m->generation)
        mux_ex_reset_state(m, state);
    return state;
}

/* It has room for its rows, and for one item. */
static inline ex_column *mux_ex_take_column(ex_machine *m, size_t row_count) {
    if (row_count > 1 && m->taken * row_count > EX_MOST_ROWS) {
        m->is_too_large = true;
        return NULL;
    }
    bool is_ready =
        m->taken < m->columns.count && m->columns.items[m->taken]->rows.capacity > row_count;
    if (!is_ready && !mux_ex_make_column(m, row_count))
        return NULL;
    ex_column *column = m->columns.items[m->taken++];
    column->items.count = column->rows.count = column->row_start = 0;
    column->contexts.count = column->numbers.count = 0;
    column->row_count = row_count;
    column->text_start = m->text.total;
    column->failed = false;
    return column;
}

/* Ends the open row, which gets the address of its items once they have stopped moving. */
static inline bool mux_ex_end_row(ex_machine *m, ex_column *column) {
    size_t items = column->items.count;
    column->rows.items[column->rows.count++] = (ex_row){.count = items - column->row_start};
    column->row_start = items;
    if (column->failed)
        return mux_fail_memory(m->error);
    m->peak = items > m->peak ? items : m->peak;
    if (column->rows.count == column->row_count ||
        (items <= EX_MOST_ITEMS && m->text.total - column->text_start <= EX_MOST_TEXT))
        return true;
    m->is_too_large = true;
    return false;
}

/* In place of the open row, adds one whose items will outlast the column. */
static inline void mux_ex_share_row(ex_column *column, ex_row row) {
    column->rows.items[column->rows.count++] = row;
}

static inline ex_row ex_boolean_row(bool truth) {
    static const ex_item booleans[] = {{.truth = false, .type = MUX_ITEM_BOOLEAN},
                                       {.truth = true, .type = MUX_ITEM_BOOLEAN}};
    return (ex_row){&booleans[truth], 1, 0};
}

/* A copy that lasts until the texts are released to an earlier mark. */
mux_str mux_ex_keep(ex_machine *m, mux_str text);

static inline void mux_ex_release_texts(ex_machine *m, ex_text_mark mark) {
    while (m->text_blocks.count > mark.blocks)
        free(m->text_blocks.items[--m->text_blocks.count]);
    m->text = mark;
}

/* An error from here on is that expression's, at the context's node. */
static inline void ex_blame(ex_machine *m, const mux_expression *expression,
                            const ex_context *context) {
    m->blamed = expression;
    m->at = ex_is_node(context->item) ? context->item->node : context->root;
}

static inline bool ex_push(ex_column *column, ex_item item) {
    column->failed |= !MUX_PUSH(column->items, item);
    return true; /* so that a function can end in it; the end of the row finds any failure */
}

/* Field by field: to copy an item that has just been built would stall on the stores before it. */
static inline void ex_push_node(ex_column *column, uint32_t node) {
    if (!MUX_RESERVE(column->items, 1)) {
        column->failed = true;
        return;
    }
    ex_item *item = memset(&column->items.items[column->items.count++], 0, sizeof *item);
    item->node = node;
    item->type = MUX_ITEM_NODE;
}

bool mux_ex_push_all(ex_column *column, const ex_item *items, size_t count);

static inline mux_buffer *ex_start_building(ex_machine *m) {
    m->built.size = 0;
    return &m->built;
}

static inline bool ex_push_built(ex_call *c) {
    return ex_push(c->out, ex_string(mux_ex_keep(c->m, mux_buffer_str(&c->m->built))));
}

/* foresee.c */
ex_outlook mux_ex_find_outlook(ex_machine *m, const mux_expression *expression);
/* Whether a step of the path has no node in this tree. */
bool mux_ex_leads_nowhere(const ex_machine *m, const mux_expression *path);

static inline ex_outlook ex_foresee(ex_machine *m, uint32_t expression) {
    if (!m->outlooks.items[expression])
        m->outlooks.items[expression] = (uint8_t)mux_ex_find_outlook(m, &m->pool[expression]);
    return m->outlooks.items[expression];
}

/* evaluate.c: a row for each context, in a column that stays taken. */
ex_row *mux_ex_evaluate(ex_machine *m, uint32_t expression, const ex_frame *frame);
/* Call on each index of a walk that reads the values of the rows' first nodes. */
void mux_ex_prefetch(const mux_tree *tree, const ex_row *rows, size_t at, size_t count);

static inline const ex_row *ex_operand(ex_call *c, size_t index) {
    return mux_ex_evaluate(c->m, c->expression->operands[index], c->frame);
}

/* loop.c: evaluates `body` for each item of `inputs`, which has a row for each outer context. */
typedef struct ex_loop {
    const ex_frame *outer;
    const ex_row *inputs;
    uint32_t body;
    uint32_t variable; /* if not 0, that is the item, and the context stays */
    bool is_reverse;
    bool keeps_texts;        /* the sink holds on to the body's strings */
    const uint32_t *is_done; /* if not NULL: the sink wants no more of these outer contexts */
    ex_sink *sink;
    void *self;
} ex_loop;

bool mux_ex_loop(ex_machine *m, const ex_loop *loop);

/* These fill in a whole column. */
bool mux_ex_walk(ex_call *c);    /* paths.c */
bool mux_ex_compare(ex_call *c); /* compare.c */
bool mux_ex_and_or(ex_call *c);  /* control.c */
bool mux_ex_if(ex_call *c);
bool mux_ex_let(ex_call *c);
bool mux_ex_iterate(ex_call *c);
bool mux_ex_quantify(ex_call *c);
bool mux_ex_memo(ex_call *c);   /* memo.c */
bool mux_ex_lookup(ex_call *c); /* join.c */
bool mux_ex_axis_join(ex_call *c);

/* These add to the open row. */
bool mux_ex_path_function(ex_call *c);     /* paths.c */
bool mux_ex_node_function(ex_call *c);     /* nodes.c */
bool mux_ex_compare_values(ex_call *c);    /* compare.c */
bool mux_ex_number_function(ex_call *c);   /* numbers.c */
bool mux_ex_string_function(ex_call *c);   /* strings.c */
bool mux_ex_pattern_function(ex_call *c);  /* patterns.c */
bool mux_ex_sequence_function(ex_call *c); /* sequences.c */

/* paths.c */
int mux_ex_document_order(const ex_item *a, const ex_item *b);
/* Puts the open row, which is all nodes, in document order, each once. */
void mux_ex_sort_row(ex_column *column);
/* The same, if it has grown so long that many must be repeats. */
void mux_ex_trim_row(const ex_machine *m, ex_column *column);
bool mux_ex_require_nodes(ex_machine *m, ex_row row);

/* nodes.c */
bool mux_ex_push_namespaces(ex_call *c, uint32_t element);
mux_str mux_ex_namespace_uri(ex_machine *m, const ex_item *item);

/* convert.c */
/* XPath's atomisation. A node's value is untyped. */
static inline ex_item mux_ex_value(ex_machine *m, const ex_item *item) {
    if (!ex_is_node(item))
        return *item;
    m->at = item->node;
    return (ex_item){.text = mux_ex_text(m, item), .type = EX_UNTYPED};
}

double mux_ex_number(ex_machine *m, const ex_item *value, bool is_strict);
bool mux_ex_truth(ex_machine *m, ex_row row, bool *truth);

/* The same for a row that `expression` takes in a context. */
static inline bool ex_truth_at(ex_machine *m, const mux_expression *expression,
                               const ex_context *context, ex_row row, bool *truth) {
    if (!row.count || (row.count == 1 && row.items->type == MUX_ITEM_BOOLEAN)) {
        *truth = row.count && row.items->truth;
        return true;
    }
    ex_blame(m, expression, context);
    return mux_ex_truth(m, row, truth);
}

/* Whether a predicate that gives this row keeps the item at that position. */
bool mux_ex_keeps(ex_machine *m, ex_row row, size_t position, bool *keeps);
/* The first is silent where the second fails. `out` may be `value`. */
bool mux_ex_try_cast(ex_machine *m, const ex_item *value, unsigned type, ex_item *out);
bool mux_ex_cast(ex_machine *m, const ex_item *value, unsigned type, ex_item *out);
bool mux_ex_fail_type(ex_machine *m, const char *expected, const ex_item *found);
const char *mux_ex_type_name(const ex_item *item);

/* compare.c: by XPath 2.0's rules, with untyped values as strings. */
typedef enum ex_order {
    EX_LESS = -1,
    EX_SAME,
    EX_GREATER,
    EX_UNORDERED,
    EX_INCOMPARABLE
} ex_order;
ex_order mux_ex_order(const ex_item *a, const ex_item *b);
bool mux_ex_order_holds(unsigned op, ex_order order);
bool mux_ex_fail_to_compare(ex_machine *m, const ex_item *a, const ex_item *b);
/* Whether equal doubles mean equal numbers, among such numbers. */
bool mux_ex_suits_double(const ex_item *number);

/* machine.c: a state's table. The record of a new key is all zeros, and moves when one is added. */
void *mux_ex_add_record(ex_machine *m, ex_state *state, mux_str key, size_t size);
void *mux_ex_find_record(ex_state *state, mux_str key, size_t size);
/* A key of two parts, which lasts until the next. */
mux_str mux_ex_key(ex_machine *m, uint64_t group, mux_str value);
/* Empties the table if it has outgrown both the tree and the row that it is to serve. */
void mux_ex_bound_table(const ex_machine *m, ex_state *state, size_t row_size);
