/* A thread that shows progress on a terminal, and at a limit answers `unknown` and ends the
 * process. One operation on decision diagrams can run for minutes, so the solver cannot do this
 * itself. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "tools/muxcheck/request.h"

typedef struct watchdog {
    const request *asked;
    double start;
    _Atomic double solving_since; /* 0 until the input has been read */
    atomic_uint round;

    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool running, stopped, on_terminal, has_drawn;
} watchdog;

/* Prints its own error. */
bool watchdog_start(watchdog *dog, const request *asked);

/* Does not return if a limit has been passed. Call it before printing an answer. */
void watchdog_stop(watchdog *dog);
