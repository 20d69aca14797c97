#!/bin/sh
# Builds the Rust library into the current directory, for R CMD INSTALL. `configure` has checked
# that the compiler and its target are there.
set -eu

top=$(cd .. && pwd)
PATH=$(sh "$top/tools/rust-path.sh")
triple=$(sh "$top/tools/rust-target.sh")

scratch="$top/src/.rust"
mkdir -p "$scratch"
trap 'rm -rf "$scratch"' EXIT
target=${CARGO_TARGET_DIR:-$scratch/target}
# Naming the target fixes the library's folder, whatever cargo's settings say.
set -- --release --locked --jobs "${CARGO_BUILD_JOBS:-2}" --package predreg-bridge \
  --manifest-path "$top/Cargo.toml" --target-dir "$target" --target "$triple"

# AVX-512 is stable from Rust 1.89. Without it the kernels use AVX2, and give the same bits.
if [ "$("${RUSTC:-rustc}" --version | cut -d. -f2)" -ge 89 ]; then
  set -- "$@" --package predreg-core --features pulp/x86-v4
fi
if [ -f "$top/tools/vendor.tar.xz" ]; then
  tar -xf "$top/tools/vendor.tar.xz" -C "$scratch"
  # Even offline, cargo keeps a cache and a lock in its home, which is otherwise the user's.
  export CARGO_HOME="$scratch/cargo"
  set -- "$@" --offline --config 'source.crates-io.replace-with="vendored"' \
    --config 'source.vendored.directory=".rust/vendor"'
fi
if [ "$triple" = x86_64-pc-windows-gnu ]; then
  # Rtools has no libgcc_eh, which rustc asks the linker for but does not need.
  : >"$scratch/libgcc_eh.a"
  export LIBRARY_PATH="${LIBRARY_PATH:-};$scratch"
  linker=x86_64-w64-mingw32.static.posix-gcc.exe
  if command -v "$linker" >/dev/null; then
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER="$linker"
  fi
fi

cargo build "$@"
cp "$target/$triple/release/libpredreg.a" .
