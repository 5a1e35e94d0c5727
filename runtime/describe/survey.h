/* Goes through batches in input order, and counts their nodes by path. Paths start at a top: a
 * document, or a match of the query. All zeros is a fresh survey. */
#pragma once

#include "runtime/describe/values.h"
#include "runtime/stream/batch.h"

typedef struct mux_survey {
    mux_paths paths;

    size_t depth;                     /* of the open nodes, the top among them */
    mux_path *open[MUX_DEEPEST_PATH]; /* NULL where there was no room */

    char text[256]; /* since the last tag, without leading blanks */
    size_t text_size;
    bool text_is_cut;

    mux_buffer scratch;
    mux_column_builder trial;
} mux_survey;

/* For a reader without a query, which may cut a document anywhere. */
void mux_survey_batch(mux_survey *survey, const mux_tree_batch *batch);

/* Counts a node as a top, with all that is in it. */
void mux_survey_match(mux_survey *survey, const mux_tree *tree, uint32_t node);
void mux_survey_value(mux_survey *survey, mux_str text);

bool mux_survey_has_failed(const mux_survey *survey);
void mux_survey_free(mux_survey *survey);
