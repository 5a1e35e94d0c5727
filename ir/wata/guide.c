#include "ir/wata/guide.h"

#include "ir/logic/rewrite.h"
#include "ir/wata/paths.h"

/* Abstract nodes that agree in all this are one state of the guide. */
typedef struct summary {
    uint32_t need, is_closed;
    uint32_t children; /* MUX_NONE if nothing below is needed */
    uint32_t top;      /* from 1 for a top, whose state has a fixed number */
} summary;

typedef struct guide_builder {
    const mux_path_analysis *paths;
    size_t classes;
    bool *has_needs; /* of each family: some element in or below it is needed */
    mux_intern summaries;
    MUX_ARRAY(uint32_t) next;
    bool failed;
} guide_builder;

static const mux_abstract_family *children_of(const guide_builder *b,
                                              const mux_abstract_node *node) {
    return &b->paths->families.items[node->children];
}

/* Whether the element may match, or one of its attributes or text nodes may. */
static bool holds_match(const guide_builder *b, const mux_abstract_node *node) {
    const mux_abstract_node *leaves = children_of(b, node)->members + b->classes;
    return node->may_match || leaves[0].may_match || leaves[1].may_match;
}

static bool is_needed(const guide_builder *b, const mux_abstract_family *family,
                      const mux_abstract_node *node) {
    return family->needs_all || node->is_witness || holds_match(b, node);
}

/* A closed element must lie whole in one piece. Every piece has its ancestors' attributes, so
 * reading those does not close an element. */
static bool is_closed(const guide_builder *b, const mux_abstract_node *node) {
    const mux_abstract_family *children = children_of(b, node);
    bool reads_children =
        children->has_sibling_reads || children->members[b->classes + 1].is_witness;
    for (size_t i = 0; i < b->classes; i++)
        reads_children |= children->members[i].is_witness;
    return reads_children || node->reads_text || holds_match(b, node);
}

static void find_needs(guide_builder *b) {
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t at = b->paths->reached.count; at--;) {
            uint32_t number = b->paths->reached.items[at];
            const mux_abstract_family *family = &b->paths->families.items[number];
            for (size_t i = 0; !b->has_needs[number] && i < b->classes; i++) {
                const mux_abstract_node *member = &family->members[i];
                b->has_needs[number] =
                    is_needed(b, family, member) || b->has_needs[member->children];
                grew |= b->has_needs[number];
            }
        }
    }
}

static uint32_t state_of(guide_builder *b, summary key) {
    uint32_t state = mux_intern_add(&b->summaries, &key, sizeof key);
    b->failed |= state == MUX_NONE;
    return state;
}

static summary summarise(const guide_builder *b, const mux_abstract_node *node,
                         bool is_needed_itself) {
    bool has_needs = b->has_needs[node->children];
    mux_need need = is_needed_itself ? MUX_NEED_NODE
                    : has_needs      ? MUX_NEED_PASSAGE
                                     : MUX_NEED_NOTHING;
    return (summary){need, need != MUX_NEED_NOTHING && is_closed(b, node),
                     has_needs ? node->children : MUX_NONE, 0};
}

static summary summary_of(const guide_builder *b, size_t state) {
    summary found;
    memcpy(&found, b->summaries.keys.items[state].data, sizeof found);
    return found;
}

static void add_row(guide_builder *b, summary parent) {
    for (size_t i = 0; i < b->classes; i++) {
        summary child = {MUX_NEED_NOTHING, false, MUX_NONE, 0};
        if (parent.children != MUX_NONE) {
            const mux_abstract_family *family = &b->paths->families.items[parent.children];
            child = summarise(b, &family->members[i], is_needed(b, family, &family->members[i]));
        }
        uint32_t state = state_of(b, child);
        b->failed |= !MUX_PUSH(b->next, state);
    }
}

static void keep(const guide_builder *b, mux_arena *arena, mux_guide *guide) {
    const mux_intern *names = &b->paths->names;
    mux_str *copies = MUX_NEW(arena, mux_str, names->keys.count);
    mux_guide_state *states = MUX_NEW(arena, mux_guide_state, b->summaries.keys.count);
    for (size_t i = 0; copies && i < names->keys.count; i++)
        copies[i] = mux_arena_str(arena, names->keys.items[i]);
    for (size_t i = 0; states && i < b->summaries.keys.count; i++)
        states[i] = (mux_guide_state){summary_of(b, i).need, summary_of(b, i).is_closed};
    *guide = (mux_guide){copies,
                         names->keys.count,
                         states,
                         b->summaries.keys.count,
                         mux_arena_copy(arena, b->next.items, b->next.count, sizeof *b->next.items),
                         b->next.count};
}

static bool build_guide(const mux_path_analysis *paths, bool needs_whole, mux_arena *arena,
                        mux_guide *guide) {
    guide_builder b = {paths, paths->names.keys.count + 1,
                       .has_needs = calloc(paths->families.count, sizeof(bool))};
    if (!b.has_needs)
        return false;
    find_needs(&b);
    for (uint32_t top = 0; top < MUX_COUNT_OF(paths->tops); top++) {
        summary key = summarise(&b, &paths->tops[top], true);
        key.is_closed |= needs_whole;
        key.top = top + 1;
        state_of(&b, key);
    }
    for (size_t state = 0; !b.failed && state < b.summaries.keys.count; state++)
        add_row(&b, summary_of(&b, state));
    if (!b.failed)
        keep(&b, arena, guide);
    free(b.has_needs);
    free(b.next.items);
    mux_intern_free(&b.summaries);
    return !b.failed && !arena->failed;
}

bool mux_find_guide(const mux_selection *selection, mux_guide *guide, mux_error *error) {
    mux_logic *logic = selection->logic;
    mux_reads reads;
    mux_formula *roots = reads.roots;
    *guide = (mux_guide){0};
    if (!mux_find_reads(selection, &reads, error))
        return false;
    if (reads.may_read_anything)
        return true;
    mux_view view = mux_loaded_view(selection->outline.view);
    mux_wata wata = {0};
    mux_path_analysis paths = {0};
    /* A pick or a value needs all of a document's matches at once, unless the reader can fold
     * it. */
    const mux_outline *outline = &selection->outline;
    bool needs_whole =
        !mux_picks_all(outline->pick) || (outline->shape != MUX_SHAPE_NODES && !outline->fold);
    bool ok = mux_fix_view(logic, view, roots, MUX_COUNT_OF(reads.roots), error) &&
              mux_wata_build(logic, roots, MUX_COUNT_OF(reads.roots), &wata, error) &&
              ((mux_analyse_paths(&wata, view, &paths) &&
                (paths.gave_up || build_guide(&paths, needs_whole, &logic->arena, guide))) ||
               mux_fail_memory(error));
    mux_path_analysis_free(&paths);
    mux_wata_free(&wata);
    return ok;
}
