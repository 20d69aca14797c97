#!/usr/bin/env bash
# Runs the core's tests for ARM Linux under qemu, and type-checks the core for macOS and Windows.
set -euo pipefail
cd "$(dirname "$0")/.."

tested=aarch64-unknown-linux-gnu
# conda-forge has no standard library for the GNU targets that R uses on Windows.
checked=(aarch64-apple-darwin x86_64-pc-windows-msvc aarch64-pc-windows-msvc)

# A standard library works only with its own compiler. The oldest that we support is tested too.
version=$(sed -n 's/^rust-version = "\(.*\)"/\1.0/p' Cargo.toml)
prefix=$(tools/conda.sh "rust-$version" "rust=$version" \
  $(printf "rust-std-%s=$version " "$tested" "${checked[@]}"))
export PATH=$prefix/bin:$PATH
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-target}/cross
rustc --version

for target in "${checked[@]}"; do
  echo "== Type-checking for $target"
  cargo check --locked --package predreg-core --target "$target"
done

echo "== Testing for $tested"
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
# With this unset, the kernels choose NEON.
unset PREDREG_SIMD
cargo test --locked --package predreg-core --target "$tested" --no-fail-fast
