# SPDX-License-Identifier: GPL-2.0-only

O ?= ../../build/examples
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2

.PHONY: all FORCE

all: $(O)/bars $(O)/stripes

# To run it before libdmd is installed, set LD_LIBRARY_PATH to $(O)/libdmd.
$(O)/bars: bars.c $(O)/libdmd/libdmd.so.1
	$(CC) -Wall $(CFLAGS) -I../libdmd -o $@ $^

$(O)/libdmd/libdmd.so.1: FORCE
	$(MAKE) -C ../libdmd O=$(if $(filter /%,$(O)),,../examples/)$(@D)

$(O)/stripes: stripes.c ../../include/uapi/drm/dmd_drm.h
	@mkdir -p $(@D)
	$(CC) -Wall $(CFLAGS) -D_FILE_OFFSET_BITS=64 -I../../include/uapi -o $@ $< \
		$(shell $(PKG_CONFIG) --cflags --libs libdrm)
