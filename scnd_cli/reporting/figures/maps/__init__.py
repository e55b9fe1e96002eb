"""The parts of a map: what it shows, where each place stands, and how it is drawn."""
