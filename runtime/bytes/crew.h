/* Work that the threads of a reading take on when they have none of their own. A job is only an
 * offer: whoever needs its result reclaims it, and does what is left. */
#pragma once

#include <pthread.h>

#include "runtime/support/budget.h"

typedef struct mux_job {
    void (*run)(struct mux_job *job, const mux_budget *budget);
    struct mux_job *next;
    bool is_running;
} mux_job;

typedef struct mux_crew {
    pthread_mutex_t lock;
    pthread_cond_t job_ended;
    unsigned size;                /* in threads */
    void (*rouse)(void *context); /* finds a thread to call mux_crew_work */
    void *context;
    mux_job *waiting;
    atomic_bool has_work;
} mux_crew;

#define MUX_CREW(...) \
    { PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, __VA_ARGS__ }

void mux_crew_offer(mux_crew *crew, mux_job *job);

/* Runs the oldest job, if there is one. */
void mux_crew_work(mux_crew *crew, const mux_budget *budget);

/* Both return once the job is neither waiting nor running. The first runs others meanwhile. */
void mux_crew_reclaim(mux_crew *crew, mux_job *job, const mux_budget *budget);
void mux_crew_withdraw(mux_crew *crew, mux_job *job);
