// SPDX-License-Identifier: GPL-2.0-only
/*
 * The board's SHT4x as an IIO device, for test_consumers.py. Linux's own driver for it
 * is hwmon, and the board has no chip that an IIO driver in Debian's kernel knows.
 */

#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/iio/iio.h>
#include <linux/module.h>

#define SHT4X_MEASURE		0xfd
#define SHT4X_MEASURE_MS	10

/* The two ways in which drivers give a value: scaled already, or with a scale and an offset */
static const struct iio_chan_spec board_iio_channels[] = {
	{
		.type = IIO_TEMP,
		.info_mask_separate = BIT(IIO_CHAN_INFO_PROCESSED),
	}, {
		.type = IIO_HUMIDITYRELATIVE,
		.info_mask_separate = BIT(IIO_CHAN_INFO_RAW) | BIT(IIO_CHAN_INFO_SCALE) |
				      BIT(IIO_CHAN_INFO_OFFSET),
	},
};

static int board_iio_measure(const struct i2c_client *client, u8 result[6])
{
	int ret = i2c_smbus_write_byte(client, SHT4X_MEASURE);

	if (ret)
		return ret;
	msleep(SHT4X_MEASURE_MS);

	return i2c_master_recv(client, result, 6);
}

static int board_iio_read(struct iio_dev *iio, const struct iio_chan_spec *channel, int *val,
			  int *val2, long what)
{
	u8 result[6];
	int ret;

	/* The full scale is -45 to 130 C, and -6 to 119%. */
	if (what == IIO_CHAN_INFO_SCALE) {
		*val = 125000;
		*val2 = U16_MAX;
		return IIO_VAL_FRACTIONAL;
	}
	if (what == IIO_CHAN_INFO_OFFSET) {
		*val = -6 * U16_MAX / 125;
		return IIO_VAL_INT;
	}

	ret = board_iio_measure(to_i2c_client(iio->dev.parent), result);
	if (ret < 0)
		return ret;

	if (channel->type == IIO_TEMP)
		*val = 175000L * (result[0] << 8 | result[1]) / U16_MAX - 45000;
	else
		*val = result[3] << 8 | result[4];

	return IIO_VAL_INT;
}

static const struct iio_info board_iio_info = { .read_raw = board_iio_read };

static int board_iio_probe(struct i2c_client *client)
{
	struct iio_dev *iio = devm_iio_device_alloc(&client->dev, 0);

	if (!iio)
		return -ENOMEM;

	iio->info = &board_iio_info;
	iio->channels = board_iio_channels;
	iio->num_channels = ARRAY_SIZE(board_iio_channels);

	return devm_iio_device_register(&client->dev, iio);
}

static const struct of_device_id board_iio_match[] = { { .compatible = "dmd-drm,board-iio" }, {} };

static struct i2c_driver board_iio_driver = {
	.driver = { .name = "board-iio", .of_match_table = board_iio_match },
	.probe = board_iio_probe,
};
module_i2c_driver(board_iio_driver);

MODULE_DESCRIPTION("The virtual board's humidity sensor as an IIO device");
MODULE_LICENSE("GPL");
