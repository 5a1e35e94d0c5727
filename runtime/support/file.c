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

/* These give 0 or an errno. */
static int write_and_close(int file, mux_str bytes) {
    if (file < 0)
        return errno;
    int fault = mux_write_all(file, bytes) ? 0 : errno;
    return close(file) && !fault ? errno : fault;
}

static int replace(const char *path, mux_str bytes, mode_t mode, mux_buffer *draft) {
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
    int fault = write_and_close(file, bytes);
    if (!fault && rename(draft->data, path))
        fault = errno;
    if (fault)
        unlink(draft->data);
    return fault;
}

bool mux_write_file(const char *path, mux_str bytes, bool executable, mux_error *error) {
    struct stat existing;
    int fault;
    if (stat(path, &existing) == 0 && !S_ISREG(existing.st_mode)) {
        fault = write_and_close(open(path, O_WRONLY | O_CLOEXEC), bytes);
    } else {
        char *resolved = realpath(path, NULL);
        mux_buffer draft = {0};
        fault = replace(resolved ? resolved : path, bytes, executable ? 0777 : 0666, &draft);
        mux_buffer_free(&draft);
        free(resolved);
    }
    return !fault || mux_fail_system(error, fault, path);
}
