/* A crew with threads of its own, for reading outside the pipeline. */
#pragma once

#include "runtime/bytes/crew.h"

/* `size` counts the caller. Threads start as work turns up. NULL if there can be no others. */
mux_crew *mux_hire_crew(unsigned size);

/* After the sources that use it are closed. It takes NULL too. */
void mux_dismiss_crew(mux_crew *crew);
