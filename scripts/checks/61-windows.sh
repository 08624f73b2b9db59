#!/usr/bin/env bash
# The Windows archive that the last check made, under Wine: exports, C tests, the drop-in, file names and Ctrl-C.
source "$(dirname "$0")/../common.sh"
source scripts/platforms.sh
need_scratch
need_wine
unpack_release windows-x86_64
root=$PWD
cc=(x86_64-w64-mingw32-gcc -std=c11 -Wall -Wextra -Werror -static -pthread)
read -ra system <<<"$(sed -n 's/^Libs.private: //p' "$prefix/lib/pkgconfig/svmo.pc")"
cd "$scratch"

exports() { x86_64-w64-mingw32-objdump -p "$1" | sed -n '/Ordinal.Name Pointer/,/^$/s/.*[0-9]\] //p' | LC_ALL=C sort; }
quietly() { "$@" >output 2>&1 || { echo "failed: $*" && cat output && false; } >&2; }

exports "$prefix/bin/svmo.dll" | diff "$root/tests/c/promised/symbols.txt" -
cp "$prefix/bin/svmo.dll" .
for test in borrow data errors files log models params progress select structured warnings; do
  "${cc[@]}" -I"$prefix/include" "$root/tests/c/$test.c" "$prefix/lib/svmo.lib" -o client.exe
  quietly wine client.exe
done
"${cc[@]}" -I"$prefix/include" "$root/tests/c/models.c" "$prefix/lib/libsvmo_static.a" "${system[@]}" -o client.exe
quietly wine client.exe
"${cc[@]}" -I"$prefix/include" "$root/tests/platforms/windows_outputs.c" "$prefix/lib/libsvmo_static.a" "${system[@]}" \
  -o client.exe
quietly wine client.exe

for layout in 3.24 3.37; do
  folder=$prefix/lib/svmo/libsvm-$layout
  exports "$folder/libsvm.dll" | sed -E '/^(lib)?svm_/d' | diff /dev/null -
  cp "$folder/libsvm.dll" .
  clients=(libsvm/ownership platforms/windows_names)
  # In 3.24, svm_check_parameter does not read the rows.
  [[ $layout == 3.24 ]] || clients+=(libsvm/rows)
  for client in "${clients[@]}"; do
    "${cc[@]}" -I"$folder" "$root/tests/$client.c" "$folder/libsvm.lib" -o client.exe
    quietly wine client.exe
  done
done
"${cc[@]}" -I"$folder" "$root/tests/libsvm/ownership.c" "$folder/libsvm.a" "${system[@]}" -o client.exe
quietly wine client.exe
shim=$prefix/lib/svmo/shim
"${cc[@]}" -DLIBSVM_VERSION=312 -I"$root/tests/libsvm/carried" "$root/tests/libsvm/carried/client.c" \
  -x c "$shim/svm.cpp" -x none "$shim/libsvmo_shim.a" "${system[@]}" -o client.exe
quietly wine client.exe

# Two noisy classes, in a folder whose name fits no one code page.
rows() { awk -v count="$1" 'BEGIN { for (i = 0; i < count; i++) print i % 2, "1:" i % 2 * 0.9 + rand(), "2:" rand() }'; }
mkdir données-数据
cd données-数据
rows 200 >行.txt
programs=$prefix/lib/svmo/bin
wine "$programs/svm-scale.exe" 行.txt >mis-à-l-échelle.txt
quietly wine "$programs/svm-train.exe" mis-à-l-échelle.txt 模型.libsvm
wine "$programs/svm-predict.exe" mis-à-l-échelle.txt 模型.libsvm 答案.txt | grep 'Accuracy = 9'

echo "A model is replaced whole, and Ctrl-C keeps the old one:"
svmo=(wine "$prefix/bin/svmo.exe")
quietly "${svmo[@]}" train 行.txt 模型
quietly "${svmo[@]}" train --method nu-svc 行.txt 模型
"${svmo[@]}" inspect 模型 | grep nu-svc
cp 模型 before
rows 20000 >many.txt
"${cc[@]}" -municode "$root/tests/platforms/windows_interrupt.c" -o interrupt.exe
cp "$prefix/bin/svmo.exe" .
quietly wine interrupt.exe 'svmo.exe train --verbose --selection random --cost 1e9 --time-limit 60 many.txt 模型'
cmp before 模型
[[ -z $(find . -name '.svmo-*') ]]
wineserver --kill || true
