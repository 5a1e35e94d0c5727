#include "ir/path/fields.h"

#include "ir/path/axes.h"
#include "ir/path/closures.h"
#include "ir/path/expressions.h"
#include "ir/path/order.h"
#include "ir/path/paths.h"
#include "ir/path/positions.h"
#include "ir/path/predicates.h"
#include "ir/path/query.h"
#include "ir/path/reads.h"
#include "ir/path/routes.h"
#include "ir/path/values.h"

enum {
    MOST_PATHS = 256
};

/* The start of a path, as a linked list from its last hop, so that paths can share it. */
typedef struct prefix {
    const struct prefix *before; /* NULL at the match, which has no hop */
    xp_hop hop;                  /* with at most one case */
    mux_formula reached;
} prefix;

typedef struct prefixes {
    const prefix **items;
    size_t count;
} prefixes;

typedef struct field_builder {
    xp_compiler *c;
    prefix match;
    MUX_ARRAY(mux_field_path) paths;
    MUX_ARRAY(mux_formula) outputs;
    mux_formula reads;
    bool is_count;
} field_builder;

static prefixes no_prefixes(xp_compiler *c) {
    return (prefixes){MUX_NEW(&c->arena, const prefix *, MOST_PATHS), 0};
}

static void add_prefix(xp_compiler *c, prefixes *list, const prefix *item) {
    if (list->count == MOST_PATHS)
        mux_xp_give_up(c);
    else if (list->items && item)
        list->items[list->count++] = item;
}

static const prefix *extend(xp_compiler *c, const prefix *before, xp_hop hop) {
    if (!before)
        return NULL;
    prefix after = {before, hop, mux_xp_hop_from(c, &hop, before->reached)};
    return mux_arena_copy(&c->arena, &after, 1, sizeof after);
}

/* Each case of a hop makes a path of its own. */
static void take_hop(xp_compiler *c, prefixes *list, const xp_hop *hop) {
    if (hop->machine)
        mux_xp_give_up(c);
    for (size_t k = 0; hop->axis == MUX_AXIS_PRECEDING && k < hop->cases.count; k++)
        if (hop->cases.items[k].before.most)
            mux_xp_give_up(c);
    for (size_t i = 0, count = list->count; i < count; i++) {
        const prefix *before = list->items[i];
        xp_hop one = *hop;
        one.cases.count = hop->cases.count > 0;
        const prefix *first = extend(c, before, one);
        list->items[i] = first ? first : before;
        for (size_t k = 1; k < hop->cases.count; k++) {
            one.cases.items = &hop->cases.items[k];
            add_prefix(c, list, extend(c, before, one));
        }
    }
}

static const prefix *go_to_start(field_builder *b, mux_formula start) {
    xp_compiler *c = b->c;
    mux_formula root = mux_xp_root(c);
    const prefix *top = extend(c, &b->match, xp_hop_into(MUX_AXIS_ANCESTOR_OR_SELF, root));
    if (start == root)
        return top;
    if (mux_node_of(c->logic, start).kinds & c->view & MUX_ATTRIBUTE)
        mux_xp_give_up(c);
    return extend(c, top, xp_hop_into(MUX_AXIS_DESCENDANT_OR_SELF, start));
}

static prefixes follow(field_builder *b, const xp_route *route) {
    xp_compiler *c = b->c;
    prefixes list = no_prefixes(c);
    if (!route->head)
        add_prefix(c, &list, route->absolute ? go_to_start(b, route->start) : &b->match);
    for (xp_expr *part = route->head ? route->head->operands : NULL; part && !c->is_irregular;
         part = part->next) {
        prefixes more = follow(b, mux_xp_route(c, part));
        for (size_t i = 0; i < more.count; i++)
            add_prefix(c, &list, more.items[i]);
    }
    for (size_t i = 0; i < route->count; i++)
        take_hop(c, &list, &route->hops[i]);
    return list;
}

static mux_field_step step_into(field_builder *b, mux_axis axis, mux_formula nodes, mux_pick pick) {
    size_t index = 0;
    while (index < b->outputs.count && b->outputs.items[index] != nodes)
        index++;
    if (index == b->outputs.count)
        b->c->logic->failed |= !MUX_PUSH(b->outputs, nodes);
    return (mux_field_step){axis, (uint32_t)index + 1, pick};
}

/* Writes the steps of the prefix's last hop before `end`, and returns the first. `*goal` comes in
 * as the nodes at which the hop should arrive, and leaves as those from which it does. */
static mux_field_step *write_hop(field_builder *b, const prefix *last, mux_field_step *end,
                                 mux_formula *goal) {
    xp_compiler *c = b->c;
    const xp_hop *hop = &last->hop;
    mux_formula arrivals = mux_and(c->logic, last->reached, *goal);
    xp_hop bare = xp_hop_into(hop->axis, MUX_TRUE);
    if (!hop->cases.count) {
        *--end = step_into(b, hop->axis, arrivals, MUX_PICK_ALL);
        *goal = mux_xp_hop_to(c, &bare, arrivals);
        return end;
    }
    /* A pick must count nodes even if they lead nowhere, so a second step tests the one that it
     * keeps. */
    xp_case way = {hop->cases.items->before, MUX_ANY_COUNT, MUX_TRUE};
    xp_hop listing = xp_hop_into(hop->axis, hop->test);
    listing.filter = hop->counted;
    if (hop->axis == MUX_AXIS_PRECEDING)
        listing.filter = mux_xp_innermost(c, hop->counted);
    bare.counted = mux_xp_hop_from(c, &listing, last->before->reached);
    bare.cases = (xp_cases){&way, 1};
    bare.from_end = hop->from_end;
    if (*goal != MUX_TRUE || hop->cases.items->holds != MUX_TRUE ||
        xp_passes(c, hop) != hop->counted)
        *--end = step_into(b, MUX_AXIS_SELF, arrivals, MUX_PICK_ALL);
    *--end =
        step_into(b, hop->axis, bare.counted, (mux_pick){mux_xp_places(way.before), hop->from_end});
    *goal = mux_xp_hop_to(c, &bare, arrivals);
    return end;
}

/* Adds the path that ends in `last`, at nodes in `goal`. */
static void add_path(field_builder *b, const prefix *last, mux_formula goal, mux_value_test value) {
    mux_logic *logic = b->c->logic;
    size_t room = 0;
    for (const prefix *part = last; part && part->before; part = part->before)
        room += 1 + part->hop.cases.count;
    mux_field_step *steps = MUX_NEW(&logic->arena, mux_field_step, room);
    if (!steps || !last)
        return;
    mux_field_step *first = steps + room;
    /* A count depends on each node as its name does, and not on its text. */
    const mux_term own[] = {{.op = MUX_TERM_SELF}, {MUX_TERM_NAME, .operands = 1}};
    mux_formula reads =
        mux_value_formula(logic, value.count ? value : (mux_value_test){own, b->is_count ? 2 : 1});
    for (; last->before; last = last->before) {
        first = write_hop(b, last, first, &goal);
        reads = mux_xp_hop_to(b->c, &last->hop, reads);
    }
    b->reads = mux_or(logic, b->reads, reads);
    mux_field_path path = {first, (size_t)(steps + room - first), value};
    logic->failed |= !MUX_PUSH(b->paths, path);
}

static void add_constant_where(field_builder *b, mux_formula test, mux_value_test value) {
    xp_hop stay = xp_hop_into(MUX_AXIS_SELF, MUX_TRUE);
    stay.filter = test;
    add_path(b, extend(b->c, &b->match, stay), MUX_TRUE, mux_keep_value_test(b->c->logic, value));
}

static bool is_one_path(const xp_route *route) {
    for (size_t i = 0; i < route->count; i++)
        if (route->hops[i].cases.count > 1)
            return false;
    return !route->head;
}

/* The nodes, or `expr` of them. */
static void add_nodes(field_builder *b, xp_expr *nodes, const xp_expr *expr) {
    xp_compiler *c = b->c;
    xp_route route = *mux_xp_route(c, nodes);
    /* Attributes that come from several paths must be nodes, to be sorted and deduplicated. */
    mux_term subject = is_one_path(&route) ? xp_take_subject(&route) : XP_SELF;
    mux_value_test value = {&subject, subject.op == MUX_TERM_ATTRIBUTES};
    value = mux_keep_value_test(c->logic, expr ? mux_xp_terms(c, expr, &subject) : value);
    mux_formula goal =
        expr || xp_leading_singles(&route) < route.count ? mux_xp_exists(c, &subject) : MUX_TRUE;
    prefixes list = follow(b, &route);
    for (size_t i = 0; i < list.count; i++)
        add_path(b, list.items[i], goal, value);
}

static bool can_be_counted(const xp_route *route) {
    xp_ways ways = {0};
    for (size_t i = 0; i < route->count; i++)
        xp_add_way(&ways, route->hops[i].axis, route->hops[i].single);
    return !ways.converge;
}

static void add_count(field_builder *b, xp_expr *nodes) {
    xp_route route = mux_xp_merge_union(b->c, *mux_xp_route(b->c, nodes));
    if (!is_one_path(&route) || !can_be_counted(&route)) {
        mux_xp_give_up(b->c);
        return;
    }
    b->is_count = true;
    prefixes list = follow(b, &route);
    if (list.count)
        add_path(b, list.items[0], MUX_TRUE, (mux_value_test){0});
}

static void add_expression(field_builder *b, xp_expr *expr, bool is_array) {
    xp_compiler *c = b->c;
    if (expr->type == MUX_TYPE_NODES) {
        add_nodes(b, expr, NULL);
    } else if (!(expr->uses & XP_USES_OTHERS)) {
        add_path(b, &b->match, MUX_TRUE,
                 mux_keep_value_test(c->logic, mux_xp_terms(c, expr, NULL)));
    } else if (expr->type == MUX_TYPE_BOOLEAN) {
        mux_formula holds = mux_xp_truth(c, expr, NULL);
        add_constant_where(b, holds, (mux_value_test){&(mux_term){.op = MUX_TERM_TRUE}, 1});
        add_constant_where(b, mux_not(c->logic, holds),
                           (mux_value_test){&(mux_term){.op = MUX_TERM_FALSE}, 1});
    } else if (expr->op == MUX_TERM_COUNT) {
        add_count(b, expr->operands);
    } else {
        xp_expr *nodes = mux_xp_sole_path(c, expr);
        if (!nodes) {
            mux_xp_give_up(c);
            return;
        }
        add_nodes(b, nodes, expr);
        if (!is_array) {
            mux_formula missing = mux_not(c->logic, mux_xp_some(c, nodes, NULL));
            add_constant_where(b, missing,
                               mux_xp_terms(c, expr, &(mux_term){.op = MUX_TERM_STRING}));
        }
    }
}

/* Gives the field its paths and the selection their outputs, unless it is irregular. */
static bool add_paths(xp_compiler *c, mux_selection *selection, mux_field *field, xp_expr *expr) {
    if (field->parent || expr->may_fail || (expr->uses & XP_USES_LATER))
        return false;
    field_builder b = {c, .match.reached = selection->selected};
    for (size_t i = 0; i < selection->field_output_count; i++)
        c->logic->failed |= !MUX_PUSH(b.outputs, selection->field_outputs[i]);
    bool outer = mux_xp_attempt(c);
    add_expression(&b, expr, field->is_array);
    bool is_regular = mux_xp_succeeded(c, outer);
    if (is_regular) {
        mux_arena *arena = &c->logic->arena;
        field->paths = mux_arena_copy(arena, b.paths.items, b.paths.count, sizeof *field->paths);
        field->path_count = b.paths.count;
        field->is_count = b.is_count;
        selection->field_outputs =
            mux_arena_copy(arena, b.outputs.items, b.outputs.count, sizeof(mux_formula));
        selection->field_output_count = b.outputs.count;
        selection->field_reads = mux_or(c->logic, selection->field_reads, b.reads);
    }
    free(b.paths.items);
    free(b.outputs.items);
    return is_regular;
}

/* An array over one path, such as normalize-space(a), has a value for each node of that path. */
static uint32_t lower_field(xp_compiler *c, const mux_field *field, xp_expr *expr, unsigned use) {
    bool may_be_for_each =
        field->is_array && (expr->type == MUX_TYPE_STRING || expr->type == MUX_TYPE_NUMBER);
    xp_expr *nodes = may_be_for_each ? mux_xp_sole_path(c, expr) : NULL;
    if (!nodes)
        return mux_xp_lower(c, expr, use | (field->is_array ? 0 : XP_FIRST));
    uint32_t items = mux_xp_lower(c, nodes, 0);
    c->paths_are_context = true;
    uint32_t each = mux_xp_lower(c, expr, 0);
    c->paths_are_context = false;
    return mux_xp_combine(c, expr, MUX_EXPR_MAP, items, each);
}

static void set_expression(xp_compiler *c, mux_selection *selection, mux_field *field,
                           xp_expr *expr, bool has_members) {
    uint32_t number = mux_hoist(c->logic, lower_field(c, field, expr, has_members ? 0 : XP_VALUES));
    *field = (mux_field){field->name, field->is_array, .expression = number + 1,
                         .parent = field->parent, .type = field->type};
    const mux_field *fields = selection->outline.fields;
    for (uint32_t parent = field->parent; parent; parent = fields[parent - 1].parent)
        number = mux_xp_combine(c, expr, MUX_EXPR_MAP, fields[parent - 1].expression - 1, number);
    selection->field_reads =
        mux_or(c->logic, selection->field_reads, mux_xp_reads(c, number, !has_members));
}

/* A copy of the array with one item replaced, or added at its end. */
static const void *with_item(xp_compiler *c, const void *items, size_t count, size_t index,
                             const void *item, size_t size) {
    char *copy = mux_arena_alloc(&c->logic->arena, count + 1, size);
    if (copy && count)
        memcpy(copy, items, count * size);
    if (copy)
        memcpy(copy + index * size, item, size);
    return copy;
}

mux_selection mux_xp_add_field(xp_compiler *c, mux_selection selection, mux_field field,
                               size_t start, xp_expr *expr) {
    mux_outline *outline = &selection.outline;
    size_t count = outline->field_count++;
    field.name = mux_arena_str(&c->logic->arena, field.name);
    if ((expr->uses & XP_USES_POSITION) && !field.parent)
        mux_xp_fail(c, MUX_ERROR_UNSUPPORTED, expr->source, "a field has no position%s",
                    c->logic->advises_flags ? "; --index and --path give a match's" : "");
    else if (!add_paths(c, &selection, &field, expr))
        set_expression(c, &selection, &field, expr, false);
    mux_field_source source = {mux_arena_str(&c->logic->arena, c->text), start,
                               !xp_selects_nodes(expr)};
    selection.field_sources =
        with_item(c, selection.field_sources, count, count, &source, sizeof source);
    outline->fields = with_item(c, outline->fields, count, count, &field, sizeof field);
    outline->view |= c->view;
    return selection;
}

mux_selection mux_xp_open_field(xp_compiler *c, mux_selection selection, size_t index,
                                xp_expr *expr) {
    mux_outline *outline = &selection.outline;
    mux_field field = outline->fields[index];
    set_expression(c, &selection, &field, expr, true);
    outline->fields =
        with_item(c, outline->fields, outline->field_count, index, &field, sizeof field);
    outline->view |= c->view;
    return selection;
}
