# SPDX-License-Identifier: GPL-2.0-only
SUMMARY = "C library for exact patterns on a digital micromirror device"
DESCRIPTION = "Plans, plays and streams patterns through the dmd-drm driver."

require dmd.inc

DEPENDS += "libdrm"

DMD_SOURCES += "drivers include tools"

inherit pkgconfig

do_compile() {
    oe_runmake libdmd
}

do_install() {
    oe_runmake DESTDIR=${D} libdmd_install
}
