/* The drop-in takes a file's name in UTF-8, and in the system's code page as LIBSVM does. */
#include <windows.h>

#include "../libsvm/check.h"
#include "svm.h"

int main(void) {
  struct svm_node nodes[2][2] = {{{1, 0}, {-1, 0}}, {{1, 2}, {-1, 0}}}, *rows[] = {nodes[0], nodes[1]};
  double labels[] = {1, 2};
  const struct svm_problem problem = {2, labels, rows};
  const struct svm_parameter param = {.cache_size = 1, .eps = 1e-3, .C = 1};
  struct svm_model *model = svm_train(&problem, &param);
  CHECK(svm_save_model("mod\xC3\xA8le", model) == 0);
  svm_free_and_destroy_model(&model);

  const wchar_t *name = L"mod\u00E8le";
  char in_code_page[16];
  CHECK(WideCharToMultiByte(CP_ACP, 0, name, -1, in_code_page, sizeof in_code_page, NULL, NULL) > 0);
  model = svm_load_model(in_code_page);
  CHECK(model != NULL && svm_predict(model, rows[1]) == 2 && DeleteFileW(name));
  svm_free_and_destroy_model(&model);
  return 0;
}
