# How many threads the library may use. 0 means all cores, but CRAN allows two while it checks a package.

default_threads <- function() if (tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")) 0L else 2L

as_threads <- function(threads) if (as_count(threads, "threads") == 0) default_threads() else as.integer(threads)

with_thread_limit <- function(values) {
  if (default_threads() > 0 && all(values[["threads"]] == 0)) values$threads <- default_threads()
  values
}
