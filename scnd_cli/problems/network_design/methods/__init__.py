"""The methods of network-design."""
