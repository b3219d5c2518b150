# SPDX-License-Identifier: GPL-2.0-only
SECTION = "graphics"
LICENSE = "GPL-2.0-only"
LIC_FILES_CHKSUM = "file://COPYING;md5=b234ee4d69f5fce4486a80fdaf4a4263"

# The recipes build the checkout that this layer is in.
DMD_CHECKOUT := "${@os.path.realpath('${THISDIR}/../../../..')}"

def dmd_version(d):
    path = d.expand("${DMD_CHECKOUT}/tools/dmdctl/VERSION")
    bb.parse.mark_dependency(d, path)
    return oe.utils.read_file(path)

PV := "${@dmd_version(d)}"

# Each recipe names in DMD_SOURCES what it needs, so that no other change rebuilds it.
FILESEXTRAPATHS:prepend := "${DMD_CHECKOUT}:"
SRC_URI = "${@' '.join('file://%s;subdir=${BP}' % it for it in d.getVar('DMD_SOURCES').split())}"
DMD_SOURCES = "COPYING Makefile scripts/install.mk"

B = "${WORKDIR}/build"

EXTRA_OEMAKE += "-C ${S} OUT=${B}"

do_configure[cleandirs] = "${B}"
