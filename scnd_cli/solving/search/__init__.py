"""The parts that searches share: branch and bound, the incumbent, threads and dual ascent."""
