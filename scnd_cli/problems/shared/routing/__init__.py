"""What the two routing problems share."""
