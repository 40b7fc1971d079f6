"""PDR Studio: sync, label, replay and score pedestrian dead reckoning walks."""
