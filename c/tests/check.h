/* What the C tests share. Unlike assert, these checks cannot be compiled out. */
#ifndef CHECK_H
#define CHECK_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)

/* Names the case that is being tested, for the message of a failed check. */
static char current_case[64];

static void check(bool holds, const char *condition, const char *file, int line) {
    if (!holds) {
        fprintf(stderr, "%s:%d: %s: failed: %s\n", file, line, current_case, condition);
        exit(EXIT_FAILURE);
    }
}

#endif
