# The whole job but the report, as a user would script it, on two workers.
# Arguments: a folder for the results, a table of genes, and DESeq2 tables.
suppressPackageStartupMessages({
  library(data.table)
  library(qvalue)
  library(openxlsx)
})
arguments <- commandArgs(trailingOnly = TRUE)
tables <- arguments[-(1:2)]
setDTthreads(if (length(tables) > 1) 1 else 2)
genes <- fread(arguments[2])

one <- function(path) {
  out <- file.path(arguments[1], basename(path))
  dir.create(out)
  save <- function(rows, name, ...) fwrite(rows, file.path(out, name), sep = "\t", na = "NA", ...)
  rows <- fread(path)
  rows <- cbind(rows, genes[match(rows[[1]], genes[[1]]), -1])
  fit <- qvalue(rows[!is.na(padj), pvalue])
  rows[!is.na(padj), c("lfdr", "qvalue", "bh") := list(fit$lfdr, fit$qvalues, p.adjust(pvalue, "BH"))]
  save(rows, "annotated.tsv")

  tested <- rows[!is.na(padj)][order(pvalue)]
  levels <- data.table(by = rep(c("lfdr", "qvalue", "bh"), each = 2), at = c(0.1, 0.2, rep(c(0.05, 0.1), 2)))
  lists <- Map(function(by, at) tested[tested[[by]] <= at], levels$by, levels$at)
  names(lists) <- paste(levels$by, levels$at, sep = "_")
  for (name in names(lists)) {
    hits <- lists[[name]]
    save(hits, paste0(name, ".tsv"))
    kinds <- list(all = hits, up = hits[log2FoldChange > 0], down = hits[log2FoldChange < 0])
    for (kind in names(kinds)) save(kinds[[kind]][, 1], paste0(name, "_", kind, ".txt"), col.names = FALSE)
  }
  save(tested[, 1], "background.txt", col.names = FALSE)
  save(tested[, .(V1, score = -log10(pvalue) * sign(log2FoldChange))][order(-score)], "ranked.rnk")
  write.xlsx(lists, file.path(out, "hits.xlsx"))

  png(file.path(out, "plot%d.png"), 1200, 880, res = 200)
  colour <- ifelse(tested$lfdr <= 0.2, "blue", "grey")
  steps <- seq(0.01, 0.5, 0.01)
  hist(tested$pvalue, 40)
  plot(head(tested$pvalue, 6000), pch = 16, cex = 0.3)
  plot(tested$pvalue, tested$lfdr, type = "l", log = "x")
  plot(steps, findInterval(steps, sort(tested$lfdr)), type = "l")
  plot(fit$lambda, fit$pi0.lambda, type = "b")
  plot(tested$log2FoldChange, -log10(tested$pvalue), pch = 16, cex = 0.3, col = colour)
  plot(tested$baseMean, tested$log2FoldChange, log = "x", pch = 16, cex = 0.3, col = colour)
  dev.off()
  TRUE
}

stopifnot(vapply(parallel::mclapply(tables, one, mc.cores = 2), isTRUE, NA))
