/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_WIRED_LIGHT_H
#define DMD_WIRED_LIGHT_H

#include "../power/dmd_light.h"

/* One that Linux dims; and one that the controller drives, with an enable for Linux and without */
extern const struct dmd_light_kind dmd_pwm_light, dmd_enabled_light, dmd_controllers_light;
extern const struct dmd_light_kind dmd_constant_light;
extern const struct dmd_light_kind dmd_lamp_light, dmd_controllers_lamp;

#endif
