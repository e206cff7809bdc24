#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# vm: --icount --timeout 900
# No wrong second is given as trusted.
exec driver-test trust digits holdover jumps leap history
