"""The cab's sounds and the device that plays them."""
