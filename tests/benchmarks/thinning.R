# Plant effects in real counts by binomial thinning, and test one group against the other.
# Arguments: a count table (genes by replicates of one condition, ids first); the tester (voom,
# DESeq2 or sva); the samples per group; the batch (none, unbalanced or confounded); the number of
# draws; a folder; and "peers" to add qvalue, fdrtool and IHW.
# Each draw leaves its counts and its table in the folder. Draws that are there already are kept.
suppressPackageStartupMessages(library(edgeR))
arguments <- commandArgs(trailingOnly = TRUE)
counts <- round(as.matrix(read.delim(arguments[1], row.names = 1)))
tester <- arguments[2]
size <- as.integer(arguments[3])
batch <- arguments[4]
n_draws <- as.integer(arguments[5])
folder <- arguments[6]
with_peers <- identical(arguments[7], "peers")

group <- factor(rep(c("a", "b"), each = size))
design <- model.matrix(~group)
or_missing <- function(values) tryCatch(suppressWarnings(values), error = function(e) NA)

# Give each gene a log2 fold change between two sets of samples by thinning the lower set.
thin <- function(drawn, effects, in_second_set) {
  kept <- 2^-pmax(outer(effects, ifelse(in_second_set, -1, 1)), 0)
  drawn[] <- rbinom(length(drawn), drawn, kept)
  drawn
}

add_batch <- function(drawn) {
  in_second_batch <- group == "b"
  if (batch == "unbalanced") {
    # One sample of each group is in the other group's batch.
    in_second_batch[c(1, size + 1)] <- c(TRUE, FALSE)
  }
  thin(drawn, rnorm(nrow(drawn), sd = c(unbalanced = 0.4, confounded = 0.3)[batch]), in_second_batch)
}

normalised <- function(drawn) {
  genes <- DGEList(drawn, group = group)
  calcNormFactors(genes[filterByExpr(genes), , keep.lib.sizes = FALSE])
}

voom_table <- function(genes, design) {
  fit <- eBayes(lmFit(voom(genes, design)))
  with(topTable(fit, 2, Inf, sort.by = "none"), data.frame(
    gene = rownames(fit), mean = AveExpr, effect = logFC, pvalue = P.Value, padj = adj.P.Val
  ))
}

testers <- list(
  voom = function(drawn) voom_table(normalised(drawn), design),
  sva = function(drawn) {
    genes <- normalised(drawn)
    logs <- voom(genes, design)$E
    capture.output(surrogates <- sva::sva(logs, design, design[, 1, drop = FALSE]))
    voom_table(genes, if (surrogates$n.sv > 0) cbind(design, surrogates$sv) else design)
  },
  DESeq2 = function(drawn) {
    storage.mode(drawn) <- "integer"
    data <- DESeq2::DESeqDataSetFromMatrix(drawn[rowSums(drawn) > 0, ], data.frame(group), ~group)
    results <- as.data.frame(DESeq2::results(DESeq2::DESeq(data, quiet = TRUE)))
    with(results, data.frame(
      gene = rownames(results), mean = baseMean, effect = log2FoldChange, pvalue, padj
    ))
  }
)

add_peers <- function(table) {
  tested <- !is.na(table$padj)
  p <- table$pvalue[tested]
  table$qvalue <- table$fdrtool <- NA
  table$qvalue[tested] <- or_missing(qvalue::qvalue(p)$lfdr)
  table$fdrtool[tested] <- or_missing(fdrtool::fdrtool(p, "pvalue", plot = FALSE, verbose = FALSE)$lfdr)
  # IHW replaces DESeq2's filter, so it gets every gene.
  table$ihw <- or_missing(IHW::adj_pvalues(IHW::ihw(table$pvalue, table$mean, alpha = 0.1)))
  table
}

for (draw in seq_len(n_draws)) {
  table_file <- file.path(folder, sprintf("%s_%d.csv", tester, draw))
  if (file.exists(table_file)) next

  set.seed(draw)  # so that all testers see the same counts
  drawn <- counts[, sample(ncol(counts), 2 * size)]
  changed <- setNames(seq_len(nrow(drawn)) %in% sample(nrow(drawn), nrow(drawn) / 5), rownames(drawn))
  drawn <- thin(drawn, changed * rnorm(nrow(drawn), sd = 0.8), group == "b")
  if (batch != "none") drawn <- add_batch(drawn)

  table <- testers[[tester]](drawn)
  table <- table[!is.na(table$pvalue), ]
  table$null <- !changed[table$gene]
  if (with_peers) table <- add_peers(table)
  counts_file <- file.path(folder, sprintf("counts_%d.csv", draw))
  data.table::fwrite(data.frame(gene = rownames(drawn), drawn), counts_file)
  data.table::fwrite(table, table_file)
}
