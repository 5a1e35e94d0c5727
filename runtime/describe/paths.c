#include "runtime/describe/paths.h"

#include <stdlib.h>

enum {
    MOST_PATHS = 20000,
    MOST_NAMES = 256, /* below one path */
    MOST_IDS = 8,
    LONGEST_NAME = 256
};

static void free_children(mux_paths *paths, mux_path *path) {
    for (mux_path *child; (child = path->children); paths->count--) {
        path->children = child->next;
        free_children(paths, child);
        free(child);
    }
}

void mux_paths_free(mux_paths *paths) {
    free_children(paths, &paths->xml);
    free_children(paths, &paths->json);
}

void mux_path_offer_sample(mux_path *path, mux_str text) {
    if (path->sample_size || !text.size)
        return;
    path->sample_size = text.size < sizeof path->sample ? text.size : sizeof path->sample;
    memcpy(path->sample, text.data, path->sample_size);
}

uint64_t mux_path_weight(const mux_path *path) {
    uint64_t weight = path->count;
    for (const mux_path *child = path->children; child; child = child->next)
        weight += mux_path_weight(child);
    return weight;
}

static bool stands_for(const mux_path *path, mux_str name, bool is_attribute) {
    return path->is_attribute == is_attribute &&
           (path->is_folded ||
            (path->is_wildcard ? !name.data : name.data && mux_str_equal(path->name, name)));
}

/* Siblings mostly come in the same order each time, so the search starts at the last one. */
static mux_path *find(const mux_path *parent, mux_str name, bool is_attribute) {
    for (mux_path *child = parent->latest; child; child = child->next)
        if (stands_for(child, name, is_attribute))
            return child;
    for (mux_path *child = parent->children; child != parent->latest; child = child->next)
        if (stands_for(child, name, is_attribute))
            return child;
    return NULL;
}

/* Such as 17, 2024-01-31, user1042 or a UUID, but not x1 or sha256. */
static bool looks_like_id(mux_str name) {
    size_t digits = 0;
    for (size_t at = 0; at < name.size; at++)
        digits += name.data[at] >= '0' && name.data[at] <= '9';
    return digits >= 4 || (digits && digits == name.size);
}

static bool is_one_too_many(const mux_path *parent, const mux_path *fresh) {
    size_t names = 1, ids = looks_like_id(fresh->name);
    for (const mux_path *child = parent->children; child; child = child->next) {
        names += child->is_attribute == fresh->is_attribute;
        ids += child->is_attribute == fresh->is_attribute && looks_like_id(child->name);
    }
    return fresh->is_folded || names > MOST_NAMES || (ids > MOST_IDS && ids == names);
}

static mux_path *adopt(mux_paths *paths, mux_path *parent, mux_path *fresh);

/* Frees `from`. */
static void merge(mux_paths *paths, mux_path *into, mux_path *from) {
    into->count += from->count;
    into->seen |= from->seen;
    into->misfits |= from->misfits;
    into->repeats |= from->repeats;
    mux_path_offer_sample(into, (mux_str){from->sample, from->sample_size});
    for (mux_path *child; (child = from->children);) {
        from->children = child->next;
        child->parent_count = 0;
        mux_path *same = child->is_folded ? NULL : find(into, child->name, child->is_attribute);
        if (same)
            merge(paths, same, child);
        else
            adopt(paths, into, child);
    }
    free(from);
    paths->count--;
}

/* Merges the attributes, or the elements, into the first of them, which becomes a wildcard. */
static mux_path *fold(mux_paths *paths, mux_path *parent, bool is_attribute) {
    mux_path *wildcard = NULL;
    for (mux_path **link = &parent->children, *child; (child = *link);) {
        if (child->is_attribute == is_attribute && wildcard) {
            *link = child->next;
            merge(paths, wildcard, child);
            continue;
        }
        if (child->is_attribute == is_attribute) {
            wildcard = child;
            wildcard->is_wildcard = wildcard->is_folded = wildcard->repeats = true;
            wildcard->name = (mux_str){0};
        }
        link = &child->next;
    }
    parent->latest = NULL;
    return wildcard;
}

/* Returns the path that now stands for the fresh one. */
static mux_path *adopt(mux_paths *paths, mux_path *parent, mux_path *fresh) {
    bool folds = is_one_too_many(parent, fresh);
    mux_path **link = &parent->children;
    while (*link)
        link = &(*link)->next;
    fresh->next = NULL;
    *link = fresh;
    return folds ? fold(paths, parent, fresh->is_attribute) : fresh;
}

static mux_path *add(mux_paths *paths, mux_path *parent, mux_str name, bool is_attribute) {
    if (paths->count >= MOST_PATHS)
        return NULL;
    size_t size = name.size <= LONGEST_NAME ? name.size : 0;
    mux_path *fresh = malloc(sizeof *fresh + size);
    if (!fresh) {
        paths->failed = true;
        return NULL;
    }
    *fresh = (mux_path){.is_attribute = is_attribute,
                        .is_wildcard = !name.data,
                        .is_folded = size < name.size,
                        .repeats = !name.data};
    if (name.data)
        fresh->name = (mux_str){memcpy(fresh + 1, name.data, size), size};
    paths->count++;
    return adopt(paths, parent, fresh);
}

mux_path *mux_paths_count_child(mux_paths *paths, mux_path *parent, mux_str name,
                                bool is_attribute) {
    mux_path *child = find(parent, name, is_attribute);
    if (!child && !(child = add(paths, parent, name, is_attribute))) {
        parent->seen |= MUX_SEEN_MORE;
        return NULL;
    }
    child->count++;
    child->repeats |= child->parent_count == parent->count;
    child->parent_count = parent->count;
    return parent->latest = child;
}
