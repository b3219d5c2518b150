# SPDX-License-Identifier: GPL-2.0-only
# Documentation/install.rst lists the variables.

TOP := ../..
NAME := dmdctl
include $(TOP)/tools/toolchain.mk

PREFIX ?= /usr/local
UNITDIR ?= $(PREFIX)/lib/systemd/system
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
STATEDIR ?= /var/lib/dmd
VERSION := $(file <VERSION)

libraries := libdrm libjpeg libpng libtiff-4 libzip zlib

# The checkout's library is linked in, so that dmdctl runs alone. LIBDMD=installed takes the
# one that pkg-config finds. Either way, dmdctl sees nothing of it but dmd.h.
ifeq ($(LIBDMD),installed)
libraries += libdmd
else
libdmd := $(O)/libdmd/libdmd.a
libdmd_header := $(O)/include/dmd.h
endif

sources := $(sort $(wildcard */*.c */*/*.c))

# libmatio brings HDF5, which a small image can do without. pkg-config may know only the host's.
MATIO ?= $(shell $(PKG_CONFIG) --exists matio && $(CC) $(LDFLAGS) -shared -o /dev/null \
	-xc /dev/null $$($(PKG_CONFIG) --libs matio) 2>/dev/null && echo yes || echo no)
matio := $(MATIO)
ifeq ($(matio),yes)
libraries += matio
else ifeq ($(matio),no)
sources := $(filter-out read/image/mat%,$(sources))
else
$(error MATIO must be yes or no)
endif

objects := $(sources:%.c=$(O)/%.o)

# The libraries' headers are not ours to warn about.
own_flags = -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -iquote . -I$(O)/include \
	-Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes \
	-DVERSION='"$(VERSION)"' -DSTATE_DIR='"$(STATEDIR)"' $(if $(matio:no=),-DWITH_MATIO) \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(libraries)))
own_libraries = $(shell $(PKG_CONFIG) --libs $(libraries)) -lnetpbm -lm -pthread

.PHONY: all check-libraries clean install FORCE

all: $(O)/dmdctl

$(O)/dmdctl: $(objects) $(libdmd)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(own_libraries)

from_libdmd := $(if $(filter /%,$(O)),,../dmdctl/)
$(O)/libdmd/libdmd.a: FORCE | check-libraries
	$(MAKE) -C ../libdmd O=$(from_libdmd)$(@D) $(from_libdmd)$@

$(O)/include/dmd.h: ../libdmd/dmd.h
	install -Dm644 $< $@

# One clear message, in place of a page from the compiler or the linker.
check-libraries:
	@printf '#include <%s.h>\n' netpbm/pam png stb/stb_image tiffio xf86drm \
		zip | $(CC) $(own_flags) $(CPPFLAGS) $(LDFLAGS) -shared -fPIC \
			-o /dev/null -xc - $(own_libraries) 2>/dev/null || { \
		echo "dmdctl needs libdrm, libjpeg, libnetpbm, libpng, libtiff, libzip and stb" \
			$(if $(matio:no=),"and libmatio") "for $(machine)," \
			"and $(firstword $(CC)) does not find them all" >&2; exit 1; }

$(O)/%.o: %.c Makefile VERSION $(libdmd_header) | check-libraries
	@mkdir -p $(@D)
	$(CC) $(own_flags) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

# "make install STATEDIR=..." or "make MATIO=..." may follow a plain "make".
$(O)/wear/record.o: $(O)/statedir
$(O)/read/image/decoder.o: $(O)/matio
$(O)/statedir: value := $(STATEDIR)
$(O)/matio: value := $(matio)
$(O)/statedir $(O)/matio: FORCE
	@mkdir -p $(@D)
	@echo '$(value)' | cmp -s - $@ || echo '$(value)' >$@

install: all
	install -D $(O)/dmdctl "$(DESTDIR)$(PREFIX)/bin/dmdctl"
	install -Dm644 dmdctl.1 "$(DESTDIR)$(PREFIX)/share/man/man1/dmdctl.1"
	install -Dm644 $(TOP)/include/uapi/drm/dmd_drm.h "$(DESTDIR)$(PREFIX)/include/drm/dmd_drm.h"
	install -Dm644 -t "$(DESTDIR)$(UDEVDIR)" 70-dmd-backlight.rules 70-dmd-wear.rules
	sed 's|@BINDIR@|$(PREFIX)/bin|; s|@STATEDIR@|$(STATEDIR)|' dmd-wear@.service.in \
		>$(O)/dmd-wear@.service
	install -Dm644 $(O)/dmd-wear@.service "$(DESTDIR)$(UNITDIR)/dmd-wear@.service"

clean:
	rm -f $(O)/dmdctl $(O)/dmd-wear@.service $(O)/statedir $(O)/matio
	rm -f $(objects) $(objects:.o=.d)
	rm -rf $(O)/include $(O)/libdmd

-include $(objects:.o=.d)
