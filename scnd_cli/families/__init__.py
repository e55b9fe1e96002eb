"""What related problems share: their data, checkers, models and searches."""
