#pragma once

#include <pthread.h>
#include <stdbool.h>

/* pthread_create, but the thread starts on another core than its maker's, and is free after that.
 */
bool mux_start_thread(pthread_t *thread, void *(*run)(void *), void *argument);
