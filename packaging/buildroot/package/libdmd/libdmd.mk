################################################################################
#
# libdmd
#
################################################################################

LIBDMD_VERSION = $(DMD_RELEASE)
LIBDMD_SITE = $(DMD_CHECKOUT)
LIBDMD_SITE_METHOD = local
LIBDMD_OVERRIDE_SRCDIR_RSYNC_EXCLUSIONS = $(DMD_RSYNC_FILTER)
LIBDMD_LICENSE = GPL-2.0
LIBDMD_LICENSE_FILES = COPYING
LIBDMD_DEPENDENCIES = host-pkgconf libdrm
LIBDMD_INSTALL_STAGING = YES

LIBDMD_MAKE = $(TARGET_CONFIGURE_OPTS) $(MAKE) -C $(@D) PREFIX=/usr

define LIBDMD_BUILD_CMDS
	$(LIBDMD_MAKE) libdmd
endef

define LIBDMD_INSTALL_STAGING_CMDS
	$(LIBDMD_MAKE) DESTDIR=$(STAGING_DIR) libdmd_install
endef

define LIBDMD_INSTALL_TARGET_CMDS
	$(LIBDMD_MAKE) DESTDIR=$(TARGET_DIR) libdmd_install
endef

$(eval $(generic-package))
