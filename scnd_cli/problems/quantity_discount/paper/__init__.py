"""The parts that the two heuristics of Emirhüseyinoğlu (2017), section 4.2, share."""
