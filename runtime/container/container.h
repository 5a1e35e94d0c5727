/* Folders, zip and tar: inputs that stand for their members. */
#pragma once

#include "runtime/bytes/source.h"
#include "runtime/stream/options.h"

typedef struct mux_container mux_container;

typedef struct mux_member {
    mux_origin origin; /* named container/member */

    /* If it has a message, it says why the member cannot be read. The code MUX_OK is a warning. */
    mux_error obstacle;

    mux_container *container; /* until the member is closed */
} mux_member;

/* Call it right after mux_source_open, even if that failed, as it does for a folder. It waits for a
 * pipe only as long as the bytes so far do not look like XML or JSON. */
bool mux_is_container(mux_source *source);

/* Takes over such a source, and zeroes the caller's. For a nested archive, `outer` is the member
 * that it is, which the container closes. NULL on failure. */
mux_container *mux_container_open(mux_source *source, const char *name, mux_member *outer,
                                  const mux_read_options *options, mux_error *error);

/* Whether the next member must wait until the last has been read or closed. Any thread may ask. */
bool mux_container_is_busy(const mux_container *container);

/* Whether finding the next member may take long. */
bool mux_container_is_slow(const mux_container *container);

/* The next member that the options choose, for one thread at a time. `reader` is for
 * mux_source_inherit. NULL at the end, where `*ending` may get an error or a warning. */
mux_member *mux_container_next(mux_container *container, const mux_source *reader,
                               mux_error *ending);

/* A container lasts until its members are closed too. Those may be read in parallel. */
void mux_container_close(mux_container *container);

/* Close the member's source first. A closed member keeps its name until it is freed. */
void mux_member_close(mux_member *member);
void mux_member_free(mux_member *member);
