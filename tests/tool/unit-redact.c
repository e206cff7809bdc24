// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "doctor/redact.h"
#include "unit.h"

/* ">90" is a write and "<90" a read. A read that must be hidden is "#c6". */
static const struct {
	const char *name, *trace;
} cases[] = {
	{ "the time is shown", ">90 <90 >e0 <c6 <51 >e1 <d2" },
	{ "the signature is shown", ">9d <9d >e0 <c4" },
	{ "the latitude is hidden", ">90 <90 >e0 <c6 >93 <93 >e0 #c6 >e1 #d6" },
	{ "the longitude is hidden", ">94 <94 >e0 #c6 >e9 #da >ea #cb" },
	{ "the altitude is hidden", ">95 <95 >e0 #c4" },
	{ "the satellites are hidden", ">96 <96 >e0 #c2 >97 <97 >f0 #c2" },
	{ "a record that the protocol does not define is hidden", ">98 <98 >e0 #c2" },
	{ "it resumes after a private record", ">93 <93 >e0 #c6 >91 <91 >e0 <c2" },
	{ "a trace may start inside a record", "#c6 >e1 #d6 >8f <8f" },
	{ "a garbled nibble is hidden", ">93 <93 >e0 #46 >e1 #51 >e2 #e2" },
	{ "a command that is not echoed changes nothing", ">93 <93 >e0 #c6 >90 #40 >e0 #c6" },
	{ "the card may take another command", ">90 <90 >90 <94 >e0 #c6" },
	{ "a clear leaves the record open", ">93 <93 >8f <8f >e0 #c6" },
	{ "a late nibble is hidden", ">93 <93 >e0 >8f #c6 <8f #c6 >80 <c1" },
	{ "an upload is shown", ">a0 <a0 >26 <00 >a1 <41" },
};

void test_redact(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct redactor redactor = { };
		char got[80], name[80];
		size_t length = snprintf(got, sizeof(got), "%s", cases[i].trace);

		for (char *step = got; step < got + length; step += strlen(">90 ")) {
			__u8 byte = strtoul(step + 1, NULL, 16);

			if (*step == '>')
				redactor_write(&redactor, byte);
			else
				*step = redactor_may_show(&redactor, byte) ? '<' : '#';
		}
		snprintf(name, sizeof(name), "redaction: %s", cases[i].name);
		expect(name, got, cases[i].trace);
	}
}
