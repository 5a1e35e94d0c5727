/* Takes a list of contexts in chunks, and the ways into the machine, which all do that. */
#include "runtime/expression/machine.h"
#include "runtime/tree/notices.h"

typedef struct cursor {
    size_t row, item;
} cursor;

static ex_context context_at(const ex_machine *m, const ex_loop *loop, cursor at) {
    ex_row row = loop->inputs[at.row];
    const ex_item *item = &row.items[at.item];
    if (!loop->outer)
        return (ex_context){item, 1, 1, .root = mux_root_of(m->tree, item->node)};
    ex_context context = loop->outer->contexts[at.row];
    context.outer = (uint32_t)at.row;
    if (loop->variable) {
        context.bound = (ex_row){item, 1, 0};
    } else {
        context.item = item;
        context.position = (uint32_t)(loop->is_reverse ? row.count - at.item : at.item + 1);
        context.size = (uint32_t)row.count;
    }
    return context;
}

/* Lists up to `most` contexts, and returns where the next one is. */
static cursor list_contexts(const ex_machine *m, const ex_loop *loop, cursor at, size_t most,
                            ex_column *list) {
    size_t rows = loop->outer ? loop->outer->count : 1;
    list->contexts.count = 0;
    while (at.row < rows && list->contexts.count < most && !list->failed) {
        if (at.item == loop->inputs[at.row].count || (loop->is_done && loop->is_done[at.row])) {
            at = (cursor){at.row + 1, 0};
        } else {
            list->failed = !MUX_PUSH(list->contexts, context_at(m, loop, at));
            at.item++;
        }
    }
    return at;
}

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
        if (!rows && m->is_crowded) {
            m->is_crowded = false;
            *chunk = (frame.count + 3) / 4;
            mux_ex_release_texts(m, texts);
            continue;
        }
        if (m->peak < EX_CROWD / 4 && m->text.blocks == texts.blocks && *chunk < EX_MOST_CONTEXTS)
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
            ex_push(list, ex_node((uint32_t)nodes[done++]));
        ex_row row = {list->items.items, list->items.count, 0};
        ok = list->failed ? mux_fail_memory(error)
                          : mux_ex_each_item(m, expression, NULL, &row, sink, self);
    }
    mux_ex_release_texts(m, texts);
    return ok;
}

typedef struct filter {
    ex_machine *m;
    const mux_expression *test;
    mux_node *next;
} filter;

static bool keep_true(void *self, const ex_frame *frame, const ex_row *rows) {
    filter *f = self;
    f->m->blamed = f->test;
    for (size_t i = 0; i < frame->count; i++) {
        bool truth;
        *f->next = f->m->at = frame->contexts[i].item->node;
        if (!mux_ex_truth(f->m, rows[i], &truth))
            return false;
        f->next += truth;
    }
    return true;
}

bool mux_ex_filter(ex_machine *m, uint32_t expression, mux_node_list *nodes, mux_error *error) {
    filter f = {m, &m->pool[expression], nodes->items};
    bool ok = mux_ex_each_node(m, expression, nodes->items, nodes->count, keep_true, &f, error);
    nodes->count = nodes->count ? (size_t)(f.next - nodes->items) : 0;
    return ok;
}

bool mux_ex_filter_past_faults(ex_machine *m, uint32_t expression, mux_node_list *nodes,
                               mux_buffer *notices, mux_error *error) {
    enum {
        GROUP = 256
    };
    size_t kept = 0, one_by_one_until = 0;
    for (size_t at = 0; at < nodes->count;) {
        mux_node copies[GROUP];
        size_t left = nodes->count - at;
        size_t count = at < one_by_one_until ? 1 : left < GROUP ? left : GROUP;
        mux_node_list group = {memcpy(copies, nodes->items + at, count * sizeof *copies), count,
                               GROUP};
        mux_error fault;
        if (mux_ex_filter(m, expression, &group, &fault)) {
            memcpy(nodes->items + kept, copies, group.count * sizeof *copies);
            kept += group.count;
        } else if (fault.code != MUX_ERROR_VALUE) {
            return mux_pass_on(&fault, error);
        } else if (count > 1) {
            one_by_one_until = at + count;
            continue;
        } else if (notices) {
            mux_add_notice(notices, MUX_NOTICE_SKIP, &fault);
        }
        at += count;
    }
    nodes->count = kept;
    return !notices || !notices->failed || mux_fail_memory(error);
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
                    mux_item_list *list, mux_error *error) {
    return mux_ex_each_node(m, expression, nodes, count, add_items, &(collector){m, list}, error);
}

void mux_item_list_free(mux_item_list *list) {
    free(list->items.items);
    mux_arena_free(&list->texts);
}
