"""The two proofs of `flowshop prove`, as shared work that a checkpoint can hold."""
