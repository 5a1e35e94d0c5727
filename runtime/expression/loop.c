/* Evaluates an expression for a list of contexts, a chunk at a time. Every way into the machine
 * goes through that loop. */
#include "runtime/expression/machine.h"

typedef struct cursor {
    size_t row, item;
} cursor;

/* The contexts for so many items of one row. */
static void add_contexts(const ex_machine *m, const ex_loop *loop, cursor at, size_t count,
                         ex_context *out) {
    ex_row row = loop->inputs[at.row];
    ex_context outer =
        loop->outer ? loop->outer->contexts[at.row] : (ex_context){.position = 1, .size = 1};
    outer.outer = (uint32_t)at.row;
    for (size_t i = at.item; i < at.item + count; i++, out++) {
        *out = outer;
        if (loop->variable) {
            out->bound = (ex_row){&row.items[i], 1, 0};
            continue;
        }
        out->item = &row.items[i];
        if (loop->outer) {
            out->position = (uint32_t)(loop->is_reverse ? row.count - i : i + 1);
            out->size = (uint32_t)row.count;
        } else {
            out->root = mux_root_of(m->tree, row.items[i].node);
        }
    }
}

/* Lists up to `most` contexts, and returns where the next one is. */
static cursor list_contexts(const ex_machine *m, const ex_loop *loop, cursor at, size_t most,
                            ex_column *list) {
    size_t rows = loop->outer ? loop->outer->count : 1;
    list->contexts.count = 0;
    while (at.row < rows && list->contexts.count < most) {
        bool is_done = loop->is_done && loop->is_done[at.row];
        size_t left = is_done ? 0 : loop->inputs[at.row].count - at.item;
        size_t count = left < most - list->contexts.count ? left : most - list->contexts.count;
        list->failed = !MUX_RESERVE(list->contexts, count);
        if (list->failed)
            break;
        if (count)
            add_contexts(m, loop, at, count, list->contexts.items + list->contexts.count);
        list->contexts.count += count;
        at = count < left ? (cursor){at.row, at.item + count} : (cursor){at.row + 1, 0};
    }
    return at;
}

/* Allocations that fail deep inside an operation only set a flag, which is looked at here. */
static bool may_go_on(ex_machine *m) {
    if (m->lacks_memory || m->built.failed || m->key.failed || m->scratch.failed ||
        mux_strings_failed(&m->strings))
        return mux_fail_memory(m->error);
    const mux_budget *budget = m->parameters.budget;
    size_t bytes = m->peak * sizeof(ex_item) + m->text.total + m->memo_bytes;
    if (budget && budget->memory_limit && bytes > budget->memory_limit)
        return mux_fail(m->error, MUX_ERROR_LIMIT,
                        "an expression needs more than the memory limit");
    return mux_budget_check(budget, m->error);
}

bool mux_ex_loop(ex_machine *m, const ex_loop *loop) {
    ex_column *list = mux_ex_take_column(m, 0);
    if (!list)
        return false;
    size_t *chunk = &mux_ex_state(m, &m->pool[loop->body])->chunk;
    size_t taken = m->taken, outer_peak = m->peak;
    for (cursor at = {0, 0};; m->taken = taken) {
        cursor next = list_contexts(m, loop, at, *chunk, list);
        ex_frame frame = {list->contexts.items, list->contexts.count, loop->outer, loop->variable};
        if (list->failed)
            return mux_fail_memory(m->error);
        if (!frame.count)
            break;
        ex_text_mark texts = m->text;
        m->peak = 0;
        const ex_row *rows = mux_ex_evaluate(m, loop->body, &frame);
        if (!rows && m->is_too_large) {
            m->is_too_large = false;
            *chunk = (frame.count + 3) / 4;
            mux_ex_release_texts(m, texts);
            continue;
        }
        if (m->peak < EX_MOST_ITEMS / 4 && m->text.blocks == texts.blocks &&
            *chunk < EX_MOST_CONTEXTS)
            *chunk *= 2;
        if (!rows || !loop->sink(loop->self, &frame, rows) || !may_go_on(m))
            return false;
        if (!loop->keeps_texts)
            mux_ex_release_texts(m, texts);
        at = next;
    }
    m->taken = taken - 1;
    m->peak = outer_peak;
    return true;
}

bool mux_ex_each_item(ex_machine *m, uint32_t expression, const ex_frame *frame, const ex_row *rows,
                      ex_sink *sink, void *self) {
    return mux_ex_loop(m, &(ex_loop){frame, rows, expression, .sink = sink, .self = self});
}

bool mux_ex_each_node(ex_machine *m, uint32_t expression, const mux_node *nodes, size_t count,
                      ex_sink *sink, void *self, mux_error *error) {
    m->error = error;
    m->taken = 0;
    ex_text_mark texts = m->text;
    ex_column *list = mux_ex_take_column(m, 0);
    bool ok = list;
    for (size_t done = 0; ok && done < count;) {
        list->items.count = 0;
        for (size_t i = 0; i < EX_MOST_CONTEXTS && done < count; i++)
            ex_push_node(list, (uint32_t)nodes[done++]);
        ex_row row = {list->items.items, list->items.count, 0};
        ok = list->failed ? mux_fail_memory(error)
                          : mux_ex_each_item(m, expression, NULL, &row, sink, self);
    }
    mux_ex_release_texts(m, texts);
    return ok;
}

/* An evaluation whose sink adds to a list. */
typedef struct job {
    uint32_t expression;
    ex_sink *sink;
    void *self;
    size_t *added; /* the list's count */
    const ex_fault_sink *faults;
} job;

/* If a value does not suit, halving the list finds each node where that is so. */
static bool run_job(ex_machine *m, const job *j, const mux_node *nodes, size_t count,
                    mux_error *error) {
    size_t before = *j->added, half = count / 2;
    mux_error fault;
    if (mux_ex_each_node(m, j->expression, nodes, count, j->sink, j->self, &fault))
        return true;
    *j->added = before;
    if (!j->faults || fault.code != MUX_ERROR_VALUE)
        return mux_pass_on(&fault, error);
    if (half)
        return run_job(m, j, nodes, half, error) &&
               run_job(m, j, nodes + half, count - half, error);
    return j->faults->note(j->faults->self, *nodes, &fault) || mux_fail_memory(error);
}

typedef struct filter {
    ex_machine *m;
    const mux_expression *test;
} filter;

static bool keep_true(void *self, const ex_frame *frame, const ex_row *rows) {
    const filter *f = self;
    mux_node_list *kept = &f->m->kept;
    for (size_t i = 0; i < frame->count; i++) {
        bool truth;
        if (!ex_truth_at(f->m, f->test, &frame->contexts[i], rows[i], &truth))
            return false;
        kept->items[kept->count] = frame->contexts[i].item->node;
        kept->count += truth;
    }
    return true;
}

const mux_node_list *mux_ex_filter(ex_machine *m, uint32_t expression, const mux_node_list *nodes,
                                   const ex_fault_sink *faults, mux_error *error) {
    m->kept.count = 0;
    if (!nodes->count || ex_foresee(m, expression) == EX_SURELY_FALSE)
        return &m->kept;
    job j = {expression, keep_true, &(filter){m, &m->pool[expression]}, &m->kept.count, faults};
    bool ok = MUX_RESERVE(m->kept, nodes->count) || mux_fail_memory(error);
    return ok && run_job(m, &j, nodes->items, nodes->count, error) ? &m->kept : NULL;
}

typedef struct collector {
    ex_machine *m;
    mux_item_list *list;
} collector;

static mux_item publish(const collector *to, const ex_item *item, uint32_t context) {
    if (item->type == MUX_ITEM_NODE)
        return (mux_item){.type = MUX_ITEM_NODE, .node = item->node};
    mux_str text = mux_arena_str(&to->list->texts, mux_ex_text(to->m, item));
    mux_item_type type = item->type >= EX_UNTYPED               ? MUX_ITEM_STRING
                         : ex_is_exact(item) && !item->is_typed ? MUX_ITEM_DOUBLE
                                                                : item->type;
    bool has_number = ex_is_number(item) || type == MUX_ITEM_BOOLEAN;
    return (mux_item){type, context, has_number ? mux_ex_number(to->m, item, false) : 0, text.data,
                      text.size};
}

static bool add_items(void *self, const ex_frame *frame, const ex_row *rows) {
    const collector *to = self;
    for (size_t i = 0; i < frame->count; i++) {
        if (!MUX_RESERVE(to->list->items, rows[i].count))
            return mux_fail_memory(to->m->error);
        for (size_t k = 0; k < rows[i].count; k++)
            to->list->items.items[to->list->items.count++] =
                publish(to, &rows[i].items[k], frame->contexts[i].item->node);
    }
    return !to->list->texts.failed || mux_fail_memory(to->m->error);
}

bool mux_ex_collect(ex_machine *m, uint32_t expression, const mux_node *nodes, size_t count,
                    mux_item_list *list, const ex_fault_sink *faults, mux_error *error) {
    job j = {expression, add_items, &(collector){m, list}, &list->items.count, faults};
    return run_job(m, &j, nodes, count, error);
}

void mux_item_list_free(mux_item_list *list) {
    free(list->items.items);
    mux_arena_free(&list->texts);
}
