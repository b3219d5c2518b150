# SPDX-License-Identifier: GPL-2.0-only
# Documentation/install.rst lists the variables.

TOP := ../..
NAME := dmdctl
include $(TOP)/tools/toolchain.mk

UNITDIR ?= $(PREFIX)/lib/systemd/system
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
INITSCRIPT ?=
STATEDIR ?= /var/lib/dmd
VERSION := $(file <VERSION)
comma := ,

libraries := libdrm libpng zlib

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
MATIO ?= $(shell $(PKG_CONFIG) --exists matio && $(CC) $(CFLAGS) $(LDFLAGS) -w -shared \
	-o /dev/null -xc /dev/null $$($(PKG_CONFIG) --libs matio) 2>/dev/null && echo yes || echo no)

# Each reads one kind of file. Its variable, the name in pkg-config, a header, and our sources:
optional := \
	LIBJPEG:libjpeg:jpeglib:jpeg.c \
	LIBTIFF:libtiff-4:tiffio:tiff% \
	LIBZIP:libzip:zip:unzip.c \
	MATIO:matio:matio:mat% \
	NETPBM::netpbm/pam:pnm.c \
	STB::stb/stb_image:bmp.c
field = $(patsubst .%,%,$(word $(1),$(subst :, .,.$(2))))
choice = $(if $(filter undefined,$(origin $(1))),yes,$(or $(filter yes no,$($(1))), \
	$(error $(1) must be yes or no)))
chosen := $(foreach it,$(optional),$(if $(filter yes,$(call choice,$(call field,1,$(it)))),$(it)))
with := $(strip $(foreach it,$(chosen),$(call field,1,$(it))))
libraries += $(foreach it,$(chosen),$(call field,2,$(it)))
headers := stdio png xf86drm zlib $(foreach it,$(chosen),$(call field,3,$(it)))
unused := $(foreach it,$(filter-out $(chosen),$(optional)),$(call field,4,$(it)))
sources := $(filter-out $(addprefix read/image/,$(unused)),$(sources))

objects := $(sources:%.c=$(O)/%.o)

# Or a 32-bit stat() fails on a file dated after 2038. libzip's structures have the system's time_t.
time64 = $(if $(filter %/unzip.o,$@),,-D_TIME_BITS=64)

# The libraries' headers are not ours to warn about.
own_flags = -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(time64) -iquote . -I$(O)/include \
	-Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes \
	-DVERSION='"$(VERSION)"' -DSTATE_DIR='"$(STATEDIR)"' $(with:%=-DWITH_%) \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(libraries)))
own_libraries = $(shell $(PKG_CONFIG) --libs $(libraries)) $(if $(filter NETPBM,$(with)),-lnetpbm) \
	-lm -pthread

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
	@printf '#include <%s.h>\n' $(headers) | $(CC) $(own_flags) $(CPPFLAGS) $(CFLAGS) \
		$(LDFLAGS) -shared -fPIC -o /dev/null -xc - $(own_libraries) 2>/dev/null || { \
		echo "dmdctl needs libdrm, libpng and zlib for $(machine)$(if $(with),$(comma) and" \
			"these unless you set them to 'no': $(with))." \
			"$(firstword $(CC)) does not find them all." >&2; exit 1; }

$(O)/%.o: %.c Makefile VERSION $(libdmd_header) | check-libraries
	@mkdir -p $(@D)
	$(CC) $(own_flags) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

# "make install STATEDIR=..." or "make MATIO=..." may follow a plain "make".
$(O)/wear/record.o: $(O)/statedir
$(O)/read/image/archive.o $(O)/read/image/decoder.o: $(O)/with
$(O)/statedir: value := $(STATEDIR)
$(O)/with: value := $(with)
$(O)/statedir $(O)/with: FORCE
	@mkdir -p $(@D)
	@echo '$(value)' | cmp -s - $@ || echo '$(value)' >$@

fill_in = sed 's|@BINDIR@|$(PREFIX)/bin|; s|@STATEDIR@|$(STATEDIR)|' $(1).in >$(O)/$(1)

install: all
	install -D $(O)/dmdctl "$(DESTDIR)$(PREFIX)/bin/dmdctl"
	install -Dm644 dmdctl.1 "$(DESTDIR)$(PREFIX)/share/man/man1/dmdctl.1"
	install -Dm644 $(TOP)/include/uapi/drm/dmd_drm.h "$(DESTDIR)$(PREFIX)/include/drm/dmd_drm.h"
ifneq ($(UNITDIR),)
	install -Dm644 -t "$(DESTDIR)$(UDEVDIR)" 70-dmd-backlight.rules 70-dmd-wear.rules
	$(call fill_in,dmd-wear@.service)
	install -Dm644 $(O)/dmd-wear@.service "$(DESTDIR)$(UNITDIR)/dmd-wear@.service"
endif
ifneq ($(INITSCRIPT),)
	$(call fill_in,dmd-wear)
	install -D $(O)/dmd-wear "$(DESTDIR)$(INITSCRIPT)"
endif

clean:
	rm -f $(O)/dmdctl $(O)/dmd-wear@.service $(O)/dmd-wear $(O)/statedir $(O)/with
	rm -f $(objects) $(objects:.o=.d)
	rm -rf $(O)/include $(O)/libdmd

-include $(objects:.o=.d)
