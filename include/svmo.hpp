// svmo for C++17: values and containers over svmo.h, which documents what each call means.
// Include this file, not its parts, which may move. Licence: MIT OR Apache-2.0.

#ifndef SVMO_HPP
#define SVMO_HPP

#include "svmo.h"
#include "svmo/data.hpp"
#include "svmo/error.hpp"
#include "svmo/files.hpp"
#include "svmo/methods.hpp"
#include "svmo/model.hpp"
#include "svmo/params.hpp"
#include "svmo/table.hpp"
#include "svmo/training.hpp"

#endif
