# SPDX-License-Identifier: GPL-2.0-only
SUMMARY = "Command-line tool and wear service for digital micromirror devices"
DESCRIPTION = "Shows pictures, plays patterns, and keeps each DMD's wear across boots."

require dmd.inc

DEPENDS += "libdmd libdrm libpng zlib"

DMD_SOURCES += "include tools"

inherit pkgconfig update-rc.d

PACKAGECONFIG ??= "jpeg tiff ${@bb.utils.contains('BBFILE_COLLECTIONS', 'openembedded-layer', 'zip', '', d)}"
PACKAGECONFIG[jpeg] = "LIBJPEG=yes,LIBJPEG=no,jpeg"
PACKAGECONFIG[tiff] = "LIBTIFF=yes,LIBTIFF=no,tiff"
PACKAGECONFIG[zip] = "LIBZIP=yes,LIBZIP=no,libzip"
# Neither openembedded-core nor meta-oe has these three.
PACKAGECONFIG[matio] = "MATIO=yes,MATIO=no,matio"
PACKAGECONFIG[netpbm] = "NETPBM=yes,NETPBM=no,netpbm"
PACKAGECONFIG[stb] = "STB=yes,STB=no,stb"

# The folder for the wear, if it is not /var/lib/dmd
DMD_STATEDIR ?= ""

DMD_SYSTEMD = "${@oe.utils.conditional('VIRTUAL-RUNTIME_init_manager', 'systemd', '1', '', d)}"
DMD_UNIT = "UNITDIR=${systemd_system_unitdir} UDEVDIR=${nonarch_base_libdir}/udev/rules.d"
DMD_SCRIPT = "UNITDIR= INITSCRIPT=${INIT_D_DIR}/${INITSCRIPT_NAME}"

INHIBIT_UPDATERCD_BBCLASS = "${DMD_SYSTEMD}"
INITSCRIPT_NAME = "dmd-wear"
INITSCRIPT_PARAMS = "start 05 2 3 4 5 . stop 90 0 1 6 ."

EXTRA_OEMAKE += "\
    LIBDMD=installed \
    STATEDIR=${@d.getVar('DMD_STATEDIR') or '${localstatedir}/lib/dmd'} \
    ${@d.getVar('DMD_UNIT' if d.getVar('DMD_SYSTEMD') else 'DMD_SCRIPT')} \
    ${PACKAGECONFIG_CONFARGS} \
"

do_compile() {
    oe_runmake dmdctl
}

do_install() {
    oe_runmake DESTDIR=${D} dmdctl_install
}

FILES:${PN} += "${systemd_system_unitdir}"

# For lists of files that a spreadsheet has not saved in UTF-8
RRECOMMENDS:${PN}:append:libc-glibc = " glibc-gconv-cp1252 glibc-gconv-utf-16 glibc-gconv-utf-32"

# With a read-only root, /var/lib is in RAM, and each boot would take the DMD for a new one.
# Such an image refuses a package that has work to do on the target, until DMD_STATEDIR is set.
pkg_postinst_ontarget:${PN} = "${@'' if d.getVar('DMD_STATEDIR') else 'mkdir -p -m 700 ${localstatedir}/lib/dmd'}"
