"""Reads sensor logs of any format into a `Recording`, in SI units and on Android's axes."""
