/* A model is saved to NUL, and under a path of more than 260 characters.
 *
 * Wine is more lenient than Windows in both, so this puts Windows' rules in front of the two functions concerned. It
 * links the static library, whose calls go through the program's own table of imports. */
#include <svmo.h>
#include <windows.h>

#include "../libsvm/check.h"

#define OK(call) CHECK((call) == SVMO_OK)
#define SYSTEM_FUNCTION(name) ((__typeof__(name) *)(void (*)(void))GetProcAddress(GetModuleHandleA("kernel32"), #name))

static int moves, questions;

static bool is_too_long(const wchar_t *path) { return wcslen(path) >= MAX_PATH && wcsncmp(path, L"\\\\?\\", 4) != 0; }

static BOOL WINAPI move_file(const wchar_t *from, const wchar_t *to, DWORD flags) {
  moves++;
  if (!is_too_long(from) && !is_too_long(to)) return SYSTEM_FUNCTION(MoveFileExW)(from, to, flags);
  SetLastError(ERROR_PATH_NOT_FOUND);
  return FALSE;
}

static BOOL WINAPI describe_file(HANDLE file, BY_HANDLE_FILE_INFORMATION *information) {
  questions++;
  if (GetFileType(file) != FILE_TYPE_CHAR) return SYSTEM_FUNCTION(GetFileInformationByHandle)(file, information);
  SetLastError(ERROR_INVALID_FUNCTION);
  return FALSE;
}

extern void *move_file_import __asm__("__imp_MoveFileExW");
extern void *describe_file_import __asm__("__imp_GetFileInformationByHandle");

static void redirect(void **import, void *function) {
  DWORD earlier;
  CHECK(VirtualProtect(import, sizeof *import, PAGE_READWRITE, &earlier));
  *import = function;
}

int main(void) {
  redirect(&move_file_import, move_file);
  redirect(&describe_file_import, describe_file);
  const double x[] = {0, 1}, y[] = {1, 2};
  svmo_data *data = NULL;
  svmo_params *params = NULL;
  svmo_model *model = NULL, *loaded = NULL;
  OK(svmo_data_create_dense(2, 1, SVMO_F64, x, 2, 1, 1, &data));
  OK(svmo_data_set_labels(data, y, 2));
  OK(svmo_params_create(NULL, &params));
  OK(svmo_fit(data, params, &model));
  OK(svmo_model_save(model, "NUL"));

  enum { FOLDER = 100, FILE_NAME = 200 };
  char path[FOLDER + 1 + FILE_NAME + 1] = {0};
  memset(path, 'f', FOLDER);
  CreateDirectoryA(path, NULL);
  path[FOLDER] = '\\';
  memset(path + FOLDER + 1, 'm', FILE_NAME);
  /* The second time replaces the file. */
  OK(svmo_model_save(model, path));
  OK(svmo_model_save(model, path));
  OK(svmo_model_load(path, &loaded));
  CHECK(moves == 2 && questions > 0);
  return 0;
}
