/* Starts the command in the argument, presses Ctrl-C on their common console, and expects the status for that. */
#include <windows.h>

#include "../libsvm/check.h"

/* Processor time comes in ticks of 100 ns. */
enum { INTERRUPTED = 130, TICKS_OF_WORK = 3000000 };

static BOOL WINAPI survive(DWORD event) { return event == CTRL_C_EVENT; }

int wmain(int count, wchar_t **arguments) {
  STARTUPINFOW startup = {.cb = sizeof startup};
  PROCESS_INFORMATION child;
  DWORD status;
  CHECK(count == 2);
  FreeConsole();
  CHECK(AllocConsole());
  /* A process may have inherited the order to ignore Ctrl-C, and would pass that on. */
  CHECK(SetConsoleCtrlHandler(NULL, FALSE) && SetConsoleCtrlHandler(survive, TRUE));
  CHECK(CreateProcessW(NULL, arguments[1], NULL, NULL, FALSE, 0, NULL, NULL, &startup, &child));
  /* It has set its handler once it has worked for a while, however busy the machine is. */
  FILETIME created, ended, in_kernel, working = {0};
  while (working.dwLowDateTime < TICKS_OF_WORK && WaitForSingleObject(child.hProcess, 100) == WAIT_TIMEOUT)
    CHECK(GetProcessTimes(child.hProcess, &created, &ended, &in_kernel, &working));
  CHECK(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0));
  CHECK(WaitForSingleObject(child.hProcess, INFINITE) == WAIT_OBJECT_0);
  CHECK(GetExitCodeProcess(child.hProcess, &status) && status == INTERRUPTED);
  return 0;
}
