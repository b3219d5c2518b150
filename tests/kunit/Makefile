# SPDX-License-Identifier: GPL-2.0-only
# Each dmd_*_test.c is a module. It includes the sources that it tests, so the
# drivers export nothing for the tests' sake.

obj-m += $(patsubst %.c,%.o,$(notdir $(wildcard $(src)/dmd_*_test.c)))
