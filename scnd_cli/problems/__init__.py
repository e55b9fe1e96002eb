"""A folder per problem, and beside them the rules that all problems share."""
