# SPDX-License-Identifier: GPL-2.0-only
# make [O=folder] [CC=...] [PKG_CONFIG=...] [DESTDIR=...] [PREFIX=...] [install]

TOP := ../..
O ?= $(TOP)/build/dmdctl
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g

PREFIX ?= /usr/local
STATEDIR ?= /var/lib/dmd
VERSION := $(file <VERSION)

libraries := libdrm libpng libtiff-4
sources := $(wildcard *.c image/*.c)
objects := $(sources:%.c=$(O)/%.o)

# The libraries' headers are not ours to warn about.
own_flags = -std=gnu11 -Wall -Wextra -Wno-unused-parameter -Wmissing-prototypes \
	-D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DVERSION='"$(VERSION)"' -DSTATE_DIR='"$(STATEDIR)"' \
	-I$(TOP)/tools/include -I$(TOP)/include -I$(TOP)/include/uapi \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(libraries)))

.PHONY: all clean install

all: $(O)/dmdctl

$(O)/dmdctl: $(objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(shell $(PKG_CONFIG) --libs $(libraries)) -lnetpbm -lm

$(O)/%.o: %.c Makefile VERSION
	@mkdir -p $(@D)
	$(CC) $(own_flags) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

install: all
	install -D $(O)/dmdctl "$(DESTDIR)$(PREFIX)/bin/dmdctl"

clean:
	rm -f $(O)/dmdctl $(objects) $(objects:.o=.d)

-include $(objects:.o=.d)
