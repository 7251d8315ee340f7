"""The tables, figures and claim rules of each paper, which its experiments name."""

PAPERS = {
    "rforce": "R-FORCE",
    "full_force": "full-FORCE",
    "composite": "Composite FORCE",
    "power_law": "Power law",
}
"""The values of an experiment's `paper`, each with its name in print."""
