/* A job queue with threads of its own, for planning splits, which runs outside the pipeline. */
#pragma once

#include "runtime/bytes/jobs.h"

/* `threads` counts the caller. They start as jobs turn up. NULL for one, or without memory. */
mux_job_queue *mux_start_job_threads(unsigned threads);

/* Close the sources that use the queue first. It may be NULL. */
void mux_stop_job_threads(mux_job_queue *jobs);
