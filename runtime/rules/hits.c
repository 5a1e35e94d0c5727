#include "runtime/rules/hits.h"

typedef struct gatherer {
    ex_machine *machine;
    mux_hits *hits;
    mux_error *error;
    uint32_t rule;
} gatherer;

/* A message is one line: each run of blanks becomes a space, and those at the ends go. */
static void append_normalised(mux_buffer *out, mux_str text) {
    bool has_gap = false;
    for (size_t i = 0; i < text.size; i++) {
        char byte = text.data[i];
        bool is_blank = byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r';
        if (!is_blank && has_gap && out->size)
            mux_buffer_put(out, ' ');
        if (!is_blank)
            mux_buffer_put(out, byte);
        has_gap = is_blank;
    }
}

static bool add_remark(const gatherer *g, mux_hit *hit, mux_str text, bool is_error) {
    mux_hits *hits = g->hits;
    hits->scratch.size = 0;
    mux_buffer_puts(&hits->scratch, is_error ? "cannot be evaluated: " : "");
    append_normalised(&hits->scratch, text);
    mux_remark remark = {mux_arena_str(&hits->texts, mux_buffer_str(&hits->scratch)), is_error};
    bool ok = !hits->scratch.failed && !hits->texts.failed && MUX_PUSH(hits->remarks, remark);
    hit->remark = (uint32_t)hits->remarks.count;
    return ok || mux_fail_memory(g->error);
}

static bool add_fault(const gatherer *g, mux_hit *hit, const mux_error *fault) {
    return fault->code == MUX_ERROR_VALUE ? add_remark(g, hit, mux_str_of(fault->message), true)
                                          : mux_pass_on(fault, g->error);
}

static bool add_nodes(const gatherer *g, const mux_node_list *nodes) {
    mux_hits *hits = g->hits;
    if (!MUX_RESERVE(hits->list, nodes->count))
        return mux_fail_memory(g->error);
    for (size_t i = 0; i < nodes->count; i++)
        hits->list.items[hits->list.count++] = (mux_hit){(uint32_t)nodes->items[i], g->rule, 0};
    return true;
}

static bool add_faulty_hit(void *self, mux_node node, const mux_error *fault) {
    const gatherer *g = self;
    mux_hit hit = {(uint32_t)node, g->rule, 0};
    return add_fault(g, &hit, fault) && MUX_PUSH(g->hits->list, hit);
}

static bool add_tested(gatherer *g, uint32_t test, const mux_node_list *nodes) {
    const mux_node_list *kept =
        mux_ex_filter(g->machine, test, nodes, &(ex_fault_sink){add_faulty_hit, g}, g->error);
    return kept && add_nodes(g, kept);
}

static bool add_message(const gatherer *g, uint32_t message, mux_hit *hit) {
    mux_item_list *values = &g->hits->values;
    values->items.count = 0;
    mux_arena_clear(&values->texts);
    mux_error fault;
    if (!mux_ex_collect(g->machine, message, &(mux_node){hit->place}, 1, values, NULL, &fault))
        return add_fault(g, hit, &fault);
    const mux_item *item = values->items.count ? values->items.items : &(mux_item){0};
    return add_remark(g, hit, (mux_str){item->text, item->size}, false);
}

static bool add_notes(const gatherer *g, size_t first, size_t end) {
    mux_hits *hits = g->hits;
    for (size_t i = first; i < end; i++) {
        mux_hit hit = hits->list.items[i];
        if (!(hit.remark && hits->remarks.items[hit.remark - 1].is_error) &&
            !MUX_PUSH(hits->list, (mux_hit){hit.place, g->rule, 0}))
            return mux_fail_memory(g->error);
    }
    return true;
}

/* A radix sort, a byte at a time, which keeps the rules' order at each place. */
static bool sort_by_place(mux_hits *hits) {
    size_t count = hits->list.count;
    uint32_t bits = 0;
    bool is_sorted = true;
    for (size_t i = 0; i < count; i++) {
        bits |= hits->list.items[i].place;
        is_sorted &= !i || hits->list.items[i - 1].place <= hits->list.items[i].place;
    }
    if (is_sorted)
        return true;
    if (!MUX_RESERVE(hits->spare, count))
        return false;
    mux_hit *from = hits->list.items, *to = hits->spare.items;
    for (unsigned shift = 0; shift < 32 && bits >> shift; shift += 8) {
        size_t starts[257] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(from[i].place >> shift & 255) + 1]++;
        for (size_t byte = 1; byte < 256; byte++)
            starts[byte] += starts[byte - 1];
        for (size_t i = 0; i < count; i++)
            to[starts[from[i].place >> shift & 255]++] = from[i];
        mux_hit *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != hits->list.items)
        memcpy(hits->list.items, from, count * sizeof *from);
    return true;
}

bool mux_gather_hits(const mux_outline *outline, const uint32_t *rule_outputs, ex_machine *machine,
                     const mux_node_list *outputs, bool traces, mux_hits *hits, mux_error *error) {
    hits->list.count = hits->remarks.count = 0;
    hits->scratch.failed = false;
    mux_arena_clear(&hits->texts);
    size_t assertion_first = 0, assertion_end = 0;
    for (gatherer g = {machine, hits, error, 0}; g.rule < outline->rule_count; g.rule++) {
        const mux_node_list *nodes = &outputs[rule_outputs[g.rule]];
        if (!nodes->count)
            continue;
        const mux_planned_rule *rule = &outline->rules[g.rule];
        size_t first = hits->list.count;
        if (rule->kind > MUX_RULE_REPORT && !traces)
            continue;
        bool ok = mux_is_note(rule->kind) ? add_notes(&g, assertion_first, assertion_end)
                  : rule->test            ? add_tested(&g, rule->test - 1, nodes)
                                          : add_nodes(&g, nodes);
        for (size_t i = first; ok && rule->message && i < hits->list.count; i++)
            ok = hits->list.items[i].remark ||
                 add_message(&g, rule->message - 1, &hits->list.items[i]);
        if (!ok)
            return false;
        if (!mux_is_note(rule->kind)) {
            assertion_first = first;
            assertion_end = hits->list.count;
        }
    }
    return sort_by_place(hits) || mux_fail_memory(error);
}

void mux_hits_free(mux_hits *hits) {
    free(hits->list.items);
    free(hits->spare.items);
    free(hits->remarks.items);
    mux_arena_free(&hits->texts);
    mux_item_list_free(&hits->values);
    mux_buffer_free(&hits->scratch);
}
