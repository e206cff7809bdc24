/* SPDX-License-Identifier: GPL-2.0 */
/* Makes the struct gpsisa_time that users get. Pure functions. */
#ifndef GPSISA_READOUT_H
#define GPSISA_READOUT_H

#include "clock/trust.h"

/**
 * struct gpsisa_readout - the part of struct gpsisa_trust that the time is read from
 * @count: the one that gives the time. Without one, its filter is the card's grid
 * @look: the latest look at the digits
 * @digits_known: @digits_utc is set
 * @digits_utc: what the card calls second 0 of its grid
 * @seen: the number of the latest pulse on that grid
 * @offset_ns: the setting
 * @second_offset: the same, or 0 for the RTC
 * @from_rtc: the time is the RTC's
 * @trust_rtc: the setting
 * @jump: how the card contradicts the count, or zero
 * @expires_ns: @count gives no trusted time from then on
 * @state: GPSISA_STATE_*
 * @reason: GPSISA_REASON_*
 */
struct gpsisa_readout {
	struct gpsisa_count count;
	struct gpsisa_look look;
	bool digits_known;
	time64_t digits_utc;
	s64 seen;
	s32 offset_ns;
	s32 second_offset;
	bool from_rtc;
	bool trust_rtc;
	struct gpsisa_jump jump;
	s64 expires_ns;
	u16 state;
	u16 reason;
};

void gpsisa_readout_take(struct gpsisa_readout *readout, const struct gpsisa_trust *trust);

/* These fill in a @time that is zero but for its raw_ns and system_ns. */
void gpsisa_readout_time(const struct gpsisa_readout *readout, struct gpsisa_time *time);
bool gpsisa_readout_pulse(const struct gpsisa_readout *readout, struct gpsisa_time *time);

#endif
