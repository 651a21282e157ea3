"""The simulated wayside: loops, signals, crossings and control, on one radio."""

from cabunit.sim.wayside.view import DeviceView
from cabunit.sim.wayside.wayside import Wayside

__all__ = ["DeviceView", "Wayside"]
