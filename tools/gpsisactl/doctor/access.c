// SPDX-License-Identifier: GPL-2.0
/* The way to the card: module, probe, device node and permissions. */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "doctor/doctor.h"

#define PCI_PLACE "check pci_id=, and compare pci_bar= and pci_offset= with lspci -v"
#define LPC_BRIDGE \
	"or the ISA slot is behind an LPC or PCI bridge, as on most boards since 2005, which " \
	"passes only the ports and IRQs that the BIOS names: add this port's range and the IRQ " \
	"to its ISA or LPC decode settings, or set the card to a range that is there"

/* The first that matches a line counts. */
static const struct probe_failure {
	const char *pattern;	/* of the driver's log line, for fnmatch() */
	const char *topic;
	const char *step;
} probe_failures[] = {
	{ "*was io=0x* meant?", "address",
	  "addresses are hexadecimal: write 0x before the one on the card's jumpers" },
	{ "*signature by 0x9d: 0x9d got no reply*", "address",
	  "it answers the no-op, so it may be a slow card: try timeout_ms=500" },
	{ "gpsisa *:*:*.?: no card at*", "address", PCI_PLACE },
	{ "gpsisa *:*:*.?: the device at*", "address", PCI_PLACE },
	{ "*; check pci_id= and pci_bar=", "address", PCI_PLACE },
	{ "*is outside BAR*", "address", PCI_PLACE },
	{ "*no card at I/O port*", "address",
	  "wrong address: make io= match the card's jumpers, and check that it is seated" },
	{ "*is not a GPSISA or GPSPCI card*", "address",
	  "wrong address: another device answers there; make io= match the card's jumpers" },
	{ "*is in use; see /proc/io*", "address",
	  "another driver holds that address; move the card to a free one" },
	{ "*no PCI device has the ID*", "parameter", "make pci_id= match the card's line there" },
	{ "*: use *", "parameter", "correct it, on the command line or in /etc/modprobe.d" },
};

struct last_probe {
	char message[500];
	char trace[8192];			/* the lines with its bytes */
	const struct probe_failure *failure;	/* or NULL */
};

static void note_probe(const char *message, double seconds, void *context)
{
	const char *bytes = strstr(message, "probe trace, ");
	struct last_probe *probe = context;
	size_t used = strlen(probe->trace);

	(void)seconds;
	/* A card that is found announces its firmware, and any earlier failure is past. */
	if (strstr(message, "firmware"))
		probe->failure = NULL;
	if (bytes)
		snprintf(probe->trace + used, sizeof(probe->trace) - used, "%s\n", bytes);
	for (size_t i = 0; i < ARRAY_SIZE(probe_failures); i++) {
		if (!fnmatch(probe_failures[i].pattern, message, 0)) {
			snprintf(probe->message, sizeof(probe->message), "%s", message);
			probe->failure = &probe_failures[i];
			probe->trace[0] = '\0';
			break;
		}
	}
}

/* A failed probe leaves no module and no device: only the log knows why. */
static void explain_absence(struct doctor *doctor, bool loaded)
{
	struct last_probe probe = { };
	bool readable = klog_each(note_probe, &probe);

	if (probe.failure) {
		finding(doctor, FAIL, probe.failure->topic, "%s", probe.message);
		next_step(doctor, "%s", probe.failure->step);
		if (strstr(probe.message, "passes this port to ISA"))
			next_step(doctor, LPC_BRIDGE);
		if (probe.trace[0])
			next_step(doctor, "if the card is there, " SEND_REPORT);
		return;
	}
	if (loaded) {
		finding(doctor, FAIL, "device", "the driver has no card");
		next_step(doctor, "unload it (modprobe -r gpsisa), and then");
	} else {
		finding(doctor, FAIL, "module", "the gpsisa module is not loaded");
	}
	next_step(doctor, "ISA: modprobe gpsisa io=ADDRESS irq=N, as the card is set");
	next_step(doctor, "PCI: modprobe gpsisa pci_id=VVVV:DDDD, from lspci -nn");
	if (!readable)
		next_step(doctor,
			  "if you have tried that, run doctor as root to see why it failed");
}

void print_failed_probe(FILE *out)
{
	struct last_probe probe = { };

	if (klog_each(note_probe, &probe) && probe.failure)
		fputs(probe.trace, out);
}

static bool check_module(struct doctor *doctor)
{
	bool loaded = !access(SYSFS_MODULE, F_OK);
	char version[32];
	glob_t cards;

	read_line(version, sizeof(version), SYSFS_MODULE "/version");
	if (loaded)
		finding(doctor, PASS, "module", "gpsisa %s is loaded", version);
	if (glob(SYSFS_CLASS "/gpsisa*", 0, NULL, &cards)) {
		explain_absence(doctor, loaded);
		return false;
	}
	globfree(&cards);
	return true;
}

bool check_access(struct doctor *doctor, const char *path)
{
	struct device *device = &doctor->device;
	struct stat st = { };
	int error;

	if (!check_module(doctor))
		return false;

	/* Only one measurement needs to write. */
	error = device_open(device, path, O_RDWR);
	if (error == -EACCES || error == -EPERM)
		error = device_open(device, path, O_RDONLY);
	if (error) {
		finding(doctor, FAIL, error == -EACCES ? "permissions" : "device",
			"cannot use %s: %s", path, strerror(-error));
		next_step(doctor, "%s", device_advice(device, error));
		return false;
	}
	fstat(device->fd, &st);
	finding(doctor, PASS, "device", "%s", path);

	if (st.st_mode & 0004) {
		finding(doctor, WARN, "permissions", "every user can read the card's position");
		next_step(doctor, "chmod o= %s, and check the udev rules", path);
	} else {
		finding(doctor, PASS, "permissions", "open to you, closed to other users");
	}
	return true;
}
