"""Whether two points are the same, so that one's trials may stand for the other's."""
