"""Problems in which vehicles serve customers on routes from open depots."""
