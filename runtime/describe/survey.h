/* Goes through batches in input order, and counts what they hold by its path. All zeros is a fresh
 * one. */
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

/* For a reading whose guide closes nothing. */
void mux_survey_batch(mux_survey *survey, const mux_tree_batch *batch);

/* Counts a node as a top, with all that is in it. */
void mux_survey_match(mux_survey *survey, const mux_tree *tree, uint32_t node);
void mux_survey_value(mux_survey *survey, mux_str text);

bool mux_survey_has_failed(const mux_survey *survey);
void mux_survey_free(mux_survey *survey);
