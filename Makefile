# Every target installs what it needs, and keeps what it makes in out/.

SHELL := bash
export PATH := $(shell sh tools/rust-path.sh 2>/dev/null || echo "$$PATH")
export R_LIBS := $(CURDIR)/out/library$(if $(R_LIBS),:$(R_LIBS))
export CARGO_TARGET_DIR ?= $(CURDIR)/target

# Runs every script in a list, and fails if any of them did.
run_each = @status=0; for script in $(1); do \
  echo "== $$script"; Rscript "$$script" || { echo "$$script failed"; status=1; }; \
done; exit $$status

.PHONY: demo test lint check cross bench replicate study sweep docs readme dist install clean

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
	set -o pipefail; tools/test-configure.sh | tee out/configure-test.log
	Rscript tools/test.R

lint: install
	@tools/requirements.sh check
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --package predreg-core
	Rscript tools/lint.R

# Checks and tests the tarball that users get, on the current R. CHECK_FLAGS=--no-tests is quicker.
check: dist
	tools/with-current-r.sh Rscript tools/check.R $(CHECK_FLAGS)

cross:
	@tools/requirements.sh cross
	tools/cross.sh

bench: install
	$(call run_each,$(sort $(wildcard bench/*.R)))

replicate: install
	$(call run_each,$(addprefix replication/,run.R forecasting.R jansson_moreira.R))

study: install
	$(call run_each,$(sort $(wildcard data-raw/*_study.R)))

sweep: install
	Rscript tools/sweep.R

docs: install
	@tools/requirements.sh check
	Rscript -e 'roxygen2::roxygenise(load_code = "installed")'

readme: install
	@tools/requirements.sh check
	Rscript -e 'knitr::knit("README.Rmd", quiet = TRUE)'

dist:
	@tools/requirements.sh check
	Rscript tools/credits.R
	Rscript tools/dist.R

clean:
	rm -rf out target src/*.o src/*.so
