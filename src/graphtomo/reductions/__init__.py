"""The paper's NP-completeness results, runnable."""
