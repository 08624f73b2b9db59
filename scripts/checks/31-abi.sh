#!/usr/bin/env bash
# The promise to compiled programs: exported symbols are only ever added, and a released header keeps working.
source "$(dirname "$0")/../common.sh"
need_prefix
need_scratch
library=$SVMO_PREFIX/lib/libsvmo.so
promised=tests/c/promised

if ! nm -D --defined-only --format=just-symbols "$library" | LC_ALL=C sort | diff -u $promised/symbols.txt -; then
  echo "Add each new function to $promised/symbols.txt. None may be taken out." >&2
  exit 1
fi
grep -v '^ *\(//\|\*\)' include/svmo.h | grep -oP '\bsvmo_\w+(?=\()' | LC_ALL=C sort | diff -u $promised/symbols.txt -
readelf -d "$library" | grep -F 'soname: [libsvmo.so.1]'
readelf -d "$library" | grep NODELETE

# C refuses a second declaration that differs from the first, so this compares the promised functions with today's.
sed -n '/^const char \*svmo_last_error/,$p' $promised/svmo.h | grep -v '^[#}]' |
  cc -fsyntax-only -Werror -include include/svmo.h -x c -
cc -fsyntax-only -Werror -include include/svmo.h -x c $promised/added.h

# The promised constants must still mean the same.
for client in data errors files models progress select; do
  cc -Wall -Wextra -Werror -I$promised tests/c/$client.c "$library" -lm -pthread -o "$scratch/$client"
  (cd "$scratch" && LD_LIBRARY_PATH=$SVMO_PREFIX/lib "./$client")
done
