"""A route as a picture: a map above a line diagram."""
