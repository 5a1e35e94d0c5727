/* A queue of jobs for threads that would otherwise be idle. A job may never be run: whoever needs
 * its result takes it back, and does what is left of it. The queue owns no jobs and no threads. */
#pragma once

#include <pthread.h>

#include "runtime/support/budget.h"

typedef struct mux_job {
    void (*run)(struct mux_job *job, const mux_budget *budget);
    struct mux_job *next;
    bool is_running;
} mux_job;

typedef struct mux_job_queue {
    pthread_mutex_t lock;
    pthread_cond_t job_ended;
    unsigned threads;                   /* that may run jobs, with the one that offers them */
    void (*wake_thread)(void *context); /* gets a thread to call mux_jobs_run_one */
    void *context;
    mux_job *waiting;
    atomic_bool has_work;
} mux_job_queue;

#define MUX_JOB_QUEUE(...) \
    { PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, __VA_ARGS__ }

void mux_jobs_offer(mux_job_queue *jobs, mux_job *job);

/* Runs the oldest job, if there is one. */
void mux_jobs_run_one(mux_job_queue *jobs, const mux_budget *budget);

/* Both return once the job is neither waiting nor running. The first runs other jobs meanwhile. */
void mux_jobs_reclaim(mux_job_queue *jobs, mux_job *job, const mux_budget *budget);
void mux_jobs_withdraw(mux_job_queue *jobs, mux_job *job);
