"""Showing and editing the corridor graph and the Wi-Fi landmarks on the plan."""
