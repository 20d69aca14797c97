#!/usr/bin/env bash
# Installs what is missing for one purpose (run, test, check or cross) on Debian, and elsewhere names
# it. A suggested package that Debian lacks is left to tools/with-current-r.sh.
set -euo pipefail

listed() { "$(dirname "$0")/listed.sh" "$1"; }
debian_name() { echo "r-cran-$1" | tr '[:upper:]' '[:lower:]'; }
offered() { [ -n "$(apt-cache madison "$1" 2>/dev/null)" ]; }

needed=($(listed Imports))
suggested=()
programs=(Rscript:r-base-core gcc:r-base-dev)
if [ "$1" = test ] || [ "$1" = check ]; then
  suggested=($(listed Suggests))
  programs+=(pandoc:pandoc pdflatex:texlive-latex-base zip:zip)
fi
if [ "$1" = check ]; then
  needed+=(jsonlite lintr rcmdcheck roxygen2)
  programs+=(checkbashisms:devscripts qpdf:qpdf xz:xz-utils)
fi
if [ "$1" = cross ]; then
  needed=()
  programs=(gcc:gcc aarch64-linux-gnu-gcc:crossbuild-essential-arm64 qemu-aarch64:qemu-user)
fi

absent() {
  [ $# -gt 0 ] || return 0
  command -v Rscript >/dev/null || { echo "$@"; return; }
  Rscript -e 'cat(Filter(function(p) !nzchar(system.file(package = p)), commandArgs(TRUE)))' "$@"
}

# Lists what is missing in `wanted`, and its Debian packages in `debian`.
survey() {
  debian=()
  wanted=()
  for program in "${programs[@]}"; do
    if ! command -v "${program%%:*}" >/dev/null; then
      debian+=("${program##*:}")
      wanted+=("${program%%:*}")
    fi
  done
  [ ${#needed[@]} = 0 ] || command -v Rscript >/dev/null || debian+=(r-base-dev)
  local packages
  packages=$(absent ${needed[@]+"${needed[@]}"})
  for package in $(absent ${suggested[@]+"${suggested[@]}"}); do
    # Until apt has its lists, it offers nothing, not even R.
    if offered "$(debian_name "$package")" || ! offered r-base-core; then packages+=" $package"; fi
  done
  for package in $packages; do
    debian+=("$(debian_name "$package")")
    wanted+=("the R package $package")
  done
  [ ${#debian[@]} -gt 0 ] || exit 0
}

survey
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
if ! command -v apt-get >/dev/null || { [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; }; then
  echo "Please install these, and try again:" >&2
  printf '  %s\n' "${wanted[@]}" >&2
  echo "On Debian: apt-get install ${debian[*]}" >&2
  exit 1
fi
log=$(mktemp)
trap 'rm -f "$log"' EXIT
apt() {
  ${as_root[@]+"${as_root[@]}"} env DEBIAN_FRONTEND=noninteractive \
    apt-get -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300 "$@" >"$log" 2>&1 ||
    { cat "$log" >&2; exit 1; }
}
apt update
survey
echo "Installing ${debian[*]}"
apt install --yes --no-install-recommends "${debian[@]}"
