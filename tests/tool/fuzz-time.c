// SPDX-License-Identifier: GPL-2.0
/* Whatever the parser accepts must fit the card, and survive printing and parsing again. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "text/format.h"
#include "text/timeparse.h"

int fuzz_one(const __u8 *data, size_t size) __asm__("LLVMFuzzerTestOneInput");

int fuzz_one(const __u8 *data, size_t size)
{
	char *text = strndup((const char *)data, size);
	__s64 ns, again;

	if (!parse_time(text, RTC_FIRST_SEC * NSEC_PER_SEC, &ns)) {
		struct gpsisa_time time = {
			.utc_sec = ns / NSEC_PER_SEC,
			.nsec = ns % NSEC_PER_SEC,
		};

		assert(time.utc_sec >= RTC_FIRST_SEC && time.utc_sec <= RTC_LAST_SEC);
		assert(!parse_time(format_utc(&time).s, 0, &again) && again == ns);
	}
	free(text);
	return 0;
}
