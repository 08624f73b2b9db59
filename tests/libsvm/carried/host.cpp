// What a C++ host can ask of the shim: fewer threads, silence, and an end to training by an exception.
#include <dirent.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "../check.h"
#include "svm.h"

extern "C" void svm_set_num_threads(int count);
extern "C" int svm_get_max_threads(void);

namespace {

// Two features of noise, so that nearly every row is a support vector.
struct Noise {
  std::vector<svm_node> nodes;
  std::vector<svm_node *> rows;
  std::vector<double> labels;
  svm_problem problem{};
  svm_parameter param{};

  explicit Noise(int count) {
    for (int row = 0; row < count; row++) {
      nodes.insert(nodes.end(), {{1, rand() % 1000 / 1e3}, {2, rand() % 1000 / 1e3}, {-1, 0}});
      labels.push_back(row % 2);
    }
    for (int row = 0; row < count; row++) rows.push_back(&nodes[3 * row]);
    problem = {count, labels.data(), rows.data()};
    param.kernel_type = RBF;
    param.gamma = param.cache_size = param.C = 1;
    param.eps = 1e-3;
  }

  void train() {
    svm_model *model = svm_train(&problem, &param);
    CHECK(model != nullptr);
    svm_free_and_destroy_model(&model);
  }

  void cross_validate(int folds) { svm_cross_validation(&problem, &param, folds, std::vector<double>(labels).data()); }
};

int fragments;
long threads_at_last_fragment;

long running_threads() {
  long count = 0;
  DIR *folder = opendir("/proc/self/task");
  while (const dirent *entry = readdir(folder)) count += entry->d_name[0] != '.';
  closedir(folder);
  return count;
}

void throw_text(const char *text) {
  fragments++;
  threads_at_last_fragment = running_threads();
  throw std::runtime_error(text);
}

// The first fragment that the work prints, which must also be its last.
template <class Work>
std::string thrown_by(Work work) {
  fragments = 0;
  try {
    work();
  } catch (const std::runtime_error &error) {
    CHECK(fragments == 1);
    return error.what();
  }
  return "";
}

}  // namespace

int main() {
  Noise small(20);
  small.train();

  svm_set_print_string_function(throw_text);
  CHECK(!thrown_by([&] { small.train(); }).empty());
  CHECK(!thrown_by([&] { small.cross_validate(3); }).empty());

  // A fit of these runs to its limit of iterations, so the exception comes from a dot in the midst of the work.
  Noise endless(8000);
  endless.param.C = 1e9;
  endless.param.gamma = 300;
  const int all_threads = svm_get_max_threads();
  CHECK(thrown_by([&] { endless.train(); }) == ".");
  svm_set_num_threads(1);
  CHECK(thrown_by([&] { endless.cross_validate(4); }) == ".");
  CHECK(svm_get_max_threads() == 1 && threads_at_last_fragment == 1);
  svm_set_num_threads(0);
  CHECK(svm_get_max_threads() == all_threads);

  svm_set_print_string_function(nullptr);
  small.train();
}
