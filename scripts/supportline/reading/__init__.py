"""Grids in, families of tests out. Start at `reader`.

The words used throughout:

sheet       One grid of cells: a text file, or a sheet of a workbook.
block       The columns of one of the tables that stand side by side in a sheet.
key         A name in lower case without punctuation: "adjpval" for adj.P.Val.
label       The part of a column's name that says which comparison it is: "liver" in pvalue_liver.
p, q        Raw p-values, and the adjusted ones that the table came with.
contrast    A column of p-values with its adjusted column.
checksum    The test of whether correcting p gives q. If it does, that is a proof.
trial       A contrast that was tested so, with the evidence for it.
group       The rows that have the same value in a column such as "cluster".
family      Tests that are corrected together: one group of one contrast.
draft       A family whose number of tests is not yet known.
cut, whole  A cut family lists only some of its tests, and a whole one lists all.
finding     A decision about the reading, with its reason, as `inspect` shows it.
remedy      An option that a refusal suggests.
"""
