#include "runtime/pipeline/job_threads.h"

#include <stdlib.h>

#include "runtime/pipeline/thread.h"

typedef struct job_threads {
    mux_job_queue jobs;
    pthread_mutex_t lock;
    pthread_cond_t wakeup;
    bool is_stopping;
    unsigned started, idle;
    pthread_t handles[];
} job_threads;

static void *run_jobs(void *context) {
    job_threads *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->is_stopping) {
        if (self->jobs.has_work) {
            pthread_mutex_unlock(&self->lock);
            mux_jobs_run_one(&self->jobs, NULL);
            pthread_mutex_lock(&self->lock);
        } else {
            self->idle++;
            pthread_cond_wait(&self->wakeup, &self->lock);
            self->idle--;
        }
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static void wake_thread(void *context) {
    job_threads *self = context;
    pthread_mutex_lock(&self->lock);
    if (self->idle)
        pthread_cond_signal(&self->wakeup);
    else if (self->started + 1 < self->jobs.threads)
        self->started += mux_start_thread(&self->handles[self->started], run_jobs, self);
    pthread_mutex_unlock(&self->lock);
}

mux_job_queue *mux_start_job_threads(unsigned threads) {
    job_threads *self = threads > 1 ? malloc(sizeof *self + threads * sizeof(pthread_t)) : NULL;
    if (!self)
        return NULL;
    *self = (job_threads){MUX_JOB_QUEUE(threads, wake_thread, .context = self),
                          PTHREAD_MUTEX_INITIALIZER, .wakeup = PTHREAD_COND_INITIALIZER};
    return &self->jobs;
}

void mux_stop_job_threads(mux_job_queue *jobs) {
    job_threads *self = (job_threads *)jobs;
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->is_stopping = true;
    pthread_cond_broadcast(&self->wakeup);
    pthread_mutex_unlock(&self->lock);
    for (unsigned i = 0; i < self->started; i++)
        pthread_join(self->handles[i], NULL);
    free(self);
}
