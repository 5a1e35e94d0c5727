#include "ir/bdd.h"

#include <bdd.h>

#include "runtime/support/array.h"

/* BuDDy exports these, and declares them only in a header that it does not install. */
extern int bdderrorcond, bddnodesize, bddmaxnodesize;
extern int *bddrefstack, *bddrefstacktop;

enum {
    FIRST_NODES =
        12000, /* small, since most problems are and a fresh page costs more than a node */
    NODES_PER_CACHE_ENTRY = 4,
    NODE_BYTES = 20,
    BYTES_PER_NODE = NODE_BYTES + 6 * 24 / NODES_PER_CACHE_ENTRY, /* with its share of six caches */
    MOST_NODES = MUX_BDD_MOST_BYTES / BYTES_PER_NODE,
    GROW_BELOW_PERCENT_FREE = 75,
    FULL_BELOW_PERCENT_FREE = 20
};

struct mux_bdd_session {
    MUX_ARRAY(mux_bdd) held;
    size_t variable_count;
};

/* Takes the place of a handler that prints and exits. */
static void note_error(int code) {
    if (!bdderrorcond)
        bdderrorcond = abs(code);
}

/* Takes the place of a handler that prints. A table that cannot grow and is nearly full would spend
 * all its time being collected. Its size is a prime just below the limit. */
static void note_collection(int before, bddGbcStat *table) {
    bool largest = table->nodes > bddmaxnodesize - bddmaxnodesize / 100;
    if (!before && largest && table->freenodes < table->nodes / 100 * FULL_BELOW_PERCENT_FREE)
        note_error(BDD_NODENUM);
}

/* BuDDy takes on the new size before it has the memory, and keeps it if that fails. So ask for the
 * memory first, and without it have the table rebuilt at its old size. */
static void check_growth(int old_size, int new_size) {
    void *volatile room = malloc((size_t)new_size * NODE_BYTES);
    if (!room) {
        bddnodesize = old_size;
        note_error(BDD_MEMORY);
    }
    free(room);
}

/* The collector reads slots of this stack before they are written, and nested operations pass the
 * two slots a variable that BuDDy gives it. */
static bool replace_reference_stack(size_t variable_count) {
    int *stack = calloc(8 * variable_count + 16, sizeof *stack);
    if (!stack)
        return false;
    free(bddrefstack);
    bddrefstack = bddrefstacktop = stack;
    return true;
}

static bool start_buddy(size_t variable_count, size_t most_bytes) {
    /* With room for every literal, nothing is collected before the stack is replaced. */
    int nodes = FIRST_NODES + 2 * (int)variable_count;
    bdd_error_hook(note_error);
    if (bdd_init(nodes, nodes / NODES_PER_CACHE_ENTRY) < 0)
        return false;
    bdd_error_hook(note_error);
    bdd_gbc_hook(note_collection);
    bdd_resize_hook(check_growth);
    bdd_clear_error();
    bdd_setmaxincrease(MOST_NODES);
    bdd_setminfreenodes(GROW_BELOW_PERCENT_FREE);
    bdd_setcacheratio(NODES_PER_CACHE_ENTRY);

    size_t most = most_bytes / BYTES_PER_NODE, least = (size_t)bdd_getallocnum() + 1;
    most = !most_bytes || most > MOST_NODES ? MOST_NODES : most;
    bdd_setmaxnodenum((int)(most < least ? least : most));
    if (bdd_setvarnum((int)variable_count) < 0)
        return false;
    if (replace_reference_stack(variable_count) && !bdderrorcond)
        return true;
    bdd_done();
    return false;
}

mux_bdd_session *mux_bdd_open(size_t variable_count, size_t most_bytes, mux_error *error) {
    if (bdd_isrunning()) {
        mux_fail(error, MUX_ERROR_INTERNAL, "a session of decision diagrams is already open");
        return NULL;
    }
    if (variable_count > MUX_BDD_MOST_VARIABLES) {
        mux_fail(error, MUX_ERROR_LIMIT, "the problem needs %zu Boolean variables; the limit is %d",
                 variable_count, MUX_BDD_MOST_VARIABLES);
        return NULL;
    }
    mux_bdd_session *session = calloc(1, sizeof *session);
    if (!session || !start_buddy(variable_count + 1, most_bytes)) { /* it needs at least one */
        free(session);
        mux_fail_memory(error);
        return NULL;
    }
    session->variable_count = variable_count;
    return session;
}

void mux_bdd_close(mux_bdd_session *session) {
    if (!session)
        return;
    bdd_done();
    free(session->held.items);
    free(session);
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

/* After a failure BuDDy's tables may be unsound, so the call is not even made. */
#define HOLD(session, call) (bdderrorcond ? MUX_BDD_FALSE : hold(session, call))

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

mux_bdd mux_bdd_literal(uint32_t variable, bool value) {
    return value ? bdd_ithvar((int)variable) : bdd_nithvar((int)variable);
}

mux_bdd mux_bdd_not(mux_bdd_session *session, mux_bdd a) {
    return HOLD(session, bdd_not(a));
}

mux_bdd mux_bdd_and(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return HOLD(session, bdd_and(a, b));
}

mux_bdd mux_bdd_or(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return HOLD(session, bdd_or(a, b));
}

/* BuDDy's own difference has no short cuts at the constants; if-then-else has. */
mux_bdd mux_bdd_and_not(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return HOLD(session, bdd_ite(b, MUX_BDD_FALSE, a));
}

mux_bdd mux_bdd_implies(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return HOLD(session, bdd_imp(a, b));
}

mux_bdd mux_bdd_iff(mux_bdd_session *session, mux_bdd a, mux_bdd b) {
    return HOLD(session, bdd_biimp(a, b));
}

mux_bdd mux_bdd_if(mux_bdd_session *session, mux_bdd test, mux_bdd then, mux_bdd otherwise) {
    return HOLD(session, bdd_ite(test, then, otherwise));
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
    return HOLD(session, bdd_exist(a, variables));
}

mux_bdd mux_bdd_and_exists(mux_bdd_session *session, mux_bdd a, mux_bdd b, mux_bdd variables) {
    return HOLD(session, bdd_relprod(a, b, variables));
}

mux_bdd mux_bdd_restrict(mux_bdd_session *session, mux_bdd a, mux_bdd cube) {
    return HOLD(session, bdd_restrict(a, cube));
}

mux_bdd mux_bdd_simplify(mux_bdd_session *session, mux_bdd a, mux_bdd care) {
    return HOLD(session, bdd_simplify(a, care));
}

mux_bdd mux_bdd_constrain(mux_bdd_session *session, mux_bdd a, mux_bdd care) {
    return HOLD(session, bdd_constrain(a, care));
}

mux_bdd mux_bdd_pick(mux_bdd_session *session, mux_bdd a, mux_bdd variables) {
    return HOLD(session, bdd_satoneset(a, variables, MUX_BDD_FALSE));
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
    return HOLD(session, bdd_veccompose(a, (bddPair *)substitution));
}

mux_bdd mux_bdd_rename(mux_bdd_session *session, mux_bdd a, mux_bdd_substitution *substitution) {
    return HOLD(session, bdd_replace(a, (bddPair *)substitution));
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
