/* Opening an input, which may turn out to be a container. All of it runs outside the lock. */
#include "runtime/pipeline/pipeline.h"

bool mux_open_input(worker *self, const input *in, mux_container **container, mux_error *obstacle) {
    const pipeline *shared = self->pipeline;
    if (shared->options->splits)
        return true; /* mux_stream_open refuses to split a container */
    if (in->member && in->member->obstacle.message[0]) {
        *obstacle = in->member->obstacle;
        return false;
    }
    const mux_origin *origin = in->member ? &in->member->origin : &shared->origins[in->index];
    mux_source *source = &self->spare_source;
    mux_error failure;
    bool is_open = mux_source_open(source, origin, &failure);
    if ((is_open || source->is_folder) && mux_is_container(source)) {
        const char *name = origin->path ? origin->path : origin->name ? origin->name : "-";
        *container = mux_container_open(source, name, in->member, shared->options, obstacle);
    } else if (is_open) {
        return true;
    } else {
        *obstacle = failure;
    }
    mux_source_close(source);
    return false;
}

static const char *member_name(const input *in) {
    return in && in->member ? in->member->origin.name : NULL;
}

const char *mux_member_of_batch(const mux_tree_batch *batch) {
    return member_name(batch->turn->in);
}

/* While one thread has the turn, no other changes which input is the first. */
const char *mux_member_in_turn(const mux_read_control *control) {
    return control->running ? member_name(control->running->first) : NULL;
}
