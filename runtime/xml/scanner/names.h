/* Turns the names in tags into labels: checks them, resolves their prefixes, and caches the answers
 * from one document to the next. All zeros is a fresh table; it serves one builder. */
#pragma once

#include "runtime/tree/builder.h"
#include "runtime/xml/text/source.h"

enum {
    MUX_XML_KEY_WORDS = 4,       /* names shorter than this many words can be looked up by key */
    MUX_XML_FIRST_SLOT_BITS = 5, /* a cache starts small, which is cheaper for one short message */
    MUX_XML_SLOT_BITS = 9
};

/* Fixed numbers in `strings`. MUX_XML_EMPTY is the default namespace's prefix, and also "no
 * URI". */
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

/* A cache entry, valid while `prefix` stands for `uri`. If `epoch` is the table's, it still
 * does. */
typedef struct mux_xml_name {
    mux_xml_key key;
    uint64_t last_tag; /* the last tag that had this attribute, if it has no prefix */
    uint32_t epoch;
    uint16_t next_attribute; /* the slot of the attribute that followed this name last time */
    uint16_t last_byte;      /* size - 1; or UINT16_MAX with a prefix, which is never guessed */
    uint32_t prefix, uri;
    uint32_t label;         /* for an attribute, MUX_NONE until a view needs it */
    uint32_t expanded_name; /* an attribute's URI and local name, as a number in `strings` */
} mux_xml_name;

typedef struct mux_xml_string_info {
    uint32_t uri;       /* as a prefix: what it stands for */
    uint32_t noted_uri; /* as a prefix: its latest entry in the source's `uses` */
    uint64_t last_tag;  /* as an expanded name or a prefix: the last tag that had it */
} mux_xml_string_info;

typedef struct mux_xml_binding {
    uint32_t prefix, hidden_uri;
    uint32_t depth; /* the builder's depth inside the declaring element */
} mux_xml_binding;

typedef struct mux_xml_names {
    mux_intern strings;
    MUX_ARRAY(mux_xml_string_info) info; /* by the string's number */
    MUX_ARRAY(mux_xml_binding) bindings;
    uint32_t epoch;    /* from 1; raised whenever a prefix changes its meaning */
    uint64_t tag;      /* the caller raises it for each tag, to detect duplicate attributes */
    size_t tag_offset; /* the caller sets it before resolving a tag's names */
    mux_xml_source *source;
    mux_buffer scratch;
    bool out_of_memory;
    bool allows_undeclared;
    mux_str undeclared; /* the first undeclared prefix since mux_xml_forget_undeclared */

    /* Two-way caches: a name is in the slot that its key hashes to, or in that slot ^ 1. */
    mux_xml_name *elements, *attributes; /* one allocation */
    unsigned shift;                      /* from a hash to its slot */
    size_t bytes_served;
} mux_xml_names;

/* Below, false means that the XML is not well formed, or else `out_of_memory` is set. */

/* Undoes all bindings. From now on, the meanings of prefixes are recorded in `source`. */
bool mux_xml_names_restart(mux_xml_names *names, mux_xml_source *source);
void mux_xml_names_free(mux_xml_names *names);

/* Call before a scan, to grow the caches. If memory runs out, they just stay small. */
void mux_xml_names_expect(mux_xml_names *names, size_t bytes);

/* Undoes all bindings, and drops what was recorded from `offset` on. */
void mux_xml_names_rewind(mux_xml_names *names, size_t offset);

/* Clears `undeclared`, so that the next undeclared prefix sets it again. */
void mux_xml_forget_undeclared(mux_xml_names *names);

/* Adds a namespace declaration of the tag at `offset`, whose content is at `depth`. */
bool mux_xml_bind(mux_xml_names *names, mux_str name, mux_str uri, uint32_t depth, size_t offset);

/* Undoes the bindings deeper than `depth`, for an element that ends at `end`. */
bool mux_xml_unbind(mux_xml_names *names, uint32_t depth, size_t end);

/* If `builder` is NULL, an attribute gets no label. */
bool mux_xml_resolve(mux_xml_names *names, mux_kind kind, mux_str name, mux_tree_builder *builder,
                     mux_xml_name *resolved);

/* Whether a slot that is in use is still valid; it then gets the current epoch. */
bool mux_xml_revalidate(const mux_xml_names *names, mux_xml_name *slot);

/* False if the current tag already has this expanded name, or already declares this prefix. */
static inline bool mux_xml_is_first_use(mux_xml_names *names, uint32_t string) {
    bool is_first = names->info.items[string].last_tag != names->tag;
    names->info.items[string].last_tag = names->tag;
    return is_first;
}

static inline size_t mux_xml_slot_of(const mux_xml_names *names, const mux_xml_key *key) {
    const uint64_t odd = 0x9E3779B97F4A7C15, *words = key->words;
    return (words[0] + words[1] * 2 + words[2] * 5 + words[3] * 9) * odd >> names->shift;
}
