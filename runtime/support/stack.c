#include "runtime/support/stack.h"

#include <pthread.h>
#include <signal.h>

enum {
    SHALLOW_LEVELS = 24,   /* the costliest parser takes about 2 kB a level */
    LARGE_STACK = 16 << 20 /* address space, touched only as far as it is used */
};

/* In every query language, opening a level of nesting takes a character other than these. */
static bool opens_no_level(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
           (byte >= '0' && byte <= '9') || strchr(" \t\r\n)]}/@_.,'\"", byte);
}

static bool is_shallow(mux_str text) {
    size_t levels = 0;
    for (size_t at = 0; at < text.size && levels <= SHALLOW_LEVELS; at++)
        levels += !opens_no_level(text.data[at]);
    return text.data && levels <= SHALLOW_LEVELS;
}

typedef struct call {
    void (*job)(void *);
    void *argument;
} call;

static void *run(void *address) {
    const call *wanted = address;
    wanted->job(wanted->argument);
    return NULL;
}

/* The thread takes none of the host's signals. */
static bool start(pthread_t *thread, call *wanted) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_attr_setstacksize(&attributes, LARGE_STACK) == 0 &&
                   pthread_create(thread, &attributes, run, wanted) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

void mux_call_with_stack(mux_str text, void (*job)(void *), void *argument) {
    call wanted = {job, argument};
    pthread_t thread;
    if (is_shallow(text) || !start(&thread, &wanted)) {
        job(argument);
        return;
    }
    /* The job uses the caller's frame, which a cancellation here would unwind. */
    int cancellation;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancellation);
    pthread_join(thread, NULL);
    pthread_setcancelstate(cancellation, NULL);
}
