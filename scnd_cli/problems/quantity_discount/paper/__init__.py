"""What the two heuristics of Emirhüseyinoğlu (2017), section 4.2, have in common."""
