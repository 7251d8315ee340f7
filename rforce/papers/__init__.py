"""A folder for each paper, with the tables, figures and rules that its experiments name."""

PAPERS = {
    "rforce": "R-FORCE",
    "full_force": "full-FORCE",
    "composite": "Composite FORCE",
    "power_law": "Power law",
}
"""The values of an experiment's `paper`, each with its name in print."""
