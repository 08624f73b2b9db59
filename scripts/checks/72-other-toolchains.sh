#!/usr/bin/env bash
# svmo's CMake files under the toolchains of macOS and Windows, by simulation: CMake and LLVM's tools are real, while
# cargo's products are stand-ins and there is no SDK. Programs are linked and read, and never run.
source "$(dirname "$0")/../common.sh"
need_rust
need_packages cmake ninja-build pkg-config clang clang-tools lld llvm
need_scratch
root=$PWD
PATH=$(llvm-config --bindir):$PATH
cd "$scratch"
sed 's/.*/const char *&(void) { return ""; }/' "$root/tests/c/promised/symbols.txt" >stand-in.c

# Configures the project in the first argument, in the folder that is the second, with $toolchain and any more options.
configure() {
  cmake -S "$1" -B "$2" -G Ninja --fresh -DCMAKE_BUILD_TYPE=Release -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY \
    "${toolchain[@]}" "${@:3}"
}

# With build-std among its flags, a build asks for no standard library.
configure_svmo() {
  configure "$root" "$1" -DSVMO_CARGO="$(type -P true)" -DSVMO_RUSTC="$(command -v rustc)" -DSVMO_PROGRAM=OFF \
    -DSVMO_CARGO_FLAGS=-Zbuild-std -DSVMO_CARGO_TARGET_DIR="$scratch/cargo" "${@:2}"
}

quietly() { "$@" >output 2>&1 || { echo "failed: $*" && cat output && false; } >&2; }

install_svmo() {
  quietly cmake --build "$1"
  quietly cmake --install "$1" --prefix "$1/prefix"
}

# The arguments are svmo's build folder and a target, and then any options.
build_client() {
  quietly configure "$root/tests/platforms/stand_in" client -Dsvmo_DIR="$scratch/$1/prefix/lib/cmake/svmo" \
    -DLIBRARY="$2" "${@:3}" || return
  quietly cmake --build client --clean-first
}

echo "macOS:"
# CMake asks this program whether the system has rpaths.
mkdir tools
printf '#!/bin/sh\necho 14.0\n' >tools/sw_vers
chmod +x tools/sw_vers
PATH=$scratch/tools:$PATH
mac=(--target=arm64-apple-macos11 -fuse-ld=lld -nostdlib)
products=cargo/aarch64-apple-darwin/release
mkdir -p $products
clang "${mac[0]}" -c stand-in.c
clang "${mac[@]}" -shared stand-in.o -Wl,-install_name,@rpath/libsvmo.1.dylib -o $products/libsvmo_c.dylib
llvm-ar crs $products/libsvmo_c.a stand-in.o
touch $products/{libsvm_324.dylib,libsvm_337.{dylib,a},svm-{train,predict,scale}}
for library in m iconv; do llvm-ar crs lib$library.a; done
# The stand-in for the system's library has the one symbol that every program needs.
clang "${mac[@]}" -shared -x c - -o libSystem.dylib <<<'void binder(void) __asm__("dyld_stub_binder"); void binder(void) {}'
toolchain=(-DCMAKE_SYSTEM_NAME=Darwin -DCMAKE_SYSTEM_PROCESSOR=arm64 -DCMAKE_C_COMPILER=clang
  -DCMAKE_C_COMPILER_TARGET=arm64-apple-macos11 -DCMAKE_EXE_LINKER_FLAGS="${mac[*]:1} -L$scratch -lSystem")
quietly configure_svmo mac
install_svmo mac
ls -L mac/prefix/lib/svmo/{libsvm-3.37/libsvm.so.4,libsvm-3.24/libsvm.so.3}
build_client mac svmo::svmo
llvm-objdump --macho --rpaths client/client | grep "$scratch/mac/prefix/lib"
read -ra flags <<<"$(PKG_CONFIG_PATH=$scratch/mac/prefix/lib/pkgconfig pkg-config --libs svmo)"
clang "${mac[@]}" "$root/tests/platforms/stand_in/client.c" "${flags[@]}" -L. -lSystem -o by-pkg-config
llvm-objdump --macho --rpaths by-pkg-config | grep "$scratch/mac/prefix/lib"
build_client mac svmo::static
[[ $(llvm-nm client/client) == *svmo_version* && $(llvm-nm client/client) != *svmo_fit* ]]

echo "MinGW on ARM:"
toolchain=(-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=clang -DCMAKE_C_COMPILER_TARGET=aarch64-w64-mingw32
  -DCMAKE_RC_COMPILER=llvm-rc)
quietly configure_svmo arm
grep -xF "$(sed -n 's/.*svmo: building for //p' output)" <(rustc --print target-list)

products=cargo/x86_64-pc-windows-msvc/release
mkdir -p $products system
clang --target=x86_64-pc-windows-msvc -c stand-in.c -o stand-in.obj
llvm-lib stand-in.obj /out:$products/svmo_c.lib
clang --target=x86_64-pc-windows-msvc -c -x c /dev/null -o empty.obj
for library in ntdll userenv ws2_32 dbghelp advapi32 bcrypt; do llvm-lib empty.obj /out:system/$library.lib; done

# Sets $toolchain to clang or clang-cl for the ABI of MSVC.
use_msvc_abi() {
  local to_linker='' flags
  [[ $1 == clang-cl ]] || to_linker='-Xlinker '
  flags="$to_linker/nodefaultlib $to_linker/libpath:$scratch/system $to_linker/manifest:no"
  toolchain=(-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER="$1" -DCMAKE_C_COMPILER_TARGET=x86_64-pc-windows-msvc
    -DCMAKE_RC_COMPILER=llvm-rc -DCMAKE_C_STANDARD_LIBRARIES= -DCMAKE_SHARED_LINKER_FLAGS="$flags $to_linker/noentry"
    -DCMAKE_EXE_LINKER_FLAGS="$flags $to_linker/entry:main")
}

imports_svmo() { llvm-readobj --coff-imports client/client.exe | grep 'Name: svmo.dll'; }

for compiler in clang clang-cl; do
  echo "The ABI of MSVC, with $compiler:"
  use_msvc_abi $compiler
  quietly configure_svmo $compiler -DSVMO_LIBSVM=OFF
  install_svmo $compiler
  build_client $compiler svmo::static
  build_client $compiler svmo::svmo
  imports_svmo
done

echo "The same clients, on a DLL that MinGW built:"
need_packages gcc-mingw-w64-x86-64-win32
products=cargo/x86_64-pc-windows-gnu/release
mkdir -p $products
x86_64-w64-mingw32-gcc -c stand-in.c
x86_64-w64-mingw32-ar crs $products/libsvmo_c.a stand-in.o
toolchain=(--toolchain "$root/cmake/toolchains/windows-x86_64.cmake")
quietly configure_svmo mingw -DSVMO_LIBSVM=OFF
install_svmo mingw
# The client can then link only by an import library of its own making.
rm mingw/prefix/lib/svmo.lib
for compiler in clang clang-cl; do
  use_msvc_abi $compiler
  build_client mingw svmo::svmo
  imports_svmo
done
rm mingw/prefix/lib/svmo.def
if build_client mingw svmo::svmo 2>refusal; then false; fi
grep -o 'svmo needs an import library' refusal
