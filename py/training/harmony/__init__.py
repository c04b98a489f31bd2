"""Makes the weights in `turnleaf.harmony`. docs/harmony.md gives the commands."""
