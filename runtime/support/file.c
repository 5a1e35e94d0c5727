#include "runtime/support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    READ_SIZE = 1 << 16,
    NAMES_TO_TRY = 1000
};

bool mux_read_file(const char *path, mux_buffer *out, mux_error *error) {
    int file = open(path, O_RDONLY | O_CLOEXEC), fault = file < 0 ? errno : 0;
    for (ssize_t size = 1; size && !fault;) {
        if (!mux_buffer_reserve(out, READ_SIZE))
            fault = ENOMEM;
        else if ((size = read(file, out->data + out->size, READ_SIZE)) >= 0)
            out->size += (size_t)size;
        else if (errno != EINTR)
            fault = errno;
    }
    if (file >= 0)
        close(file);
    return !fault || mux_fail_system(error, fault, path);
}

bool mux_write_all(int descriptor, mux_str bytes) {
    while (bytes.size) {
        ssize_t size = write(descriptor, bytes.data, bytes.size);
        if (size < 0 && errno != EINTR)
            return false;
        if (size > 0)
            bytes = (mux_str){bytes.data + size, bytes.size - (size_t)size};
    }
    return true;
}

/* This and `replace` return 0 or an errno. */
static int write_and_close(int file, mux_str bytes) {
    if (file < 0)
        return errno;
    int fault = mux_write_all(file, bytes) ? 0 : errno;
    return close(file) && !fault ? errno : fault;
}

/* A file keeps its permissions, and a program may be run by whoever may read it. */
static mode_t kept_mode(mode_t old, bool executable) {
    return executable ? (old & 0777) | (old & 0444) >> 2 : old & 0666;
}

/* Writes a temporary file beside `path`, whose name goes to `draft`, and renames it. */
static int replace(const char *path, mux_str bytes, bool executable, mux_buffer *draft) {
    struct stat old;
    bool exists = stat(path, &old) == 0;
    mode_t mode = exists ? kept_mode(old.st_mode, executable) : executable ? 0777 : 0666;
    const char *slash = strrchr(path, '/');
    int file = -1;
    /* Not mkstemp, whose mode ignores the umask. */
    for (unsigned attempt = 0; file < 0; attempt++) {
        draft->size = 0;
        mux_buffer_append(draft, path, slash ? (size_t)(slash - path) + 1 : 0);
        mux_buffer_printf(draft, ".mux-%ld-%u", (long)getpid(), attempt);
        if (!mux_buffer_terminate(draft))
            return ENOMEM;
        file = open(draft->data, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (file < 0 && (errno != EEXIST || attempt == NAMES_TO_TRY))
            return errno;
    }
    if (exists)
        fchmod(file, mode); /* undoes the umask, where the file system has modes */
    int fault = write_and_close(file, bytes);
    if (!fault && rename(draft->data, path))
        fault = errno;
    if (fault)
        unlink(draft->data);
    return fault;
}

/* To replace the file behind one of these would lose whatever else is written to it. */
static int standard_stream(const char *path) {
    return strcmp(path, "/dev/stdout") == 0   ? STDOUT_FILENO
           : strcmp(path, "/dev/stderr") == 0 ? STDERR_FILENO
                                              : -1;
}

bool mux_write_file(const char *path, mux_str bytes, bool executable, mux_error *error) {
    struct stat existing;
    int stream = standard_stream(path), fault;
    if (stream >= 0) {
        fault = mux_write_all(stream, bytes) ? 0 : errno;
    } else if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode)) {
        fault = write_and_close(open(path, O_WRONLY | O_CLOEXEC), bytes);
    } else {
        char *resolved = realpath(path, NULL);
        mux_buffer draft = {0};
        fault = replace(resolved ? resolved : path, bytes, executable, &draft);
        mux_buffer_free(&draft);
        free(resolved);
    }
    return !fault || mux_fail_system(error, fault, path);
}
