/* Starts the command in the argument, presses Ctrl-C on their common console, and expects the status for that. */
#include <windows.h>

#include "../libsvm/check.h"

enum { INTERRUPTED = 130 };

static BOOL WINAPI survive(DWORD event) { return event == CTRL_C_EVENT; }

int wmain(int count, wchar_t **arguments) {
  STARTUPINFOW startup = {.cb = sizeof startup, .dwFlags = STARTF_USESTDHANDLES};
  PROCESS_INFORMATION child;
  DWORD status;
  CHECK(count == 2);
  FreeConsole();
  CHECK(AllocConsole());
  /* A process may have inherited the order to ignore Ctrl-C, and would pass that on. */
  CHECK(SetConsoleCtrlHandler(NULL, FALSE) && SetConsoleCtrlHandler(survive, TRUE));
  HANDLE messages;
  SECURITY_ATTRIBUTES inherited = {.nLength = sizeof inherited, .bInheritHandle = TRUE};
  CHECK(CreatePipe(&messages, &startup.hStdError, &inherited, 0));
  CHECK(CreateProcessW(NULL, arguments[1], NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child));
  CloseHandle(startup.hStdError);
  /* It has set its handler by the time it says anything, however busy the machine is. */
  char text[256];
  DWORD length;
  CHECK(ReadFile(messages, text, sizeof text, &length, NULL));
  CHECK(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0));
  while (ReadFile(messages, text, sizeof text, &length, NULL)) continue;
  CHECK(WaitForSingleObject(child.hProcess, INFINITE) == WAIT_OBJECT_0);
  CHECK(GetExitCodeProcess(child.hProcess, &status) && status == INTERRUPTED);
  return 0;
}
