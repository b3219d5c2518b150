# SPDX-License-Identifier: GPL-2.0-only
# The compiler, pkg-config and the folders for the program or library NAME.

# Yocto and GNU's conventions name these in lower case.
PREFIX ?= $(or $(prefix),/usr/local)
LIBDIR ?= $(or $(libdir),$(PREFIX)/lib)

PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2

ifeq ($(origin CC),default)
CC := $(CROSS_COMPILE)gcc
endif
ifeq ($(origin AR),default)
AR := $(CROSS_COMPILE)ar
endif

# Objects for different machines must not meet.
machine := $(firstword $(subst -, ,$(shell $(CC) -dumpmachine)))
O ?= $(TOP)/build/$(NAME)$(addprefix -,$(filter-out $(shell uname -m),$(machine)))

ifdef SYSROOT
include $(TOP)/tools/sysroot.mk
override CC := $(CC) $(call sysroot_flags,$(CC))
pkg_config_dirs := $(wildcard $(addprefix $(SYSROOT)/usr/,lib/*/pkgconfig */pkgconfig))
override PKG_CONFIG := PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) \
	PKG_CONFIG_LIBDIR=$(subst $() ,:,$(pkg_config_dirs)) $(PKG_CONFIG)
endif
