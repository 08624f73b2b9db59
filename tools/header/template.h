/* svmo: fast, exact support vector machines. Licence: MIT OR Apache-2.0.
 *
 * Make data and parameters, fit a model, and predict with it:
 *
 *     svmo_data_create_dense(rows, columns, SVMO_F64, x, rows * columns, columns, 1, &data);
 *     svmo_data_set_labels(data, y, rows);
 *     svmo_params_create("c-svc", &params);
 *     svmo_params_set_number(params, "cost", 10);
 *     if (svmo_fit(data, params, &model) != SVMO_OK) puts(svmo_last_error());
 *     svmo_predict(model, data, 0, predictions, rows);
 *
 * These rules hold everywhere:
 *
 * - Arguments go handles first, then inputs, then outputs. A call that can fail returns an svmo_status. The library
 *   never prints, exits, or sets a signal handler.
 * - A pointer is NULL or points to what its type and its length say. NULL gives an error, except for an array of no
 *   items, an output that only reports a fact and that you do not want, and where a comment allows it.
 * - A failed call changes no handle and writes no output, except that it may have filled part of a buffer, and that
 *   predictions which could not be made are NaN.
 * - `count` and `capacity` are numbers of items, not bytes. A buffer may be longer than needed.
 * - A function that "makes" a handle gives it to you: release it with its own _free function, which accepts NULL.
 *   Handles do not depend on each other, and may be freed in any order.
 * - Text and arrays that come back through a const pointer are lent: they last until their handle is changed or freed.
 *   A list of names also ends with NULL. Text is UTF-8.
 * - Any number of threads may use a handle at once, as long as all take it as const. No thread of the library outlives
 *   the call that started it, so fork() is safe between calls.
 * - A call needs up to 128 KiB of its thread's stack, besides what your callbacks use.
 * - Floating-point traps, rounding and flush-to-zero change no result. Your own mode holds inside your callbacks, and
 *   again when a call returns.
 * - Later releases may add functions and enumeration values, and change nothing that is here.
 *
 * Generated from src/ffi by scripts/generate-header.
 */

#ifndef SVMO_H
#define SVMO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SVMO_VERSION "@VERSION@"

#ifdef __cplusplus
extern "C" {
#endif

@DECLARATIONS@
#ifdef __cplusplus
}
#endif

#endif
