#include "runtime/pipeline/hired.h"

#include <stdlib.h>

#include "runtime/pipeline/thread.h"

typedef struct hired {
    mux_crew crew;
    pthread_mutex_t lock;
    pthread_cond_t roused;
    bool is_dismissed;
    unsigned started, idle;
    pthread_t threads[];
} hired;

static void *serve(void *context) {
    hired *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->is_dismissed) {
        if (self->crew.has_work) {
            pthread_mutex_unlock(&self->lock);
            mux_crew_work(&self->crew, NULL);
            pthread_mutex_lock(&self->lock);
        } else {
            self->idle++;
            pthread_cond_wait(&self->roused, &self->lock);
            self->idle--;
        }
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static void rouse(void *context) {
    hired *self = context;
    pthread_mutex_lock(&self->lock);
    if (self->idle)
        pthread_cond_signal(&self->roused);
    else if (self->started + 1 < self->crew.size)
        self->started += mux_start_thread(&self->threads[self->started], serve, self);
    pthread_mutex_unlock(&self->lock);
}

mux_crew *mux_hire_crew(unsigned size) {
    hired *self = size > 1 ? malloc(sizeof *self + size * sizeof(pthread_t)) : NULL;
    if (!self)
        return NULL;
    *self = (hired){MUX_CREW(size, rouse, .context = self), PTHREAD_MUTEX_INITIALIZER,
                    .roused = PTHREAD_COND_INITIALIZER};
    return &self->crew;
}

void mux_dismiss_crew(mux_crew *crew) {
    hired *self = (hired *)crew;
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->is_dismissed = true;
    pthread_cond_broadcast(&self->roused);
    pthread_mutex_unlock(&self->lock);
    for (unsigned i = 0; i < self->started; i++)
        pthread_join(self->threads[i], NULL);
    free(self);
}
