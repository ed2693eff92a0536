"""How many tests each family had, which is more than its rows if the table is *cut*.

A cut table holds only its significant or top rows. `counting` decides, with the signs of a cut from
`cuts` and `siblings`, and with `weights` for weighted corrections.
"""
