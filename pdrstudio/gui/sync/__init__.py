"""The sync panel: offset, anchors and automatic suggestions."""
