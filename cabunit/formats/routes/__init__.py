"""Route folders: reading, checking, making and drawing them."""
