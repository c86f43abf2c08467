"""Words for a person: what a problem is made of, and what to try after a run without a verdict."""
