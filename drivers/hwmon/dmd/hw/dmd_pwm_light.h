/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DMD_PWM_LIGHT_H
#define DMD_PWM_LIGHT_H

#include "../power/dmd_light.h"

extern const struct dmd_light_kind dmd_pwm_light;

#endif
