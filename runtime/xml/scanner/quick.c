/* The scanner's fast path, for references and for tags whose names are in the cache. When it gives
 * up on a mark it has changed nothing, and grammar.c takes over. */
#include "runtime/simd/portable.h"
#include "runtime/xml/scanner/scanner.h"
#include "runtime/xml/text/markup.h"

#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

enum {
    LANE = sizeof(mux_lane),
    MARGIN = 5 * LANE, /* bytes past the limit that may still be read */
    OVERHANG = 1024,   /* how far a tag may run past its chunk */
    SHORTEST_ATTRIBUTE = sizeof " a=''" - 1
};

/* In a view without text nodes, `cursor` is moved only past tags that may contain other marks. */
typedef struct loop {
    mux_xml_scanner *scanner;
    mux_tree_appender tree;
    const char *text;
    size_t slow_depth; /* end tags down to this depth end the root or a namespace scope */
} loop;

INLINE mux_lane lane_at(const void *bytes) {
    mux_lane lane;
    memcpy(&lane, bytes, sizeof lane);
    return lane;
}

INLINE uint64_t word_at(const void *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* The size of the common prefix, up to a lane. If the mask of equal bytes is 0xFF17, adding 1 gives
 * 0xFF18, whose three trailing zeros are the answer. */
INLINE size_t common_size(const char *a, const char *b) {
    return (unsigned)__builtin_ctzll(mux_lane_mask((mux_lane)(lane_at(a) == lane_at(b))) + 1);
}

INLINE uint64_t name_stops(const char *at, mux_kind kind) {
    mux_lane lane = lane_at(at);
    return mux_lane_mask(kind == MUX_ELEMENT
                             ? (mux_lane)((lane <= ' ') | (lane == '/') | (lane == '>'))
                             : (mux_lane)(lane == '='));
}

INLINE mux_xml_key key_of(const char *name, size_t size, size_t words) {
    static const uint64_t ones_then_zeros[2 * MUX_XML_KEY_WORDS] = {UINT64_MAX, UINT64_MAX,
                                                                    UINT64_MAX, UINT64_MAX};
    const char *mask = (const char *)&ones_then_zeros[MUX_XML_KEY_WORDS] - size;
    mux_xml_key key = {{0}};
#pragma GCC unroll 4
    for (size_t i = 0; i < words; i++)
        key.words[i] = word_at(name + 8 * i) & word_at(mask + 8 * i);
    return key;
}

INLINE bool holds(const mux_xml_name *slot, const mux_xml_key *key, size_t words) {
#pragma GCC unroll 4
    for (size_t i = 0; i < words; i++)
        if (RARELY(slot->key.words[i] != key->words[i]))
            return false;
    return true;
}

INLINE mux_xml_name *probe(mux_xml_names *names, mux_kind kind, const char *name, size_t size,
                           size_t words) {
    mux_xml_key key = key_of(name, size, words);
    mux_xml_name *cache = kind == MUX_ELEMENT ? names->elements : names->attributes;
    size_t home = mux_xml_slot_of(names, &key);
    mux_xml_name *slot = &cache[home];
    if (RARELY(!holds(slot, &key, words)) && !holds(slot = &cache[home ^ 1], &key, words))
        return NULL;
    return RARELY(slot->epoch != names->epoch) && !mux_xml_revalidate(names, slot) ? NULL : slot;
}

/* The cache entry of the name at `at`, or NULL. */
INLINE mux_xml_name *find_name(mux_xml_names *names, mux_kind kind, const char *at, size_t *size) {
    uint64_t stops = name_stops(at, kind);
    if (!RARELY(!stops))
        return probe(names, kind, at, *size = (unsigned)__builtin_ctzll(stops), LANE / 8);
    if (!(stops = name_stops(at + LANE, kind)))
        return NULL;
    return probe(names, kind, at, *size = LANE + (unsigned)__builtin_ctzll(stops),
                 MUX_XML_KEY_WORDS);
}

/* The closing quote of the value that starts at `at`, or NULL to give up. */
INLINE const char *value_end(mux_xml_scanner *scanner, const char *at, char quote) {
    const char *limit = scanner->limit;
    while (!RARELY(at >= limit)) {
        mux_lane lane = lane_at(at);
        uint64_t stops = mux_lane_mask(
            (mux_lane)((lane == (unsigned char)quote) | (lane == '<') | (lane == '&')));
        if (!stops) {
            at += LANE;
            continue;
        }
        at += (unsigned)__builtin_ctzll(stops);
        if (!RARELY(*at != quote))
            return at;
        if (*at != '&' || !(at = mux_xml_check_reference(scanner, at)))
            break;
    }
    return NULL;
}

typedef struct attribute {
    mux_xml_name *name;
    const char *start, *value, *end; /* `end` is the closing quote; NULL to give up */
} attribute;

INLINE bool is_first_use(mux_xml_names *names, mux_xml_name *name) {
    bool is_first = name->last_tag != names->tag;
    name->last_tag = names->tag;
    return is_first;
}

/* Tags mostly repeat their attributes in the same order, so guessing the next one saves hashing. */
INLINE bool guess_attribute(mux_xml_scanner *scanner, const mux_xml_name *before, const char *at,
                            attribute *found) {
    mux_xml_name *name = &scanner->names.attributes[before->next_attribute];
    size_t last = name->last_byte;
    if (common_size(at, (const char *)&name->key) <= last || memcmp(at + last + 1, "=\"", 2) != 0 ||
        !is_first_use(&scanner->names, name))
        return false;
    *found = (attribute){name, at, at + last + 3, value_end(scanner, at + last + 3, '"')};
    return true;
}

static attribute look_up_attribute(mux_xml_scanner *scanner, mux_xml_name *before, const char *at) {
    mux_xml_names *names = &scanner->names;
    size_t size = 0;
    mux_xml_name *name = find_name(names, MUX_ATTRIBUTE, at, &size);
    char quote = at[size + 1];
    if (!name || (quote != '"' && quote != '\'') ||
        !(name->prefix == MUX_XML_UNBINDABLE ? is_first_use(names, name)
                                             : mux_xml_is_first_use(names, name->expanded_name)))
        return (attribute){0};
    before->next_attribute = (uint16_t)(name - names->attributes);
    return (attribute){name, at, at + size + 2, value_end(scanner, at + size + 2, quote)};
}

/* Reads a tag's attributes and returns their end, or NULL to give up. Their nodes are written after
 * the slot that the element will take, and are counted only in `*count` until the tag is
 * accepted. */
INLINE const char *attributes(loop *in, mux_xml_name *before, const char *at, uint32_t *count,
                              mux_view view) {
    mux_xml_scanner *scanner = in->scanner;
    scanner->names.tag++;
    for (attribute found; mux_xml_is_space_unchecked(*at);
         before = found.name, at = found.end + 1) {
        if (RARELY(!guess_attribute(scanner, before, ++at, &found))) {
            at = mux_xml_skip_space(at, scanner->limit);
            if (*at == '/' || *at == '>')
                break;
            found = look_up_attribute(scanner, before, at);
        }
        if (RARELY(!found.end) ||
            (RARELY(scanner->has_token_lists) &&
             !mux_xml_is_normalised(scanner->prolog, mux_xml_span(found.start, found.value - 2),
                                    mux_xml_span(found.value, found.end))))
            return NULL;
        if (view & MUX_ATTRIBUTE) {
            if (RARELY(found.name->label == MUX_NONE))
                return NULL;
            in->tree.nodes[in->tree.count + ++*count] = (mux_node_record){
                (size_t)(found.start - in->text) | (uint64_t)found.name->label << 40,
                (uint32_t)(found.end + 1 - found.start), (uint32_t)in->tree.depth + 1};
        }
    }
    return at;
}

INLINE bool start_tag(loop *in, const char *tag, mux_view view) {
    size_t size;
    mux_xml_name *name = find_name(&in->scanner->names, MUX_ELEMENT, tag + 1, &size);
    if (RARELY(!name))
        return false;
    const char *at = tag + 1 + size;
    uint32_t count = 0;
    bool is_bare = *at == '>';
    if (!is_bare && RARELY(!(at = attributes(in, name, at, &count, view)) ||
                           (at[0] != '>' && (at[0] != '/' || at[1] != '>'))))
        return false;
    size_t depth = in->tree.depth, start = (size_t)(tag - in->text);
    if (is_bare || *at == '>') {
        mux_appender_add(&in->tree, name->label, start, (uint32_t)size);
        in->tree.depth++;
    } else {
        mux_appender_add(&in->tree, name->label, start, (uint32_t)(++at + 1 - tag));
    }
    if (view & MUX_ATTRIBUTE) {
        in->tree.count += count;
        in->tree.levels[depth + 1].size += count;
    }
    if (!is_bare || (view & MUX_TEXT))
        in->scanner->cursor = at + 1;
    return true;
}

INLINE bool end_tag(loop *in, const char *tag, mux_view view) {
    if (RARELY(in->tree.depth <= in->slow_depth))
        return false;
    mux_node_record *node = &in->tree.nodes[in->tree.levels[in->tree.depth - 1].node];
    const char *start = in->text + mux_record_start(node);
    size_t size = node->length, same = common_size(tag + 2, start + 1);
    if (RARELY(same < size) &&
        (same < LANE || LANE + common_size(tag + 2 + LANE, start + 1 + LANE) < size))
        return false;
    size_t length = (size_t)(tag - start) + size + 3;
    if (RARELY(tag[2 + size] != '>' || length > INT32_MAX))
        return false;
    node->length = (uint32_t)length;
    in->tree.depth--;
    if (view & MUX_TEXT)
        in->scanner->cursor = tag + size + 3;
    return true;
}

INLINE bool tag(loop *in, const char *at, mux_view view) {
    const char *text = in->scanner->cursor;
    bool has_text = (view & MUX_TEXT) && text < at;
    if (has_text)
        mux_appender_add(&in->tree, in->scanner->text_label, (size_t)(text - in->text),
                         (uint32_t)(at - text));
    if (at[1] == '/' ? end_tag(in, at, view) : start_tag(in, at, view))
        return true;
    if (has_text) {
        in->tree.count--;
        in->tree.levels[in->tree.depth].size--;
    }
    return false;
}

/* For a "&" or a "]": it lies in markup that was already read, or it is legal in text. */
static bool is_harmless(mux_xml_scanner *scanner, const char *at) {
    return at < scanner->cursor || (*at == '&' ? mux_xml_check_reference(scanner, at) != NULL
                                               : at[1] != ']' || at[2] != '>');
}

/* For a comment that needs no node. It gives up at a "<", which the loop would take for a tag. */
static bool skip_comment(mux_xml_scanner *scanner, const char *at) {
    if (memcmp(at, "<!--", 4) != 0)
        return false;
    for (at += 4; at < scanner->limit; at++) {
        at = mux_xml_find(at, scanner->limit, '-', '-', '<', '<');
        if (*at == '<' || (at[0] == '-' && at[1] == '-'))
            break;
    }
    bool has_ended = memcmp(at, "-->", 3) == 0;
    if (has_ended)
        scanner->cursor = at + 3;
    return has_ended;
}

INLINE void run(mux_xml_scanner *scanner, size_t slow_depth, mux_view view) {
    loop in = {scanner, mux_appender_begin(scanner->builder), scanner->text, slow_depth};
    const uint16_t *mark = scanner->marks.offsets + scanner->next_mark;
    const uint16_t *last = scanner->marks.offsets + scanner->marks.count;
    const char *chunk = scanner->chunk;
    while (chunk + last[-1] >= scanner->limit)
        last--;
    if (in.tree.depth == scanner->base_depth && !scanner->is_fragment) {
        scanner->has_root = start_tag(&in, chunk + *mark, view);
        mark += scanner->has_root;
        if (in.tree.depth == scanner->base_depth)
            last = mark;
    }
    for (; mark < last; mark++) {
        const char *at = chunk + *mark;
        /* Prefetch the next chunk here: the first pass would stall on memory. */
        __builtin_prefetch(at + MUX_XML_CHUNK);
        if (RARELY(*at != '<')
                ? !is_harmless(scanner, at)
                : RARELY(!tag(&in, at, view)) && ((view & MUX_TEXT) || !skip_comment(scanner, at)))
            break;
    }
    mux_appender_end(&in.tree, scanner->builder);
    scanner->next_mark = (uint32_t)(mark - scanner->marks.offsets);
}

/* A copy of the loop for each view, so that the tests on it are constants. */
INLINE void run_for_view(mux_xml_scanner *scanner, size_t slow_depth) {
    switch (scanner->view & (MUX_ATTRIBUTE | MUX_TEXT)) {
    case 0:
        run(scanner, slow_depth, 0);
        break;
    case MUX_ATTRIBUTE:
        run(scanner, slow_depth, MUX_ATTRIBUTE);
        break;
    case MUX_TEXT:
        run(scanner, slow_depth, MUX_TEXT);
        break;
    default:
        run(scanner, slow_depth, MUX_ATTRIBUTE | MUX_TEXT);
    }
}

#if defined(__x86_64__)
/* Not compiled for AVX2, under which gcc rebuilds each constant vector at each use. */
__attribute__((target("avx,bmi,bmi2"))) static void run_avx(mux_xml_scanner *scanner,
                                                            size_t slow_depth) {
    run_for_view(scanner, slow_depth);
}
#endif

static void run_variant(mux_xml_scanner *scanner, size_t slow_depth) {
#if defined(__x86_64__)
    if (scanner->find_marks != mux_xml_marks_portable) {
        run_avx(scanner, slow_depth);
        return;
    }
#endif
    run_for_view(scanner, slow_depth);
}

/* Leaves room for the worst that the rest of the chunk can hold. */
static bool reserve(mux_xml_scanner *scanner, const char *limit) {
    size_t marks = scanner->marks.count - scanner->next_mark;
    size_t nodes = scanner->view & MUX_TEXT ? 2 * marks : marks;
    if (scanner->view & MUX_ATTRIBUTE)
        nodes += (size_t)(limit - scanner->chunk) / SHORTEST_ATTRIBUTE + 2;
    return mux_tree_reserve(scanner->builder, nodes, marks + 1, (size_t)(limit - scanner->text));
}

void mux_xml_scan_quickly(mux_xml_scanner *scanner) {
    ptrdiff_t room = scanner->end - scanner->chunk - MARGIN;
    if (room <= (ptrdiff_t)scanner->marks.offsets[scanner->next_mark])
        return;
    const char *limit =
        scanner->chunk + (room < MUX_XML_CHUNK + OVERHANG ? room : MUX_XML_CHUNK + OVERHANG);
    bool has_odd_text =
        scanner->text_start != scanner->cursor || limit - scanner->cursor > INT32_MAX;
    if (((scanner->view & MUX_TEXT) && has_odd_text) || !reserve(scanner, limit))
        return;
    uint32_t slow_depth = scanner->base_depth + !scanner->is_fragment;
    const mux_xml_names *names = &scanner->names;
    if (names->bindings.count &&
        names->bindings.items[names->bindings.count - 1].depth > slow_depth)
        slow_depth = names->bindings.items[names->bindings.count - 1].depth;
    const char *cursor = scanner->cursor;
    scanner->limit = limit;
    run_variant(scanner, slow_depth);
    if (scanner->cursor != cursor)
        scanner->text_start = scanner->cursor;
}
