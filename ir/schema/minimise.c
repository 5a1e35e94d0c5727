/* Shrinks a draft: drops the parts that no finite tree can use, and merges equivalent states. */
#include "ir/schema/draft.h"

/* For each vertex, a linked list of the vertices that depend on it. Links count from 1. */
typedef struct link {
    uint32_t vertex, next;
} link;

typedef struct users {
    uint32_t *first;
    MUX_ARRAY(link) links;
} users;

static bool add_user(users *graph, uint32_t used, uint32_t user) {
    if (!MUX_PUSH(graph->links, (link){user, graph->first[used]}))
        return false;
    graph->first[used] = (uint32_t)graph->links.count;
    return true;
}

static void free_users(users *graph) {
    free(graph->first);
    free(graph->links.items);
}

/* The vertices are the states, then the choices, then the edges. An edge is of use once its choice
 * and its next state both are; a state or a choice needs only one edge or type. */
static bool link_parts(const mux_draft *draft, users *graph, uint8_t *missing) {
    uint32_t states = (uint32_t)draft->states.count, choices = (uint32_t)draft->choices.keys.count;
    bool ok = true;
    for (uint32_t q = 0; q < states; q++) {
        mux_draft_state state = draft->states.items[q];
        missing[q] = !state.final;
        for (uint32_t e = state.first_edge; e < state.first_edge + state.edge_count; e++) {
            uint32_t edge = states + choices + e;
            missing[edge] = 2;
            ok = ok && add_user(graph, edge, q) &&
                 add_user(graph, draft->edges.items[e].next, edge) &&
                 add_user(graph, states + draft->edges.items[e].choice, edge);
        }
    }
    for (uint32_t c = 0; c < choices; c++) {
        mux_choice choice = mux_draft_choice(draft, c);
        missing[states + c] = 1;
        for (size_t i = 0; i < choice.count; i++)
            ok = ok && add_user(graph, draft->contents[choice.types[i]], states + c);
    }
    return ok;
}

static void spread_use(mux_draft *draft, const users *graph, uint8_t *missing) {
    mux_numbers ready = {0};
    for (uint32_t q = 0; q < draft->states.count; q++)
        if (!missing[q])
            mux_grammar_push(draft->grammar, &ready, q);
    while (ready.count) {
        uint32_t at = graph->first[ready.items[--ready.count]];
        for (; at; at = graph->links.items[at - 1].next) {
            uint32_t user = graph->links.items[at - 1].vertex;
            if (missing[user] && --missing[user] == 0)
                mux_grammar_push(draft->grammar, &ready, user);
        }
    }
    free(ready.items);
}

static void drop_useless(mux_draft *draft, const uint8_t *useless) {
    mux_numbers types = {0};
    for (uint32_t q = 0; q < draft->states.count; q++) {
        mux_schema_edge *edges = mux_draft_edges(draft, q);
        uint32_t kept = 0;
        for (uint32_t e = 0; e < draft->states.items[q].edge_count; e++) {
            mux_choice choice = mux_draft_choice(draft, edges[e].choice);
            types.count = 0;
            for (size_t i = 0; i < choice.count; i++)
                if (!useless[draft->contents[choice.types[i]]])
                    mux_grammar_push(draft->grammar, &types, choice.types[i]);
            if (types.count && !useless[edges[e].next])
                edges[kept++] =
                    (mux_schema_edge){mux_draft_add_choice(draft, &types), edges[e].next};
        }
        draft->states.items[q].edge_count = kept;
    }
    free(types.items);
}

bool mux_draft_prune(mux_draft *draft) {
    size_t vertices = draft->states.count + draft->choices.keys.count + draft->edges.count;
    users graph = {.first = calloc(vertices, sizeof *graph.first)};
    uint8_t *missing = calloc(vertices, 1);
    if (graph.first && missing && link_parts(draft, &graph, missing)) {
        spread_use(draft, &graph, missing);
        drop_useless(draft, missing);
    } else {
        mux_fail_memory(&draft->grammar->error);
    }
    free_users(&graph);
    free(missing);
    return mux_grammar_ok(draft->grammar);
}

/* Partition refinement. A round looks only at the dirty states: those with a successor that has
 * just changed its block. As in Hopcroft's algorithm, a state only ever moves to a block of at most
 * half the size, so it moves log n times. */
typedef struct block {
    uint32_t size;
    uint32_t dirty;                 /* its members in this round */
    uint32_t largest, largest_size; /* the largest group among those, and its size */
} block;

typedef struct group {
    uint32_t size, block;
} group;

typedef struct partition {
    mux_draft *draft;
    users predecessors;
    users members; /* of each block; some may have left it since */
    block *blocks;
    uint32_t block_count;
    uint32_t *block_of, *group_of;
    group *groups; /* of the dirty states with one signature */
    bool *queued;
    mux_numbers dirty;
    MUX_ARRAY(mux_schema_edge) signature;
} partition;

/* A state's block, whether it is final, and its edges by the blocks that they lead to. */
static uint32_t signature_of(partition *p, mux_intern *signatures, uint32_t q) {
    mux_draft_state state = p->draft->states.items[q];
    if (!MUX_RESERVE(p->signature, state.edge_count + 1))
        return MUX_NONE;
    const mux_schema_edge *edges = mux_draft_edges(p->draft, q);
    mux_schema_edge *signature = p->signature.items;
    for (uint32_t e = 0; e < state.edge_count; e++)
        signature[e] = (mux_schema_edge){edges[e].choice, p->block_of[edges[e].next]};
    uint32_t count = mux_draft_join_edges(p->draft, signature, state.edge_count);
    signature[count++] = (mux_schema_edge){state.final, p->block_of[q]};
    return mux_intern_add(signatures, signature, count * sizeof *signature);
}

static void make_dirty(partition *p, uint32_t q, mux_numbers *dirty) {
    if (!p->queued[q])
        mux_grammar_push(p->draft->grammar, dirty, q);
    p->queued[q] = true;
}

static void move_to_block(partition *p, uint32_t q, uint32_t own) {
    p->block_of[q] = own;
    p->blocks[own].size++;
    if (!add_user(&p->members, own, q))
        mux_fail_memory(&p->draft->grammar->error);
}

/* If most of a block is dirty, makes all of it so; otherwise its greater part might move. */
static void widen_dirty(partition *p) {
    size_t count = p->dirty.count;
    for (size_t i = 0; i < count; i++)
        p->blocks[p->block_of[p->dirty.items[i]]].dirty = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t own = p->block_of[p->dirty.items[i]];
        if (++p->blocks[own].dirty != p->blocks[own].size / 2 + 1)
            continue;
        for (uint32_t *at = &p->members.first[own]; *at;) {
            link *member = &p->members.links.items[*at - 1];
            if (p->block_of[member->vertex] == own) {
                make_dirty(p, member->vertex, &p->dirty);
                at = &member->next;
            } else {
                *at = member->next;
            }
        }
    }
}

static bool group_dirty(partition *p) {
    mux_intern signatures = {0};
    bool ok = true;
    for (size_t i = 0; i < p->dirty.count; i++) {
        block *own = &p->blocks[p->block_of[p->dirty.items[i]]];
        own->dirty = own->largest_size = 0;
        p->groups[i] = (group){0, MUX_NONE};
        p->queued[p->dirty.items[i]] = false;
    }
    for (size_t i = 0; i < p->dirty.count; i++) {
        uint32_t q = p->dirty.items[i], g = signature_of(p, &signatures, q);
        if (g == MUX_NONE) {
            ok = false;
            break;
        }
        block *own = &p->blocks[p->block_of[q]];
        p->group_of[q] = g;
        own->dirty++;
        if (++p->groups[g].size > own->largest_size) {
            own->largest = g;
            own->largest_size = p->groups[g].size;
        }
    }
    mux_intern_free(&signatures);
    return ok;
}

/* A block stays with its members that are not dirty or, if all are, with its largest group. */
static void split_blocks(partition *p) {
    for (size_t i = 0; i < p->dirty.count; i++) {
        uint32_t own = p->block_of[p->dirty.items[i]];
        if (p->blocks[own].dirty == p->blocks[own].size)
            p->groups[p->blocks[own].largest].block = own;
    }
    mux_numbers next = {0};
    for (size_t i = 0; i < p->dirty.count; i++) {
        uint32_t q = p->dirty.items[i];
        group *g = &p->groups[p->group_of[q]];
        if (g->block == MUX_NONE)
            g->block = p->block_count++;
        if (g->block == p->block_of[q])
            continue;
        p->blocks[p->block_of[q]].size--;
        move_to_block(p, q, g->block);
        const link *links = p->predecessors.links.items;
        for (uint32_t at = p->predecessors.first[q]; at; at = links[at - 1].next)
            make_dirty(p, links[at - 1].vertex, &next);
    }
    free(p->dirty.items);
    p->dirty = next;
}

static bool refine(partition *p) {
    mux_draft *draft = p->draft;
    for (uint32_t q = 0; q < draft->states.count; q++) {
        move_to_block(p, q, 0);
        make_dirty(p, q, &p->dirty);
        for (uint32_t e = 0; e < draft->states.items[q].edge_count; e++)
            if (!add_user(&p->predecessors, mux_draft_edges(draft, q)[e].next, q))
                return false;
    }
    while (p->dirty.count) {
        widen_dirty(p);
        if (!group_dirty(p))
            return false;
        split_blocks(p);
    }
    return true;
}

/* Each block's first state stands for it, which keeps MUX_SCHEMA_END. */
static void redirect(partition *p) {
    mux_draft *draft = p->draft;
    uint32_t *leader = p->group_of;
    for (uint32_t q = (uint32_t)draft->states.count; q-- > 0;)
        leader[p->block_of[q]] = q;
    for (uint32_t q = 0; q < draft->states.count; q++) {
        mux_draft_state *state = &draft->states.items[q];
        mux_schema_edge *edges = mux_draft_edges(draft, q);
        for (uint32_t e = 0; e < state->edge_count; e++)
            edges[e].next = leader[p->block_of[edges[e].next]];
        state->edge_count = mux_draft_join_edges(draft, edges, state->edge_count);
    }
    for (size_t type = 0; type < draft->grammar->types.count; type++)
        if (draft->contents[type] != MUX_NONE)
            draft->contents[type] = leader[p->block_of[draft->contents[type]]];
    draft->start = leader[p->block_of[draft->start]];
}

bool mux_draft_minimise(mux_draft *draft) {
    size_t count = draft->states.count;
    mux_arena arena = {0};
    partition p = {.draft = draft,
                   .predecessors.first = calloc(count, sizeof(uint32_t)),
                   .members.first = calloc(count, sizeof(uint32_t)),
                   .block_count = 1,
                   .blocks = MUX_NEW(&arena, block, count),
                   .block_of = MUX_NEW(&arena, uint32_t, count),
                   .group_of = MUX_NEW(&arena, uint32_t, count),
                   .groups = MUX_NEW(&arena, group, count),
                   .queued = MUX_NEW(&arena, bool, count)};
    if (!arena.failed && p.predecessors.first && p.members.first && refine(&p))
        redirect(&p);
    else
        mux_fail_memory(&draft->grammar->error);
    free_users(&p.predecessors);
    free_users(&p.members);
    free(p.dirty.items);
    free(p.signature.items);
    mux_arena_free(&arena);
    return mux_grammar_ok(draft->grammar);
}
