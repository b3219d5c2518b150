################################################################################
#
# dmdctl
#
################################################################################

DMDCTL_VERSION = $(DMD_RELEASE)
DMDCTL_SITE = $(DMD_CHECKOUT)
DMDCTL_SITE_METHOD = local
DMDCTL_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(DMD_RSYNC_FILTER)
DMDCTL_LICENSE = GPL-2.0
DMDCTL_LICENSE_FILES = COPYING
DMDCTL_DEPENDENCIES = host-pkgconf libdmd libdrm libpng zlib

ifeq ($(BR2_TARGET_GENERIC_REMOUNT_ROOTFS_RW):$(BR2_TARGET_ROOTFS_INITRAMFS),y:)
DMDCTL_DEFAULT_STATEDIR = /var/lib/dmd
endif
DMDCTL_STATEDIR = $(or $(call qstrip,$(BR2_PACKAGE_DMDCTL_STATEDIR)),$(DMDCTL_DEFAULT_STATEDIR))

ifeq ($(BR2_PACKAGE_DMDCTL)$(BR_BUILDING),yy)
ifeq ($(filter /%,$(DMDCTL_STATEDIR)),)
$(error Set BR2_PACKAGE_DMDCTL_STATEDIR to a folder that is writable and outlasts a reboot)
endif
endif

# Buildroot has no libnetpbm.
DMDCTL_MAKE_OPTS = PREFIX=/usr STATEDIR=$(DMDCTL_STATEDIR) LIBDMD=installed NETPBM=no

ifeq ($(BR2_PACKAGE_DMDCTL_BMP),y)
DMDCTL_DEPENDENCIES += stb
DMDCTL_MAKE_OPTS += STB=yes
else
DMDCTL_MAKE_OPTS += STB=no
endif

ifeq ($(BR2_PACKAGE_DMDCTL_JPEG),y)
DMDCTL_DEPENDENCIES += jpeg
DMDCTL_MAKE_OPTS += LIBJPEG=yes
else
DMDCTL_MAKE_OPTS += LIBJPEG=no
endif

ifeq ($(BR2_PACKAGE_DMDCTL_MATLAB),y)
DMDCTL_DEPENDENCIES += matio
DMDCTL_MAKE_OPTS += MATIO=yes
else
DMDCTL_MAKE_OPTS += MATIO=no
endif

ifeq ($(BR2_PACKAGE_DMDCTL_TIFF),y)
DMDCTL_DEPENDENCIES += tiff
DMDCTL_MAKE_OPTS += LIBTIFF=yes
else
DMDCTL_MAKE_OPTS += LIBTIFF=no
endif

ifeq ($(BR2_PACKAGE_DMDCTL_ZIP),y)
DMDCTL_DEPENDENCIES += libzip
DMDCTL_MAKE_OPTS += LIBZIP=yes
else
DMDCTL_MAKE_OPTS += LIBZIP=no
endif

ifeq ($(BR2_INIT_SYSTEMD),)
DMDCTL_MAKE_OPTS += UNITDIR= INITSCRIPT=/etc/init.d/S13dmd-wear
endif

DMDCTL_MAKE = $(TARGET_CONFIGURE_OPTS) $(MAKE) -C $(@D) $(DMDCTL_MAKE_OPTS)

define DMDCTL_BUILD_CMDS
	$(DMDCTL_MAKE) dmdctl
endef

define DMDCTL_INSTALL_TARGET_CMDS
	$(DMDCTL_MAKE) DESTDIR=$(TARGET_DIR) dmdctl_install
endef

$(eval $(generic-package))
