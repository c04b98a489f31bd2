"""The Python worker's facade. Only `worker` imports js or pyscript."""
