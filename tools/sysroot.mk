# SPDX-License-Identifier: GPL-2.0-only
# $(call sysroot_flags,COMPILER) holds it to SYSROOT. Debian's cross-compilers look
# at their own C library first, which may be newer than the target's.

sysroot_flags = --sysroot=$(SYSROOT) \
	$(foreach triplet,$(shell $(1) -print-multiarch), \
		-B$(SYSROOT)/usr/lib/$(triplet) -isystem $(SYSROOT)/usr/include/$(triplet) \
		-isystem $(SYSROOT)/usr/include)
