#include "runtime/json/scanner.h"

#include "runtime/json/kernels.h"
#include "runtime/json/nodes.h"

const mux_label mux_json_type_label = {MUX_ATTRIBUTE, {"type", 4}, {"type", 4}, {"", 0}, false};

/* Makes room for the most that these tokens can add: for each, a value with its attribute and text,
 * and ancestors with their attributes. */
static bool reserve(mux_json_scanner *self, size_t tokens) {
    mux_tree_builder *builder = &self->storage->builder;
    size_t ancestors = self->ancestors.count;
    if (!MUX_RESERVE(self->frames, tokens + 1) || self->tokens.lacks_memory)
        builder->failure = MUX_ERROR_MEMORY;
    size_t chains = self->slice->shares_ancestors ? 1 : tokens;
    return mux_tree_reserve(builder, 3 * tokens + 2 * ancestors * chains, tokens + ancestors + 2,
                            self->slice->text.size);
}

/* Moves the tokens from `next` on to just before a chunk's first, and returns where they are. */
static size_t carry_over(mux_json_scanner *self, size_t next) {
    mux_json_tokens *tokens = &self->tokens;
    size_t first = MUX_JSON_FIRST_TOKEN - (tokens->count - next);
    for (size_t to = first; to < MUX_JSON_FIRST_TOKEN; to++, next++) {
        self->carried[to] = next < MUX_JSON_FIRST_TOKEN ? self->carried[next]
                                                        : tokens->chunk + tokens->offsets[next];
        tokens->kinds[to] = tokens->kinds[next];
        tokens->depths[to] = tokens->depths[next];
    }
    return first;
}

/* Puts MUX_JSON_END after the last token, and also in its place if it is the outer container's. */
static void add_ends(mux_json_tokens *tokens) {
    size_t first = MUX_JSON_FIRST_TOKEN - (mux_json_outer_closer(tokens->form.shape) != 0);
    tokens->chunk = tokens->end;
    tokens->count = MUX_JSON_FIRST_TOKEN + MUX_JSON_LOOKAHEAD;
    tokens->offsets[MUX_JSON_FIRST_TOKEN] = 0;
    memset(tokens->kinds + first, MUX_JSON_END, tokens->count - first);
}

/* Reads chunks until there is enough lookahead. False if the text is refused or the builder
 * fails. */
static bool refill(mux_json_scanner *self) {
    mux_json_tokens *tokens = &self->tokens;
    while (tokens->count - self->next < MUX_JSON_LOOKAHEAD) {
        self->next = carry_over(self, self->next);
        if (mux_json_next_chunk(tokens))
            continue;
        if (!tokens->lacks_memory && !mux_json_tokens_are_whole(tokens))
            return false;
        add_ends(tokens);
    }
    return reserve(self, tokens->count - self->next);
}

/* False if the text is refused, or the builder has failed. */
static bool walk_chunks(mux_json_scanner *self, const mux_guide *guide) {
    const mux_json_tokens *tokens = &self->tokens;
    self->skipped_depth = 0;
    for (self->next = MUX_JSON_FIRST_TOKEN; refill(self);) {
        size_t stop = tokens->count - MUX_JSON_LOOKAHEAD + 1;
        tokens->kernels->make_nodes(self, stop, guide);
        if (self->next < stop) {
            self->storage->builder.depth = 0;
            return true;
        }
    }
    return false;
}

static void free_scanner(void *data) {
    mux_json_scanner *self = data;
    free(self->ancestors.items);
    free(self->frames.items);
    mux_buffer_free(&self->tokens.open);
    mux_json_keys_free(&self->keys);
    free(self);
}

/* False without memory. */
static bool place_below_ancestors(mux_json_scanner *self, const mux_guide *guide) {
    const mux_json_slice *slice = self->slice;
    uint32_t state = MUX_GUIDE_TOP_VALUE;
    self->ancestors.count = self->frames.count = 0;
    for (size_t i = 0; i < slice->depth; i++) {
        uint32_t label = mux_tree_intern(&self->storage->builder, &slice->ancestors[i]);
        if (!MUX_PUSH(self->ancestors, label))
            return false;
        if (guide && i)
            state = mux_guide_next(guide, state, mux_json_label_class(&self->keys, label));
    }
    mux_json_frame around = mux_json_frame_for(guide, state, slice->form.shape == MUX_JSON_MEMBERS);
    around.is_outermost = true;
    return MUX_PUSH(self->frames, around);
}

/* NULL without memory. */
static mux_json_scanner *begin(const mux_json_slice *slice, const mux_load_options *options,
                               mux_storage *storage) {
    if (!storage->json.data)
        storage->json =
            (struct mux_loader_state){calloc(1, sizeof(mux_json_scanner)), free_scanner};
    mux_json_scanner *self = storage->json.data;
    if (!self)
        return NULL;
    self->storage = storage;
    self->slice = slice;
    self->view = options->view | MUX_VIEW_BASE;
    self->first_line = slice->first_line;
    storage->loader = "json";

    mux_tree_builder *builder = self->keys.builder = &storage->builder;
    mux_tree_restart(builder);
    self->item_label = mux_tree_intern(builder, &(mux_label){MUX_ELEMENT, .unnamed = true});
    self->type_label = mux_tree_intern(builder, &mux_json_type_label);
    self->text_label = mux_tree_intern(builder, &(mux_label){.kind = MUX_TEXT});
    if (options->pruning)
        mux_json_keys_use_guide(&self->keys, options->pruning);
    mux_json_start_tokens(&self->tokens, slice->text, slice->form, options->isa);
    return place_below_ancestors(self, options->pruning) ? self : NULL;
}

mux_json_outcome mux_json_scan(const mux_json_slice *slice, const mux_load_options *options,
                               mux_storage *storage, size_t *good, mux_error *error) {
    mux_json_scanner *self = begin(slice, options, storage);
    if (!self) {
        mux_fail_memory(error);
        return MUX_JSON_FAILED;
    }
    bool is_accepted = walk_chunks(self, options->pruning);
    *good = (size_t)(self->tokens.good - slice->text.data);
    if (!is_accepted && !storage->builder.failure)
        return MUX_JSON_REFUSED;
    mux_tree *tree = &storage->tree;
    if (!mux_tree_finish(&storage->builder, tree, error))
        return MUX_JSON_FAILED;
    tree->syntax = &mux_json_syntax;
    tree->syntax_data = &self->first_line;
    tree->text = slice->text;
    tree->view = self->view;
    return MUX_JSON_LOADED;
}

mux_json_tokens *mux_json_tokens_of(mux_storage *storage) {
    return &((mux_json_scanner *)storage->json.data)->tokens;
}
