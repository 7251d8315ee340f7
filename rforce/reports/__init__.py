"""Tables, figures and pages, drawn from stored results. Nothing here simulates."""
