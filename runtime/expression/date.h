/* xs:date and xs:dateTime, to the microsecond. One without a zone compares as if in UTC. */
#pragma once

#include "runtime/expression/item.h"

#define EX_SECOND INT64_C(1000000)
#define EX_DAY (86400 * EX_SECOND)

typedef struct ex_date_parts {
    int64_t year, month, day, hours, minutes, microseconds;
} ex_date_parts;

/* `type` is one of the two. False if the text is not of that type. */
bool mux_ex_read_moment(mux_str text, mux_item_type type, ex_item *out);
void mux_ex_write_moment(const ex_item *moment, mux_buffer *out);
ex_date_parts mux_ex_date_parts(ex_moment moment);

static inline int64_t ex_time_of_day(ex_moment moment) {
    return (moment.microseconds % EX_DAY + EX_DAY) % EX_DAY;
}

static inline int64_t ex_instant(ex_moment moment) {
    return moment.microseconds - (moment.zone == EX_NO_ZONE ? 0 : moment.zone * EX_SECOND * 60);
}
