#!/usr/bin/env bash
# Tests what `configure` chooses and refuses. It compiles nothing.
set -uo pipefail
cd "$(dirname "$0")/.." || exit 1
unset CARGO_BUILD_TARGET RUSTC
R_HOME=$(R RHOME)
export R_HOME
passed=0
failed=0

# Usage: expect STATUS PATTERN COMMAND...
expect() {
  local output status
  output=$("${@:3}" 2>&1)
  status=$?
  if [ "$status" = "$1" ] && [[ $output == $2 ]]; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    printf '%s\nshould end with %s and say: %s\nIt ended with %s and said: %s\n' \
      "${*:3}" "$1" "$2" "$status" "$output"
  fi
}

target=(sh tools/rust-target.sh)
expect 0 x86_64-pc-windows-gnu "${target[@]}" x86_64-w64-mingw32
expect 0 aarch64-pc-windows-gnullvm "${target[@]}" aarch64-w64-mingw32
expect 1 '*64-bit R*' "${target[@]}" i386-w64-mingw32
expect 0 aarch64-apple-darwin "${target[@]}" aarch64-apple-darwin20
expect 0 x86_64-apple-darwin "${target[@]}" x86_64-apple-darwin17.0
expect 0 x86_64-pc-windows-gnullvm \
  env CARGO_BUILD_TARGET=x86_64-pc-windows-gnullvm "${target[@]}" x86_64-w64-mingw32
expect 0 '*cannot link*'$'\n'x86_64-pc-windows-gnu \
  env CARGO_BUILD_TARGET=x86_64-pc-windows-msvc "${target[@]}" x86_64-w64-mingw32

for script in configure configure.win; do
  expect 0 'Using cargo 1.*Using rustc 1.*Building for *' sh "$script"
  expect 1 '*needs cargo and rustc*rustup.rs*' env RUSTC=no-such-rustc sh "$script"
  expect 1 '*knows no target*' env CARGO_BUILD_TARGET=no-such-target sh "$script"
  # Rust distributes no standard library for this target.
  expect 1 '*rustup target add*' env CARGO_BUILD_TARGET=x86_64-unknown-haiku sh "$script"
done

echo "test result: $passed passed; $failed failed"
[ "$failed" = 0 ]
