#!/usr/bin/env bash
# Builds out/predreg_VERSION.tar.gz with its crates inside, so that it installs offline.
set -euo pipefail

top=$PWD
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir -p out "$stage/predreg"
git ls-files -z | xargs -0 cp --parents -t "$stage/predreg"
cd "$stage/predreg"

cargo vendor --locked --quiet vendor >/dev/null
{
  echo "This tarball holds the source of these Rust crates in src/vendor.tar.xz."
  echo "Each keeps its own copyright and licence, whose text is in its folder there."
  echo
  for manifest in vendor/*/Cargo.toml; do
    field() { sed -n "s/^$1 = \"\(.*\)\"/\1/p" "$manifest" | head -n 1; }
    echo "$(field name) $(field version): $(field license)"
  done
} >inst/COPYRIGHTS
tar -cJf src/vendor.tar.xz vendor
rm -r vendor

cd "$top/out"
R CMD build "$stage/predreg"
echo "Wrote out/predreg_$1.tar.gz"
