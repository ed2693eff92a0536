# The fastest thing that users have. Arguments: the table, and a folder for the results.
library(data.table)
setDTthreads(2)
arguments <- commandArgs(trailingOnly = TRUE)
save <- function(rows, name) fwrite(rows, file.path(arguments[2], name), sep = "\t", na = "NA")

table <- fread(arguments[1])
table[!is.na(padj), c("lfdr", "qvalue", "padj_bh") := {
  fit <- qvalue::qvalue(pvalue)
  list(fit$lfdr, fit$qvalues, p.adjust(pvalue, "BH"))
}]
save(table, "annotated.tsv")
save(table[lfdr <= 0.2][order(pvalue)], "lfdr.tsv")
save(table[padj_bh <= 0.1][order(pvalue)], "bh.tsv")
