#include "codegen/link.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "codegen/llvm/llvm.h"
#include "runtime/support/file.h"

typedef struct command {
    MUX_ARRAY(char *) arguments;
    mux_arena arena;
    sigset_t held;  /* signals that are blocked until the temporary folder is gone */
    sigset_t usual; /* the mask before that */
    bool failed;
} command;

static char *join(command *c, const char *folder, const char *name) {
    size_t size = strlen(folder) + strlen(name) + 2;
    char *path = MUX_NEW(&c->arena, char, size);
    if (path)
        snprintf(path, size, "%s/%s", folder, name);
    return path;
}

static void add(command *c, mux_str argument) {
    c->failed |= !MUX_PUSH(c->arguments, (char *)mux_arena_str(&c->arena, argument).data);
}

static void add_words(command *c, const char *words) {
    while (*(words += strspn(words, " "))) {
        mux_str word = {words, strcspn(words, " ")};
        add(c, word);
        words += word.size;
    }
}

static bool add_archive(command *c, const char *name, mux_error *error) {
    char *program = realpath("/proc/self/exe", NULL);
    if (!program)
        return mux_fail_system(error, errno, "cannot find this program's folder");
    *strrchr(program, '/') = '\0';
    const char *path = join(c, program, name);
    free(program);
    if (!path)
        return mux_fail_memory(error);
    add(c, mux_str_of(path));
    return access(path, R_OK) == 0 ||
           mux_fail(error, MUX_ERROR_IO, "the runtime is missing: no %s; install mux whole", path);
}

static void hold_signals(command *c) {
    static const int signals[] = {SIGHUP, SIGINT, SIGTERM, SIGCHLD};
    sigemptyset(&c->held);
    for (size_t i = 0; i < MUX_COUNT_OF(signals); i++) {
        struct sigaction action;
        if (sigaction(signals[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL)
            sigaddset(&c->held, signals[i]);
    }
    pthread_sigmask(SIG_BLOCK, &c->held, &c->usual);
}

/* This and the next two return 0 or an errno. */
static int spawn_unblocked(const command *c, const posix_spawn_file_actions_t *actions,
                           pid_t *child) {
    posix_spawnattr_t attributes;
    int fault = posix_spawnattr_init(&attributes);
    if (fault)
        return fault;
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    posix_spawnattr_setsigmask(&attributes, &c->usual);
    char *const *arguments = c->arguments.items;
    fault = posix_spawnp(child, arguments[0], actions, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    return fault;
}

static int spawn(const command *c, const char *log, pid_t *child) {
    posix_spawn_file_actions_t actions;
    int fault = posix_spawn_file_actions_init(&actions);
    if (fault)
        return fault;
    fault =
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log, O_WRONLY | O_CREAT, 0600);
    if (!fault)
        fault = spawn_unblocked(c, &actions, child);
    posix_spawn_file_actions_destroy(&actions);
    return fault;
}

/* Passes a signal to stop on to the child, and raises it again to act once it is unblocked. */
static int await(const command *c, pid_t child, int *status) {
    for (bool listens = sigismember(&c->held, SIGCHLD);;) {
        pid_t ended = waitpid(child, status, listens ? WNOHANG : 0);
        if (ended > 0 || (ended < 0 && errno != EINTR))
            return ended > 0 ? 0 : errno;
        int number = listens ? sigwaitinfo(&c->held, NULL) : -1;
        if (number > 0 && number != SIGCHLD) {
            kill(child, number);
            raise(number);
            listens = false;
        }
    }
}

static bool fail_with_log(const char *compiler, const char *log, mux_error *error) {
    mux_buffer text = {0};
    mux_read_file(log, &text, NULL);
    for (size_t at = 0; at < text.size; at++)
        if (text.data[at] == '\n')
            text.data[at] = ' ';
    const char *words = mux_buffer_terminate(&text);
    mux_fail(error, MUX_ERROR_IO, "'%s' could not link the filter: %s", compiler,
             words ? words : "");
    mux_buffer_free(&text);
    return false;
}

/* The log is shown only on failure: a static link warns of libxml2's network code, which never
 * runs. */
static bool run(command *c, const char *log, mux_error *error) {
    if (c->failed || c->arena.failed || !MUX_PUSH(c->arguments, NULL))
        return mux_fail_memory(error);
    const char *compiler = c->arguments.items[0];
    pid_t child;
    int fault = spawn(c, log, &child), status;
    if (fault == ENOENT)
        return mux_fail(error, MUX_ERROR_IO,
                        "cannot link the filter: there is no C compiler '%s' on the PATH; install "
                        "one, set CC, or run the query with muxq",
                        compiler);
    if (!fault)
        fault = await(c, child, &status);
    if (fault)
        return mux_fail_system(error, fault, compiler);
    return (WIFEXITED(status) && WEXITSTATUS(status) == 0) || fail_with_log(compiler, log, error);
}

static bool link_in(command *c, const char *folder, mux_str object, bool is_static, mux_buffer *out,
                    mux_error *error) {
    const char *input = join(c, folder, "filter.o"), *output = join(c, folder, "filter");
    const char *log = join(c, folder, "log");
    if (!input || !output || !log)
        return mux_fail_memory(error);
    const char *compiler = getenv("CC");
    add_words(c, compiler && compiler[strspn(compiler, " ")] ? compiler : "cc");
    add_words(c, "-Wl,--as-needed,--gc-sections -o");
    add(c, mux_str_of(output));
    add(c, mux_str_of(input));
    bool ok = add_archive(c, MUX_LIB_FROM_BIN "/libmuxrt.a", error);
    add_words(c, is_static ? MUX_STATIC_LINK_FLAGS : MUX_LINK_FLAGS);
    ok = ok && mux_write_file(input, object, false, error) && run(c, log, error) &&
         mux_read_file(output, out, error);
    unlink(input);
    unlink(output);
    unlink(log);
    return ok;
}

bool mux_link_filter(const mux_unit *unit, bool is_static, mux_buffer *out, mux_error *error) {
    command c = {0};
    mux_buffer object = {0};
    const char *parent = getenv("TMPDIR");
    char *folder = join(&c, parent && *parent ? parent : "/tmp", "muxc-XXXXXX");
    bool ok = (folder || mux_fail_memory(error)) &&
              mux_llvm_emit(unit, MUX_LLVM_FILTER_OBJECT, &object, error);
    hold_signals(&c);
    ok =
        ok && (mkdtemp(folder) || mux_fail_system(error, errno, "cannot make a folder in $TMPDIR"));
    if (ok) {
        ok = link_in(&c, folder, mux_buffer_str(&object), is_static, out, error);
        rmdir(folder);
    }
    pthread_sigmask(SIG_SETMASK, &c.usual, NULL);
    mux_buffer_free(&object);
    free(c.arguments.items);
    mux_arena_free(&c.arena);
    return ok;
}
