"""Branch and bound on the dispatch relaxation. docs/proofs.md says why each bound is valid."""
