# SPDX-License-Identifier: GPL-2.0-only
SUMMARY = "Kernel modules for TI's digital micromirror devices"
DESCRIPTION = "The supervisor, the panel driver and the DRM driver for the serializer."

require dmd.inc

DMD_SOURCES += "Kbuild drivers include"

inherit module

MODULES_MODULE_SYMVERS_LOCATION = "modules"
