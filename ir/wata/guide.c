#include "ir/wata/guide.h"

bool mux_find_guide(const mux_selection *selection, mux_guide *guide, mux_error *error) {
    *guide = (mux_guide){0};
    return mux_logic_check(selection->logic, error);
}
