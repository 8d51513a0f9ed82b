# Short names for the usual jobs. Each first installs the Debian packages that it needs. CMake does the building.
export CMAKE_GENERATOR ?= Ninja
NEED = @share/packaging/install-packages
CONFIGURE = cmake --log-level=WARNING -S .
PYTHON = /usr/bin/python3

.PHONY: all demo test test-build fuzz soak bench package clean

# An optimised build/carrel.
all:
	$(NEED) build
	$(CONFIGURE) -B build $(CMAKE_OPTIONS)
	cmake --build build

# make demo [LISTEN=HOST:PORT]
demo:
	$(NEED) build demo
	@$(MAKE) --no-print-directory all
	exec build/carrel demo $(if $(LISTEN),--listen '$(LISTEN)')

# Debian's npm conflicts with a Node.js from elsewhere, so any npm will do.
tests/node_modules: tests/package-lock.json
	$(NEED) build test $$(command -v npm >/dev/null || echo npm)
	npm ci --prefix tests --ignore-scripts --no-audit --no-fund
	@touch $@

test-build: tests/node_modules
	$(NEED) build test
	$(CONFIGURE) -B build-test -DCARREL_TESTS=ON -DCARREL_SANITIZE=ON -DCMAKE_BUILD_TYPE=Test -DCMAKE_C_FLAGS_TEST='-O1 -g1'
	cmake --build build-test

test: test-build
	ctest --test-dir build-test --parallel $$(nproc) --output-on-failure --no-tests=error
	CARREL=build-test/carrel $(PYTHON) -m pytest tests/scenarios --quiet --numprocesses=$$(nproc) --dist=loadfile --durations=10

# make fuzz [TARGETS='NAME...'] [SECONDS=10]
fuzz:
	$(NEED) build fuzz
	CC=clang $(CONFIGURE) -B build-fuzz -DCARREL_TESTS=ON -DCARREL_SANITIZE=ON -DCARREL_FUZZ=ON -DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link
	cmake --build build-fuzz --target fuzzers
	tests/fuzz/run build-fuzz $(or $(SECONDS),10) $(TARGETS)

soak: all
	$(NEED) test
	tests/soak/run

# make bench [BENCH='OPTION...']; BENCH=--help lists them.
bench: all
	$(NEED) bench
	$(PYTHON) tests/bench $(BENCH)

# build/carrel_*.deb
package: all
	$(NEED) package
	cd build && cpack

clean:
	rm -rf build build-test build-fuzz
