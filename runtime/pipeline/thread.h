#pragma once

#include <pthread.h>
#include <stdbool.h>

/* Like pthread_create, but the thread starts on another core than the caller's. */
bool mux_start_thread(pthread_t *thread, void *(*run)(void *), void *argument);
