"""The exact search behind `best`, which also solves the p-median problems of the thesis."""
