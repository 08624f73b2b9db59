#include <svm.h>

int main() {
  svm_node nodes[2][2] = {{{1, 0}, {-1, 0}}, {{1, 2}, {-1, 0}}}, *rows[] = {nodes[0], nodes[1]};
  double labels[] = {7, 9};
  const svm_problem problem = {2, labels, rows};
  svm_parameter param{};
  param.cache_size = param.C = 1;
  param.eps = 1e-3;
  svm_model *model = svm_train(&problem, &param);
  const double label = svm_predict(model, rows[1]);
  svm_free_and_destroy_model(&model);
  return label != 9;
}
