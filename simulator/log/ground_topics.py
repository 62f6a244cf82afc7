"""What `show` has ready."""

from simulator.log.topic import Topic

GROUND_TOPICS: dict[str, Topic] = {}
