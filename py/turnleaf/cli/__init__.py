"""The `turnleaf` command."""
