"""The routing search for instances whose legs are computed from coordinates, without a matrix."""
