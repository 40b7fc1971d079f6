"""Recording a walk from a phone. Its messages are journalled, reordered, merged into rows and tracked live."""
