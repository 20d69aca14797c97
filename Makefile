# Every target installs what it needs, and keeps what it makes in out/.

SHELL := bash
export PATH := $(PATH):$(HOME)/.cargo/bin
export R_LIBS := $(CURDIR)/out/library$(if $(R_LIBS),:$(R_LIBS))
export CARGO_TARGET_DIR ?= $(CURDIR)/target
# The folder with the papers' tables (published/) and the research data (data/).
export PREDREG_REFERENCE ?= $(abspath $(CURDIR)/../shared)

VERSION := $(shell sed -n 's/^Version: //p' DESCRIPTION)

.PHONY: demo test lint check bench replicate study docs dist install clean

demo: install
	@Rscript tools/demo.R

install:
	@tools/requirements.sh run
	@mkdir -p out/library
	@echo "Building predreg; the first time takes a minute or two."
	@R CMD INSTALL --library=out/library . >out/install.log 2>&1 || { cat out/install.log; exit 1; }

test: install
	@tools/requirements.sh test
	set -o pipefail; cargo test --locked --package predreg-core 2>&1 | tee out/cargo-test.log
	Rscript tools/test.R

lint: install
	@tools/requirements.sh check
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --package predreg-core
	Rscript tools/lint.R

# Builds the tarball, checks it, and runs it outside the checkout.
check:
	@tools/requirements.sh check
	Rscript tools/check.R

bench: install
	Rscript bench/speed.R
	Rscript bench/scaling.R

replicate: install
	Rscript replication/run.R

study: install
	Rscript data-raw/size_study.R
	Rscript data-raw/method_study.R

docs: install
	@tools/requirements.sh check
	Rscript -e 'roxygen2::roxygenise(load_code = "installed")'

dist:
	@tools/requirements.sh check
	tools/dist.sh $(VERSION)

clean:
	rm -rf out target src/*.o src/*.so
