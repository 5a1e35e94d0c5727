/* Runs the sweeps of a fixpoint until no wire changes.
 *
 * A kernel runs again only on words that can see a change. A recursion that moves one way is over
 * after one pass through the blocks. Any other gets a few passes to and fro, and then a worklist of
 * blocks. A wire's word can change 64 times at most, so in all the time is linear. */
#include "runtime/eval/run.h"

enum {
    PASSES = 4,
    /* In narrow levels and long sibling groups each round finds just one more word. */
    ROUNDS_BEFORE_WHOLE_BLOCK = 2
};

/* For each block, a queue of the sweeps that have words to do in it. Sweeps count from 1 here. */
typedef struct queue {
    uint32_t head, tail;
} queue;

typedef struct agenda {
    mux_run *run;
    const mux_step *step;
    const uint64_t *region; /* or NULL for the whole tree */
    mux_bound_sweep *bound;
    uint64_t *todo; /* by block, then by sweep */
    uint32_t *next; /* likewise: the sweep after this one in its queue */
    queue *queues;
    mux_range blocks; /* outside these the queues are empty */
    size_t current;   /* the block being settled */
    uint32_t *worklist;
    size_t worklist_size;
    bool uses_worklist;
} agenda;

static void mark(agenda *a, uint32_t sweep, size_t block, uint64_t words) {
    size_t row = block * a->step->sweep_count;
    uint64_t before = a->todo[row + sweep];
    if (a->region)
        words &= a->region[block];
    a->todo[row + sweep] |= words;
    if (before || !words)
        return;
    queue *waiting = &a->queues[block];
    a->next[row + sweep] = 0;
    if (waiting->head) {
        a->next[row + waiting->tail - 1] = sweep + 1;
    } else {
        waiting->head = sweep + 1;
        mux_range_include(&a->blocks, block);
        if (a->uses_worklist && block != a->current)
            a->worklist[a->worklist_size++] = (uint32_t)block;
    }
    waiting->tail = sweep + 1;
}

static uint64_t words_of_block(const mux_levels *levels, size_t block) {
    return mux_words_in_block((mux_range){0, levels->words}, block);
}

/* `fresh` are words of this block that have already seen the change. */
static void feed_back(agenda *a, mux_feedback edge, size_t block, uint64_t changed,
                      uint64_t fresh) {
    const mux_levels *levels = &a->run->tree->levels;
    if (edge.read == MUX_READ_PARENT || edge.read == MUX_READ_CHILDREN) {
        mux_range words = mux_words_that_see(levels, edge.read, block, changed);
        for (size_t to = words.first / 64; to * 64 < words.end; to++)
            mark(a, edge.reader, to, mux_words_in_block(words, to) & ~(to == block ? fresh : 0));
        return;
    }
    uint64_t near = changed;
    if (edge.read == MUX_READ_LEFT) {
        near |= changed << 1 & words_of_block(levels, block);
        if (changed >> 63 && block + 1 < levels->blocks)
            mark(a, edge.reader, block + 1, 1);
    } else if (edge.read == MUX_READ_RIGHT) {
        near |= changed >> 1;
        if ((changed & 1) && block)
            mark(a, edge.reader, block - 1, UINT64_C(1) << 63);
    }
    mark(a, edge.reader, block, near & ~fresh);
}

/* Whether a kernel comes to the reading word after the written one. */
static bool follows_sweep(mux_read read, bool upward) {
    return read == MUX_READ_HERE || (read == MUX_READ_RIGHT || read == MUX_READ_CHILDREN) == upward;
}

static void run_sweep(agenda *a, uint32_t index, size_t block, uint64_t todo) {
    const mux_bound_sweep *bound = &a->bound[index];
    mux_sweep_block(a->run, bound, block, todo);
    for (size_t i = 0; i < bound->sweep->feedback_count; i++) {
        mux_feedback edge = bound->sweep->feedback[i];
        uint64_t changed = bound->operands[edge.output].value;
        bool is_seen = edge.reader == index && follows_sweep(edge.read, a->step->upward);
        if (changed)
            feed_back(a, edge, block, changed, is_seen ? todo : 0);
    }
}

static uint64_t rest_of_block(const agenda *a, size_t block, uint64_t todo) {
    return a->step->upward ? mux_bit_range(0, mux_highest_bit(todo))
                           : words_of_block(&a->run->tree->levels, block) &
                                 mux_bit_range(mux_lowest_bit(todo), 63);
}

static void settle(agenda *a, size_t block) {
    size_t row = block * a->step->sweep_count;
    queue *waiting = &a->queues[block];
    a->current = block;
    for (size_t round = 0; waiting->head; round++) {
        uint32_t sweep = waiting->head - 1;
        uint64_t todo = a->todo[row + sweep];
        waiting->head = a->next[row + sweep];
        a->todo[row + sweep] = 0;
        if (round == ROUNDS_BEFORE_WHOLE_BLOCK && !a->uses_worklist)
            todo = rest_of_block(a, block, todo);
        run_sweep(a, sweep, block, todo);
    }
}

/* Blocks that are marked ahead of it are settled in the same pass. */
static void pass(agenda *a, bool upward) {
    if (upward) {
        for (size_t block = a->blocks.end; block-- > a->blocks.first;)
            if (a->queues[block].head)
                settle(a, block);
    } else {
        for (size_t block = a->blocks.first; block < a->blocks.end; block++)
            if (a->queues[block].head)
                settle(a, block);
    }
    while (a->blocks.first < a->blocks.end && !a->queues[a->blocks.first].head)
        a->blocks.first++;
}

static void drain_worklist(agenda *a) {
    a->uses_worklist = true;
    for (size_t block = a->blocks.first; block < a->blocks.end; block++)
        if (a->queues[block].head)
            a->worklist[a->worklist_size++] = (uint32_t)block;
    while (a->worklist_size)
        settle(a, a->worklist[--a->worklist_size]);
}

static bool allocate_agenda(agenda *a) {
    size_t sweeps = a->step->sweep_count, blocks = a->run->tree->levels.blocks;
    size_t zeroed = blocks * (sweeps * sizeof *a->todo + sizeof *a->queues);
    size_t rest = sweeps * sizeof *a->bound + blocks * (sweeps + 1) * sizeof(uint32_t);
    mux_buffer *memory = &a->run->scratch->agenda;
    if (!mux_buffer_reserve(memory, zeroed + rest))
        return false;
    a->todo = memset(memory->data, 0, zeroed);
    a->queues = (queue *)(a->todo + blocks * sweeps);
    a->bound = (mux_bound_sweep *)(a->queues + blocks);
    a->next = (uint32_t *)(a->bound + sweeps);
    a->worklist = a->next + blocks * sweeps;
    return true;
}

bool mux_run_fixpoint(mux_run *run, const mux_step *step) {
    agenda a = {run, step,
                .region = mux_stays_in_region(step) ? run->wires[step->a]->summary : NULL};
    if (!allocate_agenda(&a) || !mux_bind_sweeps(run, step, a.bound))
        return false;
    for (uint32_t sweep = 0; sweep < step->sweep_count; sweep++) {
        const uint64_t *support;
        mux_range blocks;
        if (!mux_find_support(run, step->sweeps[sweep].support, step->sweeps[sweep].support_count,
                              &support, &blocks))
            return false;
        for (size_t block = blocks.first; block < blocks.end; block++)
            mark(&a, sweep, block, support[block]);
    }
    for (unsigned count = 0; count < PASSES; count++)
        pass(&a, step->upward != count % 2);
    drain_worklist(&a);
    return true;
}
