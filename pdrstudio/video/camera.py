"""A video as a session remembers it."""

from pdrstudio.common.model import Model
from pdrstudio.video.clock import Sync


class Camera(Model):
    id: str
    path: str
    sync: Sync = Sync()
