/* Evaluates an expression once for all the contexts in which it must be the same. With such memos
 * XPath 1.0 takes polynomial time (Gottlob, Koch and Pichler). */
#include "runtime/expression/machine.h"

/* What the tables and the longer memos may take. Past that they are worked out again. */
enum {
    KEYS_A_NODE = 4,
    BYTES_A_NODE = 4 * sizeof(ex_item),
    SPARE_KEYS = 1 << 16,
    SPARE_BYTES = 16 << 20
};

void *mux_ex_find_record(ex_state *state, mux_str key, size_t size) {
    uint32_t number = mux_intern_find(&state->keys, key.data, key.size);
    return number == MUX_NONE ? NULL : state->records.data + number * size;
}

void *mux_ex_add_record(ex_machine *m, ex_state *state, mux_str key, size_t size) {
    uint32_t number = mux_buffer_reserve(&state->records, size)
                          ? mux_intern_add(&state->keys, key.data, key.size)
                          : MUX_NONE;
    if (number == MUX_NONE) {
        mux_fail_memory(m->error);
        return NULL;
    }
    if (number * size == state->records.size) {
        memset(state->records.data + state->records.size, 0, size);
        state->records.size += size;
    }
    return state->records.data + number * size;
}

mux_str mux_ex_key(ex_machine *m, uint64_t group, mux_str value) {
    m->key.size = 0;
    mux_buffer_append(&m->key, &group, sizeof group);
    mux_buffer_append(&m->key, value.data, value.size);
    return mux_buffer_str(&m->key);
}

void mux_ex_bound_table(const ex_machine *m, ex_state *state, size_t row_size) {
    size_t size = state->keys.keys.count + state->values.keys.count + state->links.count;
    if (size <= (m->tree->node_count + row_size) * KEYS_A_NODE + SPARE_KEYS)
        return;
    mux_intern_clear(&state->values);
    mux_intern_clear(&state->keys);
    state->records.size = state->links.count = 0;
}

typedef struct memo {
    ex_row row;       /* has no stamp until it is kept */
    uint64_t request; /* the call that has last asked for it, */
    uint32_t place;   /* and where among that call's contexts */
} memo;

/* The contexts with one key give one value. Those that have no node to go by get a key each. */
static uint64_t key_of(ex_call *c, size_t index, const ex_row *anchors) {
    const uint64_t no_anchor = UINT64_C(1) << 32, own = UINT64_C(2) << 32;
    const ex_context *context = &c->frame->contexts[index];
    if (anchors)
        return anchors[index].count ? anchors[index].items[anchors[index].count - 1].node
                                    : no_anchor + context->root;
    if (c->expression->variant != MUX_MEMO_BY_NODE)
        return c->expression->variant == MUX_MEMO_ONCE ? 0 : context->root;
    return context->item->type == MUX_ITEM_NODE ? context->item->node : own + index;
}

static bool is_in_source(const mux_tree *tree, mux_str text) {
    return (uintptr_t)text.data - (uintptr_t)tree->text.data < tree->text.size;
}

static bool keep(ex_machine *m, ex_row row, memo *entry) {
    size_t bytes = row.count * sizeof(ex_item);
    for (size_t i = 0; i < row.count; i++)
        if (ex_holds_text(&row.items[i]) && !is_in_source(m->tree, row.items[i].text))
            bytes += row.items[i].text.size;
    if (bytes > MUX_LONG_TEXT && m->memo_bytes > (size_t)m->tree->node_count * BYTES_A_NODE +
                                                     m->tree->text.size + SPARE_BYTES)
        return true;
    m->memo_bytes += bytes;
    ex_item *items = mux_arena_copy(&m->space.arena, row.items, row.count, sizeof *items);
    for (size_t i = 0; items && i < row.count; i++)
        if (ex_holds_text(&items[i]) && !is_in_source(m->tree, items[i].text))
            items[i].text = mux_arena_str(&m->space.arena, items[i].text);
    entry->row = (ex_row){items, row.count, ++m->stamps};
    return !m->space.arena.failed || mux_fail_memory(m->error);
}

/* Notes each context's memo, and lists one context for each memo that is missing. */
static bool find_memos(ex_call *c, ex_state *state, const ex_row *anchors) {
    ex_column *out = c->out;
    uint64_t request = ++c->m->stamps, last_key = 0;
    if (!MUX_RESERVE(out->numbers, c->frame->count) || !MUX_RESERVE(out->contexts, c->frame->count))
        return mux_fail_memory(c->m->error);
    memo *entry = NULL;
    for (uint32_t i = 0; i < c->frame->count; i++) {
        uint64_t key = key_of(c, i, anchors);
        if (!entry || key != last_key)
            entry = mux_ex_add_record(c->m, state, (mux_str){(const char *)&key, sizeof key},
                                      sizeof *entry);
        if (!entry)
            return false;
        last_key = key;
        out->numbers.items[i] = (uint32_t)(entry - (memo *)(void *)state->records.data);
        if (entry->row.stamp || entry->request == request)
            continue;
        entry->request = request;
        entry->place = (uint32_t)out->contexts.count++;
        out->contexts.items[entry->place] = c->frame->contexts[i];
        out->contexts.items[entry->place].outer = i;
    }
    return true;
}

bool mux_ex_memo(ex_call *c) {
    ex_state *state = mux_ex_state(c->m, c->expression);
    ex_column *out = c->out;
    const ex_row *anchors = NULL;
    if ((c->expression->operand_count > 1 && !(anchors = ex_operand(c, 1))) ||
        !find_memos(c, state, anchors))
        return false;
    ex_frame missing = {out->contexts.items, out->contexts.count, c->frame, 0};
    const ex_row *rows = mux_ex_evaluate(c->m, c->expression->operands[0], &missing);
    if (!rows)
        return false;
    memo *memos = (memo *)(void *)state->records.data;
    bool is_by_node = !anchors && c->expression->variant == MUX_MEMO_BY_NODE;
    for (size_t i = 0; i < missing.count; i++)
        if ((!is_by_node || missing.contexts[i].item->type == MUX_ITEM_NODE) &&
            !keep(c->m, rows[i], &memos[out->numbers.items[missing.contexts[i].outer]]))
            return false;
    for (size_t i = 0; i < c->frame->count; i++) {
        const memo *entry = &memos[out->numbers.items[i]];
        if (entry->row.stamp)
            mux_ex_share_row(out, entry->row);
        else if (!mux_ex_push_all(out, rows[entry->place].items, rows[entry->place].count) ||
                 !mux_ex_end_row(c->m, out))
            return false;
    }
    return true;
}
