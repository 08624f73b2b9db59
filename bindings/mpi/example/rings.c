// Each rank holds one ring of points, all of one class. Together they train one classifier.
#include <math.h>
#include <stdio.h>
#include <svmo_mpi.h>

enum { ROWS = 100 };

static void must(svmo_status status) {
  if (status != SVMO_OK) {
    fprintf(stderr, "%s\n", svmo_last_error());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
}

int main(int argc, char **argv) {
  int threading, rank;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);

  double points[ROWS][2], labels[ROWS];
  for (int row = 0; row < ROWS; row++) {
    points[row][0] = (rank + 1) * cos(row);
    points[row][1] = (rank + 1) * sin(row);
    labels[row] = rank;
  }
  svmo_data *own;
  must(svmo_data_create_dense(ROWS, 2, SVMO_F64, points, 2 * ROWS, 2, 1, &own));
  must(svmo_data_set_labels(own, labels, ROWS));

  svmo_params *params;
  svmo_model *model;
  must(svmo_params_create("c-svc", &params));
  must(svmo_mpi_fit(MPI_Comm_c2f(MPI_COMM_WORLD), own, params, &model));

  double predictions[ROWS];
  must(svmo_predict(model, own, 0, predictions, ROWS));
  printf("rank %d's first point is in class %g\n", rank, predictions[0]);

  svmo_model_free(model);
  svmo_params_free(params);
  svmo_data_free(own);
  MPI_Finalize();
}
