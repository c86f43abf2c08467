"""Newton's equations for the embedding: reduced, ordered, factored, solved and refined."""
