#!/usr/bin/env bash
# Usage: conda.sh NAME PACKAGE...
# Prints the folder of an environment that holds these packages from conda-forge. It lies in the
# user's cache, so every checkout shares it, and only what it lacks is installed.
set -euo pipefail

prefix=${XDG_CACHE_HOME:-$HOME/.cache}/predreg/$1
shift
# Written last, so an environment without it was interrupted, and is made again.
record=$prefix/complete.txt

complete() { [ -f "$record" ] && ! printf '%s\n' "$@" | grep -vxF -f "$record" >/dev/null; }

install() {
  local verb=create held=
  if [ -f "$record" ]; then
    verb=install
    held=$(cat "$record")
    rm "$record"
  else
    rm -rf "$prefix"
  fi
  echo "Installing from conda-forge into $prefix" >&2
  if ! micromamba "$verb" --yes --quiet --prefix "$prefix" --override-channels \
    --channel conda-forge "$@" >&2; then
    echo "conda-forge could not supply these together: $*" >&2
    # A request that cannot be solved has changed nothing.
    [ -z "$held" ] || echo "$held" >"$record"
    exit 1
  fi
  printf '%s\n' $held "$@" | sort -u >"$record"
}

if ! command -v micromamba >/dev/null; then
  echo "This step takes its programs from conda-forge, and needs micromamba on the PATH." >&2
  echo "See https://mamba.readthedocs.io for how to install it, and try again." >&2
  exit 1
fi
mkdir -p "$(dirname "$prefix")"
exec 9>"$prefix.lock"
if command -v flock >/dev/null; then flock 9; fi
complete "$@" || install "$@"
echo "$prefix"
