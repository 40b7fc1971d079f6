"""The words for carrying modes and activities, shared by labels, truth and tracks."""

MODES = ("texting", "calling", "swinging", "pocket", "bag")
STEP_ACTIVITIES = ("walking", "turning", "stairs_up", "stairs_down")
ACTIVITIES = ("still", *STEP_ACTIVITIES)
