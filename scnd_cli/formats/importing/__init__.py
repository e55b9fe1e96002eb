"""The work of `scnd import`: a look at somebody's files, and a mapping proposed for them."""
