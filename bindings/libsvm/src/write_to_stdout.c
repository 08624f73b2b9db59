/* Progress text shares the host's buffer, so that it stays in order with the host's own output. `stdout` is a macro
 * that each C library defines in its own way, so only C can name it. */
#include <stdio.h>

void svmo_write_to_stdout(const char *text) {
  fputs(text, stdout);
  fflush(stdout);
}
