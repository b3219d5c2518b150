// SPDX-License-Identifier: GPL-2.0-only
/*
 * For test_consumers.py: an SPI controller and a bus of no known kind, which the board lacks, with
 * hwmon thermometers on them. The temperature is a module parameter. Their files are as awkward
 * as sysfs allows: some have no show method, or are hidden, or take a const attribute.
 */

#include <linux/hwmon.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/spi/spi.h>

static int millicelsius = 30000;
module_param(millicelsius, int, 0644);

static int board_spi_transfer(struct spi_controller *host, struct spi_device *spi,
			      struct spi_transfer *transfer)
{
	if (!transfer->rx_buf || transfer->len != sizeof(millicelsius))
		return -EINVAL;

	memcpy(transfer->rx_buf, &millicelsius, sizeof(millicelsius));

	return 0;
}

static const struct bus_type odd_bus = { .name = "board-odd" };

static void odd_release(struct device *dev)
{
}

static struct device odd_device = { .init_name = "odd", .bus = &odd_bus, .release = odd_release };

static int board_spi_probe(struct platform_device *pdev)
{
	struct spi_controller *host = devm_spi_alloc_host(&pdev->dev, 0);
	int ret;

	if (!host)
		return -ENOMEM;

	odd_device.parent = &pdev->dev;
	device_set_node(&odd_device, of_fwnode_handle(of_find_node_by_path("/odd-thermometer")));
	ret = device_register(&odd_device);
	if (ret)
		return ret;

	device_set_node(&host->dev, dev_fwnode(&pdev->dev));
	host->bus_num = -1;
	host->num_chipselect = 4;
	host->transfer_one = board_spi_transfer;

	return devm_spi_register_controller(&pdev->dev, host);
}

static const struct of_device_id board_spi_match[] = { { .compatible = "dmd-drm,board-spi" }, {} };

static struct platform_driver board_spi_driver = {
	.driver = { .name = "board-spi", .of_match_table = board_spi_match,
		    .suppress_bind_attrs = true },
	.probe = board_spi_probe,
};

#ifdef __DEVICE_ATTR_SHOW_STORE
#define ATTRIBUTE_CONST	const
#else
#define ATTRIBUTE_CONST
#endif

static ssize_t temp1_input_show(struct device *dev, ATTRIBUTE_CONST struct device_attribute *attr,
				char *buf)
{
	struct spi_device *spi = dev_get_drvdata(dev);
	int mc = millicelsius;
	int ret = spi ? spi_write_then_read(spi, NULL, 0, &mc, sizeof(mc)) : 0;

	return ret ?: sysfs_emit(buf, "%d\n", mc);
}

static ssize_t hidden_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	return -EIO;
}

static ssize_t ignore_store(struct device *dev, struct device_attribute *attr, const char *buf,
			    size_t count)
{
	return count;
}

static umode_t hide_interval(struct kobject *kobj, struct attribute *attr, int index)
{
	return index ? 0 : attr->mode;
}

static DEVICE_ATTR_RO(temp1_input);

static struct device_attribute mute_input = {
	.attr = { .name = "temp1_input", .mode = 0200 }, .store = ignore_store,
};

static struct device_attribute mute_interval = {
	.attr = { .name = "update_interval", .mode = 0200 }, .store = ignore_store,
};

static struct device_attribute hidden_interval = {
	.attr = { .name = "update_interval", .mode = 0444 }, .show = hidden_show,
};

/* By chip select */
static struct attribute *thermometer_files[][3] = {
	{ &dev_attr_temp1_input.attr, &mute_interval.attr },
	{ &dev_attr_temp1_input.attr, &hidden_interval.attr },
	{ &mute_input.attr },
};

static const struct attribute_group thermometer_group[] = {
	{ .attrs = thermometer_files[0] },
	{ .attrs = thermometer_files[1], .is_visible = hide_interval },
	{ .attrs = thermometer_files[2] },
};

static const struct attribute_group *thermometer_groups[][2] = {
	{ &thermometer_group[0] }, { &thermometer_group[1] }, { &thermometer_group[2] },
};

static int thermometer_probe(struct spi_device *spi)
{
	struct device *hwmon;
	u32 select;

	if (device_property_read_u32(&spi->dev, "reg", &select) ||
	    select >= ARRAY_SIZE(thermometer_groups))
		return -EINVAL;

	hwmon = devm_hwmon_device_register_with_groups(&spi->dev, "thermometer", spi,
						       thermometer_groups[select]);

	return PTR_ERR_OR_ZERO(hwmon);
}

static struct spi_driver thermometer_driver = {
	.driver.name = "board-thermometer",
	.probe = thermometer_probe,
};

static int odd_probe(struct device *dev)
{
	return PTR_ERR_OR_ZERO(devm_hwmon_device_register_with_groups(dev, "odd", NULL,
								      thermometer_groups[0]));
}

static struct device_driver odd_driver = { .name = "odd", .bus = &odd_bus, .probe = odd_probe };

/* It is never unloaded, and a failure ends the test. */
static int __init board_spi_init(void)
{
	if (bus_register(&odd_bus) || driver_register(&odd_driver) ||
	    spi_register_driver(&thermometer_driver))
		return -ENODEV;

	return platform_driver_register(&board_spi_driver);
}
module_init(board_spi_init);

MODULE_DESCRIPTION("Thermometers on SPI and on another bus for the virtual board");
MODULE_LICENSE("GPL");
