/* The files in and below a folder, in the order of their paths' bytes. Links are followed, and no
 * folder is entered twice. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <search.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/container/kind.h"
#include "runtime/support/array.h"

typedef struct identity {
    dev_t device;
    ino_t inode;
} identity;

typedef struct folder {
    mux_container base;
    MUX_ARRAY(char *) pending; /* whole paths, the next one last; a folder's ends in a slash */
    void *entered;             /* a search tree of identities */
    bool has_output;           /* stdout is a file */
    identity output;
} folder;

static identity identity_of(const struct stat *status) {
    return (identity){status->st_dev, status->st_ino};
}

static int compare_identities(const void *first, const void *second) {
    const identity *a = first, *b = second;
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    return (a->inode > b->inode) - (a->inode < b->inode);
}

static int compare_backwards(const void *a, const void *b) {
    return strcmp(*(char *const *)b, *(char *const *)a);
}

static const char *within(const folder *self, const char *path) {
    return path + self->base.prefix.size;
}

/* This and the next three return 0 or an errno. A dangling link counts as a file. */
static int add_entry(folder *self, const char *parent, DIR *listing, const struct dirent *entry) {
    if (mux_str_is_among(mux_str_of(entry->d_name), mux_str_of(".|..")))
        return 0;
    struct stat status = {.st_mode = (mode_t)DTTOIF(entry->d_type)};
    if ((entry->d_type == DT_LNK || entry->d_type == DT_UNKNOWN) &&
        fstatat(dirfd(listing), entry->d_name, &status, 0) != 0)
        status.st_mode = S_IFREG;
    bool is_folder = S_ISDIR(status.st_mode);
    char *path;
    if (!MUX_RESERVE(self->pending, 1) ||
        asprintf(&path, "%s%s%s", parent, entry->d_name, is_folder ? "/" : "") < 0)
        return ENOMEM;
    if (is_folder ||
        (S_ISREG(status.st_mode) && mux_container_chooses(&self->base, within(self, path))))
        self->pending.items[self->pending.count++] = path;
    else
        free(path);
    return 0;
}

static int add_entries(folder *self, const char *path, DIR *listing) {
    size_t first = self->pending.count;
    int fault = 0;
    while (!fault) {
        errno = 0;
        const struct dirent *entry = readdir(listing);
        fault = entry ? add_entry(self, path, listing, entry) : errno;
        if (!entry)
            break;
    }
    if (self->pending.count > first)
        qsort(self->pending.items + first, self->pending.count - first, sizeof(char *),
              compare_backwards);
    return fault;
}

static int note_entering(folder *self, DIR *listing, bool *is_new) {
    struct stat status;
    if (fstat(dirfd(listing), &status) != 0)
        return errno;
    identity *key = malloc(sizeof *key);
    if (!key)
        return ENOMEM;
    *key = identity_of(&status);
    identity **found = tsearch(key, &self->entered, compare_identities);
    *is_new = found && *found == key;
    if (!*is_new)
        free(key);
    return found ? 0 : ENOMEM;
}

static int enter(folder *self, const char *path) {
    DIR *listing = opendir(path);
    if (!listing)
        return errno;
    bool is_new = false;
    int fault = note_entering(self, listing, &is_new);
    if (is_new)
        fault = add_entries(self, path, listing);
    closedir(listing);
    return fault;
}

static bool start(mux_container *container, mux_error *error) {
    folder *self = (folder *)container;
    struct stat status = {0};
    self->has_output = fstat(STDOUT_FILENO, &status) == 0 && S_ISREG(status.st_mode);
    self->output = identity_of(&status);
    int fault = enter(self, container->prefix.data);
    return !fault || mux_fail_system(error, fault, "cannot list");
}

/* As in `filter . > rows.jsonl`, which would read its own output for ever. */
static bool is_output(const folder *self, const char *path) {
    struct stat status;
    return self->has_output && stat(path, &status) == 0 && status.st_dev == self->output.device &&
           status.st_ino == self->output.inode;
}

/* `fault` is why a folder could not be listed, or 0 for a file. */
static mux_member *member_at(folder *self, const char *path, int fault, mux_error *error) {
    mux_member *member = mux_member_new(&self->base, within(self, path), sizeof *member, error);
    if (!member)
        return NULL;
    member->origin.path = member->origin.name;
    if (fault)
        mux_fail_system(&member->obstacle, fault, "cannot list");
    else if (is_output(self, path))
        mux_fail(&member->obstacle, MUX_OK, "%s is the output, and is not read", path);
    return member;
}

static mux_member *next(mux_container *container, mux_error *error) {
    folder *self = (folder *)container;
    while (self->pending.count && mux_budget_check(container->source.budget, error)) {
        char *path = self->pending.items[--self->pending.count];
        bool is_folder = path[strlen(path) - 1] == '/';
        int fault = is_folder ? enter(self, path) : 0;
        mux_member *member = !is_folder || fault ? member_at(self, path, fault, error) : NULL;
        free(path);
        if (!is_folder || fault)
            return member;
    }
    return NULL;
}

static void end(mux_container *container) {
    folder *self = (folder *)container;
    for (size_t i = 0; i < self->pending.count; i++)
        free(self->pending.items[i]);
    free(self->pending.items);
    tdestroy(self->entered, free);
}

const mux_container_kind mux_folder_kind = {"folder", sizeof(folder), start, next, NULL, end};
