/* muxcheck: answers questions about queries, for all XML documents at once. */
#include "tools/muxcheck/compatible.h"
#include "tools/muxcheck/decide.h"
#include "tools/muxcheck/lint.h"

const char command_name[] = "muxcheck";

static int answer_question(const request *asked, watchdog *dog) {
    mux_error error;
    premises given = {0};
    answer found = {0};
    bool compares = asked->question == QUESTION_COMPATIBLE;
    bool read = compares || read_premises(asked, &given);
    bool decided = compares ? decide_compatible(asked, &found, &error)
                            : read && decide(asked, &given, dog, &found, &error);
    watchdog_stop(dog);
    if (read && !decided)
        report_error(&error);
    int status = decided ? give_answer(asked, &found) : MUX_EXIT_TROUBLE;
    answer_free(&found);
    premises_free(&given);
    return status;
}

static int run(const request *asked) {
    watchdog dog;
    if (!watchdog_start(&dog, asked))
        return MUX_EXIT_TROUBLE;
    int status = asked->question == QUESTION_LINT ? lint(asked) : answer_question(asked, &dog);
    watchdog_stop(&dog);
    return status;
}

int main(int argc, char **argv) {
    request asked;
    int status;
    if (read_request(argv + (argc > 0), &asked, &status))
        status = run(&asked);
    request_free(&asked);
    return status;
}
