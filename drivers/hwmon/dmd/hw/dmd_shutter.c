// SPDX-License-Identifier: GPL-2.0-only
/* A shutter on a GPIO, with an optional input that says when it is closed. */

#include <linux/delay.h>
#include <linux/device.h>

#include "dmd_gpio.h"
#include "dmd_shutter.h"
#include "dmd_supply.h"

/**
 * struct dmd_shutter - its lines
 * @supply: its DMD's
 * @open: the output
 * @unsure: for dmd_gpio_set() of that
 * @closed: the input
 */
struct dmd_shutter {
	struct dmd_supply *supply;
	struct gpio_desc *open;
	bool unsure;
	struct dmd_input closed;
};

static int dmd_shutter_set(struct dmd_beam *beam, bool open)
{
	struct dmd_shutter *shutter = beam->data;

	return dmd_gpio_set(shutter->open, open, &shutter->unsure);
}

static void dmd_shutter_halt(struct dmd_beam *beam)
{
	struct dmd_shutter *shutter = beam->data;

	if (!gpiod_cansleep(shutter->open))
		gpiod_set_value(shutter->open, 0);
}

static int dmd_shutter_is_closed(struct dmd_beam *beam)
{
	struct dmd_shutter *shutter = beam->data;

	return shutter->closed.line ? !dmd_input_reads_bad(&shutter->closed) : -ENODEV;
}

static const struct dmd_shutter_ops dmd_shutter_ops = {
	.set = dmd_shutter_set,
	.halt = dmd_shutter_halt,
	.is_closed = dmd_shutter_is_closed,
};

/* Only the machine knows whether it was told to. */
static void dmd_shutter_has_moved(struct dmd_input *input)
{
	struct dmd_supply *supply = container_of(input, struct dmd_shutter, closed)->supply;

	supply->alarm(supply);
}

int devm_dmd_shutter_init(struct dmd_supply *supply)
{
	struct dmd_beam *beam = &supply->power.beam;
	struct device *dev = supply->dev;
	struct dmd_shutter *shutter;
	int ret;

	if (!beam->light.ungated)
		return 0;

	shutter = devm_kzalloc(dev, sizeof(*shutter), GFP_KERNEL);
	if (!shutter)
		return -ENOMEM;
	shutter->supply = supply;

	shutter->open = devm_dmd_gpio_get(dev, "shutter", GPIOD_OUT_LOW);
	if (IS_ERR(shutter->open))
		return PTR_ERR(shutter->open);

	ret = devm_dmd_input_init(&shutter->closed, dev, "shutter-closed", false,
				  dmd_shutter_has_moved);
	if (ret)
		return ret;

	if (shutter->open) {
		beam->shutter = &dmd_shutter_ops;
		beam->data = shutter;
	}
	supply->power.light.may_lock |= dmd_gpio_may_lock(shutter->open);
	if (gpiod_cansleep(shutter->open))
		dev_warn(dev, "shutter-gpios is behind a bus, so in a crash the mirrors park before the shutter closes\n");
	if (dmd_beam_is_loose(beam))
		dev_info(dev, "the light has no shutter and no enable, so it counts as always on\n");

	fsleep(beam->light.close_us);

	return 0;
}
