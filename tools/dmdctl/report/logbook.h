/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMDCTL_REPORT_LOGBOOK_H
#define DMDCTL_REPORT_LOGBOOK_H

#include "wear/logbook.h"

void report_logbook(const struct logbook *book);

#endif
