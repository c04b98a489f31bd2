"""ABC -> Draft."""
