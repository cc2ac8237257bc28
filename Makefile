# `make help` lists the targets. They need Go and nothing else.

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
MODULE := github.com/batchlp/batchlp
STAMP := -X $(MODULE)/internal/buildinfo.Version=$(VERSION)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64

MINIO := github.com/minio/minio@v0.0.0-20260212201848-7aac2a2c5b7c
LINTER := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
APIDIFF := golang.org/x/exp/cmd/apidiff@v0.0.0-20260410095643-746e56fc9e2f
# The releases, whose exported API must keep working.
RELEASES := 326eda70fd7af46575de87cc21218e0dc8efc9b2 59c43abae460681d8aa3c75b836a9c3d7e4a4bd2
# A MinIO named by BATCHLP_MINIO is used as it is, and saves compiling one.
NEEDS_MINIO := $(if $(BATCHLP_MINIO),,bin/minio)

PACKAGES ?= ./...
MPI_PACKAGES := ./internal/mpi ./cmd/batchlp
SHA256 := $(if $(shell command -v sha256sum),sha256sum,shasum -a 256)

.PHONY: build mpi test test-race test-minio test-mpi lint api demo demo-minio bench image dist clean help

build: ## build bin/batchlp, a static binary
	CGO_ENABLED=0 go build -ldflags '$(STAMP)' -o bin/batchlp ./cmd/batchlp

mpi: ## build bin/batchlp-mpi, for Linux, which loads MPICH when it runs
	CGO_ENABLED=0 go build -tags mpi -ldflags '$(STAMP)' -o bin/batchlp-mpi ./cmd/batchlp

test: ## run the tests that need no server
	go test $(PACKAGES)

test-race: ## run those that do not drive the binary under the race detector, which needs a C compiler on Linux
	go test -race -short -timeout 30m $(PACKAGES)

test-minio: $(NEEDS_MINIO) ## run the tests, with those against real MinIO
	go test -tags minio -timeout 30m $(PACKAGES)

test-mpi: ## run the tests that need MPICH
	CGO_ENABLED=0 go test -tags mpi ./internal/mpi
	CGO_ENABLED=0 go test -tags mpi -run MPI ./cmd/batchlp

lint: bin/golangci-lint ## check formatting, types and style
	@files=$$(git ls-files -co --exclude-standard '*.go' | xargs gofmt -l) && \
		{ test -z "$$files" || { echo "run gofmt -w on:" $$files; exit 1; }; }
	go vet -tags minio $(PACKAGES)
	GOOS=linux go vet -tags mpi $(MPI_PACKAGES)
	bin/golangci-lint run $(PACKAGES)
	GOOS=linux bin/golangci-lint run --build-tags mpi $(MPI_PACKAGES)

api: bin/apidiff $(RELEASES:%=bin/api-%) ## check that the exported Go API of each release still works
	@for release in $(RELEASES); do \
		breaks=$$(bin/apidiff -m -incompatible bin/api-$$release $(MODULE) 2>bin/api.log) || { cat bin/api.log; exit 1; }; \
		test -z "$$breaks" || { echo "These changes break programs written against $$release:"; echo "$$breaks"; exit 1; }; \
	done

demo: build ## generate, solve and verify a job of a million edges, in tmp/demo
	@go run ./tools/demo -batchlp bin/batchlp tmp/demo

demo-minio: build $(NEEDS_MINIO) ## do the same from s3:// to s3://, on a MinIO server of its own
	@go run ./tools/demo -batchlp bin/batchlp -minio '$(or $(BATCHLP_MINIO),bin/minio)' tmp/demo

bench: build $(if $(filter ranks kills,$(MODE)),mpi) ## time batchlp against the solvers on PATH: [JOBS=folder] [MODE=name] [ONLY=a,b] [FLAGS=...]
	@go build -o bin/bench ./tools/bench
	@bin/bench -jobs '$(JOBS)' -mode '$(or $(MODE),peers)' -only '$(ONLY)' $(FLAGS)

image: ## build dist/batchlp-image.tar with no daemon: [IMAGE=name:tag]
	go run ./k8s/internal/mkimage -ldflags '$(STAMP)' $(if $(IMAGE),-tag '$(IMAGE)')

dist: ## build an archive for each platform in dist/, with checksums
	rm -rf dist/batchlp_* dist/SHA256SUMS
	set -e; for platform in $(PLATFORMS); do \
		os=$${platform%/*}; arch=$${platform#*/}; name=batchlp_$(VERSION)_$${os}_$$arch; \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build -trimpath -ldflags '-s -w $(STAMP)' -o dist/$$name/batchlp ./cmd/batchlp; \
		cp -R $(wildcard README.md LICENSE* docs) dist/$$name/; \
		tar -cf - --exclude out --exclude '*.go' examples | tar -xf - -C dist/$$name; \
		COPYFILE_DISABLE=1 tar -czf dist/$$name.tar.gz -C dist $$name; \
		rm -r dist/$$name; \
	done
	cd dist && $(SHA256) batchlp_*.tar.gz > SHA256SUMS

clean: ## remove what the other targets made, except the installed tools
	rm -rf bin/batchlp bin/batchlp-mpi bin/bench dist tmp/demo tmp/bench

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-11s %s\n", $$1, $$2 }' Makefile

# The tools are programs of their own, kept out of go.mod. Delete one after changing its version.
bin/minio:
	@echo "Compiling MinIO into bin/. This takes a few minutes, once."
	GOBIN='$(CURDIR)/bin' go install $(MINIO)

bin/golangci-lint:
	GOBIN='$(CURDIR)/bin' go install $(LINTER)

bin/apidiff:
	GOBIN='$(CURDIR)/bin' go install $(APIDIFF)

# A release's API is read from its source in git's history, which a shallow clone must fetch.
bin/api-%: | bin/apidiff
	git cat-file -e $* || git fetch --depth 1 origin $*
	source=$$(mktemp -d) && trap 'rm -rf "$$source"' EXIT && git archive $* | tar -xf - -C "$$source" && \
		cd "$$source" && '$(CURDIR)/bin/apidiff' -m -w api $(MODULE) && mv api '$(CURDIR)/$@'
