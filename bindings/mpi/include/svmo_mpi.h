// svmo across the ranks of an MPI job.
//
// Link libsvmo_mpi in place of libsvmo: it holds all of svmo.h too. The caller starts and ends MPI, with at least
// MPI_THREAD_FUNNELED if the parameter "threads" is not 1. Only the calling thread uses MPI.
//
// These calls are collective: every rank of the communicator makes them, in the same order. If one rank fails, all
// return the same status and message; a bad argument is then SVMO_ERROR_PARAMETER. Pass MPI_Comm_c2f() of a live
// intracommunicator.
#ifndef SVMO_MPI_H
#define SVMO_MPI_H

#include <mpi.h>
#include <svmo.h>

#ifdef __cplusplus
extern "C" {
#endif

// Trains on the data of all ranks, which give the same parameters.
//
// For c-svc, epsilon-svr and qr-svc, `data` is this rank's rows, which may be none, and every rank gets the same
// ordinary model. For feature-split and its kin, `data` is this rank's features of all rows, with all labels, and each
// rank gets its own piece of the model.
svmo_status svmo_mpi_fit(MPI_Fint communicator, const svmo_data *data, const svmo_params *params, svmo_model **model);

// Predicts with the pieces of a feature-split model, from each rank's features of the same rows. Every rank gets a
// prediction for each row.
svmo_status svmo_mpi_predict(MPI_Fint communicator, const svmo_model *piece, const svmo_data *data, double *predictions,
                             size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
