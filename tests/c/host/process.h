// What Linux says about this process.
#ifndef PROCESS_H
#define PROCESS_H

#include "../check.h"

// A figure from /proc/self/status, such as "Threads:" or "VmSize:", which is in KiB.
static inline long process_figure(const char *field) {
  char line[256];
  long figure = -1;
  FILE *status = fopen("/proc/self/status", "r");
  CHECK(status != NULL);
  while (fgets(line, sizeof line, status)) {
    if (strncmp(line, field, strlen(field)) == 0) figure = atol(line + strlen(field));
  }
  fclose(status);
  CHECK(figure >= 0);
  return figure;
}

#endif
