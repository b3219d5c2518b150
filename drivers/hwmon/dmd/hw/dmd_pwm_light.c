// SPDX-License-Identifier: GPL-2.0-only
/* A light that a PWM dims, and that an enable turns off at once. */

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/of.h>
#include <linux/pwm.h>

#include "dmd_gpio.h"
#include "dmd_pwm_light.h"

/**
 * struct dmd_pwm - the lines to the light
 * @pwm: its level
 * @enable: its switch
 * @watchdog: toggled to feed the board's own watchdog; may be NULL
 * @fed: that line's value
 * @failed: the PWM or the enable could not be set
 */
struct dmd_pwm {
	struct pwm_device *pwm;
	struct gpio_desc *enable;
	struct gpio_desc *watchdog;
	bool fed;
	bool failed;
};

static int dmd_pwm_dim(struct dmd_pwm *lines, u16 level)
{
	struct pwm_state state;

	pwm_init_state(lines->pwm, &state);
	state.duty_cycle = mul_u64_u32_div(state.period, level, DMD_LEVEL_FULL);
	state.enabled = level;

	return pwm_apply_might_sleep(lines->pwm, &state);
}

static int dmd_pwm_crash_off(struct dmd_light *light)
{
	struct dmd_pwm *lines = light->data;

	if (gpiod_cansleep(lines->enable))
		return -EWOULDBLOCK;
	gpiod_set_value(lines->enable, 0);

	return 0;
}

static void dmd_pwm_halt(struct dmd_light *light)
{
	dmd_pwm_crash_off(light);
}

static int dmd_pwm_off(struct dmd_light *light)
{
	struct dmd_pwm *lines = light->data;

	return gpiod_direction_output(lines->enable, 0);
}

/* Going dark leaves the PWM as it is, since changing that may take milliseconds. */
static void dmd_pwm_set_level(struct dmd_light *light, u16 level)
{
	struct dmd_pwm *lines = light->data;

	if (level && dmd_pwm_dim(lines, level))
		lines->failed = true;
	if (gpiod_direction_output(lines->enable,
				   level && !lines->failed && !READ_ONCE(light->halted)))
		lines->failed = true;

	/* Against a halt that came between that look and the write */
	smp_mb();
	if (READ_ONCE(light->halted))
		dmd_pwm_off(light);
}

static void dmd_pwm_stop(struct dmd_light *light)
{
	struct dmd_pwm *lines = light->data;

	dmd_pwm_dim(lines, 0);
	gpiod_set_value_cansleep(lines->watchdog, 0);
	lines->fed = false;
	lines->failed = false;
}

static void dmd_pwm_feed(struct dmd_light *light)
{
	struct dmd_pwm *lines = light->data;

	lines->fed = !lines->fed;
	gpiod_set_value_cansleep(lines->watchdog, lines->fed);
}

static const char *dmd_pwm_get_fault(struct dmd_light *light)
{
	struct dmd_pwm *lines = light->data;

	return lines->failed ? "its PWM or its enable failed" : NULL;
}

/* The tree gives the light's mean as the controller sequences it. */
static u32 dmd_pwm_get_least_ppm(struct dmd_light *light)
{
	return DMD_PPM;
}

static int dmd_pwm_init(struct dmd_light *light, struct device *dev)
{
	struct dmd_pwm *lines;
	struct pwm_args args;

	lines = devm_kzalloc(dev, sizeof(*lines), GFP_KERNEL);
	if (!lines)
		return -ENOMEM;
	light->data = lines;

	lines->enable = devm_dmd_gpio_get(dev, "light-enable", GPIOD_OUT_LOW);
	if (IS_ERR(lines->enable))
		return PTR_ERR(lines->enable);
	if (!lines->enable)
		return dev_err_probe(dev, -EINVAL, "light-enable-gpios is missing\n");
	if (gpiod_cansleep(lines->enable))
		dev_warn(dev, "light-enable-gpios is behind a bus, so a crash leaves the light on\n");

	lines->watchdog = devm_dmd_gpio_get(dev, "light-watchdog", GPIOD_OUT_LOW);
	if (IS_ERR(lines->watchdog))
		return PTR_ERR(lines->watchdog);

	light->may_lock = dmd_gpio_may_lock(lines->enable);
	if (light->may_lock && !lines->watchdog)
		dev_warn(dev, "light-enable-gpios may need a lock, so a crash can leave the light on\n");

	if (!of_find_property(dev->of_node, "pwms", NULL))
		return dev_err_probe(dev, -EINVAL, "pwms is missing\n");
	lines->pwm = devm_pwm_get(dev, NULL);
	if (IS_ERR(lines->pwm))
		return dev_err_probe(dev, PTR_ERR(lines->pwm), "cannot get pwms\n");

	pwm_get_args(lines->pwm, &args);

	return args.period ? 0 : dev_err_probe(dev, -EINVAL, "pwms has a period of 0\n");
}

const struct dmd_light_kind dmd_pwm_light = {
	.steady = true,
	.init = dmd_pwm_init,
	.set_level = dmd_pwm_set_level,
	.get_least_ppm = dmd_pwm_get_least_ppm,
	.off = dmd_pwm_off,
	.crash_off = dmd_pwm_crash_off,
	.halt = dmd_pwm_halt,
	.stop = dmd_pwm_stop,
	.feed = dmd_pwm_feed,
	.get_fault = dmd_pwm_get_fault,
};
