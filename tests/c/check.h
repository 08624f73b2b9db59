// Assertions that name their place, and that no build type removes.
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <svmo.h>

#define CHECK(condition) check_at(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == SVMO_OK)
#define NEAR(a, b, tolerance) CHECK(fabs((a) - (b)) <= (tolerance))
// The call gives this status, with these words in its message.
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(svmo_last_error(), words) != NULL)

static inline void check_at(bool holds, const char *condition, const char *file, int line) {
  if (!holds) {
    fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, condition, svmo_last_error());
    exit(EXIT_FAILURE);
  }
}

static inline bool has_name(const char *const *names, const char *name) {
  while (*names && strcmp(*names, name) != 0) names++;
  return *names != NULL;
}

#endif
