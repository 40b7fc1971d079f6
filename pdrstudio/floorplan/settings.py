"""How the user asked for a drawing to be read, and what they changed on it."""

from pdrstudio.common.model import Model


class PlanSettings(Model):
    """Kept in the session. The defaults guess everything from the drawing."""
