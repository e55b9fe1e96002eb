"""Problems in which open sites serve customers directly."""
