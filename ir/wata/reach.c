/* Abstract interpretation of the automaton on two trees at once: the whole document, and one record
 * with its ancestors. Their common nodes fall into a few zones. For each state and zone, it finds
 * the pairs of truth values that the state may have there in the two trees. */
#include "ir/wata/reach.h"

#include "ir/logic/rewrite.h"
#include "ir/wata/wata.h"

enum {
    DOCUMENT,
    ANCESTOR,
    ANCESTORS_ATTRIBUTE,
    RECORD, /* RECORD + n is n levels below it, so that ../../a is known to stay inside */
    DEEPEST = RECORD + 8,
    ZONE_COUNT
};

/* Past these the analysis assumes the worst, so that its time stays linear in the query. */
enum {
    MOST_ROUNDS = 64,   /* over one component */
    MOST_WORK = 1 << 15 /* states times names, for telling the names apart */
};

/* A set of pairs: bit 2w + r for w in the whole document and r in the record's tree. */
typedef uint8_t outcomes;
enum {
    NEITHER = 1,
    RECORD_ONLY = 2,
    WHOLE_ONLY = 4,
    BOTH = 8,
    AGREE = NEITHER | BOTH,
    DIFFER = RECORD_ONLY | WHOLE_ONLY,
    ANYTHING = AGREE | DIFFER
};

typedef struct by_zone {
    outcomes at[ZONE_COUNT];
} by_zone;

typedef enum record_kind {
    ANY_ELEMENT,
    UNMENTIONED, /* an element whose name is in no test */
    NAMED,
    BOUND, /* named by a URI and a local name, and written with any prefix */
    JSON_ITEM
} record_kind;

typedef struct analysis {
    mux_wata wata;
    mux_view view;
    by_zone *states;
    record_kind record;
    mux_str name, uri;
} analysis;

static outcomes negate(outcomes a) {
    return (outcomes)((a & 1) << 3 | (a & 2) << 1 | (a & 4) >> 1 | (a & 8) >> 3);
}

static outcomes negate_if(bool negated, outcomes a) {
    return negated ? negate(a) : a;
}

static outcomes either(outcomes a, outcomes b) {
    unsigned result = 0;
    for (unsigned i = 0; i < 4; i++)
        for (unsigned j = 0; j < 4 && (a >> i & 1); j++)
            result |= ((unsigned)b >> j & 1U) << (i | j);
    return (outcomes)result;
}

/* The `or` over any number of nodes. */
static outcomes any_of(outcomes a) {
    return either(a | NEITHER, a | NEITHER);
}

static uint32_t kinds_in(const analysis *an, unsigned zone) {
    if (zone > RECORD)
        return an->view & ~(mux_view)MUX_DOCUMENT;
    return zone == DOCUMENT              ? MUX_DOCUMENT
           : zone == ANCESTORS_ATTRIBUTE ? MUX_ATTRIBUTE
                                         : MUX_ELEMENT;
}

/* Whether one name as written passes the test, and no other. */
static bool is_exact(const mux_name_test *test) {
    return test->match == MUX_NAME_WRITTEN || (test->match == MUX_NAME_BOUND && !test->uri.size);
}

static mux_str local_part(mux_str name) {
    const char *colon = name.size ? memchr(name.data, ':', name.size) : NULL;
    return colon ? (mux_str){colon + 1, name.size - (size_t)(colon + 1 - name.data)} : name;
}

static bool names_bound_record(const analysis *an, const mux_name_test *test) {
    return an->record == BOUND && test->match == MUX_NAME_BOUND &&
           mux_str_equal(test->name, an->name) && mux_str_equal(test->uri, an->uri);
}

static bool record_may_pass(const analysis *an, const mux_name_test *test) {
    if (an->record == ANY_ELEMENT || test->match == MUX_NAME_PREFIX || test->match == MUX_NAME_URI)
        return true;
    if (an->record == BOUND)
        return test->match == MUX_NAME_BOUND ? names_bound_record(an, test)
                                             : mux_str_equal(local_part(test->name), an->name);
    if (an->record == NAMED)
        return mux_str_equal(test->name, is_exact(test) ? an->name : local_part(an->name));
    return an->record == UNMENTIONED && !is_exact(test);
}

static outcomes name_in(const analysis *an, const mux_name_test *test, unsigned zone) {
    uint32_t kinds = kinds_in(an, zone);
    if (!(test->kinds & kinds))
        return NEITHER;
    if (test->match == MUX_NAME_ANY)
        return kinds & ~test->kinds ? AGREE : BOTH;
    if (zone == RECORD)
        return record_may_pass(an, test) ? AGREE : NEITHER;
    /* Records are outermost, so no ancestor has their name. */
    bool names_record = names_bound_record(an, test) || (an->record == NAMED && is_exact(test) &&
                                                         mux_str_equal(test->name, an->name));
    return zone == ANCESTOR && names_record ? NEITHER : AGREE;
}

bool mux_test_reads_text(mux_value_test test) {
    for (size_t i = 0; i < test.count; i++) {
        mux_term_op next = i + 1 < test.count ? test.terms[i + 1].op : MUX_TERM_SELF;
        if (test.terms[i].op == MUX_TERM_SELF &&
            (next < MUX_TERM_COUNT || next > MUX_TERM_NAMESPACE_URI))
            return true;
    }
    return false;
}

/* A state, or its negation, as the operand of a move. */
typedef struct operand {
    by_zone zones;
    uint32_t kinds; /* it holds at no node of another kind */
} operand;

static operand operand_of(const analysis *an, mux_state_id id, bool negated) {
    const mux_state *state = &an->wata.states.items[id];
    operand result = {an->states[id], an->view};
    for (unsigned zone = 0; zone < ZONE_COUNT; zone++)
        result.zones.at[zone] = negate_if(negated, result.zones.at[zone]);
    if (state->is_dual == negated)
        result.kinds &= mux_node_of(an->wata.logic, state->formula).kinds;
    return result;
}

static outcomes at_parent(const analysis *an, const outcomes *a, unsigned zone) {
    bool json = an->record == JSON_ITEM;
    switch (zone) {
    case DOCUMENT:
        return NEITHER;
    case ANCESTOR:
        return a[ANCESTOR] | (json ? NEITHER : a[DOCUMENT]);
    case ANCESTORS_ATTRIBUTE:
        return a[ANCESTOR];
    case RECORD:
        return a[ANCESTOR] | (json ? 0 : a[DOCUMENT]);
    default:
        return a[zone - 1] | (zone == DEEPEST ? a[zone] : 0);
    }
}

static outcomes at_some_child(const operand *a, unsigned zone) {
    const outcomes *at = a->zones.at;
    if (zone == ANCESTORS_ATTRIBUTE)
        return NEITHER;
    if (zone >= RECORD)
        return any_of(at[zone + (zone < DEEPEST)]);
    outcomes kept = at[ANCESTOR] | at[RECORD];
    uint32_t lost = MUX_COMMENT | MUX_INSTRUCTION;
    if (zone == ANCESTOR) {
        kept = either(kept, any_of(at[ANCESTORS_ATTRIBUTE]));
        lost |= MUX_ELEMENT | MUX_TEXT;
    }
    return a->kinds & lost ? either(kept, NEITHER | WHOLE_ONLY) : kept;
}

static outcomes after_move(const analysis *an, mux_move move, const operand *a, unsigned zone) {
    const outcomes *at = a->zones.at;
    if (move == MUX_MOVE_PARENT)
        return at_parent(an, at, zone);
    if (move == MUX_MOVE_CHILD)
        return at_some_child(a, zone);
    if (move == MUX_MOVE_FCHILD)
        return zone >= RECORD ? at[zone + (zone < DEEPEST)] | NEITHER : ANYTHING;
    if (zone <= RECORD)
        return zone == DOCUMENT ? NEITHER : ANYTHING;
    return (move == MUX_MOVE_FCHILD_OF ? at_parent(an, at, zone) : at[zone]) | NEITHER;
}

/* A count agrees if the axis has lost no node and its operands agree at all of them. */
static outcomes after_count(const analysis *an, const mux_state *state, unsigned zone) {
    unsigned from = zone, to = zone;
    if (state->way == MUX_AXIS_ANCESTOR) {
        from = DOCUMENT;
        to = zone == DEEPEST || zone <= ANCESTOR ? zone : zone - 1;
    } else if (state->way == MUX_AXIS_CHILD || state->way == MUX_AXIS_DESCENDANT) {
        from = zone + (zone < DEEPEST);
        to = state->way == MUX_AXIS_CHILD ? from : DEEPEST;
    }
    if (state->way != MUX_AXIS_ANCESTOR && from <= RECORD)
        return ANYTHING;
    for (unsigned there = from; there <= to; there++) {
        outcomes seen = an->states[state->a].at[there];
        seen |= state->b != MUX_NONE ? an->states[state->b].at[there] : 0;
        if ((seen & DIFFER) && there != ANCESTORS_ATTRIBUTE)
            return ANYTHING;
    }
    return AGREE;
}

static outcomes transition(const analysis *an, const mux_state *state, unsigned zone) {
    const mux_logic *logic = an->wata.logic;
    bool dual = state->transition == MUX_GO_AND || state->transition == MUX_GO_ALL;
    switch (state->transition) {
    case MUX_GO_TRUE:
        return state->negated ? NEITHER : BOTH;
    case MUX_GO_NAME:
        return negate_if(state->negated, name_in(an, &logic->names.items[state->index], zone));
    case MUX_GO_VALUE:
        return zone <= ANCESTOR && mux_test_reads_text(logic->values.items[state->index]) ? ANYTHING
                                                                                          : AGREE;
    case MUX_GO_AND:
    case MUX_GO_OR:
        return negate_if(dual, either(negate_if(dual, an->states[state->a].at[zone]),
                                      negate_if(dual, an->states[state->b].at[zone])));
    case MUX_GO_SOME:
    case MUX_GO_ALL: {
        operand a = operand_of(an, state->a, dual);
        return negate_if(dual, after_move(an, state->way, &a, zone));
    }
    default:
        return after_count(an, state, zone);
    }
}

static bool grow(analysis *an, const mux_component *component) {
    bool grew = false;
    for (mux_state_id id = component->first; id < component->first + component->count; id++) {
        for (unsigned zone = 0; zone < ZONE_COUNT; zone++) {
            outcomes *known = &an->states[id].at[zone];
            outcomes more = transition(an, &an->wata.states.items[id], zone);
            grew |= (more & ~*known) != 0;
            *known |= more;
        }
    }
    return grew;
}

/* Both trees iterate a fixpoint in step from the same start, so the sets gather every round. */
static void solve(analysis *an, const mux_component *component) {
    by_zone *states = &an->states[component->first];
    outcomes start = !component->recursive ? 0 : component->accepting ? BOTH : NEITHER;
    memset(states, start, component->count * sizeof *states);
    for (unsigned round = 1; grow(an, component) && component->recursive; round++)
        if (round == MOST_ROUNDS)
            memset(states, ANYTHING, component->count * sizeof *states);
}

static bool sees_outside(analysis *an, record_kind record, mux_str name) {
    an->record = record;
    an->name = name;
    for (size_t i = 0; i < an->wata.components.count; i++)
        solve(an, &an->wata.components.items[i]);
    for (size_t i = 0; i < an->wata.initial.count; i++)
        for (unsigned zone = RECORD; zone < ZONE_COUNT; zone++)
            if (an->states[an->wata.initial.items[i]].at[zone] & DIFFER)
                return true;
    return false;
}

/* The names that the automaton's tests give to elements. */
static bool list_names(const mux_wata *wata, mux_intern *names) {
    for (size_t i = 0; i < wata->states.count; i++) {
        const mux_state *state = &wata->states.items[i];
        if (state->transition != MUX_GO_NAME)
            continue;
        const mux_name_test *test = &wata->logic->names.items[state->index];
        if ((test->kinds & MUX_ELEMENT) && test->name.size && test->match != MUX_NAME_PREFIX &&
            mux_intern_add(names, test->name.data, test->name.size) == MUX_NONE)
            return false;
    }
    return true;
}

static bool find_quiet_bound(analysis *an, mux_arena *arena, mux_reach *reach) {
    const mux_logic *logic = an->wata.logic;
    size_t count = logic->names.count;
    if (!reach->bound_see_outside || count * an->wata.states.count > MOST_WORK)
        return true;
    mux_name_test *quiet = MUX_NEW(arena, mux_name_test, count + 1);
    for (size_t i = 0; quiet && i < count; i++) {
        const mux_name_test *test = &logic->names.items[i];
        an->uri = test->uri;
        if (test->match == MUX_NAME_BOUND && !sees_outside(an, BOUND, test->name))
            quiet[reach->quiet_bound_count++] = *test;
    }
    return (reach->quiet_bound = quiet) != NULL;
}

static bool find_exceptions(analysis *an, mux_arena *arena, mux_reach *reach) {
    mux_str none = mux_str_of("");
    mux_intern names = {0};
    *reach = (mux_reach){.others_see_outside = sees_outside(an, ANY_ELEMENT, none)};
    reach->bound_see_outside = reach->others_see_outside;
    bool listed = !reach->others_see_outside || list_names(&an->wata, &names);
    mux_str *exceptions = MUX_NEW(arena, mux_str, names.keys.count + 1);
    if (listed && exceptions) {
        if (reach->others_see_outside && names.keys.count * an->wata.states.count <= MOST_WORK) {
            reach->others_see_outside = sees_outside(an, UNMENTIONED, none);
            for (size_t i = 0; i < names.keys.count; i++)
                if (sees_outside(an, NAMED, names.keys.items[i]) != reach->others_see_outside)
                    exceptions[reach->exception_count++] =
                        mux_arena_str(arena, names.keys.items[i]);
        }
        if (sees_outside(an, JSON_ITEM, none) != reach->others_see_outside)
            exceptions[reach->exception_count++] = none;
        reach->exceptions = exceptions;
    }
    mux_intern_free(&names);
    return listed && find_quiet_bound(an, arena, reach) && !arena->failed;
}

bool mux_find_reach(const mux_selection *selection, mux_reach *reach, mux_error *error) {
    mux_logic *logic = selection->logic;
    mux_reads reads;
    if (!mux_find_reads(selection, &reads, error))
        return false;
    if (reads.may_read_anything) {
        *reach = (mux_reach){.others_see_outside = true, .bound_see_outside = true};
        return true;
    }
    analysis an = {.view = selection->outline.view | MUX_VIEW_BASE};
    bool found = mux_fix_view(logic, an.view, reads.roots, MUX_COUNT_OF(reads.roots), error) &&
                 mux_wata_build(logic, reads.roots, MUX_COUNT_OF(reads.roots), &an.wata, error);
    if (found) {
        an.states = calloc(an.wata.states.count, sizeof *an.states);
        found = (an.states && find_exceptions(&an, &logic->arena, reach)) || mux_fail_memory(error);
    }
    free(an.states);
    mux_wata_free(&an.wata);
    return found;
}
