#!/bin/sh
# Prints the Rust target whose code R can link. That is not always Rust's own: on Windows it makes
# code for Microsoft's linker, and on an ARM Mac it may stand beside an R for Intel.
# The one optional argument replaces R.version$platform.
set -eu

platform=${1:-$("$R_HOME/bin${R_ARCH_BIN:-}/Rscript" --vanilla -e 'cat(R.version$platform)')}
chosen=${CARGO_BUILD_TARGET:-}

case "$platform" in
  aarch64-*-mingw*) suited=aarch64-pc-windows-gnullvm ;;
  x86_64-*-mingw*) suited=x86_64-pc-windows-gnu ;;
  *-mingw*)
    echo "predreg needs a 64-bit R on Windows, and this one is for $platform." >&2
    exit 1
    ;;
  aarch64-apple-* | arm64-apple-*) suited=aarch64-apple-darwin ;;
  x86_64-apple-*) suited=x86_64-apple-darwin ;;
  *) suited=$("${RUSTC:-rustc}" -vV | sed -n 's/^host: //p') ;;
esac

case "$chosen" in
  *-msvc)
    echo "R cannot link code for CARGO_BUILD_TARGET=$chosen, so $suited replaces it." >&2
    chosen=
    ;;
esac
echo "${chosen:-$suited}"
