#include "runtime/json/scanner.h"

#include "runtime/json/kernels.h"
#include "runtime/json/lexical.h"

#define INLINE static inline __attribute__((always_inline))

enum {
    LOOKAHEAD = 8, /* tokens that may be taken between two calls of `look_ahead` */
    TOKEN_ROOM = 64 * MUX_JSON_INDEXED_BLOCKS + 3 * LOOKAHEAD,
    KEY_BITS = 12,
    KEY_SLOTS = 1 << KEY_BITS
};

/* A key as written. Its first and last eight bytes are all of it, up to a size of 16. */
typedef struct known_key {
    uint64_t head, tail;
    uint32_t size, label; /* a free slot has size 0 */
} known_key;

struct mux_json_scanner {
    mux_storage *storage;
    const mux_json_kernels *kernels;
    mux_str text;
    mux_view view;
    uint64_t first_line;
    uint32_t item_label, type_label, text_label;
    MUX_ARRAY(uint32_t) ancestors;
    size_t shared_depth; /* how many of them stay open from one value to the next */
    mux_buffer closers;  /* by depth: the bracket that ends the container above; 0 for none */
    mux_buffer decoded_key;

    mux_json_indexer indexer;
    const char **tokens_end;
    const char *tokens[TOKEN_ROOM];

    size_t key_count;
    known_key keys[KEY_SLOTS];
};

/* What the loop keeps in registers. */
typedef struct cursor {
    mux_json_scanner *scanner;
    mux_tree_pen pen;
    const char **next, **last_safe;
    const char *text, *end;
    mux_view view;
} cursor;

const mux_label mux_json_type_label = {MUX_ATTRIBUTE, {"type", 4}, {"type", 4}, {"", 0}, false};

/* The tokens after the last, and after a fault. No rule takes their byte. */
static const char end_token[1], fault_token[1];

/* Makes room for all that so many tokens can add: each a value with its attribute and text, below
 * ancestors with theirs. */
static bool reserve(mux_json_scanner *scanner, size_t tokens) {
    mux_tree_builder *builder = &scanner->storage->builder;
    size_t ancestors = scanner->ancestors.count, depth = tokens + ancestors + 2;
    if (!mux_buffer_reserve(&scanner->closers, builder->depth + depth))
        builder->failure = MUX_ERROR_MEMORY;
    size_t chains = scanner->shared_depth ? 1 : tokens;
    return mux_tree_reserve(builder, 3 * tokens + 2 * ancestors * chains, depth,
                            scanner->text.size);
}

/* Moves the tokens from `next` on to the front, and adds more. */
static void refill(mux_json_scanner *scanner, const char **next) {
    mux_json_indexer *indexer = &scanner->indexer;
    size_t kept = (size_t)(scanner->tokens_end - next);
    memmove((void *)scanner->tokens, (const void *)next, kept * sizeof *next);
    const char **end = scanner->tokens + kept;
    while (end < scanner->tokens + LOOKAHEAD) {
        if (indexer->failed)
            *end++ = fault_token;
        else if (indexer->at == indexer->end)
            *end++ = end_token;
        else
            end = scanner->kernels->index(indexer, end);
    }
    if (!reserve(scanner, (size_t)(end - scanner->tokens)))
        for (end = scanner->tokens; end < scanner->tokens + LOOKAHEAD;)
            *end++ = fault_token;
    scanner->tokens_end = end;
}

INLINE void take_up(cursor *at) {
    at->pen = mux_pen_take(&at->scanner->storage->builder);
    at->next = at->scanner->tokens;
    at->last_safe = at->scanner->tokens_end - LOOKAHEAD;
}

INLINE void look_ahead(cursor *at) {
    if (__builtin_expect(at->next > at->last_safe, 0)) {
        mux_pen_put_down(&at->pen, &at->scanner->storage->builder);
        refill(at->scanner, at->next);
        take_up(at);
    }
}

static uint32_t intern_key(mux_json_scanner *scanner, mux_str written) {
    mux_str name = mux_json_unescape(written, &scanner->decoded_key);
    mux_tree_builder *builder = &scanner->storage->builder;
    if (scanner->decoded_key.failed)
        builder->failure = MUX_ERROR_MEMORY;
    return mux_tree_intern(builder, &(mux_label){.kind = MUX_ELEMENT, .name = name, .local = name});
}

/* Of a key that is not empty, and has eight readable bytes. */
INLINE known_key fingerprint(const char *start, size_t size) {
    size_t part = size < 8 ? size : 8;
    unsigned excess = 64 - 8 * (unsigned)part;
    return (known_key){mux_json_eight_bytes(start) << excess,
                       mux_json_eight_bytes(start + size - part) << excess, (uint32_t)size, 0};
}

INLINE size_t first_slot(known_key key) {
    return (__builtin_bswap64(key.head) + key.tail + key.size) * 0x9E3779B97F4A7C15 >>
           (64 - KEY_BITS);
}

INLINE bool are_alike(const known_key *a, known_key b) {
    return !((a->head ^ b.head) | (a->tail ^ b.tail) | (a->size ^ b.size));
}

/* Keys that differ only in their middle share a slot, which the first keeps. */
__attribute__((noinline)) static uint32_t look_up_key(mux_json_scanner *scanner, mux_str written) {
    const mux_tree_builder *builder = &scanner->storage->builder;
    known_key key = fingerprint(written.data, written.size);
    size_t slot = first_slot(key);
    for (const known_key *known; (known = &scanner->keys[slot])->size;
         slot = (slot + 1) % KEY_SLOTS)
        if (are_alike(known, key))
            return key.size <= 16 ||
                           mux_str_equal(builder->labels.items[known->label].name, written)
                       ? known->label
                       : intern_key(scanner, written);
    key.label = intern_key(scanner, written);
    if (++scanner->key_count > KEY_SLOTS / 2) {
        memset(scanner->keys, 0, sizeof scanner->keys);
        scanner->key_count = 0;
    } else if (!builder->failure &&
               (key.size <= 16 || builder->labels.items[key.label].name.size == key.size)) {
        scanner->keys[slot] = key;
    }
    return key.label;
}

INLINE uint32_t label_of_key(const cursor *at, const char *start, size_t size) {
    if (__builtin_expect(at->end - start < 8 || size - 1 >= UINT16_MAX, 0))
        return intern_key(at->scanner, (mux_str){start, size});
    known_key key = fingerprint(start, size);
    const known_key *known = &at->scanner->keys[first_slot(key)];
    if (__builtin_expect(are_alike(known, key) && size <= 16, 1))
        return known->label;
    return look_up_key(at->scanner, (mux_str){start, size});
}

/* key = string ":" */
INLINE bool scan_key(cursor *at, uint32_t *label) {
    const char *open = at->next[0], *close = at->next[1], *colon = at->next[2];
    if (*open != '"' || *close != '"' || *colon != ':')
        return false;
    at->next += 3;
    *label = label_of_key(at, open + 1, (size_t)(close - open - 1));
    return true;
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
    if (at->view & MUX_ATTRIBUTE)
        add_leaf(at, at->scanner->type_label, start, start);
}

INLINE void close_value(cursor *at, const char *end) {
    set_end(at, at->pen.levels[--at->pen.depth].node, end);
}

/* scalar = string | number | "true" | "false" | "null" */
INLINE bool scan_scalar(cursor *at, uint32_t label, const char *start) {
    const char *end;
    if (*start == '"')
        end = **at->next == '"' ? *at->next++ + 1 : NULL;
    else
        end = *start ? mux_json_word_end(start, at->end) : NULL;
    if (!end)
        return false;
    if (!(at->view & (MUX_ATTRIBUTE | MUX_TEXT))) {
        add_leaf(at, label, start, end);
        return true;
    }
    open_value(at, label, start);
    if (at->view & MUX_TEXT && (*start != '"' || end - start > 2))
        add_leaf(at, at->scanner->text_label, start, end);
    close_value(at, end);
    return true;
}

/* Closes containers up to the next comma, or until none is open and `*closer` is 0. */
INLINE bool scan_closers(cursor *at, char *closer) {
    while (*closer) {
        const char *token = *at->next++;
        if (*token == ',')
            break;
        if (*token != *closer)
            return false;
        close_value(at, token + 1);
        *closer = at->scanner->closers.data[at->pen.depth];
        look_ahead(at);
    }
    return true;
}

/* value = scalar | "[" [value {"," value}] "]" | "{" [key value {"," key value}] "}" */
INLINE bool scan_value(cursor *at) {
    char closer = 0;
    do {
        look_ahead(at);
        uint32_t label = at->scanner->item_label;
        if (closer == '}' && !scan_key(at, &label))
            return false;
        const char *token = *at->next++;
        if ((*token | 0x20) == '{') {
            at->scanner->closers.data[at->pen.depth] = closer;
            open_value(at, label, token);
            closer = *token == '{' ? '}' : ']';
            if (**at->next != closer)
                continue;
        } else if (!scan_scalar(at, label, token)) {
            return false;
        }
        if (!scan_closers(at, &closer))
            return false;
    } while (closer);
    return true;
}

/* A value below its ancestors. */
INLINE bool scan_tree(cursor *at) {
    const mux_json_scanner *scanner = at->scanner;
    const char *start = *at->next;
    if (!*start)
        return false;
    for (size_t i = at->pen.depth; i < scanner->ancestors.count; i++)
        open_value(at, scanner->ancestors.items[i], start);
    if (!scan_value(at))
        return false;
    at->pen.depth = scanner->shared_depth;
    return true;
}

INLINE bool scan_trees(cursor *at, mux_json_shape shape, size_t *good) {
    for (;;) {
        look_ahead(at);
        bool is_blank = shape == MUX_JSON_LINES && (**at->next == '\n' || *at->next == end_token);
        if (!is_blank && !scan_tree(at))
            return false;
        const char *after = *at->next++;
        if (shape == MUX_JSON_DOCUMENT || after == end_token)
            return after == end_token && shape != MUX_JSON_ITEMS;
        if (shape == MUX_JSON_LINES ? *after != '\n' : *after != ',' && *after != ']')
            return false;
        *good = (size_t)(after + 1 - at->text);
        if (*after == ']' || *at->next == end_token)
            return *at->next == end_token;
    }
}

bool mux_json_scan(mux_json_scanner *scanner, mux_json_shape shape, size_t from, size_t to,
                   size_t *good) {
    const char *text = scanner->text.data;
    mux_tree_builder *builder = &scanner->storage->builder;
    scanner->indexer =
        (mux_json_indexer){.at = text + from, .end = text + to, .lines = shape == MUX_JSON_LINES};
    scanner->tokens_end = scanner->tokens;
    refill(scanner, scanner->tokens);
    cursor at = {.scanner = scanner, .text = text, .end = text + to, .view = scanner->view};
    take_up(&at);
    *good = from;
    bool accepted = scan_trees(&at, shape, good);
    at.pen.depth = 0;
    mux_pen_put_down(&at.pen, builder);
    return accepted || builder->failure;
}

static void free_scanner(void *data) {
    mux_json_scanner *scanner = data;
    free(scanner->ancestors.items);
    mux_buffer_free(&scanner->closers);
    mux_buffer_free(&scanner->decoded_key);
    free(scanner);
}

mux_json_scanner *mux_json_begin(mux_storage *storage, const mux_load_options *options,
                                 mux_str text) {
    if (!storage->json.data)
        storage->json =
            (struct mux_loader_state){calloc(1, sizeof(mux_json_scanner)), free_scanner};
    mux_json_scanner *scanner = storage->json.data;
    if (!scanner)
        return NULL;
    scanner->storage = storage;
    scanner->kernels = mux_json_kernels_for(options->isa);
    scanner->text = text.size ? text : mux_str_of("");
    scanner->view = options->view | MUX_VIEW_BASE;
    scanner->decoded_key.failed = false;
    storage->loader = "json";

    mux_tree_builder *builder = &storage->builder;
    mux_tree_restart(builder);
    scanner->item_label = mux_tree_intern(builder, &(mux_label){MUX_ELEMENT, .unnamed = true});
    scanner->type_label = mux_tree_intern(builder, &mux_json_type_label);
    scanner->text_label = mux_tree_intern(builder, &(mux_label){.kind = MUX_TEXT});
    scanner->ancestors.count = scanner->shared_depth = 0;
    return scanner;
}

bool mux_json_set_ancestors(mux_json_scanner *scanner, const mux_label *ancestors, size_t count,
                            bool is_shared) {
    for (size_t i = 0; i < count; i++)
        if (!MUX_PUSH(scanner->ancestors,
                      mux_tree_intern(&scanner->storage->builder, &ancestors[i])))
            return false;
    scanner->shared_depth = is_shared ? count : 0;
    return true;
}

bool mux_json_finish(mux_json_scanner *scanner, uint64_t first_line, mux_error *error) {
    mux_tree *tree = &scanner->storage->tree;
    if (!mux_tree_finish(&scanner->storage->builder, tree, error))
        return false;
    scanner->first_line = first_line;
    tree->syntax = &mux_json_syntax;
    tree->syntax_data = &scanner->first_line;
    tree->text = scanner->text;
    tree->view = scanner->view;
    return true;
}
