# SPDX-License-Identifier: GPL-2.0-only
SUMMARY = "Python module that projects numpy arrays with a digital micromirror device"
DESCRIPTION = "The module dmd_drm plans, plays and streams patterns, and calls libdmd through ctypes."

require dmd.inc

DMD_SOURCES += "packaging/python.metadata python tools/dmdctl/VERSION"

inherit python3-dir

do_compile[noexec] = "1"

do_install() {
    oe_runmake DESTDIR=${D} PYTHONDIR=${PYTHON_SITEPACKAGES_DIR} python_install
}

FILES:${PN} += "${PYTHON_SITEPACKAGES_DIR}"

RDEPENDS:${PN} += "\
    libdmd \
    python3-core \
    python3-ctypes \
    python3-datetime \
    python3-html \
    python3-io \
    python3-netclient \
    python3-numbers \
    python3-numpy \
    python3-shell \
    python3-threading \
"
