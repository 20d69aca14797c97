#!/usr/bin/env bash
# Runs a command with conda-forge's R first on the PATH: the newest R for which it has every package
# that DESCRIPTION names. The libraries of any other R are hidden.
set -euo pipefail

if [ -z "${CI:-}" ] && ! command -v micromamba >/dev/null; then
  echo "micromamba, which fetches the current R and every suggested package, is not on the PATH." >&2
  echo "This machine's R stands in, and the tests of any package that it lacks will skip." >&2
  exec env _R_CHECK_FORCE_SUGGESTS_=false "$@"
fi

tools=$(dirname "$0")
packages=($("$tools/listed.sh" Imports Suggests | tr '[:upper:]' '[:lower:]' | sed 's/^/r-/'))
prefix=$("$tools/conda.sh" r r-base r-rcmdcheck "${packages[@]}")

unset R_HOME R_LIBS R_LIBS_SITE
export R_LIBS_USER=$prefix/lib/R/library
# The packages' activation scripts read variables that are not set.
set +u
activation=$(micromamba shell activate --shell bash --prefix "$prefix")
eval "$activation"
exec "$@"
