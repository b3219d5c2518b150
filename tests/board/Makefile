# SPDX-License-Identifier: GPL-2.0-only
# What the board is made of, built into O. scripts/setup calls this.

TOP := ../..
CFLAGS := -std=gnu11 -O2 -Wall -Wmissing-prototypes -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64

.PHONY: host guest python FORCE

# For the host: the model, and then QEMU from what was built in QEMU_TREE and MODEL.

model := $(patsubst model/%.c,$(O)/model/%.o,$(wildcard model/*.c))
glue := $(patsubst qemu/%.c,$(O)/glue/%.o,$(wildcard qemu/*.c)) $(O)/qemu-pl330.o
wrapped := $(shell sed -n 's/^typeof.* __wrap_\(.*\);/\1/p' qemu/*.c)

# QEMU's own command for making the file $(1).
qemu_command = $$(ninja -t commands -s $(1))

host: $(O)/libmodel.so $(O)/replay

$(O)/model/%.o: model/%.c $(wildcard model/*.h)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -fPIC -fno-semantic-interposition -c -o $@ $<

$(O)/libmodel.so: $(model)
	$(CC) -shared -o $@ $^ -lz -lm

$(O)/replay: replay.c $(model)
	$(CC) $(CFLAGS) -o $@ $^ -lz -lm

compile_for_qemu = source=$$(realpath $<) && cd $(QEMU_TREE)/build && \
	command=$(call qemu_command,libqemu-aarch64-softmmu.fa.p/hw_arm_virt.c.o) && \
	eval "gcc $$(echo "$${command%% -MD *}" | cut -d' ' -f2-) -c -o $@" '"$$source"'

$(O)/glue/%.o: qemu/%.c $(wildcard *.h qemu/*.h model/*.h)
	@mkdir -p $(@D)
	$(compile_for_qemu)

# QEMU's own model, which none of the machines in QEMU_TREE has
$(O)/qemu-pl330.o: $(QEMU_TREE)/source/hw/dma/pl330.c
	$(compile_for_qemu)

$(O)/qemu: $(model:$(O)/%=$(MODEL)/%) $(glue)
	cd $(QEMU_TREE)/build && command=$(call qemu_command,qemu-system-aarch64) && \
	eval "$${command%% -o *} -o $@ $^ $(wrapped:%=-Wl,--wrap=%) \
		$${command#* -o qemu-system-aarch64}"

# For the guest, whose root is SYSROOT and whose compiler is TRIPLET-gcc.

include $(TOP)/tools/sysroot.mk

bin := $(O)/files/usr/local/bin
lib := $(O)/files/usr/local/lib
cross := ccache $(TRIPLET)-gcc $(call sysroot_flags,$(TRIPLET)-gcc)
tests := $(TOP)/tests/system/guest
helpers := $(patsubst $(tests)/%.c,$(O)/%.o,$(wildcard $(tests)/lib/*.c))
programs := $(patsubst $(tests)/%.c,$(bin)/%,$(wildcard $(tests)/*.c))
tools := $(patsubst %/Makefile,%,$(wildcard $(TOP)/tools/*/Makefile))
headers := Makefile $(wildcard $(tests)/*.h $(tests)/lib/*.h $(TOP)/include/uapi/*/*.h boardctl/*.h)
test_flags := $(CFLAGS) -I$(TOP)/include/uapi -I$(tests)/lib -Iboardctl \
	-isystem $(SYSROOT)/usr/include/libdrm

export PKG_CONFIG_SYSROOT_DIR := $(SYSROOT)
export PKG_CONFIG_LIBDIR := $(SYSROOT)/usr/lib/$(TRIPLET)/pkgconfig:$(SYSROOT)/usr/share/pkgconfig

guest: $(O)/files/init $(bin)/boardctl $(programs) $(tools) python

$(O)/boardctl/%.o: boardctl/%.c Makefile $(wildcard *.h boardctl/*.h)
	@mkdir -p $(@D)
	$(cross) $(CFLAGS) -c -o $@ $<

$(O)/files/init: $(O)/boardctl/init.o $(O)/boardctl/orders.o
$(bin)/boardctl: $(O)/boardctl/boardctl.o
$(O)/files/init $(bin)/boardctl: $(O)/boardctl/mailbox.o
	@mkdir -p $(@D)
	$(cross) -static -s -o $@ $^

$(O)/%.o: $(tests)/%.c $(headers)
	@mkdir -p $(@D)
	$(cross) $(test_flags) -c -o $@ $<

$(programs): $(bin)/%: $(O)/%.o $(helpers) $(O)/boardctl/mailbox.o
	@mkdir -p $(@D)
	$(cross) -o $@ $^ -ldrm -lm -pthread

$(tools): FORCE
	@mkdir -p $(bin) $(lib) $(O)/tools/$(@F)
	$(MAKE) -C $@ O=$(O)/tools/$(@F) CC='$(cross)' PKG_CONFIG=pkg-config CFLAGS=-O2
	find $(O)/tools/$(@F) -maxdepth 1 \( -name '*.so.*' -exec cp -Pt $(lib) {} + -o \
		-type f -perm -u+x -exec cp -t $(bin) {} + \)

python:
	install -Dm644 -t $(lib)/$(shell readlink $(SYSROOT)/usr/bin/python3)/dist-packages/dmd_drm \
		$(wildcard $(TOP)/python/dmd_drm/*.py)
