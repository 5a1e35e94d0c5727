#include <stdlib.h>

#include "runtime/container/kind.h"

enum {
    TAR_BLOCK = 512,
    TAR_CHECKSUM_AT = 148,
    TAR_CHECKSUM_SIZE = 8,
    MOST_DEPTH = 16 /* a zip can be made to contain itself */
};

/* Old tars have no magic number, but each header has a checksum: the sum of its bytes, with blanks
 * in place of the checksum. Some writers take the bytes as signed. */
static bool is_tar_header(mux_str head) {
    if (head.size < TAR_BLOCK || !head.data[0] || !memchr(head.data, 0, TAR_BLOCK))
        return false;
    char digits[TAR_CHECKSUM_SIZE + 1] = "";
    memcpy(digits, head.data + TAR_CHECKSUM_AT, TAR_CHECKSUM_SIZE);
    long stored = strtol(digits, NULL, 8), sum = 0, high_bytes = 0;
    for (size_t i = 0; i < TAR_BLOCK; i++) {
        int byte = i - TAR_CHECKSUM_AT < TAR_CHECKSUM_SIZE ? ' ' : (unsigned char)head.data[i];
        sum += byte;
        high_bytes += byte >> 7;
    }
    return stored == sum || (stored > 0 && stored == sum - 256 * high_bytes);
}

static bool may_be_text(mux_str head) {
    for (const char *sign = "<[{\"\r\n"; *sign; sign++)
        if (memchr(head.data, *sign, head.size))
            return true;
    return false;
}

/* A member, the end of an empty zip, or either marker of a split zip that has only one part. */
static bool is_zip_header(mux_str head) {
    return head.size >= 4 &&
           mux_str_is_among((mux_str){head.data, 4}, mux_str_of("PK\3\4|PK\5\6|PK\7\10|PK00"));
}

/* A failure to read is kept in the source, and reported by whoever reads next. */
static const mux_container_kind *kind_of(mux_source *source) {
    if (source->is_folder)
        return &mux_folder_kind;
    for (size_t least = 0; mux_source_fill(source, least, TAR_BLOCK, NULL);) {
        mux_str head = source->window;
        if (is_zip_header(head))
            return &mux_zip_kind;
        if (head.size >= TAR_BLOCK || source->at_end || may_be_text(head))
            return is_tar_header(head) ? &mux_tar_kind : NULL;
        least = head.size + 1;
    }
    /* Binary data that breaks off so early is taken for a tar, whose reader reports the failure. */
    return memchr(source->window.data, 0, source->window.size) ? &mux_tar_kind : NULL;
}

bool mux_is_container(mux_source *source) {
    return kind_of(source) != NULL;
}

mux_container *mux_container_open(mux_source *source, const char *name, mux_member *outer,
                                  const mux_read_options *options, mux_error *error) {
    const mux_container_kind *kind = kind_of(source);
    mux_container *self = calloc(1, kind->size);
    if (!self) {
        mux_fail_memory(error);
        return NULL;
    }
    *self = (mux_container){kind,
                            options,
                            *source,
                            .outer = outer,
                            .depth = outer ? outer->container->depth + 1 : 1,
                            .users = 1};
    *source = (mux_source){0};
    mux_buffer_puts(&self->prefix, name);
    if (!self->prefix.size || self->prefix.data[self->prefix.size - 1] != '/')
        mux_buffer_put(&self->prefix, '/');
    if (!mux_buffer_terminate(&self->prefix))
        mux_fail_memory(error);
    else if (self->depth > MOST_DEPTH)
        mux_fail(error, MUX_ERROR_LIMIT, "archives are nested more than %d deep", MOST_DEPTH);
    else if (kind->start(self, error))
        return self;
    mux_container_close(self);
    return NULL;
}

bool mux_container_is_busy(const mux_container *container) {
    return container->is_busy;
}

bool mux_container_is_slow(const mux_container *container) {
    return container->kind != &mux_folder_kind && !container->source.is_stable;
}

/* Within another container this is only a warning, since the rest of that may have members. */
static void note_lack_of_members(const mux_container *self, mux_error *ending) {
    const mux_read_options *options = self->options;
    const char *wanted = !options->include_count
                             ? "named .xml, .json, .jsonl, .ndjson, .html or .htm"
                         : options->load.advises_flags ? "that --include names"
                                                       : "that the patterns name";
    if (self->outer)
        mux_fail(ending, MUX_OK, "%s has no member %s", self->outer->origin.name, wanted);
    else
        mux_fail(ending, MUX_ERROR_DOCUMENT, "the %s has no member %s%s", self->kind->name, wanted,
                 options->load.advises_flags && !options->include_count
                     ? "; choose others with --include"
                     : "");
}

mux_member *mux_container_next(mux_container *container, const mux_source *reader,
                               mux_error *ending) {
    mux_source_inherit(&container->source, reader);
    mux_member *member = container->kind->next(container, ending);
    if (!member && !ending->code && !container->has_members)
        note_lack_of_members(container, ending);
    /* A member that gets only a warning does not count. */
    container->has_members |= member && (member->obstacle.code || !member->obstacle.message[0]);
    return member;
}

void mux_container_close(mux_container *container) {
    if (!container || --container->users)
        return;
    container->kind->end(container);
    mux_source_free(&container->source);
    mux_member_close(container->outer);
    mux_buffer_free(&container->prefix);
    free(container);
}

mux_member *mux_member_new(mux_container *container, const char *path, size_t size,
                           mux_error *error) {
    mux_member *member = calloc(1, size + container->prefix.size + strlen(path) + 1);
    if (!member) {
        mux_fail_memory(error);
        return NULL;
    }
    char *name = (char *)member + size;
    memcpy(mempcpy(name, container->prefix.data, container->prefix.size), path, strlen(path) + 1);
    member->origin.name = name;
    member->container = container;
    container->users++;
    return member;
}

void mux_member_close(mux_member *member) {
    mux_container *container = member ? member->container : NULL;
    if (!container)
        return;
    if (container->kind->close_member)
        container->kind->close_member(member);
    member->container = NULL;
    mux_container_close(container);
}

void mux_member_free(mux_member *member) {
    mux_member_close(member);
    free(member);
}
