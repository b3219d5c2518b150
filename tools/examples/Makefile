# SPDX-License-Identifier: GPL-2.0-only

O ?= ../../build/examples
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2

$(O)/stripes: stripes.c ../../include/uapi/drm/dmd_drm.h
	@mkdir -p $(@D)
	$(CC) -Wall $(CFLAGS) -I../../include/uapi -o $@ $< \
		$(shell $(PKG_CONFIG) --cflags --libs libdrm)
