# Plant effects in real counts by binomial thinning, and test 3 samples against 3.
# Arguments: a count table (genes by replicates of one condition, ids first), voom or DESeq2, the
# number of draws, and a file for the results: one row per draw and gene.
suppressPackageStartupMessages(library(edgeR))
arguments <- commandArgs(trailingOnly = TRUE)
counts <- round(as.matrix(read.delim(arguments[1], row.names = 1)))
group <- factor(rep(c("a", "b"), each = 3))
or_missing <- function(values) tryCatch(suppressWarnings(values), error = function(e) NA)

testers <- list(
  voom = function(drawn) {
    genes <- DGEList(drawn, group = group)
    genes <- calcNormFactors(genes[filterByExpr(genes), , keep.lib.sizes = FALSE])
    fit <- eBayes(lmFit(voom(genes, model.matrix(~group))))
    with(topTable(fit, 2, Inf, sort.by = "none"), data.frame(
      gene = rownames(fit), mean = AveExpr, effect = logFC, pvalue = P.Value, padj = adj.P.Val
    ))
  },
  DESeq2 = function(drawn) {
    storage.mode(drawn) <- "integer"
    data <- DESeq2::DESeqDataSetFromMatrix(drawn[rowSums(drawn) > 0, ], data.frame(group), ~group)
    found <- as.data.frame(DESeq2::results(DESeq2::DESeq(data, quiet = TRUE)))
    with(found, data.frame(
      gene = rownames(found), mean = baseMean, effect = log2FoldChange, pvalue, padj
    ))
  }
)

for (draw in seq_len(as.integer(arguments[3]))) {
  set.seed(draw)  # so that both testers see the same counts
  drawn <- counts[, sample(ncol(counts), 6)]
  changed <- setNames(seq_len(nrow(drawn)) %in% sample(nrow(drawn), nrow(drawn) / 5), rownames(drawn))
  effects <- changed * rnorm(nrow(drawn), sd = 0.8)
  kept <- 2^-pmax(outer(effects, ifelse(group == "a", 1, -1)), 0)
  drawn[] <- rbinom(length(drawn), drawn, kept)

  table <- testers[[arguments[2]]](drawn)
  table <- table[!is.na(table$pvalue), ]
  tested <- !is.na(table$padj)
  p <- table$pvalue[tested]
  table$null <- !changed[table$gene]
  table$qvalue <- table$fdrtool <- NA
  table$qvalue[tested] <- or_missing(qvalue::qvalue(p)$lfdr)
  table$fdrtool[tested] <- or_missing(fdrtool::fdrtool(p, "pvalue", plot = FALSE, verbose = FALSE)$lfdr)
  # IHW replaces DESeq2's filter, so it gets every gene.
  table$ihw <- or_missing(IHW::adj_pvalues(IHW::ihw(table$pvalue, table$mean, alpha = 0.1)))
  data.table::fwrite(cbind(draw, table), arguments[4], append = draw > 1)
}
