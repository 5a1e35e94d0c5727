#include "runtime/pipeline/thread.h"

#include <sched.h>

/* Linux may queue a new thread behind its busy creator until the next load balancing, which can be
 * a tenth of a short run. Changing its affinity moves it at once. That may fail harmlessly. */
bool mux_start_thread(pthread_t *thread, void *(*run)(void *), void *argument) {
    if (pthread_create(thread, NULL, run, argument) != 0)
        return false;
    cpu_set_t allowed;
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0)
        return true;
    cpu_set_t others = allowed;
    CPU_CLR((size_t)here, &others);
    if (CPU_COUNT(&others) && pthread_setaffinity_np(*thread, sizeof others, &others) == 0)
        pthread_setaffinity_np(*thread, sizeof allowed, &allowed);
    return true;
}
