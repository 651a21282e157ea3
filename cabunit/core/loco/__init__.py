"""The link to the locomotive: brakes out, selector, wheel speed and buttons in."""
