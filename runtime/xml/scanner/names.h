/* Turns the names in tags into labels: checks them, resolves their prefixes, and remembers the
 * answers from one document to the next. All zeros is a fresh table; it serves one builder. */
#pragma once

#include "runtime/tree/builder.h"
#include "runtime/xml/text/source.h"

enum {
    MUX_XML_KEY_WORDS = 4,       /* names shorter than this many words can be looked up by key */
    MUX_XML_FIRST_SLOT_BITS = 5, /* of a cache, while it has served only a small message */
    MUX_XML_SLOT_BITS = 9
};

/* Numbers in `strings`. As a prefix the first is the default namespace; as a URI it is none. */
enum {
    MUX_XML_EMPTY,
    MUX_XML_PREFIX_XML,
    MUX_XML_PREFIX_XMLNS,
    MUX_XML_URI_XML,
    MUX_XML_URI_XMLNS,
    MUX_XML_UNBINDABLE /* the prefix of an attribute without one */
};

/* A name's bytes, then zeros. */
typedef struct mux_xml_key {
    uint64_t words[MUX_XML_KEY_WORDS];
} mux_xml_key;

/* Valid while `prefix` stands for `uri`, which is sure as long as `epoch` is the table's. */
typedef struct mux_xml_name {
    mux_xml_key key;
    uint64_t last_tag; /* of an attribute without a prefix, whose name no other can stand for */
    uint32_t epoch;
    uint16_t next_attribute; /* the slot of the attribute that last came after this name in a tag */
    uint16_t last_byte; /* the name's size less one; huge if it has a prefix, to foil a guess */
    uint32_t prefix, uri;
    uint32_t label;         /* for an attribute, MUX_NONE until the view has needed it */
    uint32_t expanded_name; /* the same for attributes with the same URI and local name */
} mux_xml_name;

typedef struct mux_xml_string_info {
    uint32_t uri;       /* as a prefix: what it stands for */
    uint32_t noted_uri; /* and what the source says that it does */
    uint64_t last_tag;  /* as an identity or a prefix: the last tag to have or declare it */
} mux_xml_string_info;

typedef struct mux_xml_binding {
    uint32_t prefix, hidden_uri;
    uint32_t depth; /* of the builder inside the element that declares it */
} mux_xml_binding;

typedef struct mux_xml_names {
    mux_intern strings;
    MUX_ARRAY(mux_xml_string_info) info; /* of each string */
    MUX_ARRAY(mux_xml_binding) bindings;
    uint32_t epoch;    /* from 1; raised whenever a prefix changes its meaning */
    uint64_t tag;      /* raise it for each tag with attributes */
    size_t tag_offset; /* and set this before resolving its names */
    mux_xml_source *source;
    mux_buffer scratch;
    bool out_of_memory;
    bool allows_undeclared;
    mux_str undeclared; /* the first such prefix since they were last forgotten, in its text */

    /* Caches: a name is in the slot that its key hashes to, or in that slot's twin. */
    mux_xml_name *elements, *attributes; /* one allocation */
    unsigned shift;                      /* from a hash to its slot */
    size_t bytes_served;
} mux_xml_names;

/* The functions that follow are false for XML that is not well formed, and without memory. */

/* Undoes all bindings, and forgets what was noted in `source`. */
bool mux_xml_names_restart(mux_xml_names *names, mux_xml_source *source);
void mux_xml_names_free(mux_xml_names *names);

/* Before a scan of so many bytes. Without memory the caches only stay small. */
void mux_xml_names_expect(mux_xml_names *names, size_t bytes);

/* Undoes all bindings, and what was noted from `offset` on. */
void mux_xml_names_rewind(mux_xml_names *names, size_t offset);

/* So that the next prefix that is not declared is noticed again. */
void mux_xml_forget_undeclared(mux_xml_names *names);

/* Takes in a namespace declaration of the tag at `offset`, whose content is at `depth`. */
bool mux_xml_bind(mux_xml_names *names, mux_str name, mux_str uri, uint32_t depth, size_t offset,
                  mux_xml_source *source);

/* Undoes the bindings deeper than `depth`, for an element that ends at `end`. */
bool mux_xml_unbind(mux_xml_names *names, uint32_t depth, size_t end, mux_xml_source *source);

/* Without a builder, gives an attribute no label. */
bool mux_xml_resolve(mux_xml_names *names, mux_kind kind, mux_str name, mux_tree_builder *builder,
                     mux_xml_name *resolved);

/* Whether a slot that is in use is still valid; it then gets the current epoch. */
bool mux_xml_revalidate(const mux_xml_names *names, mux_xml_name *slot);

/* False if the current tag has had this identity before. */
static inline bool mux_xml_is_first_use(mux_xml_names *names, uint32_t expanded_name) {
    bool is_first = names->info.items[expanded_name].last_tag != names->tag;
    names->info.items[expanded_name].last_tag = names->tag;
    return is_first;
}

static inline size_t mux_xml_slot_of(const mux_xml_names *names, const mux_xml_key *key) {
    const uint64_t odd = 0x9E3779B97F4A7C15, *words = key->words;
    return (words[0] + words[1] * 2 + words[2] * 5 + words[3] * 9) * odd >> names->shift;
}
