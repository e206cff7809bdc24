// SPDX-License-Identifier: GPL-2.0
/* Access to /dev/gpsisaN, and what to tell a person when it fails. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "card/device.h"

#define PARAMETERS "io= and irq= for an ISA card, or pci_id= for a PCI card"

/* The file never blocks: wait in poll(). */
int device_open(struct device *device, const char *path, int flags)
{
	struct stat st;
	int error;

	*device = (struct device){ .path = path };
	device->fd = open(path, flags | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	if (device->fd < 0)
		return -errno;
	if (!ioctl(device->fd, GPSISA_GET_INFO, &device->info) && !fstat(device->fd, &st)) {
		device->number = minor(st.st_rdev);
		return 0;
	}
	/* Other drivers refuse an unknown call in many ways. */
	error = errno == ENODEV ? -ENODEV : -ENOTTY;
	device_close(device);
	return error;
}

/* Whether @error means that there is no card, which may change. */
bool device_is_missing(int error)
{
	return error == -ENOENT || error == -ENXIO || error == -ENODEV;
}

void device_close(struct device *device)
{
	close(device->fd);
	device->fd = -1;
}

int device_subscribe(struct device *device, __u32 events)
{
	return ioctl(device->fd, GPSISA_SET_EVENTS, &events) ? -errno : 0;
}

/* One record. The driver refuses a buffer that is too small for a report, and keeps it. */
int device_read(struct device *device, struct gpsisa_report *record)
{
	if (read(device->fd, &record->event, sizeof(record->event)) > 0)
		return 0;
	if (errno == EINVAL && read(device->fd, record, sizeof(*record)) > 0)
		return 0;
	return -errno;
}

/* Empties the queue and gives its last record. */
int device_read_newest(struct device *device, struct gpsisa_report *record)
{
	int error = device_read(device, record);

	if (error)
		return error;
	do {
		error = device_read(device, record);
	} while (!error);
	return error == -EAGAIN ? 0 : error;
}

/* The driver fails the call for a card that gives no time, and names its state in a snapshot. */
int device_read_time(struct device *device, struct gpsisa_time *time)
{
	struct gpsisa_snapshot snapshot;

	if (!ioctl(device->fd, GPSISA_GET_TIME, time))
		return 0;
	if (ioctl(device->fd, GPSISA_GET_SNAPSHOT, &snapshot))
		return -errno;
	*time = snapshot.time;
	return 0;
}

void device_read_history(struct device *device)
{
	ioctl(device->fd, GPSISA_GET_HISTORY, &device->history);
}

/* Of @name in the card's sysfs directory. */
struct text device_path(const struct device *device, const char *name)
{
	return format_text(SYSFS_CLASS "/gpsisa%d/%s", device->number, name);
}

/* The number in that file; 0 if the card has gone. */
__s64 device_attribute(const struct device *device, const char *name)
{
	char text[24];

	read_line(text, sizeof(text), "%s", device_path(device, name).s);
	return strtoll(text, NULL, 10);
}

int device_setting(const struct device *device, enum gpsisa_setting setting)
{
	return device_attribute(device, gpsisa_setting_info(setting)->name);
}

/* A number that changes when the driver binds to the card anew; 0 if it is not known. */
__s64 device_binding(const struct device *device)
{
	struct stat st;

	return stat(device_path(device, "").s, &st) ? 0 : st.st_ino;
}

static char advice[256];

static const char *missing_advice(void)
{
	char first[32];
	glob_t cards;

	if (access(SYSFS_MODULE, F_OK))
		return "the gpsisa module is not loaded; run 'modprobe gpsisa' with " PARAMETERS;
	if (glob(SYSFS_CLASS "/gpsisa*", 0, NULL, &cards))
		return "the driver has no card; load it again with " PARAMETERS;
	snprintf(first, sizeof(first), "/dev/%s", basename(cards.gl_pathv[0]));
	if (access(first, F_OK))
		snprintf(advice, sizeof(advice),
			 "the driver has a card, but %s is missing; in a container, pass it in",
			 first);
	else
		snprintf(advice, sizeof(advice),
			 "no such device; the driver has %zu card%s, try -d %s",
			 cards.gl_pathc, cards.gl_pathc == 1 ? "" : "s", first);
	globfree(&cards);
	return advice;
}

static bool is_in_group(gid_t group)
{
	int count = getgroups(0, NULL);
	gid_t *groups = calloc(count + 1, sizeof(*groups));
	bool found = group == getegid();

	count = groups ? getgroups(count, groups) : 0;
	for (int i = 0; i < count; i++)
		found |= groups[i] == group;
	free(groups);
	return found;
}

static const char *permission_advice(const char *path)
{
	const struct group *group = NULL;
	struct stat st;

	if (!stat(path, &st) && st.st_gid && !is_in_group(st.st_gid) && (st.st_mode & 0040))
		group = getgrgid(st.st_gid);
	if (!group)
		return "no permission; run as root";
	snprintf(advice, sizeof(advice),
		 "no permission; run as root, or join the group '%s' and log in again",
		 group->gr_name);
	return advice;
}

/* "cause; what to do", valid until the next call. */
const char *device_advice(const struct device *device, int error)
{
	switch (-error) {
	case ENOENT:
	case ENXIO:
		return missing_advice();
	case EACCES:
		return permission_advice(device->path);
	case EISDIR:
	case ENOTTY:
		return "not a gpsisa device; give -d /dev/gpsisaN";
	case ENODEV:
		return "the driver let go of the card; bind it again or reload the module";
	case EBUSY:
		return "GPS is the reference, so the time cannot be set; the card needs no setting";
	case ENODATA:
		return "the card has no time reference; run 'gpsisactl doctor'";
	case ETIMEDOUT:
		return "the card does not answer; run 'gpsisactl doctor'";
	case EBADRQC:
		return "the card does not know that command; please report it";
	case EBADMSG:
		return "the card rejected the checksum or the date; report it if it recurs";
	case EPROTO:
		return "the card's reply was garbled; try again, then run 'gpsisactl doctor'";
	case ETIME:
		return "the card was too slow to meet the second's boundary; try again";
	default:
		return strerror(-error);
	}
}

/* Why GPSISA_ACCEPT_JUMP or its like has failed with the errno @error. */
const char *accept_refusal(int error)
{
	switch (error) {
	case EPERM:
		return "that needs CAP_SYS_TIME; run as root";
	case ENOMSG:
		return "there is no jump to accept";
	case EAGAIN:
		return "the card has no fix, or no steady time; see gpsisactl status";
	case ERANGE:
		return "the card's leap count is below min_leap; wait, or reload with a lower one";
	case ENOTTY:
		return "the loaded driver is older than this program; reload it: gpsisactl reload";
	default:
		return device_advice(&(struct device){ .path = "" }, -error);
	}
}

noreturn void device_fail(const struct device *device, int error)
{
	errx(EXIT_FAILURE, "%s: %s", device->path, device_advice(device, error));
}
