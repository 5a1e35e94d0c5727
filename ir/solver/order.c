#include "ir/solver/order.h"

mux_state_id *mux_order_states(const mux_wata *wata) {
    size_t n = wata->states.count, count = 0, top = 0, head = 0;
    mux_state_id *order = calloc(n, sizeof *order), *stack = calloc(4 * n + 8, sizeof *stack);
    bool *seen = calloc(n, 1);
    int mode = getenv("ORDER") ? atoi(getenv("ORDER")) : 0;
    stack[top++] = wata->initial.items[0];
    while (top > head) {
        mux_state_id s = mode & 1 ? stack[head++] : stack[--top];
        if (s == MUX_NONE || seen[s])
            continue;
        seen[s] = true;
        order[count++] = s;
        stack[top++] = wata->states.items[s].b;
        stack[top++] = wata->states.items[s].a;
    }
    if (mode & 2)
        for (size_t i = 0; i < n / 2; i++) {
            mux_state_id t = order[i];
            order[i] = order[n - 1 - i];
            order[n - 1 - i] = t;
        }
    free(stack);
    free(seen);
    return order;
}
