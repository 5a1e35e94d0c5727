/* Joins on equal strings, through a hash table on the side that varies least. */
#include "runtime/expression/machine.h"

/* Where a key occurs, from 1: in a list of links, or among a step's items. */
typedef struct occurrences {
    uint32_t first, last;
} occurrences;

typedef struct indexer {
    ex_machine *m;
    ex_state *state;
    uint64_t stamp;   /* of the row in the table; along an axis, the number of items so far */
    bool keeps_first; /* only the first item with each key */
} indexer;

static bool link_keys(void *self, const ex_frame *frame, const ex_row *rows) {
    const indexer *to = self;
    for (size_t i = 0; i < frame->count; i++) {
        for (size_t k = 0; k < rows[i].count; k++) {
            mux_str key = mux_ex_key(to->m, to->stamp, mux_ex_text(to->m, &rows[i].items[k]));
            occurrences *found = mux_ex_add_record(to->m, to->state, key, sizeof *found);
            if (found && found->last && to->keeps_first)
                continue;
            if (!found || !MUX_PUSH(to->state->links,
                                    (ex_link){frame->contexts[i].position - 1, found->last}))
                return mux_fail_memory(to->m->error);
            found->last = (uint32_t)to->state->links.count;
        }
    }
    return true;
}

/* Evaluates the keys of `items` as seen from one context. */
static bool find_keys(ex_call *c, const ex_context *context, ex_row items, ex_sink *sink,
                      indexer *to) {
    ex_frame one = {context, 1, NULL, 0};
    return mux_ex_each_item(c->m, c->expression->operands[1], &one, &items, sink, to);
}

/* Puts the row in the table, unless it is there: the complement of its stamp is a key that says so.
 */
static bool index_row(ex_call *c, const ex_context *context, ex_row row, indexer *to) {
    to->stamp = row.stamp ? row.stamp : ++c->m->stamps;
    mux_str none = mux_str_of("");
    if (mux_ex_find_record(to->state, mux_ex_key(c->m, ~to->stamp, none), sizeof(occurrences)))
        return true;
    mux_ex_bound_table(c->m, to->state, row.count);
    return find_keys(c, context, row, link_keys, to) &&
           mux_ex_add_record(c->m, to->state, mux_ex_key(c->m, ~to->stamp, none),
                             sizeof(occurrences));
}

static int compare_positions(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static void push_found(ex_call *c, const indexer *in, ex_row items, ex_row probes) {
    ex_column *out = c->out;
    out->numbers.count = 0;
    mux_intern_clear(&c->m->seen);
    for (size_t k = 0; k < probes.count; k++) {
        mux_str key = mux_ex_key(c->m, in->stamp, mux_ex_text(c->m, &probes.items[k]));
        const occurrences *found = mux_ex_find_record(in->state, key, sizeof *found);
        size_t seen = c->m->seen.keys.count;
        if (!found || mux_intern_add(&c->m->seen, &found->last, sizeof found->last) < seen)
            continue;
        for (uint32_t link = found->last; link; link = in->state->links.items[link - 1].earlier)
            out->failed |= !MUX_PUSH(out->numbers, in->state->links.items[link - 1].position);
    }
    uint32_t *positions = out->numbers.items;
    if (out->numbers.count > 1)
        qsort(positions, out->numbers.count, sizeof *positions, compare_positions);
    for (size_t k = 0; k < out->numbers.count; k++)
        if (!k || positions[k] != positions[k - 1])
            ex_push(out, items.items[positions[k]]);
}

bool mux_ex_lookup(ex_call *c) {
    const ex_row *items = ex_operand(c, 0), *probes = items ? ex_operand(c, 2) : NULL;
    indexer in = {c->m, mux_ex_state(c->m, c->expression), 0, c->expression->variant};
    for (size_t i = 0; i < c->frame->count; i++) {
        if (!probes || !index_row(c, &c->frame->contexts[i], items[i], &in))
            return false;
        push_found(c, &in, items[i], probes[i]);
        if (!mux_ex_end_row(c->m, c->out))
            return false;
    }
    return true;
}

/* From any node of one group, these axes reach a start or an end of that group's items. So a value
 * is within reach if its first or its last place there is. */
static uint64_t group_of(const ex_machine *m, const ex_state *state, uint32_t node) {
    mux_axis axis = state->step.source.axis;
    return axis == MUX_AXIS_FOLLOWING || axis == MUX_AXIS_PRECEDING
               ? mux_root_of(m->tree, node)
               : mux_tree_parent(m->tree, node);
}

static bool place_keys(void *self, const ex_frame *frame, const ex_row *rows) {
    indexer *to = self;
    for (size_t i = 0; i < frame->count; i++) {
        uint64_t group = group_of(to->m, to->state, frame->contexts[i].item->node);
        uint32_t place = (uint32_t)++to->stamp;
        for (size_t k = 0; k < rows[i].count; k++) {
            mux_str key = mux_ex_key(to->m, group, mux_ex_text(to->m, &rows[i].items[k]));
            occurrences *found = mux_ex_add_record(to->m, to->state, key, sizeof *found);
            if (!found)
                return false;
            *found = (occurrences){found->first ? found->first : place, place};
        }
    }
    return true;
}

static bool index_axis(ex_call *c, ex_state *state) {
    ex_machine *m = c->m;
    mux_field_step step = c->expression->steps[0];
    if (!mux_step_build(&state->step, &m->space, step, &m->outputs[step.output]))
        return mux_fail_memory(m->error);
    ex_column *list = mux_ex_take_column(m, 0);
    for (uint32_t item = 0; list && item < state->step.count; item++)
        ex_push(list, ex_node(mux_step_node(&state->step, item)));
    if (!list || list->failed)
        return mux_fail_memory(m->error);
    ex_row nodes = {list->items.items, list->items.count, 0};
    state->is_indexed = mux_ex_each_item(m, c->expression->operands[1], NULL, &nodes, place_keys,
                                         &(indexer){m, state, 0, false});
    return state->is_indexed;
}

static bool is_within_reach(ex_machine *m, ex_state *state, uint32_t node, ex_row probes) {
    mux_item_run run = mux_step_from(&state->step, node);
    for (size_t k = 0; run.top != MUX_NONE && k < probes.count; k++) {
        mux_str key = mux_ex_key(m, group_of(m, state, node), mux_ex_text(m, &probes.items[k]));
        const occurrences *found = mux_ex_find_record(state, key, sizeof *found);
        if (found && found->first - 1 <= run.top && found->last - 1 >= run.bottom)
            return true;
    }
    return false;
}

bool mux_ex_axis_join(ex_call *c) {
    ex_state *state = mux_ex_state(c->m, c->expression);
    const ex_row *probes = ex_operand(c, 0);
    if (!probes || (!state->is_indexed && !index_axis(c, state)))
        return false;
    c->m->blamed = c->expression;
    for (size_t i = 0; i < c->frame->count; i++) {
        const ex_item *item = c->frame->contexts[i].item;
        c->m->at = c->frame->contexts[i].root;
        if (!mux_ex_require_nodes(c->m, (ex_row){item, 1, 0}))
            return false;
        ex_push(c->out, ex_boolean(is_within_reach(c->m, state, item->node, probes[i])));
        if (!mux_ex_end_row(c->m, c->out))
            return false;
    }
    return true;
}
