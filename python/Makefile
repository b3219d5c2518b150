# SPDX-License-Identifier: GPL-2.0-only
# Installs the module for a package or an image, where it uses the system's libdmd.

VERSION := $(file <../tools/dmdctl/VERSION)
metadata = $(DESTDIR)$(PYTHONDIR)/dmd_drm-$(VERSION).dist-info/METADATA

.PHONY: install

install:
	$(if $(PYTHONDIR),,$(error set PYTHONDIR to the target's site-packages folder))
	install -Dm644 -t "$(DESTDIR)$(PYTHONDIR)/dmd_drm" dmd_drm/*.py dmd_drm/py.typed
	install -Dm644 ../packaging/python.metadata "$(metadata)"
	sed -i 's/@VERSION@/$(VERSION)/' "$(metadata)"
