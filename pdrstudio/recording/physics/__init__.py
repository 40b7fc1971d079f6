"""Tests a log against physics: gravity and the Earth's field are constant in the world frame."""
