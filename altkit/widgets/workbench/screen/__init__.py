"""The steps of the workbench as controls. They hold no statistics."""
