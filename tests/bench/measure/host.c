// SPDX-License-Identifier: GPL-2.0
/* What the driver costs the host: CPU time, allocations and memory. */
#include <glob.h>
#include <string.h>

#include "measure.h"

#define TRACING "/sys/kernel/tracing/"

static void write_to(int fd, const char *text)
{
	if (write(fd, text, strlen(text)) < 0)
		err(1, "cannot write '%s'", text);
}

static void set(const char *path, const char *text)
{
	int fd = open_or_die(path, O_WRONLY | O_TRUNC);

	write_to(fd, text);
	close(fd);
}

/* The whole machine's, interrupts included. /proc/stat has the same count, but in ticks. */
static long long busy_ns(int timer_list)
{
	long long now_ns = clock_ns(CLOCK_MONOTONIC);

	return now_ns - number_after(text_of(timer_list), ".idle_sleeptime");
}

void measure_cpu(int seconds)
{
	int timer_list = open_or_die("/proc/timer_list", O_RDONLY);
	long long start_ns = busy_ns(timer_list);

	sleep_ns(seconds * SECOND);
	figure("busy_share", 1.0 * (busy_ns(timer_list) - start_ns) / (seconds * SECOND));
}

/* How many of the traced allocations have the driver in their stack. */
static int driver_allocations(void)
{
	FILE *trace = fdopen(open_or_die(TRACING "trace", O_RDONLY), "r");
	int count = 0, counted = 0;
	char line[256];

	while (fgets(line, sizeof(line), trace)) {
		if (strstr(line, "<stack trace>"))
			counted = 0;
		else if (!strncmp(line, " => ", 4) && strstr(line, "[gpsisa]"))
			count += !counted++;
	}
	fclose(trace);
	return count;
}

/* The driver's slab and page allocations, while a process reads @pulses pulses. */
void measure_allocations(int pulses)
{
	int tracing = open_or_die(TRACING "tracing_on", O_WRONLY);
	int count, card = open_or_die(CARD, O_RDONLY);
	struct gpsisa_event event;

	write_to(tracing, "0");
	set(TRACING "set_event", "kmem:kmalloc\n");
	set(TRACING "events/kmem/kmem_cache_alloc/enable", "1");
	set(TRACING "events/kmem/mm_page_alloc/enable", "1");
	set(TRACING "options/stacktrace", "1");
	set(TRACING "options/sym-offset", "1");
	set(TRACING "trace", "\n");

	/* The first turn takes this program's own page faults. */
	for (int i = 0; i <= pulses; i++) {
		if (read(card, &event, sizeof(event)) < 0)
			err(1, "read");
		if (!i)
			write_to(tracing, "1");
	}
	write_to(tracing, "0");
	count = driver_allocations();

	write_to(tracing, "1");
	close(open_or_die(CARD, O_RDONLY));
	set(TRACING "set_event", "\n");
	if (driver_allocations() == count)
		errx(1, "the trace does not see the driver's allocations in open()");
	figure("count", count);
}

/* Calls @use for each path that matches, and returns how many there are. */
static size_t on_paths(const char *pattern, void (*use)(const char *path))
{
	size_t count;
	glob_t paths;

	if (glob(pattern, 0, NULL, &paths))
		errx(1, "there is no %s", pattern);
	for (count = 0; count < paths.gl_pathc; count++)
		use(paths.gl_pathv[count]);
	globfree(&paths);
	return count;
}

static void shrink(const char *path)
{
	set(path, "1");
}

static void bind_card(const char *path)
{
	set("/sys/bus/platform/drivers/gpsisa/bind", strrchr(path, '/') + 1);
}

static void unbind_card(const char *path)
{
	set("/sys/bus/platform/drivers/gpsisa/unbind", strrchr(path, '/') + 1);
}

struct memory {
	long long slab;		/* objects in use, at their full size */
	long long stacks;
};

static struct memory memory_in_use(void)
{
	int slabinfo = open_or_die("/proc/slabinfo", O_RDONLY);
	int meminfo = open_or_die("/proc/meminfo", O_RDONLY);
	struct memory memory = {};
	long long objects, size;
	const char *line;

	/* Let deferred frees happen. The objects in a CPU's own slabs all count as in use. */
	set("/proc/sys/vm/drop_caches", "2");
	sleep_ns(5 * SECOND);
	on_paths("/sys/kernel/slab/*/shrink", shrink);

	for (line = text_of(slabinfo); line; line = strchr(line + 1, '\n'))
		if (sscanf(line, "%*s %lld %*d %lld", &objects, &size) == 2)
			memory.slab += objects * size;
	memory.stacks = 1024 * number_after(text_of(meminfo), "KernelStack:");
	close(slabinfo);
	close(meminfo);
	return memory;
}

/* The growth as all the simulator's cards are bound, and as @files files are opened. */
void measure_memory(int files)
{
	static const char cards[] = "/sys/bus/platform/devices/gpsisa.*";
	struct memory unbound, bound;
	double count;

	on_paths(cards, unbind_card);
	memory_in_use();
	unbound = memory_in_use();
	count = on_paths(cards, bind_card);
	bound = memory_in_use();
	figure("card_slab", (bound.slab - unbound.slab) / count);
	figure("card_stack", (bound.stacks - unbound.stacks) / count);

	for (int i = 0; i < files; i++)
		open_or_die(CARD, O_RDONLY);
	figure("file", 1.0 * (memory_in_use().slab - bound.slab) / files);
}
