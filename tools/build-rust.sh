#!/bin/sh
# Builds the Rust library into the current directory, for R CMD INSTALL.
# The one optional argument is a target triple.
set -eu

top=$(cd .. && pwd)
# RStudio often starts without cargo on its path.
PATH="$PATH:${CARGO_HOME:-${HOME:-}/.cargo}/bin"
oldest=$(sed -n 's/^rust-version = "1\.\([0-9]*\)".*/\1/p' "$top/Cargo.toml")

if ! command -v cargo >/dev/null 2>&1; then
  echo "predreg needs Rust 1.$oldest or later, and cargo was not found." >&2
  echo "Install it from https://rustup.rs and try again." >&2
  exit 1
fi
version=$(rustc --version)
echo "Using $version"
if [ "$(echo "$version" | cut -d. -f2)" -lt "$oldest" ]; then
  echo "predreg needs Rust 1.$oldest or later. Run 'rustup update' and try again." >&2
  exit 1
fi

scratch="$top/src/.rust"
mkdir -p "$scratch"
trap 'rm -rf "$scratch"' EXIT
target=${CARGO_TARGET_DIR:-$scratch/target}
triple=${1:-}
set -- --release --locked --jobs "${CARGO_BUILD_JOBS:-2}" --package predreg-bridge \
  --manifest-path "$top/Cargo.toml" --target-dir "$target"

if [ -f vendor.tar.xz ]; then
  tar -xJf vendor.tar.xz -C "$scratch"
  set -- "$@" --offline --config 'source.crates-io.replace-with="vendored"' \
    --config 'source.vendored.directory=".rust/vendor"'
fi
if [ -n "$triple" ]; then
  # Rtools has no libgcc_eh, which rustc asks the linker for but does not need.
  : >"$scratch/libgcc_eh.a"
  export LIBRARY_PATH="${LIBRARY_PATH:-};$scratch"
  export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32.static.posix-gcc.exe
  set -- "$@" --target "$triple"
fi

cargo build "$@"
cp "$target/$triple/release/libpredreg.a" .
