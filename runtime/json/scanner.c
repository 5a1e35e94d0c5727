/* Walks over tokens that are already checked, and so never looks at what it passes over. */
#include "runtime/json/scanner.h"

#include "runtime/json/keys.h"
#include "runtime/simd/portable.h"

#define INLINE static inline __attribute__((always_inline))

enum {
    LOOKAHEAD = 5, /* tokens in one step: a comma, a key, a colon, a value and what ends it */
    END = 0        /* the kind of the tokens after the last */
};

/* An open container. */
typedef struct frame {
    const uint32_t *row; /* the guide's, for its children; NULL if it has no node */
    uint8_t others_need; /* a mux_need, for children that the guide does not name */
    bool is_object, is_passage, is_outermost;
} frame;

typedef struct scanner {
    mux_storage *storage;
    const mux_json_stretch *stretch;
    mux_view view;
    uint64_t first_line;
    uint32_t item_label, type_label, text_label;
    MUX_ARRAY(uint32_t) ancestors;
    MUX_ARRAY(frame) frames; /* the first stands for what is around the text */

    size_t next;                               /* token */
    const char *carried[MUX_JSON_FIRST_TOKEN]; /* the tokens left over from earlier chunks */
    mux_json_tokens tokens;
    mux_json_keys keys;
} scanner;

/* What the loop keeps in registers. */
typedef struct cursor {
    scanner *scanner;
    mux_tree_pen pen;
    size_t next; /* token */
    frame *frame;
    const char *text, *chunk;

    /* Constants in most copies of the loop. */
    const mux_guide *guide; /* NULL if all is needed */
    bool has_leaves;        /* the view has attributes or text */
    bool meets_carried;     /* tokens of earlier chunks */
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
        tokens->depths[to] = tokens->depths[next];
    }
    return first;
}

/* Puts END after the last token, and over it if it belongs to the container around the text. */
static void add_ends(mux_json_tokens *tokens) {
    size_t first = MUX_JSON_FIRST_TOKEN - (mux_json_outer_closer(tokens->form.shape) != 0);
    tokens->chunk = tokens->end;
    tokens->count = MUX_JSON_FIRST_TOKEN + LOOKAHEAD;
    tokens->offsets[MUX_JSON_FIRST_TOKEN] = 0;
    memset(tokens->kinds + first, END, tokens->count - first);
}

/* Adds tokens until a step is safe. False if the text is refused, or the builder has failed. */
static bool refill(scanner *self) {
    mux_json_tokens *tokens = &self->tokens;
    while (tokens->count - self->next < LOOKAHEAD) {
        self->next = carry_over(self, self->next);
        if (mux_json_next_chunk(tokens))
            continue;
        if (!tokens->lacks_memory && !mux_json_tokens_are_whole(tokens))
            return false;
        add_ends(tokens);
    }
    return reserve(self, tokens->count - self->next);
}

INLINE char kind_of(const cursor *at, size_t token) {
    return at->scanner->tokens.kinds[token];
}

INLINE const char *start_of(const cursor *at, size_t token) {
    return !at->meets_carried || token >= MUX_JSON_FIRST_TOKEN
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

INLINE frame frame_for(const mux_guide *guide, uint32_t state, bool is_object) {
    if (!guide)
        return (frame){.is_object = is_object};
    const uint32_t *row = guide->next + state * (guide->name_count + 1);
    return (frame){row, (uint8_t)guide->states[row[guide->name_count]].need, is_object,
                   guide->states[state].need == MUX_NEED_PASSAGE, false};
}

/* A container that was only a passage goes again if it led to nothing. */
INLINE void leave_container(cursor *at) {
    const frame *left = at->frame--;
    if (at->guide && !left->row)
        return;
    close_value(at, start_of(at, at->next) + 1);
    if (at->guide && left->is_passage && !at->frame->is_outermost) {
        mux_open_level *level = &at->pen.levels[at->pen.depth];
        uint32_t is_spare = level->node + 1 == at->pen.count;
        at->pen.count -= is_spare;
        level->size -= is_spare;
    }
}

INLINE bool is_container(char kind) {
    return (kind | 0x20) == '{';
}

/* The bracket that closes the one at this token; 0 if it is not in the chunk, or too deep to tell.
 */
INLINE size_t find_partner(const mux_json_tokens *tokens, size_t opener) {
    uint8_t depth = tokens->depths[opener];
    for (size_t from = opener + 1; from < tokens->count && depth < MUX_JSON_DEEP; from += 64) {
        uint64_t found =
            mux_block_equal(mux_block_load((const char *)tokens->depths + from), depth - 1);
        if (found) {
            size_t closer = from + (size_t)__builtin_ctzll(found);
            return closer < tokens->count ? closer : 0;
        }
    }
    return 0;
}

/* Moves past the value at this token, unless it is needed. A container that goes on past the chunk
 * is walked through instead. */
INLINE bool pass_unless_needed(cursor *at, size_t value, mux_need need) {
    char kind = kind_of(at, value);
    if (need == MUX_NEED_NODE || (need == MUX_NEED_PASSAGE && is_container(kind)))
        return false;
    at->next = value + 1;
    if (!is_container(kind))
        return true;
    size_t partner = find_partner(&at->scanner->tokens, value);
    if (__builtin_expect(partner != 0, 1))
        at->next = partner + 1;
    else
        *++at->frame = (frame){.is_object = kind == '{'};
    return true;
}

/* Of a container, takes only the opening bracket. */
INLINE void add_value(cursor *at, size_t value, uint32_t label, uint32_t state) {
    char kind = kind_of(at, value);
    if (is_container(kind)) {
        open_value(at, label, start_of(at, value));
        *++at->frame = frame_for(at->guide, state, kind == '{');
    } else {
        add_scalar(at, label, start_of(at, value), end_of(at, value));
    }
    at->next = value + 1;
}

INLINE uint32_t label_of_key(const cursor *at) {
    const char *start = start_of(at, at->next) + 1;
    mux_str written = {start, (size_t)(end_of(at, at->next) - 1 - start)};
    return mux_json_key_label(&at->scanner->keys, written, at->scanner->tokens.end);
}

INLINE uint32_t state_of_member(const cursor *at, uint32_t label) {
    return at->guide ? at->frame->row[mux_json_label_class(&at->scanner->keys, label)] : 0;
}

INLINE uint32_t state_of_item(const cursor *at) {
    return at->guide ? at->frame->row[at->guide->name_count] : 0;
}

INLINE void take_member(cursor *at) {
    size_t value = at->next + 2;
    if (at->guide &&
        (!mux_json_key_may_be_named(&at->scanner->keys, end_of(at, at->next) - 1) ||
         !at->frame->row) &&
        pass_unless_needed(at, value, at->frame->others_need))
        return;
    uint32_t label = label_of_key(at), state = state_of_member(at, label);
    if (!at->guide || !pass_unless_needed(at, value, at->guide->states[state].need))
        add_value(at, value, label, state);
}

INLINE void take_item(cursor *at) {
    if (!at->guide || !pass_unless_needed(at, at->next, at->frame->others_need))
        add_value(at, at->next, at->scanner->item_label, state_of_item(at));
}

/* These get a node whatever the guide says, below their ancestors. */
INLINE void take_outermost(cursor *at) {
    const scanner *self = at->scanner;
    size_t value = at->frame->is_object ? at->next + 2 : at->next;
    uint32_t label = self->item_label, state = MUX_GUIDE_TOP_VALUE;
    if (self->ancestors.count) {
        if (!self->stretch->shares_ancestors)
            at->pen.depth = 0;
        while (at->pen.depth < self->ancestors.count)
            open_value(at, self->ancestors.items[at->pen.depth], start_of(at, value));
        label = at->frame->is_object ? label_of_key(at) : label;
        state = at->frame->is_object ? state_of_member(at, label) : state_of_item(at);
    }
    add_value(at, value, label, state);
}

/* Takes the steps that start before the token `stop`, or up to END. */
INLINE void walk(scanner *self, size_t stop, const mux_guide *guide, bool has_leaves,
                 bool meets_carried) {
    cursor at = {self,
                 mux_pen_take(&self->storage->builder),
                 self->next,
                 self->frames.items + self->frames.count - 1,
                 self->stretch->text.data,
                 self->tokens.chunk,
                 guide,
                 has_leaves,
                 meets_carried};
    while (at.next < stop) {
        char kind = kind_of(&at, at.next);
        if (__builtin_expect(kind == ',', 1)) {
            at.next++;
        } else if ((kind | 0x20) == '}') {
            leave_container(&at);
            at.next++;
            continue;
        } else if (__builtin_expect(kind < ' ', 0)) {
            if (kind == END)
                break;
            at.next++; /* the end of a line */
            continue;
        }
        if (at.frame->is_outermost)
            take_outermost(&at);
        else if (at.frame->is_object)
            take_member(&at);
        else
            take_item(&at);
    }
    mux_pen_put_down(&at.pen, &self->storage->builder);
    self->frames.count = (size_t)(at.frame - self->frames.items) + 1;
    self->next = at.next;
}

/* The two usual cases get a loop of their own, without the tests that they do not need. */
static __attribute__((noinline)) void walk_all(scanner *self, size_t stop) {
    walk(self, stop, NULL, false, false);
}

static __attribute__((noinline, nonnull)) void walk_pruning(scanner *self, size_t stop,
                                                            const mux_guide *guide) {
    walk(self, stop, guide, false, false);
}

static __attribute__((noinline)) void walk_any(scanner *self, size_t stop, const mux_guide *guide) {
    walk(self, stop, guide, self->view & (MUX_ATTRIBUTE | MUX_TEXT), true);
}

/* False if the text is refused, or the builder has failed. */
static bool walk_chunks(scanner *self, const mux_guide *guide) {
    const mux_json_tokens *tokens = &self->tokens;
    for (self->next = MUX_JSON_FIRST_TOKEN; refill(self);) {
        size_t stop = tokens->count - LOOKAHEAD + 1;
        bool is_usual = stop > MUX_JSON_FIRST_TOKEN && !(self->view & (MUX_ATTRIBUTE | MUX_TEXT));
        walk_any(self, is_usual ? MUX_JSON_FIRST_TOKEN : stop, guide);
        if (guide)
            walk_pruning(self, stop, guide);
        else
            walk_all(self, stop);
        if (self->next < stop) {
            self->storage->builder.depth = 0;
            return true;
        }
    }
    return false;
}

static void free_scanner(void *data) {
    scanner *self = data;
    free(self->ancestors.items);
    free(self->frames.items);
    mux_buffer_free(&self->tokens.open);
    mux_json_keys_free(&self->keys);
    free(self);
}

/* False without memory. */
static bool place_below_ancestors(scanner *self, const mux_guide *guide) {
    const mux_json_stretch *stretch = self->stretch;
    uint32_t state = MUX_GUIDE_TOP_VALUE;
    self->ancestors.count = self->frames.count = 0;
    for (size_t i = 0; i < stretch->depth; i++) {
        uint32_t label = mux_tree_intern(&self->storage->builder, &stretch->ancestors[i]);
        if (!MUX_PUSH(self->ancestors, label))
            return false;
        if (guide && i)
            state = mux_guide_next(guide, state, mux_json_label_class(&self->keys, label));
    }
    frame around = frame_for(guide, state, stretch->form.shape == MUX_JSON_MEMBERS);
    around.is_outermost = true;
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
    bool is_accepted = walk_chunks(self, options->pruning);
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
