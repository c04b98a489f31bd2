"""Makes the network that finds symbols on a staff. docs/printed.md gives the commands."""
