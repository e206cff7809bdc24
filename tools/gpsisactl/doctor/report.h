/* SPDX-License-Identifier: GPL-2.0 */
/* What doctor --report and replay agree on. */
#ifndef REPORT_H
#define REPORT_H

/* The heading of the last part. */
#define REPORT_RECORDING	"Recording"
/* A new word or key needs no new version, since replay ignores what it does not know. */
#define REPORT_VERSION		1

#endif
