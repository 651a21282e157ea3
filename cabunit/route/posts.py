"""Posted distance (km posts, mileposts) against distance along the centreline."""


class Posts:
    """With no table of posts, posted distance is distance along the line."""

    def posted_m(self, along_m: float) -> float:
        return along_m

    def along_m(self, posted_m: float) -> float:
        return posted_m
