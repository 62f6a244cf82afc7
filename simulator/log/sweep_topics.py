"""What `show` has ready."""

from simulator.log.topic import Topic

SWEEP_TOPICS: dict[str, Topic] = {}
