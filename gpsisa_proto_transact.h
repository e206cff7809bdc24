/* SPDX-License-Identifier: GPL-2.0 */
/* Private to the protocol layer: a run of exchanges, and its recovery. */
#ifndef GPSISA_PROTO_TRANSACT_H
#define GPSISA_PROTO_TRANSACT_H

#include "gpsisa_proto.h"

/**
 * struct gpsisa_transaction - a run of exchanges that can start again
 * @run: one attempt; returns an answer or an error
 * @confirm: NULL, or tells whether an answer may be believed without another like it
 * @exchanges: how many an attempt takes
 * @command: its first byte
 * @expect: for a query, the class of its reply
 * @usual: for a lone nibble, the value that needs no second read
 * @record: for a download, its layout
 * @fields: for a download, where its values go
 * @nibbles: those downloaded, or to upload
 * @commit_ns: for an upload, when it takes effect, or 0
 * @irq_seen: for a simulated interrupt, as in gpsisa_proto_simulate()
 */
struct gpsisa_transaction {
	int (*run)(struct gpsisa_proto *proto, struct gpsisa_transaction *t);
	bool (*confirm)(struct gpsisa_proto *proto, struct gpsisa_transaction *t, int answer);
	unsigned int exchanges;
	u8 command;
	u8 expect;
	u8 usual;
	enum gpsisa_record record;
	struct gpsisa_fields *fields;
	u8 nibbles[GPSISA_MAX_NIBBLES + 1];
	s64 commit_ns;
	bool *irq_seen;
};

int gpsisa_transact(struct gpsisa_proto *proto, struct gpsisa_transaction *t);

#endif
