"""Which ids, effects and means go with the p-values, and what a user should know of them."""
