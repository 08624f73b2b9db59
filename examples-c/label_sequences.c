// Labels each letter of a word as a consonant, a vowel or a silent letter, by a structured SVM over whole words.
// An output's features count each (letter, label) and each (previous label, label); its loss is the wrong labels.
#include <string.h>

#include "must.h"

enum { LETTERS = 26, LABELS = 3, LONGEST = 16, START = LABELS, END = LABELS };
enum { DIMENSION = LETTERS * LABELS + (LABELS + 1) * (LABELS + 1) };

static const char NAMES[] = "cv-";
static const char *const WORDS[][2] = {
    {"make", "cvc-"}, {"pen", "cvc"},     {"time", "cvc-"}, {"ten", "cvc"},   {"rope", "cvc-"},
    {"met", "cvc"},   {"stone", "ccvc-"}, {"rest", "cvcc"}, {"kit", "cvc"},   {"pepper", "cvccvc"},
    {"map", "cvc"},   {"spine", "ccvc-"}, {"trek", "ccvc"}, {"rate", "cvc-"}, {"open", "vcvc"},
};

static int label_of(char name) { return (int)(strchr(NAMES, name) - NAMES); }
static uint32_t emission(char letter, int label) { return (letter - 'a') * LABELS + label; }
static uint32_t transition(int from, int to) { return LETTERS * LABELS + from * (LABELS + 1) + to; }

// Viterbi's algorithm: the best labels for a word. Given the truth, each wrong label scores 1 more.
static void decode(const char *word, const double *weights, const char *truth, char *labels) {
  const int length = (int)strlen(word);
  double best[LONGEST + 1][LABELS];
  int came_from[LONGEST + 1][LABELS];
  for (int at = 0; at <= length; at++) {
    for (int label = 0; label < LABELS; label++) {
      const int to = at < length ? label : END;
      for (int from = 0; from < LABELS; from++) {
        const double score = at ? best[at - 1][from] + weights[transition(from, to)] : weights[transition(START, to)];
        if (from == 0 || score > best[at][label]) best[at][label] = score, came_from[at][label] = from;
      }
      if (at < length) best[at][label] += weights[emission(word[at], label)] + (truth && truth[at] != NAMES[label]);
    }
  }
  labels[length] = '\0';
  for (int at = length, label = 0; at > 0; at--) labels[at - 1] = NAMES[label = came_from[at][label]];
}

static int offer(size_t example, const char *labels, svmo_candidates *candidates) {
  const char *word = WORDS[example][0], *truth = WORDS[example][1];
  uint32_t columns[2 * LONGEST + 1];
  double ones[2 * LONGEST + 1], loss = 0;
  size_t count = 0;
  int previous = START;
  for (size_t at = 0; word[at]; at++) {
    const int label = label_of(labels[at]);
    columns[count++] = emission(word[at], label);
    columns[count++] = transition(previous, label);
    loss += labels[at] != truth[at];
    previous = label;
  }
  columns[count++] = transition(previous, END);
  for (size_t at = 0; at < count; at++) ones[at] = 1;
  return svmo_candidates_add(candidates, columns, ones, count, loss) != SVMO_OK;
}

static int truth(void *user, size_t example, svmo_candidates *candidates) {
  (void)user;
  return offer(example, WORDS[example][1], candidates);
}

// The best output alone is enough. More, up to `wanted`, would save passes.
static int sample(void *user, size_t example, const double *weights, size_t wanted, svmo_candidates *candidates) {
  (void)user, (void)wanted;
  char labels[LONGEST + 1];
  decode(WORDS[example][0], weights, WORDS[example][1], labels);
  return offer(example, labels, candidates);
}

int main(void) {
  svmo_params *params;
  svmo_model *model;
  must(svmo_params_create("structured", &params));
  must(svmo_params_set_number(params, "tolerance", 0.01));
  must(svmo_fit_structured(params, sizeof WORDS / sizeof *WORDS, DIMENSION, truth, sample, NULL, &model));

  double weights[DIMENSION];
  must(svmo_model_array(model, "weights", weights, DIMENSION, NULL, NULL));
  const char *const unseen[] = {"stripe", "stem"};
  for (int at = 0; at < 2; at++) {
    char labels[LONGEST + 1];
    decode(unseen[at], weights, NULL, labels);
    printf("%s is %s\n", unseen[at], labels);
  }
  svmo_model_free(model);
  svmo_params_free(params);
  return 0;
}
