#include "runtime/bytes/jobs.h"

/* The link to a waiting job; for any other, the end of the list. */
static mux_job **link_to(mux_job_queue *jobs, const mux_job *job) {
    mux_job **link = &jobs->waiting;
    while (*link && *link != job)
        link = &(*link)->next;
    return link;
}

static void take_off_list(mux_job_queue *jobs, const mux_job *job) {
    mux_job **link = link_to(jobs, job);
    if (*link)
        *link = job->next;
    jobs->has_work = jobs->waiting != NULL;
}

/* Called under the lock, which is released while the job runs. */
static void run_oldest(mux_job_queue *jobs, const mux_budget *budget) {
    mux_job *job = jobs->waiting;
    take_off_list(jobs, job);
    job->is_running = true;
    pthread_mutex_unlock(&jobs->lock);
    job->run(job, budget);
    pthread_mutex_lock(&jobs->lock);
    job->is_running = false;
    pthread_cond_broadcast(&jobs->job_ended);
}

void mux_jobs_offer(mux_job_queue *jobs, mux_job *job) {
    pthread_mutex_lock(&jobs->lock);
    job->next = NULL;
    *link_to(jobs, NULL) = job;
    jobs->has_work = true;
    pthread_mutex_unlock(&jobs->lock);
    jobs->wake_thread(jobs->context);
}

void mux_jobs_run_one(mux_job_queue *jobs, const mux_budget *budget) {
    pthread_mutex_lock(&jobs->lock);
    if (jobs->waiting)
        run_oldest(jobs, budget);
    pthread_mutex_unlock(&jobs->lock);
}

static void take_back(mux_job_queue *jobs, const mux_job *job, bool helps,
                      const mux_budget *budget) {
    pthread_mutex_lock(&jobs->lock);
    take_off_list(jobs, job);
    while (job->is_running)
        if (helps && jobs->waiting)
            run_oldest(jobs, budget);
        else
            pthread_cond_wait(&jobs->job_ended, &jobs->lock);
    pthread_mutex_unlock(&jobs->lock);
}

void mux_jobs_reclaim(mux_job_queue *jobs, mux_job *job, const mux_budget *budget) {
    take_back(jobs, job, true, budget);
}

void mux_jobs_withdraw(mux_job_queue *jobs, mux_job *job) {
    take_back(jobs, job, false, NULL);
}
