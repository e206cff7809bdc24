// SPDX-License-Identifier: GPL-2.0
/* The simulator's truth, which every figure is judged by. */
#include "measure.h"

struct truth truth_now(void)
{
	static int fd;
	const char *text;

	fd = fd ?: open_or_die("/sys/kernel/gpsisa_sim/card0/truth", O_RDONLY);
	text = text_of(fd);
	return (struct truth){
		.raw_ns = number_after(text, "raw_ns="),
		.tai_ns = number_after(text, "\ntai_ns="),
		.pulse_raw_ns = number_after(text, "\npulse_raw_ns="),
		.lag_ns = number_after(text, "\nlag_ns="),
		.utc = number_after(text, "\nutc="),
		.host_ppb = number_after(text, "\nhost_ppb="),
		.reads = number_after(text, "\nreads="),
		.writes = number_after(text, "\nwrites="),
	};
}

/* Good to a nanosecond within a few milliseconds of @truth. */
long long true_tai_ns(const struct truth *truth, long long raw_ns)
{
	long long since_ns = raw_ns - truth->raw_ns;

	return truth->tai_ns + since_ns - since_ns * truth->host_ppb / SECOND;
}

struct truth sleep_into_next_second(long long phase_ns)
{
	sleep_ns(SECOND - truth_now().tai_ns % SECOND + phase_ns);
	return truth_now();
}
