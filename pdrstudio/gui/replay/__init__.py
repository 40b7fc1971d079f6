"""Running methods, and replaying what they did."""
