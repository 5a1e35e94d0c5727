#include "ir/symbolic/bdd.h"

#include <bdd.h>
#include <pthread.h>
#include <setjmp.h>

#include "runtime/support/array.h"

/* BuDDy exports these, and declares them only in a header that it does not install. */
extern int bdderrorcond, bddmaxnodesize;
extern int *bddrefstack, *bddrefstacktop;
int bdd_noderesize(int rehash);

enum {
    FIRST_NODES = 12000,
    MOST_EXTRA_NODES = 250000,
    NODES_PER_CACHE_ENTRY = 4,
    BYTES_PER_NODE = 20 + 6 * 24 / NODES_PER_CACHE_ENTRY, /* with its share of six caches */
    MOST_NODES = MUX_BDD_MOST_BYTES / BYTES_PER_NODE,
    TINY_CACHE_ENTRIES = 100,
    GROW_BELOW_PERCENT_FREE = 75,
    FULL_BELOW_PERCENT_FREE = 20,
    MOST_COLLECTIONS_WHEN_FULL = 4 /* in one operation */
};

/* bdd_relprod tags its cache entries with the variable set's node shifted left by 8, in an int.
 * Past 2^24 nodes, two sets could share a tag and so each other's results. */
_Static_assert(MOST_NODES <= 1 << 24, "BuDDy's cache tells all sets of variables apart");

struct mux_bdd_session {
    MUX_ARRAY(mux_bdd) held;
    size_t variable_count;
    long made_before; /* the literals, which are not work */
    jmp_buf escape;   /* from the operation under way */
    unsigned collections;
};

/* The session that is inside a BuDDy call. BuDDy's hooks take no context, so this is global, like
 * BuDDy's own table, and `table_lock` guards both. */
static mux_bdd_session *running;

/* Held from the opening of a session to its close, so that threads take turns at that table. */
static pthread_mutex_t table_lock = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;

/* Replaces BuDDy's handler, which prints and exits. It must not return into an operation, which
 * would spend exponential time on a wrong result, or use memory that it failed to get. */
static void note_error(int code) {
    if (!bdderrorcond)
        bdderrorcond = abs(code);
    if (running)
        longjmp(running->escape, 1);
}

/* Replaces a handler that prints. Each collection empties the caches, which grow only between
 * operations, so an operation that meets a second one is restarted with a larger table. */
static void note_collection(int before, bddGbcStat *table) {
    if (before || !running)
        return;
    running->collections++;
    bool can_grow = table->nodes < bddmaxnodesize - bddmaxnodesize / 100; /* sizes are primes */
    if (can_grow && running->collections > 1)
        longjmp(running->escape, 1);
    if (!can_grow && (running->collections > MOST_COLLECTIONS_WHEN_FULL ||
                      table->freenodes < table->nodes / 100 * FULL_BELOW_PERCENT_FREE))
        note_error(BDD_NODENUM);
}

/* BuDDy's own stack is unsafe: the collector reads its slots before they are written, and nested
 * operations need more than its two slots a variable. */
static bool replace_reference_stack(size_t variable_count) {
    int *stack = calloc(8 * variable_count + 16, sizeof *stack);
    if (!stack)
        return false;
    free(bddrefstack);
    bddrefstack = bddrefstacktop = stack;
    return true;
}

/* Most problems are small, and fresh pages are costly. But with many variables, a small cache makes
 * operations exponential. Every literal must fit, so that nothing is collected before the stack is
 * replaced. */
static size_t first_size(size_t variable_count, size_t most) {
    uint64_t extra = (uint64_t)variable_count * variable_count * variable_count / 100;
    extra = extra < MOST_EXTRA_NODES ? extra : MOST_EXTRA_NODES;
    return FIRST_NODES + 2 * variable_count + (extra < most ? extra : most);
}

/* bdd_done clears the caches first, and one that has failed to grow has a size but no memory. */
static void stop_buddy(void) {
    if (bdderrorcond)
        bdd_setcacheratio(bdd_getallocnum() / TINY_CACHE_ENTRIES);
    bdd_done();
}

/* The caches get their real size last: if bdd_init cannot get them, it frees the last session's
 * arrays again. Reordering stays off, so a variable's number is its level. */
static bool start_buddy(size_t variable_count, size_t most_bytes) {
    size_t most = most_bytes / BYTES_PER_NODE;
    most = !most_bytes || most > MOST_NODES ? MOST_NODES : most;
    int nodes = (int)first_size(variable_count, most);
    bdd_error_hook(note_error);
    if (bdd_init(nodes, TINY_CACHE_ENTRIES) < 0)
        return false;
    bdd_error_hook(note_error); /* bdd_init has put its own back */
    bdd_gbc_hook(note_collection);
    bdd_clear_error();
    bdd_setmaxincrease(MOST_NODES);
    bdd_setminfreenodes(GROW_BELOW_PERCENT_FREE);

    size_t least = (size_t)bdd_getallocnum() + 1;
    bdd_setmaxnodenum((int)(most < least ? least : most));
    if (bdd_setvarnum((int)variable_count) < 0) /* bdd_done would free its arrays twice */
        return false;
    bdd_setcacheratio(NODES_PER_CACHE_ENTRY);
    if (replace_reference_stack(variable_count) && !bdderrorcond)
        return true;
    stop_buddy();
    return false;
}

mux_bdd_session *mux_bdd_open(size_t variable_count, size_t most_bytes, mux_error *error) {
    if (variable_count > MUX_BDD_MOST_VARIABLES) {
        mux_fail(error, MUX_ERROR_LIMIT, "the problem needs %zu Boolean variables; the limit is %d",
                 variable_count, MUX_BDD_MOST_VARIABLES);
        return NULL;
    }
    bool is_locked = pthread_mutex_lock(&table_lock) == 0;
    if (!is_locked || bdd_isrunning()) {
        if (is_locked)
            pthread_mutex_unlock(&table_lock);
        mux_fail(error, MUX_ERROR_INTERNAL, "a session of decision diagrams is already open");
        return NULL;
    }
    mux_bdd_session *session = calloc(1, sizeof *session);
    if (!session || !start_buddy(variable_count + 1, most_bytes)) { /* it needs at least one */
        pthread_mutex_unlock(&table_lock);
        free(session);
        mux_fail_memory(error);
        return NULL;
    }
    session->variable_count = variable_count;
    session->made_before = (long)mux_bdd_work(session);
    return session;
}

void mux_bdd_close(mux_bdd_session *session) {
    if (!session)
        return;
    stop_buddy();
    pthread_mutex_unlock(&table_lock);
    free(session->held.items);
    free(session);
}

size_t mux_bdd_work(const mux_bdd_session *session) {
    bddStat table;
    bdd_stats(&table);
    return (size_t)(table.produced - session->made_before);
}

bool mux_bdd_failed(const mux_bdd_session *session) {
    (void)session;
    return bdderrorcond != 0;
}

bool mux_bdd_check(const mux_bdd_session *session, mux_error *error) {
    if (!mux_bdd_failed(session))
        return true;
    if (bdderrorcond == -BDD_MEMORY)
        return mux_fail_memory(error);
    if (bdderrorcond == -BDD_NODENUM)
        return mux_fail(error, MUX_ERROR_LIMIT, "the decision diagrams outgrew the memory limit");
    return mux_fail(error, MUX_ERROR_INTERNAL, "BuDDy: %s", bdd_errstring(bdderrorcond));
}

static mux_bdd hold(mux_bdd_session *session, mux_bdd result) {
    if (bdderrorcond)
        return MUX_BDD_FALSE;
    if (result <= MUX_BDD_TRUE)
        return result;
    if (MUX_PUSH(session->held, result))
        return bdd_addref(result);
    note_error(BDD_MEMORY);
    return MUX_BDD_FALSE;
}

typedef enum operation {
    NOT,
    APPLY, /* with `c` for BuDDy's operator */
    IF,
    EXISTS,
    AND_EXISTS,
    RESTRICT,
    CONSTRAIN,
    PICK,
    SUBSTITUTE,
    RENAME
} operation;

typedef struct call {
    operation operation;
    mux_bdd a, b, c;
    bddPair *pair;
} call;

static mux_bdd dispatch(const call *asked) {
    switch (asked->operation) {
    case NOT:
        return bdd_not(asked->a);
    case APPLY:
        return bdd_apply(asked->a, asked->b, asked->c);
    case IF:
        return bdd_ite(asked->a, asked->b, asked->c);
    case EXISTS:
        return bdd_exist(asked->a, asked->b);
    case AND_EXISTS:
        return bdd_relprod(asked->a, asked->b, asked->c);
    case RESTRICT:
        return bdd_restrict(asked->a, asked->b);
    case CONSTRAIN:
        return bdd_constrain(asked->a, asked->b);
    case PICK:
        return bdd_satoneset(asked->a, asked->b, MUX_BDD_FALSE);
    case SUBSTITUTE:
        return bdd_veccompose(asked->a, asked->pair);
    default:
        return bdd_replace(asked->a, asked->pair);
    }
}

/* A longjmp without an error restarts the operation with a larger table and caches. That is safe
 * after a collection, where BuDDy itself jumps out to reorder; each operation resets the stack. */
static mux_bdd run(mux_bdd_session *session, const call *asked) {
    running = session;
    if (setjmp(session->escape)) {
        if (!bdderrorcond) {
            bdd_noderesize(true);
            bdd_setcacheratio(NODES_PER_CACHE_ENTRY);
        }
    }
    session->collections = 0;
    mux_bdd result = bdderrorcond ? MUX_BDD_FALSE : dispatch(asked);
    running = NULL;
    return hold(session, result);
}

size_t mux_bdd_mark(const mux_bdd_session *session) {
    return session->held.count;
}

void mux_bdd_release(mux_bdd_session *session, size_t mark) {
    while (session->held.count > mark)
        bdd_delref(session->held.items[--session->held.count]);
}

mux_bdd mux_bdd_release_but(mux_bdd_session *session, size_t mark, mux_bdd result) {
    mux_bdd_release(session, mark);
    return hold(session, result);
}

void mux_bdd_store(mux_bdd *slot, mux_bdd value) {
    bdd_addref(value);
    bdd_delref(*slot);
    *slot = value;
}

mux_bdd mux_bdd_keep(mux_bdd a) {
    return bdd_addref(a);
}

mux_bdd mux_bdd_literal(uint32_t variable, bool value) {
    return value ? bdd_ithvar((int)variable) : bdd_nithvar((int)variable);
}

mux_bdd mux_bdd_not(mux_bdd_session *session, mux_bdd a) {
    return run(session, &(call){NOT, .a = a});
}

mux_bdd mux_bdd_and(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return run(session, &(call){APPLY, a, b, .c = bddop_and});
}

mux_bdd mux_bdd_or(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return run(session, &(call){APPLY, a, b, .c = bddop_or});
}

/* BuDDy's own difference has no short cuts at the constants; if-then-else has. */
mux_bdd mux_bdd_and_not(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return run(session, &(call){IF, b, MUX_BDD_FALSE, .c = a});
}

mux_bdd mux_bdd_implies(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return run(session, &(call){APPLY, a, b, .c = bddop_imp});
}

mux_bdd mux_bdd_iff(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return run(session, &(call){APPLY, a, b, .c = bddop_biimp});
}

mux_bdd mux_bdd_if(mux_bdd_session *session, mux_bdd test, mux_bdd then, mux_bdd otherwise) {
    return run(session, &(call){IF, test, then, .c = otherwise});
}

mux_bdd mux_bdd_number(mux_bdd_session *session, uint32_t first, uint32_t width, uint32_t number) {
    mux_bdd cube = MUX_BDD_TRUE;
    for (; width > 0; width--, number >>= 1)
        cube = mux_bdd_and(session, mux_bdd_literal(first + width - 1, number & 1), cube);
    return cube;
}

mux_bdd mux_bdd_range(mux_bdd_session *session, uint32_t first, uint32_t count) {
    mux_bdd set = MUX_BDD_TRUE;
    for (; count > 0; count--)
        set = mux_bdd_and(session, mux_bdd_literal(first + count - 1, true), set);
    return set;
}

mux_bdd mux_bdd_exists(mux_bdd_session *session, mux_bdd a, mux_bdd variables) {
    return run(session, &(call){EXISTS, a, .b = variables});
}

mux_bdd mux_bdd_and_exists(mux_bdd_session *session, mux_bdd a, mux_bdd b, mux_bdd variables) {
    return run(session, &(call){AND_EXISTS, a, b, .c = variables});
}

mux_bdd mux_bdd_restrict(mux_bdd_session *session, mux_bdd a, mux_bdd cube) {
    return run(session, &(call){RESTRICT, a, .b = cube});
}

mux_bdd mux_bdd_constrain(mux_bdd_session *session, mux_bdd a, mux_bdd care) {
    return run(session, &(call){CONSTRAIN, a, .b = care});
}

mux_bdd mux_bdd_pick(mux_bdd_session *session, mux_bdd a, mux_bdd variables) {
    return run(session, &(call){PICK, a, .b = variables});
}

mux_bdd_substitution *mux_bdd_substitution_new(mux_bdd_session *session) {
    return mux_bdd_failed(session) ? NULL : (mux_bdd_substitution *)bdd_newpair();
}

void mux_bdd_substitution_set(mux_bdd_substitution *substitution, uint32_t variable,
                              mux_bdd value) {
    bdd_setbddpair((bddPair *)substitution, (int)variable, value);
}

mux_bdd mux_bdd_substitute(mux_bdd_session *session, mux_bdd a,
                           mux_bdd_substitution *substitution) {
    return run(session, &(call){SUBSTITUTE, a, .pair = (bddPair *)substitution});
}

mux_bdd mux_bdd_rename(mux_bdd_session *session, mux_bdd a, mux_bdd_substitution *substitution) {
    return run(session, &(call){RENAME, a, .pair = (bddPair *)substitution});
}

uint32_t mux_bdd_top(mux_bdd a) {
    return (uint32_t)bdd_var(a);
}

mux_bdd mux_bdd_branch(mux_bdd a, bool value) {
    return value ? bdd_high(a) : bdd_low(a);
}

bool mux_bdd_holds(mux_bdd a, const bool *values) {
    while (a > MUX_BDD_TRUE)
        a = mux_bdd_branch(a, values[mux_bdd_top(a)]);
    return a == MUX_BDD_TRUE;
}

void mux_bdd_solve(mux_bdd a, bool *values) {
    while (a > MUX_BDD_TRUE) {
        bool value = bdd_low(a) == MUX_BDD_FALSE;
        values[mux_bdd_top(a)] = value;
        a = mux_bdd_branch(a, value);
    }
}

/* Not bdd_support, which crashes in a process's second session. */
void mux_bdd_support(mux_bdd_session *session, mux_bdd a, bool *used) {
    int *profile = bdderrorcond ? NULL : bdd_varprofile(a);
    for (size_t i = 0; profile && i < session->variable_count; i++)
        used[i] |= profile[i] > 0;
    free(profile);
}

size_t mux_bdd_size(mux_bdd a) {
    return (size_t)bdd_nodecount(a);
}
