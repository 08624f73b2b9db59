# shellcheck shell=bash
# Sourced after common.sh by the checks of the R package.

# Puts one of the Rs of scripts/get-r on the PATH, and keeps it away from the network.
need_r() {
  local folder
  need_scratch
  folder=$(scripts/get-r "$1")
  # R needs its own compiler, but the folder's other programs, such as curl, must not hide the system's.
  # shellcheck disable=SC2154 # need_scratch sets it.
  mkdir "$scratch/r-bin"
  ln -s "$folder"/bin/{R,Rscript} "$scratch/r-bin"
  export PATH=$scratch/r-bin:$PATH:$folder/bin
  echo 'options(repos = character())' >"$scratch/profile"
  # conda-forge's own flags name a processor, which R's check would hold against the package.
  echo 'CFLAGS = -O2 -Wall' >"$scratch/Makevars"
  # Without TZ, caret asks systemd for the time zone, and warns where there is none.
  export R_PROFILE_USER=$scratch/profile R_MAKEVARS_USER=$scratch/Makevars TZ=UTC
}

# Runs CRAN's check with these arguments, prints all that is not OK, and fails on any note, warning or error.
# It leaves out the look-ups of CRAN and of the time, which need the network, and the PDF manual, which needs LaTeX.
# An example may take a minute, not five seconds, since other checks share the cores.
check_as_cran() {
  need_packages devscripts
  _R_CHECK_CRAN_INCOMING_REMOTE_=false R_CRAN_WEB="file://$scratch/no-cran" \
    _R_CHECK_SYSTEM_CLOCK_=false _R_CHECK_EXAMPLE_TIMING_THRESHOLD_=60 \
    R CMD check --as-cran --no-manual "$@" >check.log 2>&1 || true
  grep -v ' OK$' check.log
  grep -qx 'Status: OK' check.log
}
