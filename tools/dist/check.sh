#!/usr/bin/env bash
# Checks, on Linux, that the archives of `make dist` and `go install` from a clone of the
# last commit both give an owlreg that works outside the checkout, and runs the tutorials.
set -euo pipefail
project=$(realpath "$(dirname "$0")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fits() {
  "$1" --version | grep kernels
  "$1" fit data.csv -y progression --alpha 2 --format table | grep 'objective 1817.18'
}

# Runs the commands of the tutorials in the current folder, with the owlreg of another.
tutorials() {
  local page
  for page in docs/tutorial*.md docs/survival.md docs/genotypes.md; do
    # shellcheck disable=SC2016 # The backquotes are Markdown's.
    sed -n '/^```sh$/,/^```$/{/^```/!p}' "$page" | PATH=$1:$PATH sh -e >/dev/null 2>tutorial.log || { cat tutorial.log; return 1; }
  done
}

cd "$project/dist"
[ "$(sha256sum --check SHA256SUMS | grep -c OK)" = 6 ]
cd "$scratch"
tar xzf "$project"/dist/owlreg-*-linux-"$(go env GOHOSTARCH)".tar.gz --strip-components 1
cp testdata/diabetes.csv data.csv
fits ./owlreg
tutorials "$scratch"
go version -m owlreg | grep CGO_ENABLED=0
grep -q max-rmse man/man1/owlreg-fit.1
bash -n completions/owlreg.bash
./owlreg __complete fit --penalty '' 2>/dev/null | grep -x k-support

git clone --quiet "file://$project" clone
(cd clone && GOBIN=$scratch/bin go install ./cmd/owlreg && tutorials "$scratch/bin")
rm -rf clone
fits bin/owlreg
