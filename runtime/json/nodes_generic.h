/* The kernel that makes nodes. Its tokens are already checked, so it can skip values unread. */
#pragma once

#include "runtime/json/blocks_generic.h"
#include "runtime/json/nodes.h"

/* What the loop keeps in registers. */
typedef struct cursor {
    mux_json_scanner *scanner;
    mux_tree_appender tree;
    size_t next; /* the next token */
    mux_json_frame *frame;
    const char *text, *chunk;

    /* Constants in most copies of the loop. */
    const mux_guide *guide; /* NULL if all is needed */
    bool has_leaves;        /* the view has attributes or text */
    bool has_carried;       /* some tokens may come from an earlier chunk */
} cursor;

MUX_SIMD_INLINE char kind_of(const cursor *at, size_t token) {
    return at->scanner->tokens.kinds[token];
}

MUX_SIMD_INLINE const char *start_of(const cursor *at, size_t token) {
    return !at->has_carried || token >= MUX_JSON_FIRST_TOKEN
               ? at->chunk + at->scanner->tokens.offsets[token]
               : at->scanner->carried[token];
}

/* Only blanks lie between a token and the next. */
MUX_SIMD_INLINE const char *end_of(const cursor *at, size_t token) {
    const char *end = start_of(at, token + 1);
    while (__builtin_expect((unsigned char)end[-1] <= ' ', 0))
        end--;
    return end;
}

MUX_SIMD_INLINE void set_end(const cursor *at, uint32_t node, const char *end) {
    size_t offset = (size_t)(end - at->text),
           length = offset - mux_record_start(&at->tree.nodes[node]);
    if (__builtin_expect(length < UINT32_MAX, 1))
        at->tree.nodes[node].length = (uint32_t)length;
    else
        mux_tree_set_end(&at->scanner->storage->builder, node, offset);
}

MUX_SIMD_INLINE void add_leaf(cursor *at, uint32_t label, const char *start, const char *end) {
    mux_appender_add(&at->tree, label, (size_t)(start - at->text), (uint32_t)(end - start));
    if (__builtin_expect(end - start >= UINT32_MAX, 0))
        set_end(at, (uint32_t)at->tree.count - 1, end);
}

MUX_SIMD_INLINE void open_value(cursor *at, uint32_t label, const char *start) {
    add_leaf(at, label, start, start);
    at->tree.depth++;
    if (at->has_leaves && at->scanner->view & MUX_ATTRIBUTE)
        add_leaf(at, at->scanner->type_label, start, start);
}

MUX_SIMD_INLINE void close_value(cursor *at, const char *end) {
    set_end(at, at->tree.levels[--at->tree.depth].node, end);
}

MUX_SIMD_INLINE void add_scalar(cursor *at, uint32_t label, const char *start, const char *end) {
    if (!at->has_leaves) {
        add_leaf(at, label, start, end);
        return;
    }
    open_value(at, label, start);
    if (at->scanner->view & MUX_TEXT && (*start != '"' || end - start > 2))
        add_leaf(at, at->scanner->text_label, start, end);
    close_value(at, end);
}

/* A container that was needed only as an ancestor is removed again if it got no children. */
MUX_SIMD_INLINE void leave_container(cursor *at) {
    const mux_json_frame *left = at->frame--;
    close_value(at, start_of(at, at->next) + 1);
    if (at->guide && left->is_passage && !at->frame->is_outermost) {
        mux_open_level *level = &at->tree.levels[at->tree.depth];
        uint32_t is_spare = level->node + 1 == at->tree.count;
        at->tree.count -= is_spare;
        level->size -= is_spare;
    }
}

/* The token that closes this bracket, or 0 if it is in a later chunk or nested too deeply. */
MUX_SIMD_INLINE size_t find_partner(const mux_json_tokens *tokens, size_t opener) {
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

/* The slow way to skip containers, which can continue in the next chunk. Returns the next token. */
MUX_SIMD __attribute__((noinline)) static size_t skip_open_containers(mux_json_scanner *self,
                                                                      size_t next) {
    for (size_t count = self->tokens.count; next < count; next += 64) {
        mux_block kinds = mux_block_load(self->tokens.kinds + next);
        uint64_t opens = find_brackets(kinds, '{');
        uint64_t brackets = (opens | find_brackets(kinds, '}')) & first_bits(count - next);
        for (; brackets; brackets &= brackets - 1) {
            self->skipped_depth += opens & lowest(brackets) ? 1 : SIZE_MAX;
            if (!self->skipped_depth)
                return next + (size_t)__builtin_ctzll(brackets) + 1;
        }
    }
    return self->tokens.count;
}

/* Moves past the value at this token, unless it is needed. */
MUX_SIMD_INLINE bool skip_unless_needed(cursor *at, size_t value, mux_need need) {
    char kind = kind_of(at, value);
    if (need == MUX_NEED_NODE || (need == MUX_NEED_PASSAGE && mux_json_is_opener(kind)))
        return false;
    at->next = value + 1;
    if (!mux_json_is_opener(kind))
        return true;
    size_t partner = find_partner(&at->scanner->tokens, value);
    at->next = partner + 1;
    if (__builtin_expect(!partner, 0)) {
        at->scanner->skipped_depth = 1;
        at->next = skip_open_containers(at->scanner, value + 1);
    }
    return true;
}

/* For a container, this takes only the opening bracket. */
MUX_SIMD_INLINE void add_value(cursor *at, size_t value, uint32_t label, uint32_t state) {
    char kind = kind_of(at, value);
    if (mux_json_is_opener(kind)) {
        open_value(at, label, start_of(at, value));
        *++at->frame = mux_json_frame_for(at->guide, state, kind == '{');
    } else {
        add_scalar(at, label, start_of(at, value), end_of(at, value));
    }
    at->next = value + 1;
}

MUX_SIMD_INLINE uint32_t label_of_key(const cursor *at) {
    const char *start = start_of(at, at->next) + 1;
    mux_str written = {start, (size_t)(end_of(at, at->next) - 1 - start)};
    return mux_json_key_label(&at->scanner->keys, written, at->scanner->tokens.end);
}

MUX_SIMD_INLINE uint32_t state_of_member(const cursor *at, uint32_t label) {
    return at->guide ? at->frame->row[mux_json_label_class(&at->scanner->keys, label)] : 0;
}

MUX_SIMD_INLINE uint32_t state_of_item(const cursor *at) {
    return at->guide ? at->frame->row[at->guide->name_count] : 0;
}

MUX_SIMD_INLINE void take_member(cursor *at) {
    size_t value = at->next + 2;
    if (at->guide && !mux_json_key_may_be_named(&at->scanner->keys, end_of(at, at->next) - 1) &&
        skip_unless_needed(at, value, at->frame->others_need))
        return;
    uint32_t label = label_of_key(at), state = state_of_member(at, label);
    if (!at->guide || !skip_unless_needed(at, value, at->guide->states[state].need))
        add_value(at, value, label, state);
}

MUX_SIMD_INLINE void take_item(cursor *at) {
    if (!at->guide || !skip_unless_needed(at, at->next, at->frame->others_need))
        add_value(at, at->next, at->scanner->item_label, state_of_item(at));
}

/* The slice's outermost values get nodes whatever the guide says, below their ancestors. */
MUX_SIMD_INLINE void take_outermost(cursor *at) {
    const mux_json_scanner *self = at->scanner;
    size_t value = at->frame->is_object ? at->next + 2 : at->next;
    uint32_t label = self->item_label, state = MUX_GUIDE_TOP_VALUE;
    if (self->ancestors.count) {
        if (!self->slice->shares_ancestors)
            at->tree.depth = 0;
        while (at->tree.depth < self->ancestors.count)
            open_value(at, self->ancestors.items[at->tree.depth], start_of(at, value));
        label = at->frame->is_object ? label_of_key(at) : label;
        state = at->frame->is_object ? state_of_member(at, label) : state_of_item(at);
    }
    add_value(at, value, label, state);
}

MUX_SIMD_INLINE void walk(mux_json_scanner *self, size_t stop, const mux_guide *guide,
                          bool has_leaves, bool has_carried) {
    cursor at = {self,
                 mux_appender_begin(&self->storage->builder),
                 self->next,
                 self->frames.items + self->frames.count - 1,
                 self->slice->text.data,
                 self->tokens.chunk,
                 guide,
                 has_leaves,
                 has_carried};
    while (at.next < stop) {
        char kind = kind_of(&at, at.next);
        if (__builtin_expect(kind == ',', 1)) {
            at.next++;
        } else if (mux_json_is_closer(kind)) {
            leave_container(&at);
            at.next++;
            continue;
        } else if (__builtin_expect(kind < ' ', 0)) {
            if (kind == MUX_JSON_END)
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
    mux_appender_end(&at.tree, &self->storage->builder);
    self->frames.count = (size_t)(at.frame - self->frames.items) + 1;
    self->next = at.next;
}

/* The two usual cases get a loop of their own, without the tests that they do not need. */
MUX_SIMD __attribute__((noinline)) static void make_all_nodes(mux_json_scanner *self, size_t stop) {
    walk(self, stop, NULL, false, false);
}

MUX_SIMD __attribute__((noinline, nonnull)) static void
make_needed_nodes(mux_json_scanner *self, size_t stop, const mux_guide *guide) {
    walk(self, stop, guide, false, false);
}

MUX_SIMD static void make_nodes(mux_json_scanner *self, size_t stop, const mux_guide *guide) {
    if (self->skipped_depth)
        self->next = skip_open_containers(self, self->next);
    bool has_leaves = self->view & (MUX_ATTRIBUTE | MUX_TEXT);
    bool is_usual = stop > MUX_JSON_FIRST_TOKEN && !has_leaves;
    walk(self, is_usual ? MUX_JSON_FIRST_TOKEN : stop, guide, has_leaves, true);
    if (is_usual && guide)
        make_needed_nodes(self, stop, guide);
    else if (is_usual)
        make_all_nodes(self, stop);
}
