/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef TOOLS_LINUX_MATH_H
#define TOOLS_LINUX_MATH_H

#define DIV_ROUND_UP(n, d)	({ __auto_type _d = (d); ((n) + _d - 1) / _d; })
/* For values that are not negative */
#define DIV_ROUND_CLOSEST(n, d)	({ __auto_type _d = (d); ((n) + _d / 2) / _d; })
#define roundup(n, step)	({ __auto_type _s = (step); DIV_ROUND_UP(n, _s) * _s; })

#endif
