// SPDX-License-Identifier: GPL-2.0-only
/* The files of supervisor/ through which wear is saved, restored and sampled. */

#include <linux/dmd/compat.h>
#include <linux/string.h>

#include "../dmd_core.h"
#include "dmd_sysfs_wear.h"

static const char *const dmd_obstacle_names[] = {
	[DMD_OBSTACLE_NONE] = "none",
	[DMD_OBSTACLE_NO_SHARES] = "no-colour-shares",
	[DMD_OBSTACLE_NO_SAMPLES] = "no-samples",
	[DMD_OBSTACLE_NO_CONNECTOR] = "no-connector",
	[DMD_OBSTACLE_NO_MASTER] = "no-master",
	[DMD_OBSTACLE_NO_PICTURE] = "no-picture",
	[DMD_OBSTACLE_TILED] = "tiled",
	[DMD_OBSTACLE_PROTECTED] = "protected",
	[DMD_OBSTACLE_COVERED] = "covered",
	[DMD_OBSTACLE_FORMAT] = "format",
	[DMD_OBSTACLE_SHAPE] = "shape",
};

static enum dmd_obstacle dmd_present_obstacle(struct dmd_supervisor *sv)
{
	guard(mutex)(&sv->wear_lock);

	return sv->config.tracks_wear ? sv->estimate.obstacle : DMD_OBSTACLE_NO_SHARES;
}

static void dmd_follow_wear(struct dmd_supervisor *sv)
{
	guard(dmd)(sv);

	dmd_derate(&sv->machine, dmd_wear_worst_ppm(&sv->wear));
}

static ssize_t wear_source_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	if (dmd_present_obstacle(sv))
		return sysfs_emit(buf, "%s\n", sv->config.landed_duty_ppm ? "stated" : "assumed");

	return sysfs_emit(buf, "%s\n", sv->config.estimates_wear ? "estimated" : "measured");
}

static ssize_t wear_assumed_ppm_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(mutex)(&sv->wear_lock);

	return sysfs_emit(buf, "%u\n",
			  sv->config.tracks_wear ? dmd_wear_unknown_ppm(&sv->wear) : DMD_PPM);
}

static ssize_t wear_obstacle_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%s\n", dmd_obstacle_names[dmd_present_obstacle(sv)]);
}

static ssize_t wear_obstacle_store(struct device *dev, struct device_attribute *attr,
				   const char *buf, size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);
	int obstacle = sysfs_match_string(dmd_obstacle_names, buf);

	if (!sv->config.estimates_wear)
		return -EOPNOTSUPP;
	if (obstacle < DMD_OBSTACLE_NO_SAMPLES)
		return -EINVAL;

	guard(mutex)(&sv->wear_lock);

	dmd_estimate_fail(&sv->estimate, &sv->wear, obstacle);
	dmd_follow_wear(sv);

	return count;
}

static ssize_t colour_shares_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);
	const u32 *percent = sv->config.colour_percent;

	return sysfs_emit(buf, "%u %u %u\n", percent[0], percent[1], percent[2]);
}

static ssize_t gamma_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", sv->config.gamma_hundredths);
}

static ssize_t connector_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct dmd_supervisor *sv = dev_get_drvdata(dev);

	guard(dmd)(sv);

	return sysfs_emit(buf, "%s\n", sv->connector);
}

static ssize_t wear_map_read(struct file *file, struct kobject *kobj,
			     DMD_BIN_CONST struct bin_attribute *attr, char *buf, loff_t offset,
			     size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(kobj_to_dev(kobj));

	guard(mutex)(&sv->wear_lock);

	return dmd_wear_read(&sv->wear, buf, offset, count);
}

static ssize_t wear_map_write(struct file *file, struct kobject *kobj,
			      DMD_BIN_CONST struct bin_attribute *attr, char *buf, loff_t offset,
			      size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(kobj_to_dev(kobj));
	ssize_t ret;

	guard(mutex)(&sv->wear_lock);

	ret = dmd_wear_write(&sv->wear, file, buf, offset, count);
	dmd_follow_wear(sv);

	return ret;
}

static ssize_t wear_sample_write(struct file *file, struct kobject *kobj,
				 DMD_BIN_CONST struct bin_attribute *attr, char *buf, loff_t offset,
				 size_t count)
{
	struct dmd_supervisor *sv = dev_get_drvdata(kobj_to_dev(kobj));
	ssize_t ret;

	guard(mutex)(&sv->wear_lock);

	ret = dmd_estimate_write(&sv->estimate, &sv->wear, file, buf, offset, count);
	dmd_follow_wear(sv);

	return ret;
}

struct device_attribute dmd_attr_wear_source = __ATTR_RO(wear_source);
struct device_attribute dmd_attr_wear_assumed_ppm = __ATTR_RO(wear_assumed_ppm);
struct device_attribute dmd_attr_wear_obstacle = __ATTR_RW(wear_obstacle);
struct device_attribute dmd_attr_colour_shares = __ATTR_RO(colour_shares);
struct device_attribute dmd_attr_gamma = __ATTR_RO(gamma);
struct device_attribute dmd_attr_connector = __ATTR_RO(connector);

/* For root alone, since it is a faint copy of what was shown. */
struct bin_attribute dmd_attr_wear_map =
	__BIN_ATTR(wear_map, 0600, wear_map_read, wear_map_write, 0);
struct bin_attribute dmd_attr_wear_sample =
	__BIN_ATTR(wear_sample, 0200, NULL, wear_sample_write, 0);

umode_t dmd_sysfs_wear_mode(struct kobject *kobj, struct attribute *attr, int index)
{
	struct dmd_supervisor *sv = dev_get_drvdata(kobj_to_dev(kobj));

	if (attr == &dmd_attr_colour_shares.attr || attr == &dmd_attr_gamma.attr)
		return sv->config.estimates_wear ? attr->mode : 0;
	if (attr == &dmd_attr_connector.attr || !strcmp(attr->name, "stop"))
		return sv->config.wiring->has_serializer ? 0 : attr->mode;

	return attr->mode;
}
