"""Making lessons and routes at the desk."""
