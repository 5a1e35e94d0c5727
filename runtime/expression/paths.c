/* The operations that find nodes. */
#include "runtime/expression/machine.h"

/* An element's namespaces come between it and its attributes. */
int mux_ex_document_order(const ex_item *a, const ex_item *b) {
    if (a->node != b->node)
        return a->node < b->node ? -1 : 1;
    uintptr_t left = a->type == EX_NAMESPACE ? (uintptr_t)a->text.data : 0;
    uintptr_t right = b->type == EX_NAMESPACE ? (uintptr_t)b->text.data : 0;
    return (left > right) - (left < right);
}

static int compare_items(const void *a, const void *b) {
    return mux_ex_document_order(a, b);
}

void mux_ex_sort_row(ex_column *column) {
    ex_item *items = column->items.items + column->row_start;
    size_t count = column->items.count - column->row_start, sorted = 1, kept = 1;
    while (sorted < count && mux_ex_document_order(&items[sorted - 1], &items[sorted]) < 0)
        sorted++;
    if (sorted >= count)
        return;
    qsort(items, count, sizeof *items, compare_items);
    for (size_t i = 1; i < count; i++)
        if (mux_ex_document_order(&items[kept - 1], &items[i]))
            items[kept++] = items[i];
    column->items.count = column->row_start + kept;
}

void mux_ex_trim_row(const ex_machine *m, ex_column *column) {
    /* Only when the array is nearly full, since namespaces may really outnumber the nodes. */
    size_t nodes = m->tree->node_count, count = column->items.count;
    if (count - column->row_start <= 2 * nodes || column->items.capacity - count > nodes)
        return;
    mux_ex_sort_row(column);
    column->failed |= !MUX_RESERVE(column->items, column->items.count - column->row_start + nodes);
}

bool mux_ex_require_nodes(ex_machine *m, ex_row row) {
    for (size_t i = 0; i < row.count; i++)
        if (!ex_is_node(&row.items[i]))
            return mux_ex_fail_type(m, "a node", &row.items[i]);
    return true;
}

/* NULL without memory. */
static mux_route *route_of(ex_machine *m, const mux_expression *e) {
    static const mux_route_goal goals[] = {[MUX_PATH_ALL] = MUX_ROUTE_ALL,
                                           [MUX_PATH_FIRST] = MUX_ROUTE_FIRST,
                                           [MUX_PATH_COUNT] = MUX_ROUTE_COUNT};
    ex_state *state = mux_ex_state(m, e);
    mux_field_path path = {e->steps, .step_count = e->step_count};
    state->is_indexed = state->is_indexed || mux_route_index(&state->route, &m->space, &path,
                                                             m->outputs, goals[e->variant]);
    return state->is_indexed ? &state->route : NULL;
}

static bool add_ends(ex_call *c, mux_route *route, ex_row starts) {
    ex_machine *m = c->m;
    for (size_t i = 0; i < starts.count; i++) {
        if (starts.items[i].type != MUX_ITEM_NODE)
            continue;
        if (!mux_route_walk(route, starts.items[i].node, &m->walk))
            return mux_fail_memory(m->error);
        /* Chains run backwards through the document. */
        for (size_t k = m->walk.ends.count; k--;)
            ex_push_node(c->out, m->walk.ends.items[k]);
        if (i)
            mux_ex_trim_row(m, c->out);
        if (i % 256 == 255 && !mux_budget_check(m->parameters.budget, m->error))
            return false;
    }
    if (c->out->items.count > c->out->row_start + 1)
        mux_ex_sort_row(c->out);
    return true;
}

static size_t count_ways(mux_route *route, ex_row starts) {
    size_t ways = 0;
    for (size_t i = 0; route && i < starts.count; i++)
        if (starts.items[i].type == MUX_ITEM_NODE)
            ways += mux_route_count(route, starts.items[i].node);
    return ways;
}

bool mux_ex_walk(ex_call *c) {
    ex_machine *m = c->m;
    const mux_expression *e = c->expression;
    const ex_row *starts = ex_operand(c, 0);
    if (!starts)
        return false;
    bool has_route = !mux_ex_leads_nowhere(m, e);
    mux_route *route = NULL;
    for (size_t i = 0; i < c->frame->count; i++) {
        ex_row row = starts[i];
        if (row.count > 1 || (row.count && !ex_is_node(row.items))) {
            ex_blame(m, e, &c->frame->contexts[i]);
            if (!mux_ex_require_nodes(m, row))
                return false;
        }
        if (row.count && has_route && !route && !(route = route_of(m, e)))
            return mux_fail_memory(m->error);
        if (e->variant == MUX_PATH_COUNT)
            ex_push(c->out, ex_integer((ex_wide)count_ways(route, row), e->is_strict));
        else if (route && !add_ends(c, route, row))
            return false;
        if (!mux_ex_end_row(m, c->out))
            return false;
    }
    return true;
}

/* How many of the nodes come before `node`. */
static size_t rank(const mux_node_list *nodes, mux_node node) {
    size_t low = 0;
    for (size_t high = nodes->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (nodes->items[middle] < node)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool whole_set(ex_call *c) {
    const mux_expression *e = c->expression;
    const mux_node_list *nodes = &c->m->outputs[e->step_count ? e->steps->output : 0];
    size_t from = rank(nodes, c->context->root),
           to = rank(nodes, mux_end_of_root(c->m->tree, c->context->root));
    if (e->variant == MUX_PATH_COUNT)
        return ex_push(c->out, ex_integer((ex_wide)(to - from), e->is_strict));
    if (e->variant == MUX_PATH_FIRST && from < to)
        to = from + 1;
    while (from < to)
        ex_push_node(c->out, (uint32_t)nodes->items[from++]);
    return true;
}

static bool attributes(ex_call *c) {
    ex_machine *m = c->m;
    const mux_name_test *name = &c->expression->name;
    for (const ex_item *item = c->rows->items; item != c->rows->items + c->rows->count; item++) {
        mux_attribute found;
        for (size_t cursor = 0; item->type == MUX_ITEM_NODE &&
                                m->tree->syntax->next_attribute(m->tree, item->node, name, &cursor,
                                                                &m->scratch, &found);) {
            mux_str text =
                found.value.data == m->scratch.data ? mux_ex_keep(m, found.value) : found.value;
            ex_push(c->out, (ex_item){.text = text, .node = item->node, .type = EX_ATTRIBUTE});
            if (name->match == MUX_NAME_WRITTEN)
                break;
        }
    }
    return true;
}

/* PARENT, OWNER and NAMESPACES. */
static bool parents_or_namespaces(ex_call *c) {
    unsigned op = c->expression->op;
    for (const ex_item *item = c->rows->items; item != c->rows->items + c->rows->count; item++) {
        uint32_t parent = mux_tree_parent(c->m->tree, item->node);
        if (item->type != MUX_ITEM_NODE && op != MUX_EXPR_NAMESPACES)
            ex_push(c->out, ex_node(item->node));
        else if (op == MUX_EXPR_PARENT && parent != MUX_NONE)
            ex_push(c->out, ex_node(parent));
        else if (op == MUX_EXPR_NAMESPACES && item->type == MUX_ITEM_NODE &&
                 !mux_ex_push_namespaces(c, item->node))
            return false;
    }
    mux_ex_sort_row(c->out);
    return true;
}

static bool has(const ex_item *sorted, size_t count, const ex_item *node) {
    return count && bsearch(node, sorted, count, sizeof *node, compare_items);
}

/* The second operand is sorted in the open row, and then gives way to the result. */
static bool intersect(ex_call *c) {
    ex_column *out = c->out;
    mux_ex_push_all(out, c->rows[1].items, c->rows[1].count);
    mux_ex_sort_row(out);
    size_t others = out->items.count - out->row_start;
    for (const ex_item *item = c->rows->items; item != c->rows->items + c->rows->count; item++)
        if (has(out->items.items + out->row_start, others, item) ==
            (c->expression->op == MUX_EXPR_INTERSECT))
            ex_push(out, *item);
    ex_item *row = out->items.items + out->row_start;
    out->items.count -= others;
    memmove(row, row + others, (out->items.count - out->row_start) * sizeof *row);
    mux_ex_sort_row(out);
    return true;
}

bool mux_ex_path_function(ex_call *c) {
    const mux_expression *e = c->expression;
    if (e->op == MUX_EXPR_MEMBER)
        return ex_push(c->out, ex_boolean(has(c->rows->items, c->rows->count, c->context->item)));
    for (size_t k = 0; k < e->operand_count; k++)
        if (!mux_ex_require_nodes(c->m, c->rows[k]))
            return false;
    switch (e->op) {
    case MUX_EXPR_SET:
        return whole_set(c);
    case MUX_TERM_ATTRIBUTES:
        return attributes(c);
    case MUX_EXPR_ROOT:
        return (e->operand_count && !c->rows->count) || ex_push(c->out, ex_node(c->context->root));
    case MUX_EXPR_UNION:
        for (size_t k = 0; k < e->operand_count; k++)
            mux_ex_push_all(c->out, c->rows[k].items, c->rows[k].count);
        mux_ex_sort_row(c->out);
        return true;
    case MUX_EXPR_INTERSECT:
    case MUX_EXPR_EXCEPT:
        return intersect(c);
    default:
        return parents_or_namespaces(c);
    }
}
