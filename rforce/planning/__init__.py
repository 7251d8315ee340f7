"""From settings to checked trials, each with its id. Nothing here simulates."""
