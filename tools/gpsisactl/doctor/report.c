// SPDX-License-Identifier: GPL-2.0
/* The file for a bug report. It leaves out the host's name, and unless asked the position. */
#include <err.h>
#include <glob.h>
#include <limits.h>
#include <linux/pci_regs.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "doctor/doctor.h"
#include "doctor/report.h"
#include "include/gpsisa_version.h"
#include "text/describe.h"

static void heading(FILE *out, const char *title)
{
	fprintf(out, "\n== %s\n", title);
}

static void attributes(FILE *out, const char *title, const char *directory)
{
	char text[PATH_MAX];
	glob_t files;

	snprintf(text, sizeof(text), "%s/*", directory);
	if (glob(text, 0, NULL, &files))
		return;
	heading(out, title);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		const char *name = basename(files.gl_pathv[i]);

		if (strcmp(name, "uevent") &&
		    read_line(text, sizeof(text), "%s", files.gl_pathv[i]))
			fprintf(out, "%s=%s\n", name, text);
	}
	globfree(&files);
}

/* The file has a line for each resource: its start, end and flags. The BARs come first. */
static void pci_bars(FILE *out, const char *directory)
{
	unsigned long long start, end, flags;
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/resource", directory);
	file = fopen(path, "re");
	if (!file)
		return;
	for (int bar = 0; bar < PCI_STD_NUM_BARS; bar++)
		if (fscanf(file, "%llx %llx %llx", &start, &end, &flags) == 3 && end)
			fprintf(out, "  BAR %d: %llu bytes of %s at %#llx\n", bar, end - start + 1,
				flags & PCI_BASE_ADDRESS_SPACE_IO ? "I/O" : "memory", start);
	fclose(file);
}

static unsigned long pci_number(const char *directory, const char *name)
{
	char text[16];

	return read_line(text, sizeof(text), "%s/%s", directory, name) ? strtoul(text, NULL, 0) : 0;
}

static bool has_other_driver(const char *directory)
{
	char link[PATH_MAX], driver[PATH_MAX];

	snprintf(link, sizeof(link), "%s/driver", directory);
	return realpath(link, driver) && strcmp(basename(driver), "gpsisa");
}

static void pci_devices(FILE *out)
{
	glob_t devices;

	if (glob("/sys/bus/pci/devices/*", 0, NULL, &devices))
		return;
	heading(out, "PCI devices that no other driver has");
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *path = devices.gl_pathv[i];

		if (has_other_driver(path))
			continue;
		fprintf(out, "%s %04lx:%04lx, subsystem %04lx:%04lx, class %06lx, IRQ %lu\n",
			basename(path), pci_number(path, "vendor"), pci_number(path, "device"),
			pci_number(path, "subsystem_vendor"), pci_number(path, "subsystem_device"),
			pci_number(path, "class"), pci_number(path, "irq"));
		pci_bars(out, path);
	}
	globfree(&devices);
}

static void print_message(const char *message, double seconds, void *out)
{
	fprintf(out, "%.6f %s\n", seconds, message);
}

void report_begin(struct doctor *doctor, const char *path)
{
	struct utsname system;
	char clocksource[32];

	doctor->report = fopen(path, "wxe");
	if (!doctor->report)
		err(EXIT_FAILURE, "cannot create %s", path);
	uname(&system);
	read_line(clocksource, sizeof(clocksource),
		  "/sys/devices/system/clocksource/clocksource0/current_clocksource");
	fprintf(doctor->report, "gpsisactl " GPSISA_VERSION " report, with the position%s\n",
		doctor->with_position ? "" : " removed");
	fprintf(doctor->report, "Linux %s %s %s, clock source %s\n", system.release, system.version,
		system.machine, clocksource);
	heading(doctor->report, "Checks");
}

void report_end(struct doctor *doctor, const char *path, __s64 span_ns)
{
	FILE *out = doctor->report;

	attributes(out, "Parameters", SYSFS_MODULE "/parameters");
	pci_devices(out);
	heading(out, "Kernel log");
	if (!klog_each(print_message, out))
		fputs("not available without root\n", out);
	if (doctor->device.fd >= 0) {
		struct facts facts = doctor_facts(doctor);

		heading(out, "Status");
		describe_card(out, &facts);
		attributes(out, "Attributes", device_path(&doctor->device, "").s);
	}
	heading(out, REPORT_RECORDING);
	fprintf(out, "format version=%d\n", REPORT_VERSION);
	if (doctor->device.fd >= 0)
		record_card(doctor, span_ns);
	else
		print_failed_probe(out);
	fputs("end\n", out);
	if (ferror(out) || fclose(out))
		err(EXIT_FAILURE, "cannot write %s", path);
	fprintf(doctor->json ? stderr : stdout, "Wrote %s, with the position%s.\n", path,
		doctor->with_position ? "" : " removed");
}
