"""Train control: which track is reserved for whom. A pure core, like the cab's."""
