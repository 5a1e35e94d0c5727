/* muxcheck: answers questions about queries, for all XML documents at once. */
#include "tools/muxcheck/decide.h"

static int run(const request *asked) {
    watchdog dog;
    mux_error error;
    if (!watchdog_start(&dog, asked, &error))
        return fail_with(PROGRAM, &error);
    premises given;
    answer found = {0};
    bool read = read_premises(asked, &given);
    bool decided = read && decide(asked, &given, &dog, &found, &error);
    watchdog_stop(&dog);
    int status = decided ? give_answer(asked, &found)
                 : read  ? fail_with(PROGRAM, &error)
                         : EXIT_TROUBLE;
    answer_free(&found);
    premises_free(&given);
    return status;
}

int main(int argc, char **argv) {
    request asked;
    int status = read_request(argv + (argc > 0), &asked);
    if (status == REQUEST_READY)
        status = run(&asked);
    request_free(&asked);
    return status;
}
