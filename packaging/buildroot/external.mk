# SPDX-License-Identifier: GPL-2.0-only

# The packages build the checkout that this tree is in.
DMD_CHECKOUT := $(realpath $(BR2_EXTERNAL_DMD_PATH)/../..)
DMD_RELEASE := $(shell cat $(DMD_CHECKOUT)/tools/dmdctl/VERSION)

# Only the sources are copied, and nothing that was built in the checkout.
DMD_RSYNC_FILTER = \
	$(patsubst %,--exclude='%',.* *.ko *.mod *.mod.c *.o *.order) \
	$(addprefix --include=/,COPYING Kbuild Makefile drivers include packaging python scripts tools) \
	--exclude='/*'

include $(sort $(wildcard $(BR2_EXTERNAL_DMD_PATH)/package/*/*.mk))
