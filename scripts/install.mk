# SPDX-License-Identifier: GPL-2.0-only
# Included by the top Makefile. Documentation/install.rst lists the variables.

.PHONY: dmdctl install modules_install dmdctl_install deb

DESTDIR ?= $(INSTALL_MOD_PATH)
kernel_release = $(shell cut -d'"' -f2 $(KDIR)/include/generated/utsrelease.h)

dmdctl: ## build dmdctl
	$(MAKE) -C tools/dmdctl

# A recipe for kernel modules has a toolchain without libraries, and that is no error.
install: modules_install ## install the modules and dmdctl under DESTDIR
	@if $(MAKE) -sC tools/dmdctl check-libraries 2>/dev/null; then \
		$(MAKE) dmdctl_install; \
	else \
		echo "note: only the modules are installed; 'make dmdctl' tells what it lacks"; \
	fi

# Kbuild runs no depmod when it has only the headers.
modules_install: modules
	$(MAKE) -C $(KDIR) M=$(CURDIR) INSTALL_MOD_PATH="$(destination)" modules_install
	$(if $(DESTDIR)$(MODLIB),,PATH="$$PATH:/sbin" depmod $(kernel_release))

dmdctl_install:
	$(MAKE) -C tools/dmdctl DESTDIR="$(destination)" install

# The other makes run in other folders.
destination = $(if $(DESTDIR),$(shell realpath -m -- "$(DESTDIR)"))

deb: ## build the DKMS and dmdctl packages in build/deb
	@scripts/deb
