"""What the workbench and the planner share: fields, controls, files, and their look."""
