"""How the user asked for a log to be read."""

from pdrstudio.common.model import Model


class LogOptions(Model):
    """Kept in the session. The defaults recognise everything from the content."""
