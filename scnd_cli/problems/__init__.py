"""A folder per problem, and in `shared` the rules and parts that problems have in common."""
