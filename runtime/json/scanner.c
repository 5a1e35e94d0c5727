/* Walks over tokens that are already checked, and so never looks at what it passes over. */
#include "runtime/json/scanner.h"

#include "runtime/json/keys.h"

#define INLINE static inline __attribute__((always_inline))

enum {
    LOOKAHEAD = 5, /* tokens in one step: a comma, a key, a colon, a value and what ends it */
    END = 0,       /* the kind of the tokens after the last */
    NO_LABEL = MUX_MAX_LABELS
};

/* An open container. */
typedef struct frame {
    uint32_t state; /* in the guide */
    bool is_object, has_node;
} frame;

typedef struct scanner {
    mux_storage *storage;
    const mux_json_stretch *stretch;
    mux_view view;
    uint64_t first_line;
    uint32_t item_label, type_label, text_label;
    MUX_ARRAY(uint32_t) ancestors;
    MUX_ARRAY(frame) frames; /* the first stands for what is around the text */

    const char *carried[MUX_JSON_FIRST_TOKEN]; /* the tokens left over from earlier chunks */
    mux_json_tokens tokens;
    mux_json_keys keys;
} scanner;

/* What the loop keeps in registers. */
typedef struct cursor {
    scanner *scanner;
    mux_tree_pen pen;
    size_t next, last_safe; /* tokens */
    frame *frame;
    const char *text, *chunk;
    const mux_guide *guide; /* NULL if all is needed */
    bool has_leaves;        /* the view has attributes or text */
} cursor;

const mux_label mux_json_type_label = {MUX_ATTRIBUTE, {"type", 4}, {"type", 4}, {"", 0}, false};

/* Makes room for all that so many tokens can add: each a value with its attribute and text, below
 * ancestors with theirs. */
static bool reserve(scanner *self, size_t tokens) {
    mux_tree_builder *builder = &self->storage->builder;
    size_t ancestors = self->ancestors.count;
    if (!MUX_RESERVE(self->frames, tokens + 1) || self->tokens.lacks_memory)
        builder->failure = MUX_ERROR_MEMORY;
    size_t chains = self->stretch->shares_ancestors ? 1 : tokens;
    return mux_tree_reserve(builder, 3 * tokens + 2 * ancestors * chains, tokens + ancestors + 2,
                            self->stretch->text.size);
}

/* Moves the tokens from `next` on to just before a chunk's first, and returns where they are. */
static size_t carry_over(scanner *self, size_t next) {
    mux_json_tokens *tokens = &self->tokens;
    size_t first = MUX_JSON_FIRST_TOKEN - (tokens->count - next);
    for (size_t to = first; to < MUX_JSON_FIRST_TOKEN; to++, next++) {
        self->carried[to] = next < MUX_JSON_FIRST_TOKEN ? self->carried[next]
                                                        : tokens->chunk + tokens->offsets[next];
        tokens->kinds[to] = tokens->kinds[next];
    }
    return first;
}

/* Adds tokens until a step is safe, and returns the new number of `next`; 0 to give up. */
static size_t refill(scanner *self, size_t next) {
    mux_json_tokens *tokens = &self->tokens;
    while (tokens->count - next < LOOKAHEAD) {
        next = carry_over(self, next);
        if (mux_json_next_chunk(tokens))
            continue;
        if (!tokens->lacks_memory && !mux_json_tokens_are_whole(tokens))
            return 0;
        tokens->chunk = tokens->end;
        for (tokens->count = MUX_JSON_FIRST_TOKEN; tokens->count < MUX_JSON_FIRST_TOKEN + LOOKAHEAD;
             tokens->count++) {
            tokens->kinds[tokens->count] = END;
            tokens->offsets[tokens->count] = 0;
        }
    }
    return reserve(self, tokens->count - next) ? next : 0;
}

INLINE bool look_ahead(cursor *at) {
    scanner *self = at->scanner;
    if (__builtin_expect(at->next <= at->last_safe, 1))
        return true;
    mux_pen_put_down(&at->pen, &self->storage->builder);
    self->frames.count = (size_t)(at->frame - self->frames.items) + 1;
    at->next = refill(self, at->next);
    at->pen = mux_pen_take(&self->storage->builder);
    at->frame = self->frames.items + self->frames.count - 1;
    at->chunk = self->tokens.chunk;
    at->last_safe = self->tokens.count - LOOKAHEAD;
    return at->next;
}

INLINE char kind_of(const cursor *at, size_t token) {
    return at->scanner->tokens.kinds[token];
}

INLINE const char *start_of(const cursor *at, size_t token) {
    return __builtin_expect(token >= MUX_JSON_FIRST_TOKEN, 1)
               ? at->chunk + at->scanner->tokens.offsets[token]
               : at->scanner->carried[token];
}

/* Only blanks lie between a token and the next. */
INLINE const char *end_of(const cursor *at, size_t token) {
    const char *end = start_of(at, token + 1);
    while (__builtin_expect((unsigned char)end[-1] <= ' ', 0))
        end--;
    return end;
}

INLINE void set_end(const cursor *at, uint32_t node, const char *end) {
    size_t offset = (size_t)(end - at->text),
           length = offset - mux_record_start(&at->pen.nodes[node]);
    if (__builtin_expect(length < UINT32_MAX, 1))
        at->pen.nodes[node].length = (uint32_t)length;
    else
        mux_tree_set_end(&at->scanner->storage->builder, node, offset);
}

INLINE void add_leaf(cursor *at, uint32_t label, const char *start, const char *end) {
    mux_pen_add(&at->pen, label, (size_t)(start - at->text), (uint32_t)(end - start));
    if (__builtin_expect(end - start >= UINT32_MAX, 0))
        set_end(at, (uint32_t)at->pen.count - 1, end);
}

INLINE void open_value(cursor *at, uint32_t label, const char *start) {
    add_leaf(at, label, start, start);
    at->pen.depth++;
    if (at->has_leaves && at->scanner->view & MUX_ATTRIBUTE)
        add_leaf(at, at->scanner->type_label, start, start);
}

INLINE void close_value(cursor *at, const char *end) {
    set_end(at, at->pen.levels[--at->pen.depth].node, end);
}

INLINE void add_scalar(cursor *at, uint32_t label, const char *start, const char *end) {
    if (!at->has_leaves) {
        add_leaf(at, label, start, end);
        return;
    }
    open_value(at, label, start);
    if (at->scanner->view & MUX_TEXT && (*start != '"' || end - start > 2))
        add_leaf(at, at->scanner->text_label, start, end);
    close_value(at, end);
}

INLINE bool is_outermost(const cursor *at) {
    return at->frame == at->scanner->frames.items;
}

/* A container that was only a passage goes again if it led to nothing. */
INLINE void leave_container(cursor *at) {
    const frame *left = at->frame--;
    if (at->guide && !left->has_node)
        return;
    close_value(at, start_of(at, at->next) + 1);
    if (at->guide && !is_outermost(at)) {
        mux_open_level *level = &at->pen.levels[at->pen.depth];
        uint32_t is_spare = (at->guide->states[left->state].need == MUX_NEED_PASSAGE) &
                            (level->node + 1 == at->pen.count);
        at->pen.count -= is_spare;
        level->size -= is_spare;
    }
}

INLINE uint32_t label_of_key(const cursor *at, size_t token) {
    const char *start = start_of(at, token) + 1;
    mux_str written = {start, (size_t)(end_of(at, token) - 1 - start)};
    return mux_json_key_label(&at->scanner->keys, written, at->scanner->tokens.end);
}

/* The state of the item or member at the next token. Sets `*label` if it had to look that up. */
INLINE uint32_t follow_guide(const cursor *at, uint32_t *label) {
    mux_json_keys *keys = &at->scanner->keys;
    size_t name_class = at->guide->name_count;
    if (at->frame->is_object && at->frame->has_node &&
        mux_json_key_may_be_named(keys, end_of(at, at->next) - 1, at->text)) {
        *label = label_of_key(at, at->next);
        name_class = mux_json_label_class(keys, *label);
    }
    return mux_guide_next(at->guide, at->frame->state, name_class);
}

/* A container that goes on past the chunk is walked through instead. */
INLINE void pass_value(cursor *at, size_t value, char kind) {
    size_t last = (kind | 0x20) == '{' ? at->scanner->tokens.partners[value] : value;
    if (__builtin_expect(!last, 0))
        *++at->frame = (frame){.is_object = kind == '{'};
    at->next = (last ? last : value) + 1;
}

INLINE void open_ancestors(cursor *at, const char *start) {
    const scanner *self = at->scanner;
    if (!self->stretch->shares_ancestors)
        at->pen.depth = 0;
    while (at->pen.depth < self->ancestors.count)
        open_value(at, self->ancestors.items[at->pen.depth], start);
}

/* Takes an item or a member, but of a container only the opening bracket. */
INLINE void take_item(cursor *at) {
    const bool is_member = at->frame->is_object;
    const size_t value = is_member ? at->next + 2 : at->next;
    const char kind = kind_of(at, value);
    const bool is_container = (kind | 0x20) == '{';
    uint32_t label = NO_LABEL, state = at->guide ? follow_guide(at, &label) : 0;
    if (is_outermost(at)) {
        open_ancestors(at, start_of(at, value));
        state = at->scanner->ancestors.count ? state : MUX_GUIDE_TOP_VALUE;
    } else if (at->guide) {
        mux_need least = is_container ? MUX_NEED_PASSAGE : MUX_NEED_NODE;
        if (at->guide->states[state].need < least || !at->frame->has_node) {
            pass_value(at, value, kind);
            return;
        }
    }
    if (label == NO_LABEL)
        label = is_member ? label_of_key(at, at->next) : at->scanner->item_label;
    if (is_container) {
        open_value(at, label, start_of(at, value));
        *++at->frame = (frame){state, kind == '{', true};
    } else {
        add_scalar(at, label, start_of(at, value), end_of(at, value));
    }
    at->next = value + 1;
}

/* False if the text is refused, or the builder has failed. */
INLINE bool walk(scanner *self, const mux_guide *guide, bool has_leaves) {
    cursor at = {self,
                 mux_pen_take(&self->storage->builder),
                 .next = MUX_JSON_FIRST_TOKEN,
                 .frame = self->frames.items,
                 .text = self->stretch->text.data,
                 .guide = guide,
                 .has_leaves = has_leaves};
    while (look_ahead(&at)) {
        char kind = kind_of(&at, at.next);
        if (kind == ',' && kind_of(&at, at.next + 1) != END) {
            at.next++;
        } else if ((kind | 0x20) == '}' && !is_outermost(&at)) {
            leave_container(&at);
            at.next++;
            continue;
        } else if (kind == END) {
            at.pen.depth = 0;
            mux_pen_put_down(&at.pen, &self->storage->builder);
            return true;
        } else if (kind < ' ' || kind == ',' || (kind | 0x20) == '}') {
            at.next++;
            continue;
        }
        take_item(&at);
    }
    return false;
}

/* The two usual cases get a loop of their own, without the tests that they do not need. */
static __attribute__((noinline)) bool walk_all(scanner *self) {
    return walk(self, NULL, false);
}

static __attribute__((noinline, nonnull)) bool walk_pruning(scanner *self, const mux_guide *guide) {
    return walk(self, guide, false);
}

static __attribute__((noinline)) bool walk_with_leaves(scanner *self, const mux_guide *guide) {
    return walk(self, guide, true);
}

static void free_scanner(void *data) {
    scanner *self = data;
    free(self->ancestors.items);
    free(self->frames.items);
    free(self->tokens.open.items);
    mux_json_keys_free(&self->keys);
    free(self);
}

/* False without memory. */
static bool place_below_ancestors(scanner *self, const mux_guide *guide) {
    const mux_json_stretch *stretch = self->stretch;
    frame around = {MUX_GUIDE_TOP_VALUE, stretch->form.shape == MUX_JSON_MEMBERS, true};
    self->ancestors.count = self->frames.count = 0;
    for (size_t i = 0; i < stretch->depth; i++) {
        uint32_t label = mux_tree_intern(&self->storage->builder, &stretch->ancestors[i]);
        if (!MUX_PUSH(self->ancestors, label))
            return false;
        if (guide && i)
            around.state =
                mux_guide_next(guide, around.state, mux_json_label_class(&self->keys, label));
    }
    return MUX_PUSH(self->frames, around);
}

/* NULL without memory. */
static scanner *begin(const mux_json_stretch *stretch, const mux_load_options *options,
                      mux_storage *storage) {
    if (!storage->json.data)
        storage->json = (struct mux_loader_state){calloc(1, sizeof(scanner)), free_scanner};
    scanner *self = storage->json.data;
    if (!self)
        return NULL;
    self->storage = storage;
    self->stretch = stretch;
    self->view = options->view | MUX_VIEW_BASE;
    self->first_line = stretch->first_line;
    storage->loader = "json";

    mux_tree_builder *builder = self->keys.builder = &storage->builder;
    mux_tree_restart(builder);
    self->item_label = mux_tree_intern(builder, &(mux_label){MUX_ELEMENT, .unnamed = true});
    self->type_label = mux_tree_intern(builder, &mux_json_type_label);
    self->text_label = mux_tree_intern(builder, &(mux_label){.kind = MUX_TEXT});
    if (options->pruning)
        mux_json_keys_follow(&self->keys, options->pruning);
    mux_json_start_tokens(&self->tokens, stretch->text, stretch->form, options->isa);
    return place_below_ancestors(self, options->pruning) ? self : NULL;
}

mux_json_outcome mux_json_scan(const mux_json_stretch *stretch, const mux_load_options *options,
                               mux_storage *storage, size_t *good, mux_error *error) {
    scanner *self = begin(stretch, options, storage);
    if (!self) {
        mux_fail_memory(error);
        return MUX_JSON_FAILED;
    }
    const mux_guide *guide = options->pruning;
    bool is_accepted = self->view & (MUX_ATTRIBUTE | MUX_TEXT) ? walk_with_leaves(self, guide)
                       : guide                                 ? walk_pruning(self, guide)
                                                               : walk_all(self);
    *good = (size_t)(self->tokens.good - stretch->text.data);
    if (!is_accepted && !storage->builder.failure)
        return MUX_JSON_REFUSED;
    mux_tree *tree = &storage->tree;
    if (!mux_tree_finish(&storage->builder, tree, error))
        return MUX_JSON_FAILED;
    tree->syntax = &mux_json_syntax;
    tree->syntax_data = &self->first_line;
    tree->text = stretch->text;
    tree->view = self->view;
    return MUX_JSON_LOADED;
}

mux_json_tokens *mux_json_tokens_of(mux_storage *storage) {
    return &((scanner *)storage->json.data)->tokens;
}
