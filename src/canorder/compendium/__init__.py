"""What the notebooks need: the study of Section 5, its settings, verdicts, results and pictures."""
