# SPDX-License-Identifier: GPL-2.0-only
# Included by the top Makefile. Documentation/install.rst lists the variables.

.PHONY: dmdctl install modules_install dmdctl_install libdmd libdmd_install \
	python_install deb

DESTDIR ?= $(INSTALL_MOD_PATH)
kernel_release = $(shell cut -d'"' -f2 $(or $(O),$(KDIR))/include/generated/utsrelease.h)
make_tool = $(MAKE) -C tools/$(1) $(if $(OUT),O=$(abspath $(OUT))/$(1))

dmdctl: ## build dmdctl
	+$(call make_tool,dmdctl)

libdmd: ## build the C library
	+$(call make_tool,libdmd)

# A recipe for kernel modules has a toolchain without libraries, and that is no error.
install: modules_install ## install the modules, libdmd and dmdctl under DESTDIR
	@for tool in libdmd dmdctl; do \
		if $(MAKE) -sC tools/$$tool check-libraries 2>/dev/null; then \
			$(MAKE) $${tool}_install || exit; \
		else \
			echo "note: $$tool is not installed; 'make $$tool' tells what it lacks"; \
		fi; \
	done

# Kbuild runs no depmod when it has only the headers.
modules_install: modules
	$(MAKE) -C $(KDIR) M=$(module_dir) INSTALL_MOD_PATH="$(destination)" modules_install
	$(if $(DESTDIR)$(MODLIB),,PATH="$$PATH:/sbin" depmod $(kernel_release))

dmdctl_install:
	+$(call make_tool,dmdctl) DESTDIR="$(destination)" install

libdmd_install:
	+$(call make_tool,libdmd) DESTDIR="$(destination)" install
	$(if $(DESTDIR),,-PATH="$$PATH:/sbin" ldconfig)

python_install: ## install the Python module in PYTHONDIR, to use the installed libdmd
	$(MAKE) -C python DESTDIR="$(destination)" install

# The other makes run in other folders.
destination = $(if $(DESTDIR),$(shell realpath -m -- "$(DESTDIR)"))

deb: ## build the Debian packages in build/deb
	@scripts/deb
