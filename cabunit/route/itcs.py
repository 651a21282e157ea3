"""The figures that ITCS fixes for every level crossing."""

from cabunit.units import MPH

ADVANCE_START_MPS = 20 * MPH
NO_HSOK_MPS = 79 * MPH
UNHEALTHY_MPS = 15 * MPH
COMMUNICATION_S = 150.0  # after this long a silence, a crossing drops a train's advance start
