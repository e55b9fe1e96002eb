"""The methods of delivery delay. Each module exports one as METHOD."""
