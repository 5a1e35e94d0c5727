#include "ir/solver/search/image.h"

enum {
    CLUSTER_NODES = 2000
};

static bool add_cluster(mux_stepper *stepper, mux_bdd rules) {
    return MUX_PUSH(stepper->clusters, (mux_cluster){rules, MUX_BDD_TRUE});
}

/* From the last rule to the first, since a conjunction is cheapest built from the bottom. */
static bool gather_clusters(mux_stepper *stepper, const mux_bdds *rules) {
    mux_bdd_session *session = stepper->nta->session;
    size_t mark = mux_bdd_mark(session);
    mux_bdd cluster = MUX_BDD_TRUE;
    for (size_t i = rules->count; i--;) {
        mux_bdd larger = mux_bdd_and(session, rules->items[i], cluster);
        if (cluster != MUX_BDD_TRUE && mux_bdd_size(larger) > CLUSTER_NODES) {
            if (!add_cluster(stepper, mux_bdd_release_but(session, mark, cluster)))
                return false;
            mark = mux_bdd_mark(session);
            larger = rules->items[i];
        }
        cluster = mux_bdd_release_but(session, mark, larger);
    }
    return add_cluster(stepper, cluster);
}

static bool schedule(mux_stepper *stepper) {
    const mux_nta *nta = stepper->nta;
    mux_bdd_session *session = nta->session;
    bool *used = calloc(nta->variable_count, sizeof *used);
    if (!used)
        return false;
    mux_bdd left = mux_bdd_and(session, nta->alphabet.variables,
                               mux_bdd_and(session, nta->made[0], nta->made[1]));
    for (size_t i = stepper->clusters.count; --i;) {
        mux_cluster *cluster = &stepper->clusters.items[i];
        mux_bdd support = MUX_BDD_TRUE;
        mux_bdd_support(session, cluster->rules, used);
        for (uint32_t variable = nta->variable_count; variable--;)
            if (used[variable])
                support = mux_bdd_and(session, mux_bdd_literal(variable, true), support);
        mux_bdd earlier = mux_bdd_exists(session, left, support);
        cluster->last_used = mux_bdd_exists(session, left, earlier);
        left = earlier;
    }
    mux_bdd others = mux_bdd_exists(session, left, nta->made[MUX_NEXT_SIBLING]);
    stepper->clusters.items[0].last_used = others;
    stepper->sibling_only = mux_bdd_exists(session, left, others);
    free(used);
    return true;
}

void mux_stepper_init(mux_stepper *stepper, const mux_nta *nta, mux_place place) {
    *stepper = (mux_stepper){.nta = nta};
    stepper->failed = !gather_clusters(stepper, &nta->rules[place]) || !schedule(stepper);
}

void mux_stepper_free(mux_stepper *stepper) {
    free(stepper->clusters.items);
    mux_map_free(&stepper->answers);
}

static mux_bdd work_out(const mux_stepper *stepper, mux_bdd node, mux_bdd rest) {
    mux_bdd_session *session = stepper->nta->session;
    const mux_cluster *clusters = stepper->clusters.items;
    size_t mark = mux_bdd_mark(session);
    mux_bdd met = mux_bdd_and_exists(session, clusters->rules, rest, stepper->sibling_only);
    for (size_t i = 0; i < stepper->clusters.count; i++) {
        met = mux_bdd_and_exists(session, met, i ? clusters[i].rules : node, clusters[i].last_used);
        met = mux_bdd_release_but(session, mark, met);
    }
    return mux_bdd_release_but(session, mark, mux_bdd_rename(session, met, stepper->nta->as_made));
}

mux_bdd mux_stepper_advance(mux_stepper *stepper, mux_bdd node, mux_bdd rest) {
    if (node == MUX_BDD_FALSE || rest == MUX_BDD_FALSE || stepper->failed)
        return MUX_BDD_FALSE;
    mux_bdd key[] = {node, rest};
    uint32_t met = mux_map_find(&stepper->answers, key, sizeof key);
    if (met == MUX_NONE) {
        met = (uint32_t)work_out(stepper, node, rest);
        stepper->failed = !mux_map_set(&stepper->answers, key, sizeof key, met);
    }
    return (mux_bdd)met;
}

mux_bdd mux_ways_to_meet(const mux_stepper *stepper, mux_bdd demands, mux_bdd ways) {
    mux_bdd_session *session = stepper->nta->session;
    size_t mark = mux_bdd_mark(session);
    mux_bdd own = mux_bdd_rename(session, demands, stepper->nta->as_met);
    for (size_t i = 0; i < stepper->clusters.count; i++)
        ways = mux_bdd_and(session, ways,
                           mux_bdd_restrict(session, stepper->clusters.items[i].rules, own));
    return mux_bdd_release_but(session, mark, ways);
}
