#!/bin/sh
# Builds svmo's static library in src/rust, and writes a Makevars that links it.
# The arguments are that file, Rust's target or nothing, and the linker's flags.
set -e
makevars=$1 target=$2 link_flags=$3
least_rust=89
work=$PWD/src/rust
PATH=$PATH:$HOME/.cargo/bin

refuse() {
  printf '%s\n' "$@" >&2
  exit 1
}

field() { sed -n "s/^$1: *//p" DESCRIPTION | tr -d '\r'; }

minor=$(rustc --version 2>/dev/null | sed -n 's/^rustc 1\.\([0-9]*\).*/\1/p')
if [ "${minor:-0}" -lt $least_rust ] || ! cargo --version 2>/dev/null; then
  refuse "svmo needs cargo and rustc 1.$least_rust or later; found: $(rustc --version 2>/dev/null || echo none)." \
    "Get them from https://rustup.rs, or run 'rustup update'. Or set SVMO_PREFIX to an installed svmo library."
fi
rustc --version
if [ -n "$target" ] && [ ! -d "$(rustc --print target-libdir --target "$target")" ]; then
  refuse "Rust lacks the target that R links with. Run: rustup target add $target"
fi

rm -rf "$work"
mkdir -p "$work/source"
source=$work/source
products=${CARGO_TARGET_DIR:-$work/target}
if [ -f tools/rust.tar.xz ]; then
  # A released package holds the source and every crate, and keeps cargo inside its own folder.
  tar -xf tools/rust.tar.xz -C "$source"
  export CARGO_HOME="$work/home" CARGO_NET_OFFLINE=true
  products=$work/target
elif [ -f ../c/Cargo.toml ]; then
  source=$(cd ../.. && pwd)
elif [ -n "$(field RemoteSha)" ]; then
  # remotes keeps only this folder of the repository, and notes where the rest is.
  url=$(field RemoteUrl)
  git clone --quiet --no-checkout -- "${url:-https://github.com/$(field RemoteUsername)/$(field RemoteRepo)}" "$source"
  git -C "$source" checkout --quiet "$(field RemoteSha)"
else
  refuse "The svmo library was not found, and this copy of the package lacks its source." \
    "Install it from svmo's repository or from a released package, or set SVMO_PREFIX."
fi

if [ "$target" = x86_64-pc-windows-gnu ]; then
  # Rust links its build scripts with libgcc_eh. Rtools has that code in libgcc, so an empty archive will do.
  printf '!<arch>\n' >"$work/libgcc_eh.a"
  LIBRARY_PATH="${LIBRARY_PATH:+$LIBRARY_PATH;}$(cygpath -m "$work")"
  export LIBRARY_PATH
fi

(cd "$source" && cargo rustc --quiet --locked --release --jobs 2 --package svmo-c --crate-type staticlib \
  --target-dir "$products" ${target:+--target "$target"})
(cd "$source" && cp "$products/$target/release/libsvmo_c.a" "$work")
cp "$source/include/svmo.h" "$work"
rm -rf "${work:?}"/source "${work:?}"/target "${work:?}"/home "${work:?}"/libgcc_eh.a

cat >"$makevars" <<MAKEVARS
PKG_CPPFLAGS = -Irust
PKG_CFLAGS = \$(C_VISIBILITY)
PKG_LIBS = rust/libsvmo_c.a $link_flags

# R's check would report all that Rust's standard library can call, were the archive left after linking.
all: remove-archive
remove-archive: \$(SHLIB)
	rm -f rust/libsvmo_c.a
MAKEVARS
