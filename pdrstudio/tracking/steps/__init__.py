"""When the heel strikes."""
