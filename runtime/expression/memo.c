/* Evaluates an expression once for all the contexts in which it must be the same. With such memos
 * XPath 1.0 takes polynomial time (Gottlob, Koch and Pichler). */
#include "runtime/expression/machine.h"

/* What the longer memos may take in all. Past that they are worked out again. */
enum {
    BYTES_A_NODE = 4 * sizeof(ex_item),
    SPARE_BYTES = 16 << 20,
    FIRST_BUCKETS = 256,
    KEY_BITS = 34
};

typedef struct ex_memo {
    ex_row row;       /* has no stamp until it is kept */
    uint64_t key;     /* the expression's number, above KEY_BITS for the context's key */
    uint64_t request; /* the call that has last asked for it, */
    uint32_t place;   /* and where among that call's contexts */
    uint32_t next;    /* in its bucket, from 1 */
} memo;

static uint32_t *bucket_of(const ex_machine *m, uint64_t key) {
    uint64_t hash = (key ^ key >> KEY_BITS << 13) * UINT64_C(0x9E3779B97F4A7C15) >> 32;
    return &m->memo_buckets.items[hash & (m->memo_buckets.count - 1)];
}

static bool double_buckets(ex_machine *m) {
    size_t count = m->memo_buckets.count ? 2 * m->memo_buckets.count : FIRST_BUCKETS;
    if (count > UINT32_MAX || !MUX_RESERVE(m->memo_buckets, count - m->memo_buckets.count) ||
        !MUX_RESERVE(m->memos, count - m->memos.count))
        return false;
    memset(m->memo_buckets.items, 0, count * sizeof *m->memo_buckets.items);
    m->memo_buckets.count = count;
    for (uint32_t i = 0; i < m->memos.count; i++) {
        uint32_t *bucket = bucket_of(m, m->memos.items[i].key);
        m->memos.items[i].next = *bucket;
        *bucket = i + 1;
    }
    return true;
}

/* Adds it if it is new, which may move the others. NULL without memory. */
static memo *find_memo(ex_machine *m, uint64_t key) {
    if (m->memos.count == m->memo_buckets.count && !double_buckets(m))
        return NULL;
    uint32_t *bucket = bucket_of(m, key);
    for (uint32_t number = *bucket; number; number = m->memos.items[number - 1].next)
        if (m->memos.items[number - 1].key == key)
            return &m->memos.items[number - 1];
    memo *added = &m->memos.items[m->memos.count++];
    *added = (memo){.key = key, .next = *bucket};
    *bucket = (uint32_t)m->memos.count;
    return added;
}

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

static bool keep(ex_machine *m, ex_row row, memo *entry) {
    if (row.count == 1 && row.items->type == MUX_ITEM_BOOLEAN && !row.items->is_typed) {
        entry->row = ex_boolean_row(row.items->truth);
        entry->row.stamp = ++m->stamps;
        return true;
    }
    size_t bytes = row.count * sizeof(ex_item);
    for (size_t i = 0; i < row.count; i++)
        if (ex_holds_text(&row.items[i]) && !mux_is_in_source(m->tree, row.items[i].text))
            bytes += row.items[i].text.size;
    if (bytes > MUX_LONG_TEXT && m->memo_bytes > (size_t)m->tree->node_count * BYTES_A_NODE +
                                                     m->tree->text.size + SPARE_BYTES)
        return true;
    m->memo_bytes += bytes;
    ex_item *items = mux_arena_copy(&m->space.arena, row.items, row.count, sizeof *items);
    for (size_t i = 0; items && i < row.count; i++)
        if (ex_holds_text(&items[i]) && !mux_is_in_source(m->tree, items[i].text))
            items[i].text = mux_arena_str(&m->space.arena, items[i].text);
    entry->row = (ex_row){items, row.count, ++m->stamps};
    return !m->space.arena.failed || mux_fail_memory(m->error);
}

/* Notes each context's memo, and lists one context for each memo that is missing. */
static bool find_memos(ex_call *c, const ex_row *anchors) {
    ex_column *out = c->out;
    uint64_t request = ++c->m->stamps, owner = (uint64_t)(c->expression - c->m->pool) << KEY_BITS;
    if (!MUX_RESERVE(out->numbers, c->frame->count) || !MUX_RESERVE(out->contexts, c->frame->count))
        return mux_fail_memory(c->m->error);
    memo *entry = NULL;
    for (uint32_t i = 0; i < c->frame->count; i++) {
        uint64_t key = owner | key_of(c, i, anchors);
        if (!entry || key != entry->key)
            entry = find_memo(c->m, key);
        if (!entry)
            return mux_fail_memory(c->m->error);
        out->numbers.items[i] = (uint32_t)(entry - c->m->memos.items);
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
    ex_column *out = c->out;
    const ex_row *anchors = NULL;
    if ((c->expression->operand_count > 1 && !(anchors = ex_operand(c, 1))) ||
        !find_memos(c, anchors))
        return false;
    ex_frame missing = {out->contexts.items, out->contexts.count, c->frame, 0};
    const ex_row *rows = out->rows.items;
    if (missing.count && !(rows = mux_ex_evaluate(c->m, c->expression->operands[0], &missing)))
        return false;
    memo *memos = c->m->memos.items;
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
