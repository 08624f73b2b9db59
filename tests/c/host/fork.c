// A forked child trains on several threads after its parent has.
#include <sys/wait.h>
#include <unistd.h>

#include "../sample.h"

int main(void) {
  svmo_data *data = cloud_data(3000, 2);
  const uint64_t expected = fingerprint(fit(data, PARAMS("threads", "4")));
  const pid_t child = fork();
  CHECK(child >= 0);
  CHECK(fingerprint(fit(data, PARAMS("threads", "4"))) == expected);
  svmo_data_free(data);
  if (child > 0) {
    int status;
    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0);
  }
}
