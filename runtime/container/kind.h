/* What a kind of container provides, and what it can use. Private to this folder. */
#pragma once

#include "runtime/container/container.h"

typedef struct mux_container_kind {
    const char *name; /* for messages */
    size_t size;      /* of a struct that starts with a mux_container, and is otherwise zeros */
    bool (*start)(mux_container *container, mux_error *error);
    mux_member *(*next)(mux_container *container, mux_error *error);
    void (*close_member)(mux_member *member); /* may be NULL */
    void (*end)(mux_container *container);    /* also after a failed start */
} mux_container_kind;

extern const mux_container_kind mux_folder_kind, mux_zip_kind, mux_tar_kind;

struct mux_container {
    const mux_container_kind *kind;
    const mux_read_options *options;
    mux_source source;
    mux_buffer prefix; /* its name and a slash */
    mux_member *outer;
    unsigned depth;
    bool has_members;
    atomic_bool is_busy;
    atomic_size_t users; /* a reference count: its opener, and its open members */
};

/* Whether the member at `path`, relative to the container, is to be read. */
bool mux_container_chooses(const mux_container *container, const char *path);

/* `size` is that of a struct that starts with a mux_member. NULL on failure. */
mux_member *mux_member_new(mux_container *container, const char *path, size_t size,
                           mux_error *error);
