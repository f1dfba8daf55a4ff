"""A study over any scenario keys, on all cores or a cluster, that can be resumed."""
