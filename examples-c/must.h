#ifndef MUST_H
#define MUST_H

#include <stdio.h>
#include <stdlib.h>
#include <svmo.h>

// All the error handling that an example needs.
static inline void must(svmo_status status) {
  if (status != SVMO_OK) {
    fprintf(stderr, "svmo: %s\n", svmo_last_error());
    exit(EXIT_FAILURE);
  }
}

#endif
