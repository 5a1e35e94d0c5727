#include "tools/muxcheck/watchdog.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "tools/muxcheck/answer.h"

enum {
    TICK_NANOSECONDS = 10 * 1000 * 1000,
    TICKS_PER_DRAWING = 20,
    QUIET_SECONDS = 1
};

/* Resident memory, without mapped files such as the libraries; 0 if /proc cannot be read. */
static size_t bytes_in_use(void) {
    char line[128], *at = line;
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    size_t pages[3] = {0}; /* in all, resident, shared */
    for (size_t i = fgets(line, sizeof line, file) ? 0 : 3; i < 3; i++)
        pages[i] = strtoul(at, &at, 10);
    fclose(file);
    return (pages[1] - pages[2]) * (size_t)sysconf(_SC_PAGESIZE);
}

static void erase(watchdog *dog) {
    if (dog->has_drawn)
        fputs("\r\033[K", stderr);
    dog->has_drawn = false;
}

static void draw(watchdog *dog, double seconds) {
    erase(dog);
    fprintf(stderr, "%s: %.0f s, round %u, %zu MB", command_name, seconds, atomic_load(&dog->round),
            bytes_in_use() >> 20);
    dog->has_drawn = true;
}

static void enforce_limits(watchdog *dog, double seconds, size_t bytes_at_start) {
    const request *asked = dog->asked;
    answer given_up = {.verdict = UNKNOWN};
    if (asked->most_seconds > 0 && seconds >= asked->most_seconds)
        mux_fail(&given_up.reason, MUX_ERROR_LIMIT, "no answer within the timeout of %g s",
                 asked->most_seconds);
    else if (asked->most_bytes && bytes_in_use() > bytes_at_start + asked->most_bytes)
        mux_fail(&given_up.reason, MUX_ERROR_LIMIT, "the search outgrew the memory limit");
    else
        return;
    double since = atomic_load(&dog->solving_since);
    given_up.solve_ms = since > 0 ? milliseconds_now() - since : 0;
    erase(dog);
    _exit(give_answer(asked, &given_up));
}

static void *watch(void *context) {
    watchdog *dog = context;
    size_t bytes_at_start = bytes_in_use();
    pthread_mutex_lock(&dog->lock);
    for (unsigned tick = 0; !dog->stopped; tick++) {
        double seconds = (milliseconds_now() - dog->start) / 1000;
        enforce_limits(dog, seconds, bytes_at_start);
        if (dog->on_terminal && seconds >= QUIET_SECONDS && atomic_load(&dog->solving_since) > 0 &&
            tick % TICKS_PER_DRAWING == 0)
            draw(dog, seconds);
        struct timespec until;
        clock_gettime(CLOCK_MONOTONIC, &until);
        until.tv_nsec += TICK_NANOSECONDS;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        pthread_cond_clockwait(&dog->wake, &dog->lock, CLOCK_MONOTONIC, &until);
    }
    erase(dog);
    pthread_mutex_unlock(&dog->lock);
    return NULL;
}

bool watchdog_start(watchdog *dog, const request *asked) {
    *dog = (watchdog){.asked = asked,
                      .start = milliseconds_now(),
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .wake = PTHREAD_COND_INITIALIZER,
                      .on_terminal = mux_is_terminal(STDERR_FILENO)};
    if (asked->most_seconds <= 0 && !asked->most_bytes && !dog->on_terminal)
        return true;
    int fault = pthread_create(&dog->thread, NULL, watch, dog);
    dog->running = !fault;
    return dog->running || complain("cannot start a thread: %s", strerror(fault));
}

void watchdog_stop(watchdog *dog) {
    if (!dog->running)
        return;
    pthread_mutex_lock(&dog->lock);
    dog->stopped = true;
    pthread_cond_signal(&dog->wake);
    pthread_mutex_unlock(&dog->lock);
    pthread_join(dog->thread, NULL);
    dog->running = false;
}
