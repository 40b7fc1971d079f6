"""Recording a walk from a phone: its messages go to the disk, then into order, into rows, and to the live tracker."""
