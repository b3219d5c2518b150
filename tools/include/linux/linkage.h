/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_LINKAGE_H
#define TOOLS_LINUX_LINKAGE_H

#define asmlinkage

#ifdef __ASSEMBLER__
#include "linkage.inc"
#endif

#endif
