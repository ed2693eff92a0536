# What an R user does to look at a cohort's samples. Argument: the counts.
counts <- as.matrix(data.table::fread(commandArgs(TRUE)[1]), rownames = 1)
components <- prcomp(t(log2(counts + 0.5)), rank. = 2)
print(components$sdev[1:2])
