"""What every problem's network is made of: places, lanes, levels, and the checks of open sites."""
