/* SPDX-License-Identifier: GPL-2.0 */
/* Remembers the latest outage and the latest jump, for GPSISA_GET_HISTORY. */
#ifndef GPSISA_HISTORY_H
#define GPSISA_HISTORY_H

#include "clock/trust.h"

/**
 * struct gpsisa_past - what has happened since the card was bound; instants are CLOCK_BOOTTIME
 * @state: GPSISA_STATE_*, as last noted
 * @state_from_ns: when that began
 * @outage: the latest, but for its age
 * @outage_from_ns: when it began
 * @jump: the latest, but for its age
 * @jump_from_ns: when it began
 */
struct gpsisa_past {
	u16 state;
	s64 state_from_ns;
	struct gpsisa_outage outage;
	s64 outage_from_ns;
	struct gpsisa_past_jump jump;
	s64 jump_from_ns;
};

void gpsisa_past_note(struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns);
bool gpsisa_past_confirm(struct gpsisa_past *past);
void gpsisa_past_tell(const struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns,
		      s64 raw_ns, struct gpsisa_history *history);

#endif
