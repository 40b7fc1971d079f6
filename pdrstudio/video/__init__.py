"""Frame-exact decoding, motion and pose in the picture, and sync with the sensors."""
