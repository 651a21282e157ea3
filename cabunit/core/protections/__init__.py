"""Each kind of thing on the line that the train is protected from."""
