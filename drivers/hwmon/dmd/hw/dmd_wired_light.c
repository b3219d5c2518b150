// SPDX-License-Identifier: GPL-2.0-only
/*
 * The lights beside a display controller: one that a PWM dims and an enable turns off at
 * once, and one that the controller drives, of which Linux has at most the enable. And a
 * constant source beside a serializer, of which it has no more than that either. A lamp
 * beside either adds a lit signal and a fan.
 */

#include <linux/device.h>
#include <linux/dmd/compat.h>
#include <linux/of.h>
#include <linux/pwm.h>

#include "dmd_gpio.h"
#include "dmd_wired_light.h"

/**
 * struct dmd_wires - the lines to the light
 * @pwm: its level; may be NULL
 * @enable: its switch; may be NULL
 * @unsure: for dmd_gpio_set() of that
 * @watchdog: toggled to feed the board's own watchdog; may be NULL
 * @fed: that line's value
 * @lit: a lamp's lit signal
 * @fan: a lamp's fan; may be NULL
 * @fan_unsure: for dmd_gpio_set() of that
 * @failed: the PWM, the enable or the fan could not be set
 */
struct dmd_wires {
	struct pwm_device *pwm;
	struct gpio_desc *enable;
	bool unsure;
	struct gpio_desc *watchdog;
	bool fed;
	struct gpio_desc *lit;
	struct gpio_desc *fan;
	bool fan_unsure;
	bool failed;
};

static int dmd_pwm_dim(struct dmd_wires *wires, u16 level)
{
	struct pwm_state state;

	if (!wires->pwm)
		return 0;

	pwm_init_state(wires->pwm, &state);
	state.duty_cycle = mul_u64_u32_div(state.period, level, DMD_LEVEL_FULL);
	state.enabled = level;

	return pwm_apply_might_sleep(wires->pwm, &state);
}

static int dmd_wired_crash_off(struct dmd_light *light)
{
	struct dmd_wires *wires = light->data;

	if (gpiod_cansleep(wires->enable))
		return -EWOULDBLOCK;
	gpiod_set_value(wires->enable, 0);

	return 0;
}

static void dmd_wired_halt(struct dmd_light *light)
{
	dmd_wired_crash_off(light);
}

static int dmd_wired_off(struct dmd_light *light)
{
	struct dmd_wires *wires = light->data;
	int ret = dmd_gpio_set(wires->enable, 0, &wires->unsure);

	/* The PWM may be on another chip. But not every driver says whether it was set. */
	if (ret)
		dmd_pwm_dim(wires, 0);

	return ret;
}

/* Going dark leaves the PWM as it is, since changing that may take milliseconds. */
static void dmd_wired_set_level(struct dmd_light *light, u16 level)
{
	struct dmd_wires *wires = light->data;

	if (level && dmd_pwm_dim(wires, level))
		wires->failed = true;
	if (dmd_gpio_set(wires->enable, level && !wires->failed && !READ_ONCE(light->halted),
			 &wires->unsure))
		wires->failed = true;

	/* Against a halt that came between that look and the write */
	smp_mb();
	if (READ_ONCE(light->halted) || wires->failed)
		dmd_wired_off(light);
}

static void dmd_wired_stop(struct dmd_light *light)
{
	struct dmd_wires *wires = light->data;

	dmd_pwm_dim(wires, 0);
	gpiod_set_value_cansleep(wires->watchdog, 0);
	wires->fed = false;
	wires->failed = false;
}

static void dmd_wired_feed(struct dmd_light *light)
{
	struct dmd_wires *wires = light->data;

	wires->fed = !wires->fed;
	gpiod_set_value_cansleep(wires->watchdog, wires->fed);
}

static const char *dmd_wired_get_fault(struct dmd_light *light)
{
	struct dmd_wires *wires = light->data;

	if (!wires->failed)
		return NULL;

	return wires->fan_unsure ? "its fan could not be set" : "its PWM or its enable failed";
}

/* The tree gives the light's mean as the controller sequences it. */
static u32 dmd_wired_get_least_ppm(struct dmd_light *light)
{
	return DMD_PPM;
}

static u16 dmd_wired_found_level(struct dmd_light *light)
{
	struct dmd_wires *wires = light->data;
	struct pwm_state state;
	struct pwm_args args;
	u16 level;

	if (wires->enable && !dmd_gpio_is_driven(wires->enable))
		return 0;
	if (!wires->pwm)
		return DMD_LEVEL_FULL;

	pwm_get_state(wires->pwm, &state);
	pwm_get_args(wires->pwm, &args);
	if (!state.enabled)
		return 0;
	level = min_t(u32, pwm_get_relative_duty_cycle(&state, DMD_LEVEL_FULL), DMD_LEVEL_FULL);

	return state.polarity == args.polarity ? level : DMD_LEVEL_FULL - level;
}

static int dmd_wired_init(struct dmd_light *light, struct device *dev)
{
	struct gpio_desc *enable;
	struct dmd_wires *wires;
	int ret;

	wires = devm_kzalloc(dev, sizeof(*wires), GFP_KERNEL);
	if (!wires)
		return -ENOMEM;
	light->data = wires;

	enable = devm_dmd_gpio_get(dev, "light-enable", GPIOD_ASIS);
	if (IS_ERR(enable))
		return PTR_ERR(enable);
	wires->enable = enable;

	ret = dmd_gpio_is_driven(enable) ? 0 : gpiod_direction_output(enable, 0);
	if (ret)
		return dev_err_probe(dev, ret, "cannot drive light-enable-gpios\n");

	wires->watchdog = devm_dmd_gpio_get(dev, "light-watchdog", GPIOD_OUT_LOW);
	if (IS_ERR(wires->watchdog))
		return PTR_ERR(wires->watchdog);

	if (gpiod_cansleep(enable) && of_find_property(dev->of_node, "interlock-gpios", NULL))
		dev_info(dev, "light-enable-gpios is behind a bus, so interlock-gpios may take over 1 ms\n");

	light->may_lock = dmd_gpio_may_lock(wires->enable);
	if (light->may_lock && !wires->watchdog)
		dev_warn(dev, "light-enable-gpios may need a lock, so a crash can leave the light on\n");

	return 0;
}

static int dmd_pwm_init(struct dmd_light *light, struct device *dev)
{
	int ret = dmd_wired_init(light, dev);
	struct dmd_wires *wires = light->data;
	struct pwm_device *pwm;
	struct pwm_args args;

	if (ret)
		return ret;

	if (!wires->enable)
		return dev_err_probe(dev, -EINVAL, "light-enable-gpios is missing\n");
	if (gpiod_cansleep(wires->enable) && !wires->watchdog)
		dev_warn(dev, "light-enable-gpios is behind a bus, so a crash leaves the light on\n");

	if (!of_find_property(dev->of_node, "pwms", NULL))
		return dev_err_probe(dev, -EINVAL,
				     "pwms is missing; a light that the controller drives needs dmd-drm,light = \"controller\"\n");
	pwm = devm_pwm_get(dev, NULL);
	if (IS_ERR(pwm))
		return dev_err_probe(dev, PTR_ERR(pwm), "cannot get pwms\n");
	wires->pwm = pwm;

	pwm_get_args(wires->pwm, &args);

	return args.period ? 0 : dev_err_probe(dev, -EINVAL, "pwms has a period of 0\n");
}

/* Its key switch or its own controls may have it off, whatever the enable says. */
static u32 dmd_constant_get_least_ppm(struct dmd_light *light)
{
	return 0;
}

static int dmd_constant_init(struct dmd_light *light, struct device *dev)
{
	int ret = dmd_wired_init(light, dev);

	if (ret)
		return ret;

	/* The mirrors of a boot loader are about to park. */
	ret = dmd_wired_off(light);

	return ret ? dev_err_probe(dev, ret, "cannot drive light-enable-gpios\n") : 0;
}

const struct dmd_light_kind dmd_constant_light = {
	.control = DMD_LIGHT_BY_SWITCH,
	.init = dmd_constant_init,
	.set_level = dmd_wired_set_level,
	.get_least_ppm = dmd_constant_get_least_ppm,
	.off = dmd_wired_off,
	.crash_off = dmd_wired_crash_off,
	.halt = dmd_wired_halt,
	.stop = dmd_wired_stop,
	.get_fault = dmd_wired_get_fault,
};

static void dmd_ballast_set_enable(struct dmd_light *light, bool on)
{
	dmd_wired_set_level(light, on ? DMD_LEVEL_FULL : 0);
}

static void dmd_ballast_set_fan(struct dmd_light *light, bool on)
{
	struct dmd_wires *wires = light->data;

	if (dmd_gpio_set(wires->fan, on, &wires->fan_unsure) && on)
		wires->failed = true;
}

static bool dmd_ballast_is_lit(struct dmd_light *light)
{
	struct dmd_wires *wires = light->data;

	return gpiod_get_value_cansleep(wires->lit) > 0;
}

static const struct dmd_ballast_ops dmd_ballast = {
	.set_enable = dmd_ballast_set_enable,
	.set_fan = dmd_ballast_set_fan,
	.is_lit = dmd_ballast_is_lit,
};

/* It has one level, and outlasts the demand for it. */
static void dmd_lamp_set_level(struct dmd_light *light, u16 level)
{
}

static u16 dmd_lamp_found_level(struct dmd_light *light)
{
	return dmd_ballast_is_lit(light) ? dmd_wired_found_level(light) : 0;
}

/* Nothing stops the fan when the driver goes, since the lamp may still be hot. */
static int dmd_lamp_init_lines(struct dmd_light *light, struct device *dev)
{
	/* Only a controller's picture is taken over from the boot loader. */
	int ret = light->kind->found_level ? dmd_wired_init(light, dev) :
					     dmd_constant_init(light, dev);
	struct dmd_wires *wires = light->data;

	if (ret)
		return ret;

	if (gpiod_cansleep(wires->enable) && light->kind->feed && !wires->watchdog)
		dev_warn(dev, "light-enable-gpios is behind a bus, so a crash leaves the light on\n");

	wires->fan = devm_dmd_gpio_get(dev, "lamp-fan", GPIOD_OUT_HIGH);
	if (IS_ERR(wires->fan))
		return PTR_ERR(wires->fan);

	wires->lit = devm_gpiod_get(dev, "lamp-lit", GPIOD_IN);
	if (IS_ERR(wires->lit))
		return dev_err_probe(dev, PTR_ERR(wires->lit), "cannot get lamp-lit-gpios\n");

	return 0;
}

#define DMD_LAMP_LIGHT					\
	.control = DMD_LIGHT_BY_SWITCH,			\
	.ballast = &dmd_ballast,			\
	.init = dmd_lamp_init_lines,			\
	.set_level = dmd_lamp_set_level,		\
	.get_least_ppm = dmd_constant_get_least_ppm,	\
	.off = dmd_wired_off,				\
	.crash_off = dmd_wired_crash_off,		\
	.halt = dmd_wired_halt,				\
	.stop = dmd_wired_stop,				\
	.get_fault = dmd_wired_get_fault

const struct dmd_light_kind dmd_lamp_light = {
	DMD_LAMP_LIGHT,
};

const struct dmd_light_kind dmd_controllers_lamp = {
	DMD_LAMP_LIGHT,
	.steady = true,
	.found_level = dmd_lamp_found_level,
	.feed = dmd_wired_feed,
};

#define DMD_WIRED_LIGHT					\
	.steady = true,					\
	.found_level = dmd_wired_found_level,		\
	.set_level = dmd_wired_set_level,		\
	.get_least_ppm = dmd_wired_get_least_ppm,	\
	.off = dmd_wired_off,				\
	.crash_off = dmd_wired_crash_off,		\
	.halt = dmd_wired_halt,				\
	.stop = dmd_wired_stop,				\
	.feed = dmd_wired_feed,				\
	.get_fault = dmd_wired_get_fault

const struct dmd_light_kind dmd_pwm_light = {
	DMD_WIRED_LIGHT,
	.init = dmd_pwm_init,
};

const struct dmd_light_kind dmd_enabled_light = {
	DMD_WIRED_LIGHT,
	.control = DMD_LIGHT_BY_SWITCH,
	.init = dmd_wired_init,
};

const struct dmd_light_kind dmd_controllers_light = {
	DMD_WIRED_LIGHT,
	.control = DMD_LIGHT_BY_POWER,
	.init = dmd_wired_init,
};
