/* SPDX-License-Identifier: GPL-2.0 */
/* Remembers the latest outage and the latest jump, for GPSISA_GET_HISTORY. */
#ifndef GPSISA_HISTORY_H
#define GPSISA_HISTORY_H

#include "clock/trust.h"

/* What has happened since the card was bound. Instants are CLOCK_BOOTTIME. */
struct gpsisa_past {
	u16 state;			/* GPSISA_STATE_*, as last noted */
	s64 state_from_ns;
	struct gpsisa_outage outage;	/* the latest, but for its age */
	s64 outage_from_ns;
	struct gpsisa_past_jump jump;	/* the same */
	s64 jump_from_ns;
};

void gpsisa_past_note(struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns);
bool gpsisa_past_confirm(struct gpsisa_past *past);
void gpsisa_past_tell(const struct gpsisa_past *past, const struct gpsisa_trust *trust, s64 boot_ns,
		      s64 raw_ns, struct gpsisa_history *history);

#endif
