# SPDX-License-Identifier: GPL-2.0-only
# Each dmd_*_test.c is a module. It includes the sources that it tests. Only the
# slicer, being partly assembly, is exported by the driver instead.

obj-m += $(patsubst %.c,%.o,$(notdir $(wildcard $(src)/dmd_*_test.c)))

# Not tests, but the drivers of stand-ins for a clock chip, a GPIO controller and a GPU
obj-m += dmd_test_clock.o dmd_test_gpio.o dmd_test_gpu.o
