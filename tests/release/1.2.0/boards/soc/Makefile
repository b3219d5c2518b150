# SPDX-License-Identifier: GPL-2.0-only
# Applies each example to its board's own device tree, from the Linux source in LINUX:
#
#	make LINUX=/usr/src/linux O=/tmp/trees [/tmp/trees/rpi4-dpi.dtb]

O ?= .
LINUX ?= $(error set LINUX to the folder of the Linux source)
boards = $(LINUX)/arch/arm64/boot/dts

imx8mp-evk = $(boards)/freescale/imx8mp-evk.dts
rpi4 = $(boards)/broadcom/bcm2711-rpi-4-b.dts
k26 = $(boards)/xilinx/zynqmp-smk-k26-revA.dts
kv260-carrier = $(boards)/xilinx/zynqmp-sck-kv-g-revB.dtso

# $(call compile,SOURCE). -@ keeps the labels, which an overlay refers to.
compile = cpp -nostdinc -undef -x assembler-with-cpp -I$(LINUX)/scripts/dtc/include-prefixes \
	-o $@.tmp $1 && dtc -@ -q -I dts -O dtb -o $@ $@.tmp && rm $@.tmp

all: $(patsubst %.dtso,$(O)/%.dtb,$(wildcard *.dtso))

$(O)/imx8mp-one-link.dtb $(O)/imx8mp-two-links.dtb: $(O)/imx8mp-evk.base
$(O)/rpi4-dpi.dtb $(O)/rpi4-hdmi.dtb: $(O)/rpi4.base
$(O)/kv260.dtb: $(O)/kv260-kit.base

$(O)/%.dtb: $(O)/%.dtbo
	fdtoverlay -i $(filter %.base,$^) -o $@ $<

$(O)/%.dtbo: %.dtso $(wildcard *.dtsi) | $(O)
	$(call compile,$<)

$(O)/%.base: | $(O)
	$(call compile,$($*))

$(O)/kv260-kit.base: $(O)/k26.base $(O)/kv260-carrier.base
	fdtoverlay -i $< -o $@ $(word 2,$^)

$(O):
	mkdir -p $@

.PHONY: all
.SECONDARY:
.DELETE_ON_ERROR:
