# SPDX-License-Identifier: GPL-2.0-only
# Documentation/install.rst lists the variables.

TOP := ../..
NAME := libdmd
include $(TOP)/tools/toolchain.mk

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
VERSION := $(file <$(TOP)/tools/dmdctl/VERSION)
SONAME := libdmd.so.1

include libdmd.mk

objects := $(libdmd_sources:%.c=$(O)/%.o)

# libdrm's headers are not ours to warn about.
own_flags = $(libdmd_flags) -fPIC -fno-semantic-interposition \
	-Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(libdmd_packages)))
own_libraries = $(shell $(PKG_CONFIG) --libs $(libdmd_packages)) $(libdmd_libraries)

.PHONY: all check-libraries clean install

all: $(O)/$(SONAME) $(O)/libdmd.so $(O)/libdmd.a

$(O)/$(SONAME): $(objects) libdmd.map
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME),--version-script=libdmd.map \
		-o $@ $(objects) $(own_libraries)

# For programs of this tree that run where the library is not installed
$(O)/libdmd.a: $(objects)
	rm -f $@
	$(AR) rcs $@ $^

$(O)/libdmd.so: | $(O)/$(SONAME)
	ln -sf $(SONAME) $@

# One clear message, in place of a page from the compiler or the linker.
check-libraries:
	@echo '#include <xf86drm.h>' | $(CC) $(own_flags) $(CPPFLAGS) $(LDFLAGS) -shared \
		-o /dev/null -xc - $(own_libraries) 2>/dev/null || { \
		echo "libdmd needs pkg-config and libdrm's headers for $(machine)," \
			"and $(firstword $(CC)) does not find them" >&2; exit 1; }

$(O)/%.o: %.c Makefile libdmd.mk | check-libraries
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

-include $(objects:.o=.d)
