#!/usr/bin/env bash
# Makes the three archives, and tries each as its user would. The checks that follow use them too.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
platforms=(linux-x86_64 linux-aarch64 windows-x86_64)
prefer_quick_builds
release "${platforms[@]}" julia python
need_scratch
need_packages qemu-user
need_wine

# Fails if a program or library in $prefix asks for more than glibc 2.28, or still has its symbols.
check_linux_files() {
  local file
  for file in "$prefix"/{bin/*,lib/libsvmo.so,lib/svmo/bin/*,lib/svmo/libsvm-*/libsvm.so}; do
    [[ $(readelf -V "$file" | grep -oP 'GLIBC_\K[0-9.]+' | cat - <(echo 2.28) | sort -V | tail -n 1) == 2.28 ]] ||
      { echo "$file needs a glibc after 2.28" >&2 && false; }
    [[ $(readelf -S "$file") != *.symtab* ]] || { echo "$file is not stripped" >&2 && false; }
  done
}

for platform in "${platforms[@]}"; do
  unpack_release "$platform"
  grep -q '^faer ' "$prefix/share/doc/svmo/CRATE-LICENCES.txt"
  [[ $platform != linux-* ]] || check_linux_files
  run_examples "$platform"
done

# Runs the program on one of these machines.
machines=(native nehalem arm windows)
svmo_on() {
  local folder=$scratch/unpacked/svmo-$version
  case $1 in
    native) "$folder-linux-x86_64/bin/svmo" "${@:2}" ;;
    nehalem) qemu-x86_64 -cpu Nehalem "$folder-linux-x86_64/bin/svmo" "${@:2}" ;;
    arm) qemu-aarch64 -L /usr/aarch64-linux-gnu "$folder-linux-aarch64/bin/svmo" "${@:2}" ;;
    windows) wine "$folder-windows-x86_64/bin/svmo.exe" "${@:2}" ;;
  esac
}

# Keeps a command's output in the file `log`, and shows it if the command fails.
logged() { "$@" >log 2>&1 || { echo "failed with $?: $*" && cat log && false; } >&2; }

# Succeeds if two tables have the same labels, and numbers within 1e-9.
agree() {
  paste -d, "$1" "$2" | awk -F, 'NR > 1 { half = NF / 2; rows++; bad += $1 != $(half + 1)
    for (i = 2; i <= half; i++) bad += ($i - $(half + i)) ^ 2 > 1e-18 } END { exit bad || rows < 100 }'
}

echo "A model from each machine, on every other:"
cp samples/bread-{train,test}.csv "$scratch"
cd "$scratch"
for method in c-svc softmax-svc; do
  for maker in "${machines[@]}"; do
    logged svmo_on "$maker" train --method $method --scale bread-train.csv model
    grep converged log
    for user in "$maker" "${machines[@]}"; do
      logged svmo_on "$user" predict --decision-values model bread-test.csv "values-$user"
      agree "values-$maker" "values-$user" || { echo "$user disagrees with $maker" >&2 && false; }
    done
    grep -E '^accuracy +(9|100)' log
  done
done
