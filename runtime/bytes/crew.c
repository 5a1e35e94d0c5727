#include "runtime/bytes/crew.h"

/* The link to a waiting job; for any other, the end of the list. */
static mux_job **link_to(mux_crew *crew, const mux_job *job) {
    mux_job **link = &crew->waiting;
    while (*link && *link != job)
        link = &(*link)->next;
    return link;
}

static void take_off_list(mux_crew *crew, const mux_job *job) {
    mux_job **link = link_to(crew, job);
    if (*link)
        *link = job->next;
    crew->has_work = crew->waiting != NULL;
}

/* Under the lock, which it lets go meanwhile. */
static void run_oldest(mux_crew *crew, const mux_budget *budget) {
    mux_job *job = crew->waiting;
    take_off_list(crew, job);
    job->is_running = true;
    pthread_mutex_unlock(&crew->lock);
    job->run(job, budget);
    pthread_mutex_lock(&crew->lock);
    job->is_running = false;
    pthread_cond_broadcast(&crew->job_ended);
}

void mux_crew_offer(mux_crew *crew, mux_job *job) {
    pthread_mutex_lock(&crew->lock);
    job->next = NULL;
    *link_to(crew, NULL) = job;
    crew->has_work = true;
    pthread_mutex_unlock(&crew->lock);
    crew->rouse(crew->context);
}

void mux_crew_work(mux_crew *crew, const mux_budget *budget) {
    pthread_mutex_lock(&crew->lock);
    if (crew->waiting)
        run_oldest(crew, budget);
    pthread_mutex_unlock(&crew->lock);
}

static void take_back(mux_crew *crew, const mux_job *job, bool helps, const mux_budget *budget) {
    pthread_mutex_lock(&crew->lock);
    take_off_list(crew, job);
    while (job->is_running)
        if (helps && crew->waiting)
            run_oldest(crew, budget);
        else
            pthread_cond_wait(&crew->job_ended, &crew->lock);
    pthread_mutex_unlock(&crew->lock);
}

void mux_crew_reclaim(mux_crew *crew, mux_job *job, const mux_budget *budget) {
    take_back(crew, job, true, budget);
}

void mux_crew_withdraw(mux_crew *crew, mux_job *job) {
    take_back(crew, job, false, NULL);
}
