// SPDX-License-Identifier: GPL-2.0
/* The parts under test are built in, so that gpsisa.ko exports nothing for the tests' sake. */

#include <linux/module.h>

#include "hw/record.c"
#include "gpsisa_proto.c"
#include "gpsisa_proto_transact.c"
#include "clock/fit.c"
#include "clock/grid.c"
#include "clock/label.c"
#include "clock/line.c"
#include "clock/local.c"
#include "clock/model.c"
#include "clock/pairing.c"
#include "clock/pending.c"
#include "clock/readout.c"
#include "clock/source.c"
#include "clock/trust.c"
#include "hw/link.c"
#include "hw/port.c"
#include "hw/sleep.c"
#include "hw/transcript.c"

MODULE_DESCRIPTION("KUnit tests of the gpsisa driver");
MODULE_LICENSE("GPL");
