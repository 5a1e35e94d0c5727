/* The distinct paths of an input, as a tree of bounded size. Where the names below a path are too
 * many, or are ids, they are folded into one wildcard. */
#pragma once

#include "runtime/support/buffer.h"

enum {
    MUX_DEEPEST_PATH = 64,
    MUX_SAMPLE_SIZE = 40
};

/* What has been seen at a path. */
enum {
    MUX_SEEN_VALUE = 1,  /* text that is not blank, or a JSON scalar but null */
    MUX_SEEN_PARENT = 2, /* an element with elements in it */
    MUX_SEEN_OBJECT = 4,
    MUX_SEEN_ARRAY = 8,
    MUX_SEEN_NULL = 16,
    MUX_SEEN_MORE = 32 /* children for whose paths there was no room */
};

typedef struct mux_path {
    struct mux_path *children, *next; /* in order of arrival */
    struct mux_path *latest;          /* the child that was counted last */
    bool is_attribute;
    bool is_wildcard; /* it has no name: it stands for the items of an array, or is folded */
    bool is_folded;   /* it stands for all the attributes, or all the elements, of its parent */
    bool repeats;     /* within one parent */
    unsigned seen;
    unsigned misfits; /* a bit for each mux_column_type that some value does not have */
    uint64_t count;
    uint64_t parent_count; /* the parent's count when this one was last counted */
    size_t sample_size;
    char sample[MUX_SAMPLE_SIZE + 1]; /* a byte more tells that it is cut short */
    mux_str name;
} mux_path;

/* All zeros is an empty one. */
typedef struct mux_paths {
    mux_path xml, json; /* the document node, and the top value; or the matches of a query */
    size_t count;
    bool failed;
} mux_paths;

/* Counts one more child, and returns its path, or NULL if there is no room. A name without data is
 * an array's item. Folding may free the other paths below the parent. */
mux_path *mux_paths_count_child(mux_paths *paths, mux_path *parent, mux_str name,
                                bool is_attribute);
void mux_paths_free(mux_paths *paths);

/* A path keeps the first sample that it is offered. */
void mux_path_offer_sample(mux_path *path, mux_str text);

/* How many nodes it and the paths below it stand for. */
uint64_t mux_path_weight(const mux_path *path);
