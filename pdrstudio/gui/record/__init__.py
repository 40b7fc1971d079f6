"""Recording a walk from a phone, in a dialog of its own."""
