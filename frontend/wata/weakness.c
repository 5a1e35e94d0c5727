/* Checks that a 2WATA is weak. It finds the strongly connected components by Gabow's algorithm. An
 * edge within one lies on a cycle, so it must neither change class nor count. */
#include "frontend/wata/transition.h"

enum {
    LONGEST_CYCLE_TEXT = 300
};

typedef struct visit {
    uint32_t number;    /* in order of arrival, from 1 */
    uint32_t component; /* the number of its first state; 0 until that is known */
    size_t next_use;
    uint32_t from; /* the state that the search came from */
} visit;

typedef struct search {
    mux_automaton_reader *reader;
    const mux_named_state *states;
    const mux_state_use *uses;
    visit *visits;
    uint32_t arrivals;
    uint32_t *unplaced, *starts; /* stacks: states; the numbers at which components may start */
    size_t unplaced_count, start_count;
} search;

static void arrive(search *s, uint32_t state, uint32_t from) {
    s->visits[state] = (visit){++s->arrivals, 0, s->states[state].first_use, from};
    s->unplaced[s->unplaced_count++] = state;
    s->starts[s->start_count++] = s->arrivals;
}

static void leave(search *s, uint32_t state) {
    uint32_t number = s->visits[state].number;
    if (s->starts[s->start_count - 1] != number)
        return;
    s->start_count--;
    while (!s->visits[state].component)
        s->visits[s->unplaced[--s->unplaced_count]].component = number;
}

static void explore(search *s, uint32_t state) {
    arrive(s, state, MUX_NONE);
    while (state != MUX_NONE) {
        visit *here = &s->visits[state];
        if (here->next_use == s->states[state].end_use) {
            leave(s, state);
            state = here->from;
            continue;
        }
        uint32_t next = s->uses[here->next_use++].state;
        if (!s->visits[next].number) {
            arrive(s, next, state);
            state = next;
        } else if (!s->visits[next].component) {
            while (s->starts[s->start_count - 1] > s->visits[next].number)
                s->start_count--;
        }
    }
}

/* Leaves a shortest path on the stack `unplaced`, its first state on top. */
static void find_path(search *s, uint32_t first, uint32_t last) {
    uint32_t *queue = s->starts;
    size_t count = 0;
    for (size_t state = 0; state < s->reader->states.count; state++)
        s->visits[state].from = MUX_NONE;
    s->visits[queue[count++] = first].from = first;
    for (size_t done = 0; done < count; done++) {
        const mux_named_state *state = &s->states[queue[done]];
        for (size_t use = state->first_use; use < state->end_use; use++)
            if (s->visits[s->uses[use].state].from == MUX_NONE)
                s->visits[queue[count++] = s->uses[use].state].from = queue[done];
    }
    for (; last != first; last = s->visits[last].from)
        s->unplaced[s->unplaced_count++] = last;
    s->unplaced[s->unplaced_count++] = first;
}

static mux_fixpoint fixpoint_of(const search *s, uint32_t state) {
    const mux_logic *logic = s->reader->logic;
    return logic->variables.items[mux_node_of(logic, s->states[state].variable).index].fixpoint;
}

static bool refuse_cycle(search *s, uint32_t state, mux_state_use use) {
    const mux_str *names = s->reader->names.keys.items;
    mux_buffer text = {0};
    bool mixed = false, cut = false;
    find_path(s, use.state, state);
    mux_buffer_printf(&text, "$%.*s", MUX_STR_ARG(names[state]));
    while (s->unplaced_count) {
        uint32_t next = s->unplaced[--s->unplaced_count];
        mixed |= fixpoint_of(s, next) != fixpoint_of(s, state);
        bool fits = !cut && text.size + names[next].size < LONGEST_CYCLE_TEXT;
        if (fits || next == state)
            mux_buffer_printf(&text, " -> $%.*s", MUX_STR_ARG(names[next]));
        else if (!cut)
            mux_buffer_puts(&text, " -> ...");
        cut = !fits;
    }
    const char *format = use.counted ? "the cycle %s passes through a count, which needs its "
                                       "operands solved first"
                         : mixed     ? "the automaton is not weak: the cycle %s has both accepting "
                                       "and rejecting states"
                                     : "the cycle %s leaves its class; put its states in one";
    if (mux_buffer_terminate(&text))
        MUX_LEX_FAIL(&s->reader->lexer, use.span, format, text.data);
    else
        mux_fail_memory(s->reader->lexer.error);
    mux_buffer_free(&text);
    return false;
}

bool mux_check_weakness(mux_automaton_reader *reader) {
    size_t count = reader->states.count;
    mux_arena *arena = &reader->lexer.arena;
    search s = {reader,
                reader->states.items,
                reader->uses.items,
                MUX_NEW(arena, visit, count),
                .unplaced = MUX_NEW(arena, uint32_t, count),
                .starts = MUX_NEW(arena, uint32_t, count)};
    if (arena->failed)
        return mux_fail_memory(reader->lexer.error);
    for (uint32_t state = 0; state < count; state++)
        if (!s.visits[state].number)
            explore(&s, state);
    for (uint32_t state = 0; state < count; state++) {
        for (size_t i = s.states[state].first_use; i < s.states[state].end_use; i++) {
            mux_state_use use = s.uses[i];
            if (s.visits[use.state].component == s.visits[state].component &&
                (use.counted || s.states[use.state].class_number != s.states[state].class_number))
                return refuse_cycle(&s, state, use);
        }
    }
    return true;
}
