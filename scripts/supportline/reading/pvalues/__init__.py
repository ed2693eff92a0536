"""Which columns hold the p-values.

1. `candidates` lists the columns that could hold probabilities, and `blocks` tells apart the
   tables that stand side by side.
2. `pairs` lists the ways to read two candidates as raw and adjusted p-values.
3. `choice` tests those pairs and takes the ones that hold up.
4. `unused` says why the other columns were passed over, and `refusals` why none would do.
"""
