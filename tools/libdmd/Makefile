# SPDX-License-Identifier: GPL-2.0-only
# Documentation/install.rst lists the variables.

TOP := ../..
NAME := libdmd
include $(TOP)/tools/toolchain.mk

VERSION := $(file <$(TOP)/tools/dmdctl/VERSION)
SONAME := libdmd.so.1

# Limits and timing come from the driver's own compiler and parts table.
compiler := $(TOP)/drivers/gpu/drm/dmd/sequence
vpath dmd_%.c $(compiler) $(TOP)/drivers/hwmon/dmd

sources := $(sort $(wildcard */*.c */*/*.c) $(notdir $(wildcard $(compiler)/*.c)) dmd_parts.c)

# The simulated board has the supervisor's decisions, and the driver's readers of the device tree.
supervisor := $(TOP)/drivers/hwmon/dmd
panel := $(TOP)/drivers/gpu/drm/panel
vpath %.c $(supervisor) $(panel)
board := $(wildcard backends/sim/board/*.c) panel-ti-dmd-colours.c panel-ti-dmd-optics.c \
	dmd_property.c $(patsubst %,judge/dmd_%.c,air cooling die heat light_source) \
	$(subst $(supervisor)/,,$(wildcard $(addprefix $(supervisor)/,dmd_tree*.c \
		machine/*.c power/*.c)))
sources += $(board)
$(board:%.c=$(O)/%.o): private own_flags += -Ibackends/sim/board/include -I$(supervisor) \
	-I$(panel) -Wno-sign-compare -Wno-missing-field-initializers

# The simulated serializer is fed by the driver's slicer, and forecasts light as the driver does.
vpath dmd_%.c $(compiler)/../slice $(compiler)/../engine
serializer := $(patsubst %,dmd_%.c,bitmap curve matrix portable row slice book forecast history)
sources += $(serializer)
$(serializer:%.c=$(O)/%.o) $(O)/backends/sim/store.o: private own_flags += \
	-fno-strict-aliasing -Wno-sign-compare

# Without libdrm, the library simulates and plans, but reaches no device.
LIBDRM ?= yes
$(if $(filter yes no,$(LIBDRM)),,$(error LIBDRM must be yes or no))
with_drm := $(filter yes,$(LIBDRM))
left_out := $(if $(with_drm),backends/no_kms.c,backends/kms/%)
objects := $(patsubst %.c,$(O)/%.o,$(filter-out $(left_out),$(sources)))

own_flags = -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -D_TIME_BITS=64 \
	-fPIC -fno-semantic-interposition \
	-I. -I$(TOP)/tools/include -I$(TOP)/include -I$(TOP)/include/uapi -I$(compiler) \
	-Wall -Wextra -Wno-unused-parameter -Wno-psabi -Wmissing-prototypes
own_libraries = $(if $(with_drm),$(shell $(PKG_CONFIG) --libs libdrm)) -pthread

# Only the KMS back end can include libdrm's headers, which are not ours to warn about.
drm_flags = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags libdrm))
$(O)/backends/kms/%.o: private own_flags += $(drm_flags)

.PHONY: all check-libraries clean install

all: $(O)/$(SONAME) $(O)/libdmd.so $(O)/libdmd.a

$(O)/$(SONAME): $(objects) libdmd.map $(O)/libdrm-$(LIBDRM)
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME),--version-script=libdmd.map \
		-o $@ $(objects) $(own_libraries)

# For programs of this tree that run where the library is not installed
$(O)/libdmd.a: $(objects) $(O)/libdrm-$(LIBDRM)
	rm -f $@
	$(AR) rcs $@ $(objects)

# So that the other choice links them again.
$(O)/libdrm-$(LIBDRM):
	@mkdir -p $(@D) && rm -f $(O)/libdrm-* && touch $@

$(O)/libdmd.so: | $(O)/$(SONAME)
	ln -sf $(SONAME) $@

# One clear message, in place of a page from the compiler or the linker.
check-libraries:
ifdef with_drm
	@echo '#include <xf86drm.h>' | $(CC) $(drm_flags) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -shared \
		-o /dev/null -xc - $(own_libraries) 2>/dev/null || { \
		echo "libdmd needs pkg-config and libdrm's headers for $(machine)," \
			"and $(firstword $(CC)) does not find them." \
			"With LIBDRM=no it needs neither, but only simulates and plans." >&2; exit 1; }
endif

$(O)/%.o: %.c Makefile | check-libraries
	@mkdir -p $(@D)
	$(CC) $(own_flags) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

install: all
	install -Dm644 $(O)/$(SONAME) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libdmd.so"
	install -Dm644 dmd.h "$(DESTDIR)$(PREFIX)/include/dmd.h"
	install -Dm644 libdmd.3 "$(DESTDIR)$(PREFIX)/share/man/man3/libdmd.3"
	sed 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@VERSION@|$(VERSION)|' libdmd.pc.in \
		>$(O)/libdmd.pc
	install -Dm644 $(O)/libdmd.pc "$(DESTDIR)$(LIBDIR)/pkgconfig/libdmd.pc"

clean:
	rm -f $(O)/$(SONAME) $(O)/libdmd.so $(O)/libdmd.a $(O)/libdmd.pc $(objects) $(objects:.o=.d)
	rm -f $(O)/libdrm-*

-include $(objects:.o=.d)
