GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := .tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint

VERSION := $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)

.PHONY: build test test-arm64 test-cluster lint dist bench microbench generate

build:
	CGO_ENABLED=0 go build -trimpath -ldflags "-X main.release=$(VERSION)" -o owlreg ./cmd/owlreg

test:
	go test ./...

# Tests the NEON kernels, and the solvers on them, on Linux with any processor. Needs Debian's qemu-user.
# Emulation is slow, so the solvers get fewer random problems.
ARM64_TEST := CGO_ENABLED=0 GOARCH=arm64 go test -exec qemu-aarch64
test-arm64:
	$(ARM64_TEST) ./internal/kernel ./internal/loss ./internal/hessian ./internal/design ./internal/design/genotype
	$(ARM64_TEST) ./internal/algos -problems 25

# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
test-cluster: build
	tools/cluster/test.sh ./owlreg

dist:
	rm -rf dist
	go run ./tools/dist -version "$(VERSION)" -out dist

lint: $(GOLANGCI_LINT)
	@unformatted=$$(gofmt -l cmd internal tools); test -z "$$unformatted" || { echo "run gofmt on: $$unformatted"; exit 1; }
	go vet -tags manpages ./...
	$(GOLANGCI_LINT) run --build-tags manpages ./...
	cd internal/kernel/gen && go vet . && $(CURDIR)/$(GOLANGCI_LINT) run .

$(GOLANGCI_LINT):
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

# DATA names a folder of real data sets, and ARGS passes on other flags: see docs/performance.md.
bench: build
	go run ./tools/speed -binary ./owlreg -data "$(DATA)" $(ARGS)

microbench:
	go test -run '^$$' -bench . ./internal/...

generate:
	go generate ./...
