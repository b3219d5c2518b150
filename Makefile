# SPDX-License-Identifier: GPL-2.0-only

# Yocto's kernel, else the running kernel's headers, else the newest installed.
KDIR ?= $(firstword $(KERNEL_SRC) $(wildcard /lib/modules/$(shell uname -r)/build) \
	$(shell ls -vrd /lib/modules/*/build 2>/dev/null))

# "make OUT=folder" writes nothing to the checkout. O is the kernel's own build folder.
OUT :=
module_dir := $(if $(OUT),$(abspath $(OUT))/modules,$(CURDIR))
module_sources = $(wildcard Kbuild) $(shell find drivers include -type f ! -name '.*' \
	! -name '*.o' ! -name '*.ko' ! -name '*.mod*' ! -name '*.order' 2>/dev/null)
module_copies := $(if $(OUT),$(addprefix $(module_dir)/,$(module_sources)))

.PHONY: modules clean demo check test clangd bench timing igt help

modules: $(module_copies) ## build the modules for KDIR
	$(if $(KDIR),,$(error no kernel headers found: install them, or set KDIR))
	$(MAKE) -C $(KDIR) M=$(module_dir) modules

# Before Linux 6.13, Kbuild can only build a module beside its source.
$(module_copies): $(module_dir)/%: %
	@install -D $< $@

# Variables reach the scripts through the environment, so any file name is safe.
export PART WIRING LIGHT CPU IMAGE MOTION PICTURE_MODE ONLY FULL IGT

demo: ## project Weston, or IMAGE=file.png, with PART, WIRING, LIGHT, CPU, PICTURE_MODE and MOTION
	@scripts/demo

check: ## lint and run the host tests, with no QEMU
	@scripts/check

test: ## lint and test everything, or ONLY=suite; FULL=1 adds the long sets
	@scripts/test

clangd: ## tell clangd how the kernel code is compiled
	@tests/harness/run clangd

bench: ## run the benchmarks and write build/bench.json
	@scripts/bench

timing: ## place and route the gateware, and write build/timing.json
	@scripts/timing

igt: ## run the igt list from the arm64 build in IGT=DIR
	$(if $(IGT),,$(error set IGT to the folder of an arm64 igt build))
	@ONLY=igt scripts/test --dist load

include scripts/install.mk

clean: ## remove what was built here; the cache stays
	rm -rf build
	$(if $(KDIR),$(MAKE) -C $(KDIR) M=$(CURDIR) clean)

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z_-]+:.*## / { printf "%-15s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
